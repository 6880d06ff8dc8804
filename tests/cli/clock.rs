//! Time that passes from frame to frame, and the targets that last.

use std::time::Duration;

use madfx::{EncodeOptions, Encoder, Frame, Image, ImageFile, ImageFormat};

use crate::sandbox::*;

/// `clock.fx` shows the seconds in red.
fn with_clock() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("engine.xml", ENGINE);
    sandbox.write("clock.fx", engine_effect("float4(now, 0, 0, 1)"));
    sandbox
}

/// A GIF of one-pixel frames, each with its red and its milliseconds.
fn gif(frames: &[(u8, u64)]) -> Vec<u8> {
    let options = EncodeOptions::default();
    let mut encoder = Encoder::new(ImageFormat::Gif, frames.len(), &options).unwrap();
    for &(red, length) in frames {
        let image = Image::new(1, 1, vec![red, 0, 0, 255]).unwrap();
        encoder.add(Frame { image, duration: Duration::from_millis(length) }).unwrap();
    }
    encoder.finish().unwrap().bytes
}

fn reds(sandbox: &Sandbox, name: &str) -> Vec<u8> {
    ImageFile::decode(&sandbox.read(name)).unwrap().frames().iter().map(|frame| frame.image.pixels()[0][0]).collect()
}

#[test]
fn the_clock_runs_from_the_time_given_at_the_rate_given() {
    let sandbox = with_clock();
    sandbox.run("apply clock.fx in.png --host engine.xml --time 0.2 --frames 4 --fps 5 -o out.png").succeeds();
    assert_eq!(reds(&sandbox, "out.png"), [51, 102, 153, 204]);
    sandbox.run("apply clock.fx in.png -o out.png --fps 5").exits(2, "needs `--frames`");
    sandbox.run("apply clock.fx in.png -o out.png --time inf").exits(2, "a number of seconds");
}

#[test]
fn an_animated_input_sets_the_pace() {
    let sandbox = with_clock();
    sandbox.write("in.gif", gif(&[(1, 200), (2, 600), (3, 100)]));
    sandbox.run("apply clock.fx in.gif --host engine.xml -o out.png").succeeds();
    assert_eq!(reds(&sandbox, "out.png"), [0, 51, 204]);
}

#[test]
fn the_faces_of_a_cube_are_no_animation() {
    let sandbox = Sandbox::new();
    // The header of a 1×1 cube of A8B8G8R8, and then its faces, of which only the first is bright.
    let start = [u32::from_le_bytes(*b"DDS "), 124, 0x100f, 1, 1, 4, 0, 0];
    let format = [32, 0x41, 0, 32, 0xff, 0xff00, 0xff_0000, 0xff00_0000];
    let words = [&start[..], &[0; 11], &format, &[0x1008, 0xfe00, 0, 0, 0], &[0xff00_00c8], &[0xff00_0000; 5]].concat();
    sandbox.write("in.dds", words.into_iter().flat_map(u32::to_le_bytes).collect::<Vec<_>>());
    sandbox.run("apply trails in.dds -o out.dds").succeeds();
    assert_eq!(reds(&sandbox, "out.dds"), [200, 0, 0, 0, 0, 0]);
}

#[test]
fn targets_last_through_an_animation_and_each_of_a_batch_starts_afresh() {
    let sandbox = Sandbox::new();
    for number in 0..8 {
        sandbox.write(&format!("in/{number}.gif"), gif(&[(0, 40), (200, 40), (0, 40), (0, 40)]));
    }
    for threads in ["1", "3"] {
        let mut command = sandbox.command("apply trails in -o out --set persistence=0.5");
        Run(command.env("RAYON_NUM_THREADS", threads).output().unwrap()).succeeds();
        (0..8).for_each(|number| assert_eq!(reds(&sandbox, &format!("out/{number}.gif")), [0, 200, 100, 50]));
    }
}

#[test]
fn frames_come_in_order_wherever_they_go() {
    let sandbox = Sandbox::new();
    // The source falls to black at once, so only a trail can fade slowly.
    sandbox.write("flash.fx", effect("float at;", "float4(source.rgb * (at < 0.5), 1)"));
    let flash = "apply flash.fx in.png --animate at=0:19 --frames 20 --then trails --set persistence=0.5";
    let raw = sandbox.run(&format!("{flash} -o - --format raw")).succeeds().0.stdout;
    let reds: Vec<_> = raw.iter().copied().step_by(4).collect();
    assert_eq!((&reds[..4], &reds[10..]), (&[200, 100, 50, 25][..], &[0; 10][..]));

    sandbox.write("out/1.png", "kept");
    sandbox.run(&format!("{flash} -o out/%d.png --skip-existing")).succeeds();
    assert_eq!((sandbox.read("out/1.png"), sandbox.pixels("out/3.png")), (b"kept".into(), vec![[50, 25, 0, 255]]));
    sandbox.run(&format!("{flash} -o out.jpg")).exits(1, "JPEG cannot hold 20 frames");
}
