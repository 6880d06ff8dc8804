//! The library's public face, beyond what a shader computes.

use std::sync::atomic::AtomicBool;

use madfx::{Effect, Executor, Files, Image, LoadOptions, Settings, Value, View, Widget};

const SHADER: &str = "float gain < string UIName = \"Gain\"; float UIMin = 0; float UIMax = 4; > = 2;
sampler2D image;
float4 main(float2 uv : TEXCOORD0) : COLOR {
    float4 color = tex2D(image, uv);
    float sum = 0;
    for (int i = 1; i <= 3; i++)
        sum += i * gain;
    if (color.a == 0)
        discard;
    else if (color.r == 0)
        color.g = 1 / color.r - 2 / color.r;
    return color;
}";

fn load(source: impl Into<Vec<u8>>) -> Effect {
    let mut options = LoadOptions::default();
    options.files = Files::in_memory([("test.fx", source)]);
    Effect::load_with("test.fx", &options).unwrap()
}

fn three_pixels() -> Image {
    Image::new(3, 1, vec![51, 102, 0, 255, 0, 9, 9, 255, 9, 9, 9, 0]).unwrap()
}

#[test]
fn with_no_manifest_the_globals_are_the_parameters() {
    let effect = load(SHADER);
    let [gain] = effect.parameters() else { panic!("{:?}", effect.parameters()) };
    assert_eq!(
        (&*gain.label, gain.widget, &gain.default, gain.max),
        ("Gain", Widget::Slider, &Value::Float(2.0), Some(4.0))
    );
}

#[test]
fn inspecting_a_pixel_gives_the_last_value_of_each_line_that_it_reached() {
    let inspection = load(SHADER).inspect(&three_pixels(), &Settings::default(), 0, 0).unwrap();
    let on_line = |line| {
        let readings = inspection.readings.iter().filter(|reading| reading.place.line() == line);
        readings.map(|reading| format!("{} = {reading}", reading.name)).collect::<Vec<_>>()
    };
    assert_eq!(on_line(4), ["color = 0.2, 0.4, 0, 1"]);
    assert_eq!(on_line(7), ["sum = 12"]);
    assert_eq!(on_line(11), [""; 0]);
    assert_eq!((inspection.output, inspection.has_nan, inspection.is_discarded), ([51, 102, 0, 255], false, false));
}

#[test]
fn views_show_faults_and_values_across_the_picture() {
    let (effect, source, mut settings) = (load(SHADER), three_pixels(), Settings::default());
    settings.view = View::Faults;
    assert_eq!(effect.render(&source, &settings).unwrap().pixels(), [[0; 4], [255, 0, 0, 255], [0, 0, 255, 255]]);

    let readings = effect.inspect(&source, &settings, 0, 0).unwrap().readings;
    settings.view = View::Value(readings.iter().find(|reading| reading.place.line() == 10).unwrap().watch);
    assert_eq!(effect.render(&source, &settings).unwrap().pixels(), [[0, 0, 0, 255], [255; 4], [0; 4]]);
}

#[test]
fn a_plan_refuses_another_size_and_can_be_cancelled() {
    let (plan, source) = (load(SHADER).plan(3, 1, &Settings::default()).unwrap(), three_pixels());
    assert!(plan.draw(&Image::new(1, 1, vec![0; 4]).unwrap()).unwrap_err().message().contains("the plan is for 3×1"));
    assert!(
        plan.draw_into(&source, &mut source.clone(), &AtomicBool::new(true))
            .unwrap_err()
            .message()
            .contains("cancelled")
    );
}

#[test]
fn any_number_of_threads_gives_the_same_bytes() {
    let bytes = (0..211 * 97 * 4u32).map(|index| (index.wrapping_mul(0x9e37_79b9) >> 24) as u8);
    let (effect, source) = (Effect::load("wave").unwrap(), Image::new(211, 97, bytes.collect()).unwrap());
    let draw = |threads, executor| {
        let mut settings = Settings::default();
        settings.executor = executor;
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| effect.render(&source, &settings)).unwrap()
    };
    let expected = draw(1, Executor::Scalar);
    assert_ne!(expected, source);
    for threads in [1, 2, 7] {
        assert_eq!(draw(threads, Executor::Auto), expected);
    }
}

#[test]
fn files_saved_by_any_editor_give_the_same_picture() {
    let text = "#define LEVEL \\\n 0.2\n// a comment\nfloat4\u{a0}main() : COLOR { return LEVEL; }\n";
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let (head, tail) = text.split_once("a comment").unwrap();
    for bytes in [
        format!("\u{feff}{}\x1a", text.replace('\n', "\r\n")).into_bytes(),
        format!("{}\0", text.replace('\n', "\r")).into_bytes(),
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        text.replace("a comment", "caf\u{e9}").chars().map(|c| c as u8).collect(),
        // In Shift-JIS, the last character of this comment ends in the byte of a backslash.
        [head.as_bytes(), b"\x82\xcc\x95\x5c", tail.replace('\u{a0}', " ").as_bytes()].concat(),
    ] {
        assert_eq!(load(bytes).render(&three_pixels(), &Settings::default()).unwrap().pixels()[0], [51; 4]);
    }
}

#[test]
fn an_error_shows_the_file_the_line_and_the_place() {
    let mut options = LoadOptions::default();
    options.files =
        Files::in_memory([("Glow.fx", "float strength;\nfloat4 main() : COLOR {\n    return strenght;\n}")]);
    insta::assert_snapshot!(Effect::load_with("Glow.fx", &options).unwrap_err(), @r"
    error[X3004]: `strenght` is not declared
     --> Glow.fx:3:12
      |
    3 |     return strenght;
      |            ^^^^^^^^
      |
      = note: the game would refuse this file
      = help: did you mean `strength`?
    ");
}

#[test]
fn a_colour_may_be_typed_as_bytes() {
    let effect = Effect::load("duotone").unwrap();
    let parse = |text| effect.parse_value("shadows", text).unwrap();
    assert_eq!(
        [parse("255,128,0"), parse("255, 128, 0, 64")],
        [[255, 128, 0, 255], [255, 128, 0, 64]].map(Value::Color)
    );
    assert_eq!([parse("1,0,1"), parse("2.0,0,0")], [vec![1.0, 0.0, 1.0], vec![2.0, 0.0, 0.0]].map(Value::Numbers));
}
