//! The built-in effects load cleanly, describe themselves, and give the values that their arithmetic says.

use std::fs;
use std::path::{Path, PathBuf};

use madfx::{Api, Effect, Image, LoadOptions, Settings, Value, Widget};

type Pixel = [u8; 4];

/// Its brightness is 0.299 × 200 + 0.587 × 100 + 0.114 × 12 = 119.868.
const ORANGE: Pixel = [200, 100, 12, 128];
const RED: Pixel = [255, 0, 0, 255];
const GREEN: Pixel = [0, 255, 0, 255];
const BLUE: Pixel = [0, 0, 255, 255];
const BLACK: Pixel = [0, 0, 0, 255];
const WHITE: Pixel = [255; 4];
const CLEAR: Pixel = [0; 4];

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn sample(name: &str) -> Image {
    Image::open(in_project("samples").join(name)).unwrap()
}

fn image(width: usize, pixels: &[Pixel]) -> Image {
    Image::new(width as u32, (pixels.len() / width) as u32, pixels.concat()).unwrap()
}

fn built_ins() -> impl Iterator<Item = (&'static str, Effect)> {
    Effect::built_in_names()
        .into_iter()
        .map(|name| (name, Effect::load(name).unwrap_or_else(|error| panic!("{error}"))))
}

/// Draws the effect called `name` on `pixels`, in rows of `width`.
fn draw(name: &str, values: &[(&str, Value)], width: usize, pixels: &[Pixel]) -> Vec<Pixel> {
    let mut settings = Settings::default();
    settings.values.extend(values.iter().map(|(name, value)| (name.to_string(), value.clone())));
    Effect::load(name).unwrap().render(&image(width, pixels), &settings).unwrap().pixels().to_vec()
}

/// The most that any channel differs by, where either picture can be seen.
fn difference(first: &Image, second: &Image) -> u8 {
    let visible = first.pixels().iter().zip(second.pixels()).filter(|(a, b)| a[3] > 0 || b[3] > 0);
    visible.flat_map(|(a, b)| (0..4).map(|channel| a[channel].abs_diff(b[channel]))).max().unwrap_or(0)
}

#[test]
fn each_changes_the_sprite_without_a_warning() {
    let sprite = sample("sprite.png");
    let mut defaults = Settings::default();
    defaults.background = Some(sample("scene.png"));
    for (name, effect) in built_ins() {
        assert_eq!(effect.warnings(), [], "{name}");
        let mut previews = defaults.clone();
        previews.values.extend(effect.parameters().iter().filter_map(|p| Some((p.name.clone(), p.preview.clone()?))));
        for settings in [&defaults, &previews] {
            let plan = effect.plan(sprite.width(), sprite.height(), settings).unwrap();
            assert_eq!(plan.warnings(), [], "{name}");
            let picture = plan.draw(&sprite).unwrap();
            // One frame of trails is its source.
            let is_changed = picture.width() > sprite.width() || difference(&picture, &sprite) > 16;
            assert_eq!(is_changed, name != "trails", "{name}");
            assert!(picture.pixels().iter().any(|pixel| pixel[3] > 0), "{name} shows nothing");
        }
    }
}

#[test]
fn each_describes_itself_and_its_parameters() {
    for (name, effect) in built_ins() {
        let is_preset = effect.paths()[0].extension().is_some_and(|extension| extension == "ini");
        assert!(!effect.about().description.is_empty() && (is_preset || effect.about().author == "madfx"), "{name}");
        for parameter in effect.parameters() {
            let place = format!("`{}` of {name}", parameter.name);
            assert_eq!(parameter.widget == Widget::Spacer, parameter.name.starts_with('_'), "{place}");
            if parameter.widget == Widget::Spacer {
                continue;
            }
            assert!(!parameter.description.is_empty(), "{place}");
            assert_eq!(parameter.preview.is_some(), effect.outline().manifest.is_some(), "{place}");
            for value in [&parameter.default].into_iter().chain(&parameter.preview) {
                let number = match *value {
                    Value::Int(_) if parameter.widget == Widget::List => continue,
                    Value::Int(whole) => whole as f32,
                    Value::Float(number) => number,
                    _ => continue,
                };
                assert!((parameter.min.expect(&place)..=parameter.max.expect(&place)).contains(&number), "{place}");
            }
        }
    }
}

