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

fn page(sandbox: &Sandbox) -> String {
    String::from_utf8(sandbox.read("site/index.html")).unwrap()
}

/// A pack whose effects try each way to bring the word CANARY, or a blue image, onto the page.
fn with_prying_pack() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("home/token.txt", "token = CANARY");
    sandbox.write("home/globals.h", "float CANARY_1 = 1;\n#define NAME CANARY_2");
    sandbox.write("home/error.h", "#error CANARY");
    sandbox.write("pack/.git/config", "token = CANARY");
    sandbox.image("home/photo.png", &[BLUE]);
    let include = |path: &str| format!("#include \"{path}\"\n");
    sandbox.write("pack/excerpt.fx", include(r"..\HOME\token.txt"));
    sandbox.write("pack/absolute.fx", include(&sandbox.path("home/token.txt").to_string_lossy()));
    sandbox.write("pack/hidden.fx", include(".git/config"));
    sandbox.write("pack/message.fx", include("../home/error.h"));
    sandbox.write("pack/parameter.fx", effect(&include("../home/globals.h"), "source"));
    sandbox.write("pack/suggestion.fx", effect(&include("../home/globals.h"), "anary_1"));
    sandbox.write("pack/macro.fx", effect(&include("../home/globals.h"), "NAME"));
    sandbox.write("pack/sibling.fx", effect("", "source"));
    sandbox.write("xml/sibling.xml", "<effect><name>CANARY</name></effect>");
    sandbox.write("pack/photo.fx", effect("sampler2D photo : register(s1);", "tex2D(photo, uv)"));
    sandbox.write(
        "pack/photo.xml",
        "<effect><parameter><code>photo</code><type>image</type><value>../home/photo.png</value></parameter></effect>",
    );
    #[cfg(unix)]
    for (target, link) in [("../home/token.txt", "pack/link.fx"), ("../home", "pack/door")] {
        std::os::unix::fs::symlink(target, sandbox.path(link)).unwrap();
        sandbox.write("pack/through.fx", include("door/token.txt"));
    }
    sandbox
}

#[test]
fn nothing_from_outside_the_pack_reaches_the_page() {
    let sandbox = with_prying_pack();
    for pack in ["pack", "pack/*.fx", "pack/excerpt.fx"] {
        sandbox.run(&format!("gallery {pack} in.png -o site")).exits(1, "cannot find");
        assert!(!page(&sandbox).contains("CANARY"), "{}", page(&sandbox));
    }
    let pictures = sandbox.files("site/pictures");
    assert!(pictures.iter().any(|name| name.ends_with("-sibling.png")));
    assert!(pictures.iter().all(|name| sandbox.pixels(&format!("site/pictures/{name}")) != [BLUE]));
}

#[test]
fn an_include_folder_is_drawn_with_but_not_quoted() {
    let sandbox = with_prying_pack();
    sandbox.run("gallery pack in.png -I home -o site").exits(1, "#error CANARY");
    assert!(page(&sandbox).contains("-parameter.png") && !page(&sandbox).contains("CANARY"), "{}", page(&sandbox));
}

#[test]
fn the_page_does_not_tell_where_the_pack_lies() {
    let sandbox = Sandbox::new();
    sandbox.write("CANARY/pack/broken.fx", effect("", "sorce"));
    sandbox.write("CANARY/pack/binary.fx", "a\0b");
    for pack in ["CANARY/pack", "CANARY/pack/", "CANARY/pack/*.fx", "CANARY/pack/broken.fx"] {
        sandbox.run(&format!("gallery {pack} in.png -o site")).exits(1, "sorce");
        assert!(page(&sandbox).contains("sorce") && !page(&sandbox).contains("CANARY"), "{}", page(&sandbox));
    }
}

#[test]
fn no_flat_sample_stands_in_for_a_cube() {
    let sandbox = Sandbox::new();
    sandbox.write("fx/a.fx", effect("samplerCUBE sky : register(s1);", "source + texCUBE(sky, uv.xyy)"));
    sandbox.run("gallery fx in.png -o site").exits(0, "0 without a picture");
    assert_eq!(sandbox.pixels("site/pictures/0001-a.png"), [ORANGE]);
}
