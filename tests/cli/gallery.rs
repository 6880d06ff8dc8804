//! `madfx gallery`.

use crate::sandbox::*;

fn with_effects() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("fx/A & B.fx", sandbox.read("gain.fx"));
    sandbox.write(
        "fx/A & B.xml",
        r#"<effect><name>&lt;script&gt;x&lt;/script&gt;</name><parameter><code>gain</code><type>float</type>
           <description>" onclick="x</description><value>1</value><preview_value>0.5</preview_value></parameter></effect>"#,
    );
    sandbox
}

#[test]
fn effects_are_drawn_with_their_preview_values_and_their_text_stays_text() {
    let sandbox = with_effects();
    sandbox.run("gallery fx in.png -o site").exits(0, "shows 1 effect");
    assert_eq!(sandbox.files("site"), ["index.html", "pictures/0001-a---b.png", "pictures/original.png"]);
    assert_eq!(sandbox.pixels("site/pictures/0001-a---b.png"), [[100, 50, 0, 255]]);
    let page = String::from_utf8(sandbox.read("site/index.html")).unwrap();
    assert!(page.contains(r#"src="pictures/0001-a---b.png""#) && page.contains("<code>gain</code>"));
    assert!(page.contains("<h2>&#60;script&#62;x") && !page.contains("<script>x") && !page.contains(r#"" onclick"#));
}

#[test]
fn a_broken_effect_gets_a_card_with_its_error() {
    let sandbox = with_effects();
    sandbox.write("fx/broken.fx", effect("", "sorce"));
    sandbox.run("gallery fx -o site").exits(1, "no picture for `fx/broken.fx`");
    assert!(String::from_utf8(sandbox.read("site/index.html")).unwrap().contains("broken.fx:3:"));
    assert_eq!(sandbox.files("site/pictures").len(), 2);
}

#[test]
fn an_image_parameter_without_an_image_gets_a_sample() {
    let sandbox = Sandbox::new();
    sandbox.write("fx/a.fx", effect("sampler2D mask : register(s1);", "tex2D(mask, uv)"));
    sandbox.write("fx/a.xml", "<effect><parameter><code>mask</code><type>image</type></parameter></effect>");
    sandbox.run("gallery fx in.png -o site").exits(0, "");
    assert_ne!(sandbox.pixels("site/pictures/0001-a.png"), [[0, 0, 0, 255]]);
    assert!(String::from_utf8(sandbox.read("site/index.html")).unwrap().contains("stands in for mask"));
}

#[test]
fn only_a_gallery_is_replaced() {
    let sandbox = with_effects();
    for _ in 0..2 {
        sandbox.run("gallery fx in.png -o site").exits(0, "");
    }
    sandbox.write("site/index.html", "my home page");
    sandbox.run("gallery fx in.png -o site").exits(1, "is not a gallery");
    assert_eq!(sandbox.read("site/index.html"), b"my home page");
    sandbox.run("gallery nowhere -o other").exits(1, "nowhere");
}
