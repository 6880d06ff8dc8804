//! Construct Classic: one pass over premultiplied textures, with its parameters declared in comments.

use super::marks::Clue;
use super::parameter::{self, FILE_ANNOTATIONS};
use super::value::parse_number;
use super::{
    DefaultImages, Device, Evidence, Feed, Hold, Host, Identity, Scene, Subject, Supply, Value, Widget, states,
};
use crate::frame::{Alpha, Blending, Format, Premultiply, Quad, Surface};
use crate::front::effect::words::{Address, Blend};
use crate::front::hlsl::Global;
use crate::source::{Fallible, Fault, Sources, Span};

const TECHNIQUE: &str = "ConstructEffect";
const DECLARATION: &str = "//#PARAM";
/// A transition's progress, which the host moves from 0 to 1.
const PROGRESS: &str = "prog";

#[derive(Debug)]
pub(super) struct Construct;

/// `//#PARAM type variable default : label : description`
struct Declaration<'a> {
    is_percent: bool,
    name: &'a str,
    default: f32,
    label: &'a str,
    description: &'a str,
}

impl<'a> Declaration<'a> {
    fn parse(after_keyword: &'a str) -> Option<Self> {
        let mut parts = after_keyword.splitn(3, ':').map(str::trim);
        let mut words = parts.next()?.split_whitespace();
        let (kind, name, default) = (words.next()?, words.next()?, parse_number(words.next()?)? as f32);
        let (label, description) = (parts.next().unwrap_or(name), parts.next().unwrap_or_default());
        Some(Self { is_percent: kind.to_ascii_lowercase().starts_with("percent"), name, default, label, description })
    }
}

impl Host for Construct {
    fn identity(&self) -> Identity<'_> {
        Identity {
            name: "construct",
            title: "Construct Classic",
            mark: "the technique `ConstructEffect`",
            has_clock: true,
        }
    }

    fn recognise(&self, evidence: &Evidence) -> Option<String> {
        evidence.shows(&[Clue::Technique(TECHNIQUE.into())])
    }

    fn describe(&self, subject: &mut Subject, sources: &Sources, images: &mut DefaultImages<'_>) -> Fallible<()> {
        let file = subject.module.techniques[0].passes[0].span.file;
        let text = sources.text(file);
        let mut declarations = Vec::new();
        for (start, _) in text.match_indices(DECLARATION) {
            let line = text[start..].lines().next().unwrap_or_default();
            match Declaration::parse(&line[DECLARATION.len()..]) {
                Some(declaration) => declarations.push(declaration),
                None => subject.warnings.push(
                    Fault::new(Span::new(file, start..start + line.len()), "this parameter cannot be read")
                        .help("write it as `//#PARAM float radius 2 : Radius : How far it reaches.`"),
                ),
            }
        }
        subject.defaults.push((PROGRESS.into(), Value::Float(0.5)));
        subject
            .defaults
            .extend(declarations.iter().map(|declared| (declared.name.to_owned(), Value::Float(declared.default))));

        let mut parameters = parameter::of_globals(self, subject, FILE_ANNOTATIONS, images);
        for parameter in &mut parameters {
            let declared = declarations.iter().rfind(|declared| declared.name == parameter.name);
            if let Some(declared) = declared {
                (parameter.label, parameter.description) = (declared.label.to_owned(), declared.description.to_owned());
            }
            if parameter.name == PROGRESS || declared.is_some_and(|declared| declared.is_percent) {
                let default = declared.map_or(0.0, |declared| declared.default);
                (parameter.widget, parameter.min, parameter.max) =
                    (Widget::Slider, Some(default.min(0.0)), Some(default.ceil().max(1.0)));
            }
        }
        subject.set_parameters(parameters);

        // By custom the first lines are the effect's name, its author, its shader model and what it does.
        let mut heading =
            text.lines().map_while(|line| line.strip_prefix("//").filter(|rest| !rest.starts_with('#'))).map(str::trim);
        if let [Some(name), Some(author), Some(_), Some(description)] = [(); 4].map(|()| heading.next())
            && !name.is_empty()
        {
            let about = &mut subject.about;
            (about.name, about.author, about.description) =
                (name.to_owned(), author.to_owned(), description.to_owned());
        }
        Ok(())
    }

    /// As for an object that fills the window.
    fn supply(&self, global: &Global, scene: &Scene<'_>) -> Option<Supply> {
        let [width, height] = scene.sides();
        let number = match global.name.as_str() {
            "ForegroundTexture" | "SourceTexture" | "PreviousTexture" => return Some(Supply::Texture(Feed::Source)),
            "BackgroundTexture" => return Some(Supply::Texture(Feed::Background)),
            "pixelWidth" => 1.0 / width,
            "pixelHeight" => 1.0 / height,
            "boxLeft" | "boxTop" | "bgStart" => 0.0,
            "boxRight" | "boxBottom" | "boxWidth" | "boxHeight" | "bgEnd" => 1.0,
            "hotspotX" | "hotspotY" => 0.5,
            "frameCounter" => scene.frame_count(),
            _ => return None,
        };
        Some(Supply::Numbers(vec![number]))
    }

    fn stage(&self, stage: u8, _: &Subject) -> Option<(Feed, Hold)> {
        (stage == 0).then_some((Feed::Source, Hold::Always))
    }

    fn draw(&self, device: &mut Device<'_>) -> Fallible<()> {
        let Scene { subject, settings, size, .. } = device.scene;
        let pass = &subject.technique_or(settings.technique.as_deref(), Some(TECHNIQUE))?.passes[0];
        (device.source.premultiply, device.premultiply) = (Premultiply::InBytes, Premultiply::InBytes);
        states::set_address(&mut device.usual_states, 0, Address::Mirror);
        states::set_blend(&mut device.usual_states, Blend::One, Blend::InvSrcAlpha);
        let quad = Quad::in_pixels(size);

        let behind = if settings.composite { device.fed(Feed::BackgroundIfGiven)? } else { None };
        let output =
            device.begin(size, Format::RGBA8, if behind.is_some() { Alpha::Opaque } else { Alpha::Premultiplied })?;
        let Some(behind) = behind else {
            if pass.pixel.is_none() {
                let warning = Fault::new(pass.span, "this effect only blends, and there is nothing to blend with");
                device.warnings.push(warning.help("give it a background with `--background FILE --composite`"));
            }
            return device.draw((0, pass), &quad);
        };
        device.stretch(behind, output, Blending::Replace)?;
        if pass.pixel.is_none() {
            return device.draw((0, pass), &quad);
        }
        let layer = device.surface(Surface::blank("the layer", size, Format::RGBA8))?;
        device.targets.insert(0, layer);
        device.draw((0, pass), &quad)?;
        device.stretch(layer.into(), output, states::target(&device.usual_states, 0, output).blending)
    }
}
