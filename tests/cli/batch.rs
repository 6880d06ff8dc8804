//! Which files `apply` reads, and which it writes.

use crate::sandbox::*;

fn with_art() -> Sandbox {
    let sandbox = Sandbox::new();
    for name in ["art/a.png", "art/B.BMP", "art/deep/c.png", "art/.hidden/d.png"] {
        sandbox.image(name, &[ORANGE]);
    }
    sandbox.write("art/notes.txt", "");
    sandbox
}

#[test]
fn a_folder_is_mirrored_with_each_format_kept() {
    let sandbox = with_art();
    sandbox.image("art/wide.png", &[ORANGE; 3]);
    sandbox.run("apply invert art -o out").succeeds();
    assert_eq!(sandbox.files("out"), ["B.BMP", "a.png", "deep/c.png", "wide.png"]);
    assert_eq!(sandbox.pixels("out/B.BMP"), [INVERTED]);
    assert_eq!(sandbox.pixels("out/wide.png"), [INVERTED; 3]);
}

#[test]
fn one_file_goes_to_a_file_unless_the_output_is_plainly_a_folder() {
    let sandbox = with_art();
    for output in ["plain", "new/", "art/deep"] {
        sandbox.run(&format!("apply invert in.png -o {output}")).succeeds();
    }
    assert!(sandbox.read("plain").starts_with(b"\x89PNG"));
    assert_eq!([sandbox.pixels("new/in.png"), sandbox.pixels("art/deep/in.png")], [[INVERTED]; 2]);
    sandbox.run("apply invert art -o out.png").exits(2, "need `-o` to be a folder");
    sandbox.run("apply invert in.png -o missing/out.png").exits(1, "no such file or folder");
}

#[test]
fn patterns_are_expanded_in_any_case() {
    let sandbox = with_art();
    sandbox.image("[v2]/e.png", &[ORANGE]);
    sandbox.run("apply invert art/*.bmp [v2]/?.png -o flat").succeeds();
    assert_eq!(sandbox.files("flat"), ["B.BMP", "e.png"]);
    sandbox.run("apply invert art/**/*.png -o deep").succeeds();
    assert_eq!(sandbox.files("deep"), ["a.png", "deep/c.png"]);
    sandbox.run("apply invert art/*.gif -o none").exits(1, "`art/*.gif` matches no image");
}

#[test]
fn lists_are_read_as_any_tool_writes_them() {
    let sandbox = with_art();
    sandbox.image("é 1.png", &[ORANGE]);
    let utf16 = "\u{feff}art/a.png\r\né 1.png\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = ["art/a.png\né 1.png", "art/a.png\0é 1.png\0", "\u{feff}art/a.png \r\n\r\n\"é 1.png\"\r\n"];
    for (index, list) in texts.map(Vec::from).into_iter().chain([utf16]).enumerate() {
        sandbox.pipe(&format!("apply invert --files-from - -o out{index}"), list).succeeds();
        assert_eq!(sandbox.files(&format!("out{index}")), ["a.png", "é 1.png"]);
    }
    sandbox.run("apply invert --files-from none.txt -o out").exits(1, "cannot read `none.txt`");
}

#[test]
#[cfg(target_os = "linux")]
fn a_name_need_not_be_unicode() {
    let sandbox = Sandbox::new();
    let name = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(b"caf\xe9.png");
    std::fs::rename(sandbox.path("in.png"), sandbox.path("").join(name)).unwrap();
    sandbox.run("apply invert . -o walked").succeeds();
    sandbox.pipe("apply invert --files-from - -o listed", *b"caf\xe9.png\n").succeeds();
    assert!(sandbox.path("walked").join(name).is_file() && sandbox.path("listed").join(name).is_file());
}

#[test]
fn a_dash_is_a_standard_stream() {
    let sandbox = Sandbox::new();
    let run = sandbox.pipe("apply invert - -o -", sandbox.read("in.png")).succeeds();
    sandbox.write("out.png", run.0.stdout);
    assert_eq!(sandbox.pixels("out.png"), [INVERTED]);
    sandbox.pipe("apply invert - -o -", "").exits(1, "standard input");
    sandbox.run("apply invert - -o out/").exits(2, "standard input has no name");
}

