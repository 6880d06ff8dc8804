//! `madfx info`.

use std::path::PathBuf;

use madfx::{Effect, Outline, Parameter, PassShaders, StageContent, TextureStage, Value, Widget};
use serde_json::json;

use super::effect_args::{DrawArgs, LoadArgs};
use super::table::table;
use super::{json, loading, report, summary};
use crate::app::failure::Failure;
use crate::app::recipe::{ApiName, Size};
use crate::app::value_text::value_text;

/// Show an effect's parameters, textures and techniques
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  madfx info dissolve\n  madfx info Glow.fx --api d3d11 --json\n  madfx info bloom --frame --size 1920x1080"
)]
#[command(mut_group("DrawArgs", |group| group.requires("frame")))]
pub struct Info {
    /// An effect's file or manifest, or a built-in effect's name
    effect: PathBuf,
    /// Print it as JSON
    #[arg(long)]
    json: bool,
    /// Print the surfaces and the draws of one frame instead
    #[arg(long, conflicts_with = "json")]
    frame: bool,
    /// The size of the image that the frame is for
    #[arg(long, value_name = "WxH", requires = "frame", default_value = "640x360", value_parser = parse_size)]
    size: Size,
    #[command(flatten)]
    load: LoadArgs,
    #[command(flatten)]
    draw: DrawArgs,
}

impl Info {
    pub fn run(self) -> Result<(), Failure> {
        let step = self.load.step(&self.effect);
        if self.frame {
            let plan = &loading::chain(&self.draw.recipe(step))?.plans(self.size)?[0];
            plan.warnings().iter().for_each(report::show);
            return report::print(
                plan.to_string().lines().map(|line| report::printable(line) + "\n").collect::<String>(),
            );
        }
        let effect = loading::effect(&step)?;
        let outline = effect.outline();
        if self.json {
            report::print_json(&to_json(&effect, &outline))
        } else {
            report::print(to_text(&effect, &outline))
        }
    }
}

fn parse_size(text: &str) -> Result<Size, &'static str> {
    let sides = text.split_once(['x', 'X', '×', ',']);
    sides
        .and_then(|(width, height)| Some((width.parse().ok()?, height.parse().ok()?)))
        .ok_or("expected a size such as 640x360")
}

fn to_text(effect: &Effect, outline: &Outline) -> String {
    let about = effect.about();
    let heading = [&*about.name].into_iter().chain(about.description.lines());
    let mut text: String = heading.map(|line| report::printable(line) + "\n").collect();

    let others = summary::apis(effect).filter(|&api| api != effect.api()).map(|api| format!("; also has {api}"));
    let claim = outline.claims_direct3d_8.then(|| "; claims Direct3D 8".to_owned());
    let host = effect.host();
    let facts = [
        ("Author", about.author.clone()),
        ("Company", about.company.clone()),
        ("Copyright", about.copyright.clone()),
        ("Website", about.website.clone()),
        ("Email", about.email.clone()),
        ("Code", effect.paths()[0].display().to_string()),
        ("Manifest", outline.manifest.as_ref().map_or("none".into(), |path| path.display().to_string())),
        ("Host", format!("{} ({}): {}", host.name, host.title, effect.host_reason())),
        ("Version", format!("{}{}", effect.api(), others.chain(claim).collect::<String>())),
    ];
    let facts = facts.into_iter().filter(|(_, fact)| !fact.is_empty()).map(|(name, fact)| [name.to_owned(), fact]);
    text += &format!("\n{}", table("", &facts.collect::<Vec<_>>()));

    let passes = outline.techniques.iter().flat_map(|(name, passes)| {
        passes
            .iter()
            .zip(1..)
            .map(move |(pass, number)| [name.clone(), format!("pass {number}"), shader_versions(pass)])
    });
    let macros = effect.macros().iter().map(|option| [option.name.clone(), option.default.clone()]);
    let sections = [
        ("Parameters", summary::categories(effect).into_iter().map(category_text).collect()),
        ("Macros", table("  ", &macros.collect::<Vec<_>>())),
        ("Textures", table("  ", &outline.textures.iter().map(texture_row).collect::<Vec<_>>())),
        ("Techniques", table("  ", &passes.collect::<Vec<_>>())),
    ];
    text.extend(sections.iter().filter(|(_, rows)| !rows.is_empty()).map(|(title, rows)| format!("\n{title}\n{rows}")));
    text
}

fn category_text((category, parameters): (&str, Vec<&Parameter>)) -> String {
    let rows: Vec<_> = parameters.into_iter().map(parameter_row).collect();
    match category {
        "" => table("  ", &rows),
        _ => format!("  {}\n{}", report::printable(category), table("    ", &rows)),
    }
}

