//! Says how an effect is put together: its textures, techniques and shaders.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::{Effect, Loaded};
use crate::front::Shader;
use crate::front::effect::VERTEX_STAGES;
use crate::front::hlsl::Global;
use crate::host::{Feed, Filler, Hold, Scene, Settings, Subject, Supply};
use crate::ir::{Input, Op};

/// How an effect is put together.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outline {
    /// Its manifest's file, if it has one.
    pub manifest: Option<PathBuf>,
    /// Whether the manifest says that it runs under Direct3D 8.
    pub claims_direct3d_8: bool,
    /// Whether a background can change its picture.
    pub reads_background: bool,
    /// Whether a depth buffer can change its picture.
    pub reads_depth: bool,
    /// Whether the mouse can change its picture.
    pub reads_mouse: bool,
    /// The texture stages that are filled or read, in order.
    pub textures: Vec<TextureStage>,
    /// Each technique's name and passes, in the file's order.
    pub techniques: Vec<(String, Vec<PassShaders>)>,
}

/// A place for a texture, which shaders know by its number.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextureStage {
    /// From 0.
    pub number: u8,
    /// What is bound to it.
    pub content: StageContent,
    /// Whether any shader reads it.
    pub is_read: bool,
}

/// What a [`TextureStage`] holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StageContent {
    /// The image that the effect is drawn on.
    Source,
    /// What lies behind that image.
    Background,
    /// The image parameter of this name.
    Parameter(String),
    /// The depth buffer.
    Depth,
    /// The surface of this name, which the effect draws into or fills by a function.
    Surface(String),
    /// Nothing, so it reads as black.
    Empty,
}

/// The versions of a pass's shaders, such as `ps_2_0`. A pass without a pixel shader uses texture stage states.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PassShaders {
    /// The vertex shader's version.
    pub vertex: Option<String>,
    /// The pixel shader's version.
    pub pixel: Option<String>,
}

impl Effect {
    /// Its textures, techniques and shaders.
    pub fn outline(&self) -> Outline {
        let Loaded { subject, host, manifest_path, claims_direct3d_8, .. } = &*self.0;
        let read = subject.stages_read();
        let is_held = |stage: &u8| matches!(host.stage(*stage, subject), Some((_, Hold::Always)));
        let stages: BTreeSet<_> = read.iter().copied().chain((0..=u8::MAX).filter(is_held)).collect();
        let content = |number| self.0.contents(subject, number).into_iter().next().unwrap_or(StageContent::Empty);
        let stage = |number| TextureStage { number, content: content(number), is_read: read.contains(&number) };
        let of_subject =
            |subject| Subject::stages_read(subject).into_iter().flat_map(move |stage| self.0.contents(subject, stage));
        let contents: Vec<_> = self.0.subjects().into_iter().flat_map(of_subject).collect();
        let version = |shader: Option<&Shader>| Some(shader?.profile.name.clone());
        let techniques = self.0.techniques().map(|technique| {
            let passes = technique.passes.iter().map(|pass| PassShaders {
                vertex: version(pass.vertex.as_deref()),
                pixel: version(pass.pixel.as_deref()),
            });
            (technique.name.clone(), passes.collect())
        });
        Outline {
            manifest: manifest_path.clone(),
            claims_direct3d_8: *claims_direct3d_8,
            reads_background: contents.contains(&StageContent::Background),
            reads_depth: contents.contains(&StageContent::Depth),
            reads_mouse: self.0.subjects().into_iter().any(|subject| self.0.reads_mouse(subject)),
            textures: stages.into_iter().map(stage).collect(),
            techniques: techniques.collect(),
        }
    }
}

impl Loaded {
    fn reads_mouse(&self, subject: &Subject) -> bool {
        let (idle, moved) =
            (Settings::default(), Settings { mouse: [0.5; 2], mouse_buttons: [true; 3], ..Settings::default() });
        let supplied = |global, settings| match self
            .host
            .supply(global, &Scene { subject, settings, size: [4, 4], is_first: true })
        {
            Some(Supply::Numbers(numbers)) => numbers,
            _ => Vec::new(),
        };
        let is_read = |global: &Global| {
            let mut ops = subject.module.shaders().flat_map(Shader::live_ops);
            ops.any(|op| matches!(op, Op::Input(Input::Global(word)) if global.words().contains(&(word as usize))))
        };
        let mut numbers = subject.module.globals.variables.iter().filter(|global| !global.is_texture());
        numbers.any(|global| supplied(global, &idle) != supplied(global, &moved) && is_read(global))
    }

    /// What may be on a stage in any pass, the likeliest first.
    fn contents(&self, subject: &Subject, stage: u8) -> Vec<StageContent> {
        let settings = Settings::default();
        let named = subject.module.passes().flat_map(|pass| &pass.texture_names);
        let names: Vec<_> =
            named.filter(|(own, _)| own % VERTEX_STAGES == stage).map(|(_, name)| name.as_str()).collect();
        let content = |filler| {
            Some(match filler {
                Filler::Named(name) => StageContent::Parameter(subject.image_parameter(name)?.name.clone()),
                Filler::Function(global) => StageContent::Surface(global.name.clone()),
                Filler::Host(Feed::Source) => StageContent::Source,
                Filler::Host(Feed::Background | Feed::BackgroundIfGiven) => StageContent::Background,
                Filler::Host(Feed::Depth(_)) => StageContent::Depth,
                Filler::Host(Feed::Output) => StageContent::Surface("output".into()),
                Filler::Host(Feed::Target(surface)) => StageContent::Surface(surface.name),
                Filler::Host(Feed::Parameter(name)) => StageContent::Parameter(name),
                Filler::Host(Feed::Fitted(surface)) => StageContent::Parameter(surface.name),
                Filler::Host(Feed::Unknowable(_)) => return None,
            })
        };
        let scene = Scene { subject, settings: &settings, size: [1, 1], is_first: true };
        scene.fillers(&*self.host, stage, &names).into_iter().filter_map(content).collect()
    }
}
