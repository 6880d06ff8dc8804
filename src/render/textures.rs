//! Decides which image is on each texture stage, and how each sampler reads.

use super::Settings;
use super::sampling::{Sampler, Texture};
use crate::effect::{Api, Filler, Loaded, Value};
use crate::front::effect::words::{Address, Filter};
use crate::front::effect::{Pass, State, States};
use crate::front::{Dimension, TextureUse};
use crate::ir::pack;
use crate::manifest::{self, Literal};
use crate::picture::Image;
use crate::source::{Fallible, Fault};

/// The source's place among a program's images.
pub(super) const SOURCE: u16 = 0;

pub(super) struct Textures<'a> {
    effect: &'a Loaded,
    settings: &'a Settings,
    size: [usize; 2],
    /// The images that the program reads, after the source.
    pub images: Vec<Image>,
}

impl<'a> Textures<'a> {
    pub fn new(effect: &'a Loaded, settings: &'a Settings, size: [usize; 2]) -> Self {
        Self { effect, settings, size, images: Vec::new() }
    }

    fn source(&self, tint: [u8; 4]) -> Texture {
        let premultiplies = self.effect.is_premultiplied;
        Texture {
            image: SOURCE,
            fixed: None,
            image_size: self.size,
            size: self.size,
            origin: [0; 2],
            tint,
            premultiplies,
        }
    }

    fn whole(&mut self, image: &Image) -> Texture {
        let is_same = |known: &Image| std::ptr::eq(known.as_bytes(), image.as_bytes());
        let index = self.images.iter().position(is_same).unwrap_or_else(|| {
            self.images.push(image.clone());
            self.images.len() - 1
        });
        let size = image.size();
        Texture { image: index as u16 + 1, fixed: Some(image.clone()), image_size: size, size, ..self.source([255; 4]) }
    }

    fn background(&mut self) -> Texture {
        let Some(background) = &self.settings.background else { return self.source([255; 4]) };
        let (x, y) = self.settings.origin(self.size[0] as u32, self.size[1] as u32);
        Texture { size: self.size, origin: [x, y], ..self.whole(background) }
    }

    pub fn on_stage(&mut self, stage: u8, pass: &Pass) -> Option<Texture> {
        let (effect, settings) = (self.effect, self.settings);
        effect.fillers(stage, [pass]).into_iter().find_map(|filler| match filler {
            Filler::Source => Some(self.source(if effect.api == Api::Direct3d9 { settings.tint } else { [255; 4] })),
            // Without a manifest, nothing says that the stage is meant for the background.
            Filler::Background => {
                (effect.manifest.is_some() || settings.background.is_some()).then(|| self.background())
            }
            Filler::Named(name, parameter) => {
                match settings.values.get(name).or(parameter.map(|parameter| &parameter.default))? {
                    Value::Image(Some(image)) => Some(self.whole(image)),
                    _ => None,
                }
            }
        })
    }

    /// Fails if a read cannot be drawn. Returns a warning if its stage is empty.
    pub fn check(&mut self, read: TextureUse, pass: &Pass) -> Fallible<Option<Fault>> {
        let TextureUse { stage, dimension, span } = read;
        let kind = if dimension == Dimension::Cube { "cube" } else { "volume" };
        match (self.on_stage(stage, pass), dimension) {
            (Some(_), Dimension::Flat) => Ok(None),
            (Some(_), _) => Err(Fault::new(
                span,
                format!("this reads stage {stage} as a {kind} image, and madfx cannot draw those"),
            )),
            (None, Dimension::Flat) => {
                let color = if self.effect.api == Api::Direct3d9 { "opaque" } else { "transparent" };
                let warning = Fault::new(span, format!("texture stage {stage} is empty, so it reads as {color} black"));
                Ok(Some(warning.help(self.likely_cause(stage, pass))))
            }
            (None, _) => {
                Ok(Some(Fault::new(span, format!("madfx has no {kind} images, so stage {stage} reads as black"))))
            }
        }
    }

    fn likely_cause(&self, stage: u8, pass: &Pass) -> String {
        let Some(manifest) = &self.effect.manifest else {
            return match pass.names_on(stage).next() {
                Some(name) => format!("give it an image with `--set {name}=FILE`"),
                None if stage == 1 => "give it an image with `--background FILE`, or write a manifest".into(),
                None => "the effect has no manifest, whose image parameters would fill the stages from 1 up".into(),
            };
        };
        match manifest.image_on(stage).map(|index| &manifest.parameters[index]) {
            Some(manifest::Parameter { code, value: Literal::Image(Some(path)), .. })
                if !self.settings.values.contains_key(code) =>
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
        }
    }

    /// The host's defaults, then the manifest's `<sampler>`, then the effect's own states.
    pub fn sampler(&self, stage: u8, states: &States) -> Sampler {
        let listed =
            self.effect.manifest.iter().flat_map(|manifest| &manifest.samplers).find(|sampler| sampler.index == stage);
        let usual = if self.effect.api == Api::Direct3d9 && stage > 0 { Address::Wrap } else { Address::Clamp };
        let address = |state, axis: usize| {
            let listed = listed.and_then(|sampler| sampler.address[axis]).map(|address| match address {
                manifest::Address::Clamp => Address::Clamp,
                manifest::Address::Wrap => Address::Wrap,
                manifest::Address::Mirror => Address::Mirror,
                manifest::Address::Border => Address::Border,
            });
            states.of_stage(state, stage).and_then(Address::from_word).or(listed).unwrap_or(usual)
        };
        let is_linear = |state| {
            let own = states
                .of_stage(state, stage)
                .and_then(Filter::from_word)
                .map(|filter| !matches!(filter, Filter::None | Filter::Point));
            let listed = listed.and_then(|sampler| sampler.filter).map(|filter| filter == manifest::Filter::Linear);
            own.or(listed).unwrap_or(self.settings.smooth)
        };
        let listed_border = listed.and_then(|sampler| sampler.border).map(u32::from_le_bytes);
        Sampler {
            address: [address(State::AddressU, 0), address(State::AddressV, 1)],
            magnifies_linearly: is_linear(State::MagFilter),
            minifies_linearly: is_linear(State::MinFilter),
            border: states.words(State::BorderColor, stage).map(pack).or(listed_border).unwrap_or(0),
        }
    }
}