#[test]
fn each_source_file_is_built_in_and_in_the_manual() {
    let manual = fs::read_to_string(in_project("docs/built-in-effects.md")).unwrap();
    let paths = fs::read_dir(in_project("effects")).unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension != "png")) {
        let [name, file] = [path.file_stem(), path.file_name()].map(|part| part.unwrap().to_str().unwrap());
        assert!(Effect::built_in_names().contains(&name), "{file} is not built in");
        assert!(manual.contains(&format!("(../effects/{file})")), "{file} is not in the manual");
    }
}

#[test]
fn gaussian_spreads_a_point_by_the_bell_curve() {
    // With a radius of 1.5 the deviation is 0.5, so each neighbour weighs e⁻² against 1: 0.1065 and 0.787 of the whole.
    let mut pixels = [BLACK; 9];
    pixels[4] = WHITE;
    let reds: Vec<_> =
        draw("gaussian", &[("radius", Value::Float(1.5))], 3, &pixels).iter().map(|pixel| pixel[0]).collect();
    assert_eq!(reds, [3, 21, 3, 21, 158, 21, 3, 21, 3]);
}

#[test]
fn bloom_adds_what_is_over_the_threshold() {
    // 204 is 0.8, and 1.5 × (0.8 - 0.6) is 76.5 levels, which clips. 163 is 10 levels over.
    assert_eq!(draw("bloom", &[], 4, &[[204, 163, 100, 255]; 16]), [[255, 178, 100, 255]; 16]);
}

#[test]
fn bevel_pixels_cuts_the_corner_of_a_step() {
    let picture = draw("bevel-pixels", &[], 2, &[RED, RED, RED, BLUE]);
    // The blue pixel is the lower right 4×4 of 8×8. Its top left corner is cut, and the rest stays.
    assert_eq!([picture[4 * 8 + 4], picture[6 * 8 + 6], picture[4 * 8 + 7], picture[0]], [RED, BLUE, BLUE, RED]);
}

#[test]
fn direct3d_11_versions_give_the_same_picture() {
    let sprite = sample("sprite.png");
    let mut settings = Settings::default();
    settings.background = Some(sample("scene.png"));
    // Premultiplying the shadow's colour by its alpha of 3/8 costs it some precision.
    for (name, premultiplied, tolerance) in
        [("sepia", false, 1), ("sepia", true, 3), ("pixelate", false, 0), ("pixelate", true, 2), ("xor", false, 0)]
    {
        let mut options = LoadOptions::default();
        (options.api, options.premultiplied) = (Some(Api::Direct3d11), premultiplied);
        let (old, new) = (Effect::load(name).unwrap(), Effect::load_with(name, &options).unwrap());
        assert_eq!((old.api(), new.api(), new.warnings()), (Api::Direct3d9, Api::Direct3d11, &[][..]));
        let [old, new] = [old, new].map(|effect| effect.render(&sprite, &settings).unwrap());
        assert!(difference(&old, &new) <= tolerance, "{name}, premultiplied: {premultiplied}");
    }
}

#[test]
fn inks_are_exact_for_every_pair_of_bytes() {
    let pairs = || (0..=u8::MAX).flat_map(|a| (0..=u8::MAX).map(move |b| (a, b)));
    let object = image(256, &pairs().map(|(a, b)| [a, b, !a, a ^ b]).collect::<Vec<_>>());
    let behind = image(256, &pairs().map(|(a, b)| [b, a, b, 255]).collect::<Vec<_>>());
    let mut settings = Settings::default();
    settings.background = Some(behind.clone());
    let check = |name: &str, ink: fn(u8, u8) -> u8| {
        let picture = Effect::load(name).unwrap().render(&object, &settings).unwrap();
        for ((drawn, a), b) in picture.pixels().iter().zip(object.pixels()).zip(behind.pixels()) {
            assert_eq!(*drawn, [ink(a[0], b[0]), ink(a[1], b[1]), ink(a[2], b[2]), a[3]], "{name}: {a:?} on {b:?}");
        }
    };
    check("invert", |object, _| 255 - object);
    check("add", |object, behind| behind.saturating_add(object));
    check("subtract", |object, behind| behind.saturating_sub(object));
    check("and", |object, behind| object & behind);
    check("or", |object, behind| object | behind);
    check("xor", |object, behind| object ^ behind);
}

