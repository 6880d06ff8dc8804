//! Animated inputs, and `--animate`.

use madfx::Animation;

use crate::sandbox::*;

/// Orange at a gain of 0, 0.5 and 1.
const FADE: [Pixel; 3] = [[0, 0, 0, 255], [100, 50, 0, 255], ORANGE];
const FADING: &str = "apply gain.fx in.png --animate gain=0:1 --frames 3";

/// Each frame's first pixel and milliseconds, and the number of plays, which is 0 for a loop.
fn frames(sandbox: &Sandbox, name: &str) -> (Vec<(Pixel, u128)>, u32) {
    let Animation { frames, plays, .. } = Animation::decode(&sandbox.read(name)).unwrap();
    (
        frames.iter().map(|frame| (frame.image.pixels()[0], frame.duration.as_millis())).collect(),
        plays.map_or(0, u32::from),
    )
}

/// A GIF that is orange for 100 ms and then clear for 300, and is repeated twice after its first play.
fn blink(side: u16, count: usize) -> Vec<u8> {
    let mut encoder = gif::Encoder::new(Vec::new(), side, side, &[]).unwrap();
    encoder.set_repeat(gif::Repeat::Finite(2)).unwrap();
    for (mut pixel, delay) in [(ORANGE, 10), (CLEAR, 30)].into_iter().cycle().take(count) {
        let frame =
            gif::Frame { delay, dispose: gif::DisposalMethod::Background, ..gif::Frame::from_rgba(1, 1, &mut pixel) };
        encoder.write_frame(&frame).unwrap();
    }
    encoder.into_inner().unwrap()
}

#[test]
fn a_value_runs_from_the_first_frame_to_the_last() {
    let sandbox = Sandbox::new();
    for name in ["out.gif", "out.png", "out.webp"] {
        sandbox.run(&format!("{FADING} --fps 20 -o {name}")).succeeds();
        assert_eq!(frames(&sandbox, name), (FADE.map(|pixel| (pixel, 50)).into(), 0), "{name}");
    }
}

#[test]
fn frames_go_to_numbered_files_or_a_pipe() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{FADING} -o frames/f%02d.bmp")).succeeds();
    assert_eq!(sandbox.files("frames"), ["f01.bmp", "f02.bmp", "f03.bmp"]);
    assert_eq!(sandbox.pixels("frames/f02.bmp"), [FADE[1]]);
    assert_eq!(sandbox.run(&format!("{FADING} -o - --format raw")).succeeds().0.stdout, FADE.concat());
    sandbox
        .run("apply gain.fx frames/f03.bmp --animate gain=1:0 --frames 3 -o frames/f%02d.bmp")
        .exits(1, "also reads it");
    assert_eq!(sandbox.pixels("frames/f01.bmp"), [FADE[0]]);
}

#[test]
fn an_animated_input_keeps_its_frames_timing_and_plays() {
    let sandbox = Sandbox::new();
    sandbox.write("0.gif", blink(1, 2));
    for pair in ["0.gif", "1.png", "2.webp", "3.gif"].windows(2) {
        sandbox.run(&format!("apply gain.fx {} -o {} --set gain=1", pair[0], pair[1])).succeeds();
        assert_eq!(frames(&sandbox, pair[1]), (vec![(ORANGE, 100), (CLEAR, 300)], 3), "{}", pair[1]);
    }
}

#[test]
fn a_value_moves_over_an_animated_input() {
    let sandbox = Sandbox::new();
    sandbox.write("in.gif", blink(1, 3));
    sandbox.run("apply same.fx in.gif -o own.png --then gain.fx --animate gain=0.5:1").succeeds();
    assert_eq!(frames(&sandbox, "own.png").0, [(FADE[1], 100), (CLEAR, 300), (ORANGE, 100)]);
    sandbox.run("apply gain.fx in.gif -o timed.png --animate gain=1:1 --frames 6 --fps 10").succeeds();
    assert_eq!(
        frames(&sandbox, "timed.png").0,
        [ORANGE, CLEAR, CLEAR, CLEAR, ORANGE, ORANGE].map(|pixel| (pixel, 100))
    );
}

#[test]
fn what_cannot_be_animated_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("{FADING} -o out/a.jpg")).exits(1, "JPEG cannot hold 3 frames");
    sandbox.run(&format!("{FADING} -o out/ --fps 0")).exits(2, "from 0.01 to 1000");
    sandbox.run("apply gain.fx in.png -o out/ --animate gain=0:1").exits(2, "needs `--frames`");
    sandbox.run("apply gain.fx in.png -o out/ --animate gain=0 --frames 2").exits(2, "NAME=FROM:TO");
    sandbox.run("apply gain.fx in.png -o out/ --animate gian=0:1 --frames 2").exits(1, "did you mean `gain`");
    assert!(!sandbox.path("out").exists());
}

#[test]
fn a_cut_or_oversized_animation_is_refused() {
    let sandbox = Sandbox::new();
    let whole = blink(1, 3);
    sandbox.write("cut.gif", &whole[..whole.len() - 4]);
    sandbox.run("apply same.fx cut.gif -o out.gif").exits(1, "cannot read `cut.gif`");
    sandbox.write("huge.gif", blink(8192, 5));
    sandbox.run("apply same.fx huge.gif -o out.gif").exits(1, "animation size limit");
}

#[test]
fn a_gif_that_lacks_only_its_last_byte_is_whole() {
    let sandbox = Sandbox::new();
    for count in [1, 2] {
        sandbox.write("in.gif", blink(1, count).split_last().unwrap().1);
        sandbox.run("apply same.fx in.gif -o out.png").succeeds();
        assert_eq!(frames(&sandbox, "out.png").0.len(), count);
    }
}
