//! Says how an effect is put together: its textures, techniques and shaders.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::{Effect, Filler, Loaded};
use crate::front::Shader;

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
        let Loaded { file, manifest, manifest_path, .. } = &*self.0;
        let read: BTreeSet<_> =
            file.shaders().flat_map(|shader| &shader.textures).map(|texture| texture.stage).collect();
        let background_stage = manifest.as_ref().map_or(Some(1), |manifest| manifest.background_stage);
        let mut stages = read.clone();
        if let Some(manifest) = manifest {
            stages.extend(manifest.image_stages().map(|(stage, _)| stage).chain(background_stage).chain([0]));
        }
        let stage = |number| TextureStage { number, content: self.0.content(number), is_read: read.contains(&number) };
        let version = |shader: Option<&Shader>| Some(shader?.profile.name.clone());
        let techniques = file.techniques.iter().map(|technique| {
            let passes = technique.passes.iter().map(|pass| PassShaders {
                vertex: version(pass.vertex.as_deref()),
                pixel: version(pass.pixel.as_deref()),
            });
            (technique.name.clone(), passes.collect())
        });
        Outline {
            manifest: manifest_path.clone(),
            claims_direct3d_8: manifest.as_ref().is_some_and(|manifest| manifest.dx8.is_some()),
            reads_background: background_stage.is_some_and(|stage| read.contains(&stage)),
            textures: stages.into_iter().map(stage).collect(),
            techniques: techniques.collect(),
        }
    }
}

impl Loaded {
    fn content(&self, stage: u8) -> StageContent {
        let content = |filler| match filler {
            Filler::Named(_, parameter) if stage > 0 => Some(StageContent::Parameter(parameter?.name.clone())),
            Filler::Named(..) => None,
            Filler::Source => Some(StageContent::Source),
            Filler::Background => Some(StageContent::Background),
        };
        self.fillers(stage, self.file.passes()).into_iter().find_map(content).unwrap_or(StageContent::Empty)
    }
}