#[test]
fn colour_effects_follow_their_formulas() {
    let on_orange = |name, values: &[(&str, Value)]| draw(name, values, 1, &[ORANGE])[0];
    assert_eq!(on_orange("monochrome", &[]), [120, 120, 120, 128]);
    // 119.868 × (1.2, 1, 0.75), and then a quarter of the way there.
    assert_eq!(on_orange("sepia", &[]), [144, 120, 90, 128]);
    assert_eq!(on_orange("sepia", &[("amount", Value::Float(0.25))]), [186, 105, 31, 128]);
    for (transparency, alpha) in [(0, 128), (32, 96), (128, 0)] {
        assert_eq!(on_orange("semi-transparent", &[("transparency", Value::Int(transparency))]), [200, 100, 12, alpha]);
    }
    let inks = [("shadows", Value::Color(BLUE)), ("highlights", Value::Color(RED))];
    assert_eq!(on_orange("duotone", &inks), [120, 0, 135, 128]);
    // A third of a turn hands each channel to the next.
    assert_eq!(on_orange("hue-shift", &[("angle", Value::Float(120.0))]), [12, 200, 100, 128]);
    // The two texels' centres are at 1/4 and 3/4, so the second has a share of 2 × 119.868 / 255 − 0.5 = 0.44.
    let gradient = Value::Image(Some(image(2, &[BLACK, [0, 100, 0, 255]])));
    assert_eq!(on_orange("gradient-map", &[("gradient", gradient)]), [0, 44, 0, 128]);
}

#[test]
fn dither_lights_a_share_of_the_dots() {
    for (grey, lit) in [(0, 0), (64, 4), (128, 8), (255, 16)] {
        let values = [("levels", Value::Int(2)), ("dotSize", Value::Int(1))];
        let dots = draw("dither", &values, 4, &[[grey, grey, grey, 255]; 16]);
        assert_eq!([WHITE, BLACK].map(|ink| dots.iter().filter(|&&dot| dot == ink).count()), [lit, 16 - lit]);
    }
}

#[test]
fn pixels_move_to_the_right_places() {
    let row = [RED, GREEN, BLUE, WHITE];
    assert_eq!(draw("pixelate", &[("size", Value::Int(2))], 4, &row), [GREEN, GREEN, WHITE, WHITE]);
    assert_eq!(draw("rotate", &[("angle", Value::Float(90.0))], 2, &row), [BLUE, RED, WHITE, GREEN]);
    // The only row's centre is a quarter of a wavelength down, on the crest.
    let crest = [("amplitude", Value::Float(2.0)), ("wavelength", Value::Float(2.0))];
    assert_eq!(draw("wave", &crest, 4, &row), [BLUE, WHITE, WHITE, BLUE]);
    // 127.5 + 119.868 on the slope up from black.
    assert_eq!(draw("emboss", &[], 2, &[BLACK, ORANGE])[1], [247, 247, 247, 128]);
}

#[test]
fn sprite_effects_draw_in_the_margin() {
    let sprite = [CLEAR, RED, CLEAR, CLEAR];
    assert_eq!(draw("outline", &[("thickness", Value::Int(1))], 4, &sprite), [WHITE, RED, WHITE, CLEAR]);
    let shadow = [("offsetX", Value::Int(1)), ("offsetY", Value::Int(0)), ("opacity", Value::Float(0.4))];
    assert_eq!(draw("drop-shadow", &shadow, 4, &sprite), [CLEAR, RED, [0, 0, 0, 102], CLEAR]);
    for [red, green, blue, alpha] in draw("blur", &[], 4, &sprite) {
        assert!([red, green, blue] == [255, 0, 0] && (1..255).contains(&alpha), "the blur has a fringe");
    }
}

#[test]
fn dissolve_goes_from_whole_to_gone() {
    let square = [ORANGE; 64 * 64];
    let at = |progress| {
        draw("dissolve", &[("progress", Value::Float(progress)), ("tileSize", Value::Float(64.0))], 64, &square)
    };
    assert!(at(0.0) == square);
    assert!(at(1.0).iter().all(|&pixel| pixel == CLEAR));
}
