//! Decides what is on each texture stage. Drawing and describing an effect both ask here, so they agree.

use std::collections::{BTreeMap, BTreeSet};

use super::parameter::FILE_ANNOTATIONS;
use super::{Api, Device, Feed, Hold, Host, Scene, Supply, Value, states};
use crate::frame::{Code, Content, Format, Sampler, Surface, Texture, Values, Window};
use crate::front::effect::first_stage;
use crate::front::hlsl::{Global, Object, Type};
use crate::front::{Dimension, Language, Shader, TextureUse};
use crate::ir::{Input, Op};
use crate::picture::{Image, Shape};
use crate::source::{Fallible, Fault};

/// The surface that stands in for a depth buffer.
const NO_DEPTH: &str = "no depth";

/// Something that may put a texture on a stage.
#[derive(Clone, Debug)]
pub(crate) enum Filler<'a> {
    /// The image that was set under this name, or else that of the parameter, if the name is one.
    Named(&'a str),
    /// The texture's function.
    Function(&'a Global),
    Host(Feed),
}

impl<'a> Scene<'a> {
    /// What may fill `stage`, when the variables `names` stand for it. The first that has a texture does.
    pub fn fillers(&self, host: &dyn Host, stage: u8, names: &[&'a str]) -> Vec<Filler<'a>> {
        let (module, held) = (&self.subject.module, host.stage(stage, self.subject));
        if self.subject.is_declared() || matches!(held, Some((_, Hold::Always))) {
            return held.map(|(feed, _)| Filler::Host(feed)).into_iter().collect();
        }
        let globals = names.iter().filter_map(|&name| module.globals.named(name));
        let own = globals.flat_map(|global| match host.supply(global, self) {
            Some(Supply::Texture(feed @ Feed::Fitted(_))) => vec![Filler::Host(feed)],
            Some(Supply::Texture(feed)) => vec![Filler::Named(&global.name), Filler::Host(feed)],
            _ if module.fills.contains_key(&global.name) => vec![Filler::Named(&global.name), Filler::Function(global)],
            _ => vec![Filler::Named(&global.name)],
        });
        let mut fillers: Vec<_> = own.chain(held.map(|(feed, _)| Filler::Host(feed))).collect();
        fillers.sort_by_key(|filler| !matches!(filler, Filler::Named(_)));
        fillers
    }
}

impl<'a> Device<'a> {
    /// The stages whose states and variables count for one of a shader's, best first.
    fn stages_for(shader: &Shader, stage: u8) -> Vec<u8> {
        let own = stage.checked_add(first_stage(shader.profile.stage)).filter(|&own| own != stage);
        own.into_iter().chain([stage]).collect()
    }

    pub(super) fn samplers(&self, shader: &Shader) -> BTreeMap<u8, Sampler> {
        let stages = shader
            .program
            .ops
            .iter()
            .filter_map(|op| if let Op::Sample(sample, _) = op { Some(sample.sampler) } else { None });
        let sampler = |stage| states::sampler(&self.states, &Self::stages_for(shader, stage), self.usual_sampler);
        stages.collect::<BTreeSet<_>>().into_iter().map(|stage| (stage, sampler(stage))).collect()
    }

    /// Warns of each stage that the picture depends on and that is empty.
    pub(super) fn textures(&mut self, shader: &Shader) -> Fallible<BTreeMap<u8, Texture>> {
        let stage_of = |op: Op| match op {
            Op::Sample(sample, _) => Some(sample.texture),
            Op::Input(Input::TextureSize(stage, _)) => Some(stage),
            _ => None,
        };
        let stages: BTreeSet<_> = shader.program.ops.iter().copied().filter_map(stage_of).collect();
        let live: BTreeSet<_> =
            shader.live_ops().filter(|op| matches!(op, Op::Sample(..))).filter_map(stage_of).collect();
        let mut textures = BTreeMap::new();
        for stage in stages {
            let names = Self::stages_for(shader, stage)
                .iter()
                .find_map(|stage| self.names.get(stage))
                .cloned()
                .unwrap_or_default();
            let read =
                shader.textures.iter().find(|read| read.stage == stage).copied().filter(|_| live.contains(&stage));
            let mut fillers = self.scene.fillers(self.host, stage, &names).into_iter();
            let found = fillers.find_map(|filler| self.texture(filler).transpose()).transpose();
            match (found, read) {
                (Ok(Some(texture)), Some(read)) => drop(textures.insert(stage, self.shaped(texture, shader, read)?)),
                (Ok(Some(texture)), None) => drop(textures.insert(stage, texture)),
                (Ok(None), Some(read)) => self.warn_of_empty(read, &names),
                (Err(fault), Some(read)) => return Err(fault.or_at(read.span)),
                (_, None) => {}
            }
        }
        let lacks_depth = |read: &&TextureUse| {
            textures.get(&read.stage).is_some_and(|texture| self.frame.surface(texture.surface).name == NO_DEPTH)
        };
        if let Some(read) = shader.textures.iter().find(lacks_depth).filter(|read| self.is_read(shader, read.stage)) {
            let warning = Fault::new(read.span, "this reads the depth, which is 0 everywhere");
            self.warnings.push(warning.help("give the depth buffer as an image, with `--depth FILE`"));
        }
        Ok(textures)
    }

    fn shaped(
        &self,
        texture: Texture,
        shader: &Shader,
        TextureUse { stage, dimension, span }: TextureUse,
    ) -> Fallible<Texture> {
        let surface = self.frame.surface(texture.surface);
        let kind = match (dimension, surface.shape) {
            (Dimension::Cube, Shape::Cube) | (Dimension::Volume, Shape::Volume) => return Ok(texture),
            // ps.1.x and the texture stages take whatever shape is there.
            (Dimension::Flat, _) => {
                return Ok(Texture {
                    is_flattened: shader.profile.model > 1 || shader.profile.language == Language::Hlsl,
                    ..texture
                });
            }
            (Dimension::Cube, _) => "cube",
            (Dimension::Volume, _) => "volume",
        };
        Err(Fault::new(span, format!("this reads stage {stage} as a {kind} image, but it has {surface}"))
            .help(format!("give it a DDS file that holds a {kind}")))
    }

    fn warn_of_empty(&mut self, TextureUse { stage, span, .. }: TextureUse, names: &[&str]) {
        let color = if self.scene.subject.api == Api::Direct3d9 { "opaque" } else { "transparent" };
        let warning = Fault::new(span, format!("texture stage {stage} is empty, so it reads as {color} black"));
        let listed = names.iter().find(|name| self.scene.subject.image_parameter(name).is_some());
        let by_name = listed.or(names.first()).filter(|_| !self.scene.subject.is_declared());
        let advice = by_name.map(|name| {
            let notes = self.scene.subject.module.globals.named(name).map(|global| &global.annotations);
            match FILE_ANNOTATIONS.iter().find_map(|annotation| notes?.text(annotation)).filter(|file| !file.is_empty())
            {
                Some(file) => format!("`{file}` is missing or unreadable; give another image with `--set {name}=FILE`"),
                None => format!("give it an image with `--set {name}=FILE`"),
            }
        });
        let advice = advice.or_else(|| self.host.advice_for_empty(stage, &self.scene));
        self.warnings.push(advice.into_iter().fold(warning, Fault::help));
    }

    fn texture(&mut self, filler: Filler<'_>) -> Fallible<Option<Texture>> {
        match filler {
            Filler::Named(name) => self.named(name),
            Filler::Function(global) => self.filled(global).map(Some),
            Filler::Host(feed) => self.fed(feed),
        }
    }

    pub(super) fn fed(&mut self, feed: Feed) -> Fallible<Option<Texture>> {
        let Scene { settings, size, .. } = self.scene;
        Ok(Some(match (feed, &settings.background) {
            (Feed::Source, _) => self.source,
            (Feed::Background | Feed::BackgroundIfGiven, Some(background)) => {
                let origin = settings.origin(size[0] as u32, size[1] as u32).into();
                let surface = self.surface(Surface::of_image("the background", background))?;
                Texture {
                    window: Some(Window { origin, size }),
                    premultiply: self.premultiply,
                    is_flattened: true,
                    ..surface.into()
                }
            }
            (Feed::Background, None) => Texture { gain: [1.0; 4], ..self.source },
            (Feed::BackgroundIfGiven, None) => return Ok(None),
            (Feed::Depth(far), _) => {
                self.frame.depth.clone_from(&settings.depth);
                let surface = settings
                    .depth
                    .as_ref()
                    .map_or_else(|| Surface::blank(NO_DEPTH, size, Format::R8), Surface::of_depth);
                Texture { gain: [far, far, far, 1.0], ..self.surface(surface)?.into() }
            }
            (Feed::Fitted(surface), _) => {
                let Some(image) = self.image_named(&surface.name) else { return Ok(None) };
                self.surface(Surface { content: Content::Image(image.clone()), ..surface })?.into()
            }
            (Feed::Output, _) => self.frame.output.into(),
            (Feed::Target(surface), _) => self.surface(surface)?.into(),
            (Feed::Parameter(name), _) => return self.named(&name),
            (Feed::Unknowable(what), _) => {
                return Err(Fault::new(None, format!("this reads {what}, which madfx does not have")));
            }
        }))
    }

    /// The image that was set under this name, or else that of the parameter.
    fn image_named(&self, name: &str) -> Option<&'a Image> {
        let Scene { subject, settings, .. } = self.scene;
        let default = || subject.image_parameter(name).map(|parameter| &parameter.default);
        if let Value::Image(image) = settings.values.get(name).or_else(default)? { image.as_ref() } else { None }
    }

    fn named(&mut self, name: &str) -> Fallible<Option<Texture>> {
        let Some(surface) = self.image_named(name).map(|image| Surface::of_image(name, image)) else { return Ok(None) };
        let surface = if self.makes_mipmaps { surface.with_levels(0) } else { surface };
        Ok(Some(Texture { premultiply: self.premultiply, ..self.surface(surface)?.into() }))
    }

    /// A texture that its function fills. That runs once, when the effect is loaded, so it sees only the globals' defaults.
    fn filled(&mut self, global: &Global) -> Fallible<Texture> {
        const USUAL_SIDE: f32 = 64.0;
        let (module, notes) = (&self.scene.subject.module, &global.annotations);
        let listed = notes.numbers("Dimensions").unwrap_or_default();
        let kind = ["ResourceType", "TextureType", "Type"]
            .iter()
            .find_map(|name| notes.text(name))
            .map(str::to_ascii_lowercase);
        let shape = match (kind.as_deref(), &global.ty) {
            (Some("cube"), _) | (_, Type::Object(Object::Texture(Dimension::Cube))) => Shape::Cube,
            (Some("3d" | "volume"), _) | (_, Type::Object(Object::Texture(Dimension::Volume))) => Shape::Volume,
            _ if listed.len() == 3 || notes.number("Depth").is_some() => Shape::Volume,
            _ => Shape::Flat,
        };
        let [width, height, depth] = [(0, "Width"), (1, "Height"), (2, "Depth")]
            .map(|(axis, name)| listed.get(axis).copied().or(notes.number(name)).unwrap_or(USUAL_SIDE) as usize);
        let size = match shape {
            Shape::Flat => [width, height, 1],
            Shape::Cube => [width, width, 6],
            Shape::Volume => [width, height, depth],
        };
        let shader = module.fills[&global.name].clone()?;
        let values = Values { globals: self.frame.store(&module.globals.defaults), ..Values::default() };
        let content = Content::Filled(Code { shader, values, textures: BTreeMap::new(), samplers: BTreeMap::new() });
        let format = notes.text("Format").and_then(Format::of_direct3d_9).unwrap_or(Format::RGBA8);
        let surface = Surface { name: global.name.clone(), size, shape, format, levels: 1, content };
        Ok(self.surface(surface.with_levels(usize::from(!self.makes_mipmaps)))?.into())
    }
}