fn parameter_row(parameter: &Parameter) -> [String; 5] {
    let Parameter { name, label, description, default, .. } = parameter;
    let words = [label, description].into_iter().filter(|words| !words.is_empty() && *words != name);
    let words = words.map(String::as_str).collect::<Vec<_>>().join(": ");
    [name.clone(), summary::type_name(default).into(), summary::value(default), summary::range(parameter), words]
}

fn texture_row(stage: &TextureStage) -> [String; 3] {
    let (content, name) = content(stage);
    [
        stage.number.to_string(),
        name.map_or(content.into(), |name| format!("{content} {name}")),
        if stage.is_read { "" } else { "not read" }.into(),
    ]
}

/// The kind of content, and its name if it is a parameter or a surface.
fn content(stage: &TextureStage) -> (&'static str, Option<&str>) {
    match &stage.content {
        StageContent::Source => ("source", None),
        StageContent::Background => ("background", None),
        StageContent::Parameter(name) => ("parameter", Some(name)),
        StageContent::Depth => ("depth", None),
        StageContent::Surface(name) => ("surface", Some(name)),
        _ => ("empty", None),
    }
}

fn shader_versions(pass: &PassShaders) -> String {
    let pixel = pass.pixel.as_deref().unwrap_or("texture stages");
    pass.vertex.as_ref().map_or(pixel.to_owned(), |vertex| format!("{vertex}, {pixel}"))
}

fn to_json(effect: &Effect, outline: &Outline) -> serde_json::Value {
    let about = effect.about();
    let textures = outline.textures.iter().map(|stage| {
        let (content, name) = content(stage);
        let mut texture =
            json!({ "stage": stage.number, "content": content, "parameter": null, "read": stage.is_read });
        if let Some(name) = name {
            texture[content] = name.into();
        }
        texture
    });
    let techniques = outline.techniques.iter().map(|(name, passes)| {
        let passes = passes.iter().map(|pass| json!({ "vertex_shader": pass.vertex, "pixel_shader": pass.pixel }));
        json!({ "name": name, "passes": passes.collect::<Vec<_>>() })
    });
    let macros = effect.macros().iter().map(|option| json!({ "name": option.name, "default": option.default }));
    json!({
        "name": about.name,
        "description": about.description,
        "author": about.author,
        "company": about.company,
        "copyright": about.copyright,
        "website": about.website,
        "email": about.email,
        "code": json::path(&effect.paths()[0]),
        "manifest": outline.manifest.as_deref().map(json::path),
        "host": effect.host().name,
        "host_reason": effect.host_reason(),
        "api": ApiName::from(effect.api()),
        "apis": summary::apis(effect).map(ApiName::from).collect::<Vec<_>>(),
        "dx8": outline.claims_direct3d_8,
        "parameters": effect.parameters().iter().map(parameter_json).collect::<Vec<_>>(),
        "macros": macros.collect::<Vec<_>>(),
        "textures": textures.collect::<Vec<_>>(),
        "techniques": techniques.collect::<Vec<_>>(),
    })
}

fn parameter_json(parameter: &Parameter) -> serde_json::Value {
    let widget = match parameter.widget {
        Widget::Slider => "slider",
        Widget::Checkbox => "checkbox",
        Widget::Color => "color",
        Widget::List => "list",
        Widget::Radio => "radio",
        Widget::Image => "image",
        Widget::Spacer => "spacer",
        _ => "number",
    };
    let mut fields = json!({
        "name": parameter.name,
        "label": parameter.label,
        "description": parameter.description,
        "type": summary::type_name(&parameter.default),
        "widget": widget,
        "default": value_json(&parameter.default),
        "preview": parameter.preview.as_ref().map(value_json),
        "min": parameter.min.map(json::float),
        "max": parameter.max.map(json::float),
        "step": parameter.step.map(json::float),
    });
    if !parameter.category.is_empty() {
        fields["category"] = json!(parameter.category);
    }
    if !parameter.items.is_empty() {
        fields["items"] = json!(parameter.items);
    }
    fields
}

fn value_json(value: &Value) -> serde_json::Value {
    match value {
        Value::Bool(truth) => json!(truth),
        Value::Int(whole) => json!(whole),
        Value::Float(number) => json::float(*number),
        Value::Numbers(numbers) => numbers.iter().copied().map(json::float).collect(),
        Value::Image(Some(image)) => json!({ "width": image.width(), "height": image.height() }),
        other => value_text(other).into(),
    }
}
