//! Clickteam Fusion 2.5, whose rules docs/formats.md gives. An effect of no known engine runs by the same rules.

mod family;
mod lint;
pub(crate) mod manifest;
mod passes;
mod values;

pub(crate) use family::{Family, above, folder_of, has_suffix, is_premultiplied, is_xml_folder, stem_of};
use manifest::{Literal, Manifest};
pub(crate) use values::constant_names;

use super::parameter::{self, FILE_ANNOTATIONS};
use super::{DefaultImages, Device, Dialect, Evidence, Feed, Hold, Host, Identity, Scene, Subject, Supply};
use crate::front::InputOrder;
use crate::front::hlsl::Global;
use crate::source::{Fallible, Fault, Sources};

/// What Fusion puts in a Direct3D 11 shader's input registers: the tint, the texture coordinate and the position.
const INPUT_ORDER: InputOrder = InputOrder(&["COLOR0", "TEXCOORD0", "SV_POSITION"]);
const MAIN_TECHNIQUE: &str = "tech_main";
/// The entry point of the version for premultiplied alpha.
pub(crate) const PREMULTIPLIED_ENTRY: &str = "ps_main_pm";

/// Without a manifest it is as [`Plain`].
#[derive(Debug, Default)]
pub(crate) struct Fusion {
    pub manifest: Option<Manifest>,
}

/// The host of an effect that has no mark. Names and annotations say what a manifest would.
#[derive(Debug)]
pub(super) struct Plain;

impl Host for Plain {
    fn identity(&self) -> Identity<'_> {
        Identity { name: "plain", title: "No known engine", mark: "none of the others", has_clock: false }
    }

    fn recognise(&self, _: &Evidence) -> Option<String> {
        Some("it has no manifest, and no mark of another host".into())
    }

    fn dialect(&self) -> Dialect<'_> {
        Dialect { input_order: INPUT_ORDER, ..Dialect::default() }
    }

    fn describe(&self, subject: &mut Subject, _: &Sources, images: &mut DefaultImages<'_>) -> Fallible<()> {
        let mut parameters = parameter::of_globals(self, subject, FILE_ANNOTATIONS, images);
        parameters.retain(|parameter| parameter.name != values::PIXEL_SIZE.to_string());
        subject.set_parameters(parameters);
        lint::warn_of_scripts(subject);
        Ok(())
    }

    fn supply(&self, global: &Global, scene: &Scene<'_>) -> Option<Supply> {
        let is_source = scene.subject.first_stages.get(&global.name) == Some(&0);
        is_source.then_some(Supply::Texture(Feed::Source)).or_else(|| values::pixel_size(global, scene))
    }

    fn stage(&self, stage: u8, _: &Subject) -> Option<(Feed, Hold)> {
        [Feed::Source, Feed::BackgroundIfGiven].into_iter().nth(stage.into()).map(|feed| (feed, Hold::Otherwise))
    }

    fn draw(&self, device: &mut Device<'_>) -> Fallible<()> {
        passes::draw(device, None)
    }

    fn advice_for_empty(&self, stage: u8, _: &Scene<'_>) -> Option<String> {
        Some(match stage {
            1 => "give it an image with `--background FILE`, or write a manifest".into(),
            _ => "the effect has no manifest, whose image parameters would fill the stages from 1 up".into(),
        })
    }
}

impl Host for Fusion {
    fn identity(&self) -> Identity<'_> {
        Identity { name: "fusion", title: "Clickteam Fusion 2.5", mark: "an XML manifest", has_clock: false }
    }

    fn recognise(&self, _: &Evidence) -> Option<String> {
        self.manifest.is_some().then(|| "it has a manifest".into())
    }

    fn dialect(&self) -> Dialect<'_> {
        Dialect { by_position: self.manifest.is_some(), ..Plain.dialect() }
    }

    fn describe(&self, subject: &mut Subject, sources: &Sources, images: &mut DefaultImages<'_>) -> Fallible<()> {
        let Some(manifest) = &self.manifest else { return Plain.describe(subject, sources, images) };
        let name = std::mem::replace(&mut subject.about, manifest.about.clone()).name;
        if subject.about.name.is_empty() {
            subject.about.name = name;
        }
        let parameters =
            manifest.parameters.iter().map(|parameter| values::listed(parameter, subject, images)).collect();
        subject.set_parameters(parameters);
        subject.declared =
            Some(manifest.parameters.iter().map(|parameter| (parameter.code.clone(), parameter.kind)).collect());
        subject.warnings.extend_from_slice(&manifest.warnings);
        lint::warn_of_scripts(subject);
        Ok(())
    }

    fn supply(&self, global: &Global, scene: &Scene<'_>) -> Option<Supply> {
        // With a manifest, the pixel's size is set last, over any parameter of that name.
        self.manifest.is_none().then(|| Plain.supply(global, scene)).flatten()
    }

    fn stage(&self, stage: u8, subject: &Subject) -> Option<(Feed, Hold)> {
        let Some(manifest) = &self.manifest else { return Plain.stage(stage, subject) };
        let feed = match stage {
            0 => Feed::Source,
            _ if manifest.background_stage == Some(stage) => Feed::Background,
            _ => Feed::Parameter(manifest.parameters[manifest.image_on(stage)?].code.clone()),
        };
        Some((feed, Hold::Always))
    }

    fn draw(&self, device: &mut Device<'_>) -> Fallible<()> {
        passes::draw(device, self.manifest.as_ref())
    }

    fn lints(&self, subject: &Subject) -> Vec<Fault> {
        self.manifest.as_ref().map(|manifest| lint::lints(subject, manifest)).unwrap_or_default()
    }

    fn advice_for_empty(&self, stage: u8, scene: &Scene<'_>) -> Option<String> {
        let Some(manifest) = &self.manifest else { return Plain.advice_for_empty(stage, scene) };
        Some(match manifest.image_on(stage).map(|index| &manifest.parameters[index]) {
            Some(manifest::Parameter { code, value: Literal::Image(Some(path)), .. })
                if !scene.settings.values.contains_key(code) =>
            {
                format!("`{path}` is missing or unreadable; give another image with `--set {code}=FILE`")
            }
            Some(parameter) => format!("give it an image with `--set {}=FILE`", parameter.code),
            None if manifest.background_stage.is_none() => {
                format!(
                    "if it is meant to be the background, add `<BackgroundTexture>{stage}</BackgroundTexture>` to the manifest"
                )
            }
            None => "the manifest may lack a parameter of type `image`; those fill the free stages from 1 up".into(),
        })
    }
}