#[test]
fn a_bad_image_is_named_and_the_rest_are_drawn() {
    let sandbox = with_art();
    sandbox.write("art/a.png", &sandbox.read("in.png")[..45]);
    let run = sandbox.run("apply invert art gone.png -o out").exits(1, "4 images: 2 written, 2 failed");
    assert!(run.stderr().contains("`art/a.png`") && run.stderr().contains("`gone.png`"));
    assert_eq!(sandbox.files("out"), ["B.BMP", "deep/c.png"]);
}

#[test]
fn a_fault_of_the_effect_is_told_once_and_nothing_is_written() {
    let sandbox = with_art();
    sandbox.write("broken.fx", effect("", "sorce"));
    sandbox.run("apply broken.fx art -o out").exits(1, "broken.fx:3:");
    let run = sandbox.run("apply invert art -o out --technique nope").exits(1, "3 images: 0 written, 3 not done");
    assert_eq!(run.stderr().matches("error:").count(), 1);
    assert!(!sandbox.path("out").exists());
}

#[test]
fn two_results_for_one_file_stop_the_run_before_it_starts() {
    let sandbox = with_art();
    sandbox.image("art/a.tga", &[ORANGE]);
    sandbox
        .run("apply invert art -o out --format png")
        .exits(1, "`art/a.png` and `art/a.tga` would both be written to `out/a.png`");
    assert!(!sandbox.path("out").exists());
}

#[test]
fn no_input_is_replaced_unasked() {
    let sandbox = with_art();
    sandbox.run("apply invert in.png -o art/../in.png").exits(1, "`--in-place` allows that");
    sandbox.run("apply invert art -o new/../art").exits(1, "`--in-place` allows that");
    sandbox.run("apply add in.png -o art/a.png --background art/a.png").exits(1, "also reads it");
    sandbox.run("apply dissolve in.png -o art/a.png --set pattern=art/a.png").exits(1, "also reads it");
    sandbox.image("art/c.png", &[ORANGE]);
    sandbox.run("apply invert art/c.png art -o art/deep --in-place").exits(1, "would both be written");
    sandbox.image("top/art/c.png", &[ORANGE]);
    sandbox.run("apply invert top art/c.png -o . --in-place").exits(1, "would replace the input `art/c.png`");
    assert_eq!([sandbox.pixels("in.png"), sandbox.pixels("art/a.png"), sandbox.pixels("art/c.png")], [[ORANGE]; 3]);
}

#[test]
fn in_place_replaces_each_input() {
    let sandbox = with_art();
    sandbox.run("apply invert art --in-place").succeeds();
    assert_eq!([sandbox.pixels("art/B.BMP"), sandbox.pixels("art/deep/c.png")], [[INVERTED]; 2]);
    assert_eq!(sandbox.files("art").len(), 5);
}

#[test]
fn a_run_resumes_without_reading_its_own_results() {
    let sandbox = with_art();
    sandbox.image("art/out/a.png", &[BLUE]);
    sandbox.run("apply invert art -o art/out --skip-existing").exits(0, "3 images: 2 written, 1 skipped");
    assert_eq!(sandbox.files("art/out"), ["B.BMP", "a.png", "deep/c.png"]);
    assert_eq!(sandbox.pixels("art/out/a.png"), [BLUE]);
}

#[test]
fn every_path_may_have_spaces_brackets_and_other_scripts() {
    let sandbox = Sandbox::new();
    let included = "#include \"общее (1)\\頭 [b].h\"";
    let manifest =
        "<effect><parameter><code>other</code><type>image</type><value>青 {c}.png</value></parameter></effect>";
    sandbox.write("Pack (old) [v2]/光 é.fx", effect(included, "source + tex2D(other, uv)"));
    sandbox.write("Pack (old) [v2]/光 é.xml", manifest);
    sandbox.write("Pack (old) [v2]/общее (1)/頭 [b].h", "sampler2D other : register(s1);");
    sandbox.image("Pack (old) [v2]/青 {c}.png", &[BLUE]);
    sandbox.image("صور [1]/영웅 (2).png", &[ORANGE]);
    for (input, output) in [("صور [1]", "έξοδος [a]"), ("صور [1]/영웅 (2).png", "έξοδος (b)/")] {
        let arguments = ["Pack (old) [v2]/光 é.fx", input, "-o", output];
        Run(sandbox.command("apply").args(arguments).output().unwrap()).succeeds();
        assert_eq!(sandbox.pixels(&format!("{output}/영웅 (2).png")), [[200, 100, 255, 255]]);
    }
}
