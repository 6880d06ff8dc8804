//! Runs the files in `tests/shaders` on every executor. Their format is in the README there.

use std::fs;
use std::path::{Path, PathBuf};

use madfx::{Api, Diagnostic, Effect, Executor, Files, Image, LoadOptions, Settings, Value};

/// A channel's level, and how far from it the result may be.
type Expected = (f32, f32);

#[derive(Default)]
struct Test {
    name: String,
    files: Vec<(String, Vec<u8>)>,
    /// Each run's lines, as keyword and rest.
    runs: Vec<Vec<(String, String)>>,
}

fn test_files(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    let files = entries.into_iter().flat_map(|path| if path.is_dir() { test_files(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|extension| extension == "test")).collect()
}

fn parse_test(text: &str) -> Test {
    let mut sections = text.split("\n--- ");
    let mut test = Test { name: sections.next().unwrap().lines().next().unwrap().to_owned(), ..Test::default() };
    for section in sections {
        let (header, body) = section.split_once('\n').unwrap_or((section, ""));
        if header == "run" {
            let lines = body.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
            let split = lines.map(|line| line.split_once(' ').unwrap_or((line, "")));
            test.runs.push(split.map(|(keyword, rest)| (keyword.to_owned(), rest.to_owned())).collect());
        } else if let Some(name) = header.strip_suffix(" hex") {
            let words = body.lines().flat_map(|line| line.split('#').next().unwrap().split_whitespace());
            let bytes =
                words.flat_map(|word| u32::from_str_radix(word.trim_start_matches("0x"), 16).unwrap().to_le_bytes());
            test.files.push((name.to_owned(), bytes.collect()));
        } else {
            test.files.push((header.to_owned(), format!("{body}\n").into_bytes()));
        }
    }
    test
}

fn parse_pixels(text: &str) -> Vec<Expected> {
    let channel = |number: &str| {
        let value: f32 = number.parse().unwrap_or_else(|_| panic!("`{number}` is not a number"));
        if number.contains('.') { ((value * 255.0).round(), 1.0) } else { (value, 0.0) }
    };
    let channels: Vec<_> = text.split(['|', ' ']).filter(|number| !number.is_empty()).map(channel).collect();
    assert!(!channels.is_empty() && channels.len() % 4 == 0, "`{text}` is not whole pixels");
    channels
}

fn parse_image(text: &str) -> Image {
    let (size, pixels) = text.split_once(':').unwrap();
    let (width, height) =
        size.split_once('x').map(|(width, height)| (width.parse().unwrap(), height.parse().unwrap())).unwrap();
    let bytes =
        parse_pixels(pixels).into_iter().map(|(level, _)| level as u8).cycle().take((width * height * 4) as usize);
    Image::new(width, height, bytes.collect()).unwrap()
}

struct Drawn {
    picture: Image,
    warnings: Vec<String>,
    lints: Vec<String>,
}

fn draw(test: &Test, run: &[(String, String)], executor: Executor) -> Result<Drawn, Diagnostic> {
    let mut options = LoadOptions::default();
    options.files = Files::in_memory(test.files.iter().cloned());
    let (mut settings, mut source, mut assignments) =
        (Settings::default(), parse_image("1x1: 255 255 255 255"), Vec::new());
    settings.executor = executor;
    for (keyword, rest) in run {
        match keyword.as_str() {
            "source" => source = parse_image(rest),
            "background" => settings.background = Some(parse_image(rest)),
            "image" => {
                let (name, image) = rest.split_once(' ').unwrap();
                settings.values.insert(name.to_owned(), Value::Image(Some(parse_image(image))));
            }
            "set" => assignments.push(rest.split_once('=').unwrap()),
            "depth" => settings.depth = Some(parse_image(rest)),
            "composite" => settings.composite = true,
            "time" => settings.time = rest.parse().unwrap(),
            "settle" => settings.settle = rest.parse().unwrap(),
            "scale" => settings.scale = Some(rest.parse().unwrap()),
            "host" => options.host = Some(rest.clone()),
            "smooth" => settings.smooth = true,
            "tint" => settings.tint = Value::parse_color(rest).unwrap(),
            "technique" => settings.technique = Some(rest.clone()),
            "pass" => settings.pass = Some(rest.clone()),
            "premultiplied" => options.premultiplied = true,
            "entry" => options.entry = Some(rest.clone()),
            "define" => options.defines.extend(rest.split_once('=').map(|(name, value)| (name.into(), value.into()))),
            "api" => options.api = Some(if rest == "d3d9" { Api::Direct3d9 } else { Api::Direct3d11 }),
            "expect" | "error" | "warning" | "lint" | "no-lints" => {}
            other => panic!("unknown line `{other}` in `{}`", test.name),
        }
    }
    let effect = Effect::load_with(&test.files[0].0, &options)?;
    for (name, text) in assignments {
        settings.values.insert(name.to_owned(), effect.parse_value(name, text)?);
    }
    let plan = effect.plan(source.width(), source.height(), &settings)?;
    let picture = plan.draw(&source)?;
    let warnings = effect.warnings().iter().chain(plan.warnings()).map(ToString::to_string).collect();
    Ok(Drawn { picture, warnings, lints: effect.lints().iter().map(ToString::to_string).collect() })
}

fn check(test: &Test, run: &[(String, String)]) -> Result<(), String> {
    let lines = |wanted: &'static str| run.iter().filter(move |(keyword, _)| keyword == wanted).map(|(_, rest)| rest);
    let require = |wanted: &'static str, reports: &[String]| match lines(wanted)
        .find(|text| !reports.iter().any(|report| report.contains(*text)))
    {
        Some(text) => Err(format!("no {wanted} has `{text}`, among:\n{}", reports.join("\n"))),
        None => Ok(()),
    };
    if ["expect", "error", "warning", "lint", "no-lints"].iter().all(|keyword| lines(keyword).next().is_none()) {
        return Err("the run checks nothing".into());
    }
    let mut first: Option<Image> = None;
    for executor in [Executor::Scalar, Executor::Interpreter, Executor::MachineCode, Executor::Auto] {
        let Drawn { picture, warnings, lints } = match draw(test, run, executor) {
            Err(error) if lines("error").next().is_none() => return Err(format!("{executor:?}: {error}")),
            Err(error) => {
                require("error", &[error.to_string()])?;
                continue;
            }
            Ok(drawn) => drawn,
        };
        require("error", &[])?;
        require("warning", &warnings)?;
        require("lint", &lints)?;
        if lines("no-lints").next().is_some() && !lints.is_empty() {
            return Err(lints.join("\n"));
        }
        if lines("warning").next().is_none() && !warnings.is_empty() {
            return Err(warnings.join("\n"));
        }
        let expected: Vec<_> = lines("expect").flat_map(|pixels| parse_pixels(pixels)).collect();
        let is_near = |(&actual, (level, slack)): (&u8, &Expected)| (f32::from(actual) - level).abs() <= *slack;
        if expected.len() > picture.as_bytes().len()
            || !picture.as_bytes().iter().zip(expected.iter().cycle()).all(is_near)
        {
            let levels: Vec<_> = expected.iter().map(|(level, _)| *level as u8).collect();
            return Err(format!("{executor:?} gave {:?}\nexpected {:?}", picture.pixels(), levels.as_chunks::<4>().0));
        }
        if *first.get_or_insert_with(|| picture.clone()) != picture {
            return Err(format!("{executor:?} and the scalar executor give different bytes"));
        }
    }
    Ok(())
}

#[test]
fn every_shader_test_passes_on_every_executor() {
    let only = std::env::var("ONLY").unwrap_or_default();
    let (mut runs, mut failures) = (0, Vec::new());
    for path in test_files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/shaders")) {
        let text = format!("\n{}", fs::read_to_string(&path).unwrap().replace("\r\n", "\n"));
        for test in text.split("\n=== ").skip(1).map(parse_test) {
            let title = format!("{}: {}", path.strip_prefix(env!("CARGO_MANIFEST_DIR")).unwrap().display(), test.name);
            assert!(!test.runs.is_empty(), "{title} has no run");
            for (index, run) in test.runs.iter().enumerate().filter(|_| title.contains(&only)) {
                runs += 1;
                failures.extend(check(&test, run).err().map(|fault| format!("{title} (run {})\n{fault}\n", index + 1)));
            }
        }
    }
    assert!(runs > 0, "no test matches");
    assert!(failures.is_empty(), "{}\n{} of {runs} runs failed", failures.join("\n"), failures.len());
}
