//! Hosts: the engines that drive effects. Each is one value that knows one engine's rules.
//!
//! A [`Host`] recognises its effects, says what it gives their globals and texture stages, and draws their passes on a
//! [`Device`], which records a [`Frame`](crate::frame::Frame). To add one, write its file and name it in [`built_in`].

mod about;
mod constants;
mod construct;
mod described;
mod device;
mod dosbox;
pub(crate) mod fusion;
mod images;
mod link;
mod marks;
mod parameter;
pub(crate) mod reshade;
mod sas;
mod settings;
mod states;
mod subject;
mod textures;
mod unset;
mod value;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

pub use about::{About, Api};
pub(crate) use described::Described;
pub(crate) use device::{Device, Staged};
pub(crate) use images::{DefaultImages, KnownImages};
pub(crate) use marks::Evidence;
pub use parameter::{MacroOption, Parameter, Widget};
pub use settings::Settings;
pub(crate) use subject::Subject;
pub(crate) use textures::Filler;
pub use value::Value;

use crate::frame::{PixelCentres, Quad, Surface};
use crate::front::InputOrder;
use crate::front::effect::Grammar;
use crate::front::hlsl::Global;
use crate::source::{Fallible, Fault, Files, Sources};

/// The frames that a second has, by every host's clock.
const FRAME_RATE: f64 = 60.0;

/// Every host, in the order in which their marks are looked for. The last takes whatever has none.
pub(crate) fn built_in() -> &'static [Arc<dyn Host>] {
    static HOSTS: LazyLock<Vec<Arc<dyn Host>>> = LazyLock::new(|| {
        let written: [Arc<dyn Host>; _] = [
            Arc::new(fusion::Fusion::default()),
            Arc::new(reshade::Reshade),
            Arc::new(dosbox::Dosbox),
            Arc::new(construct::Construct),
            Arc::new(sas::Sas),
        ];
        let described = Described::built_in().map(|host| Arc::new(host) as _);
        written.into_iter().chain(described).chain([Arc::new(fusion::Plain) as _]).collect()
    });
    &HOSTS
}

pub(crate) trait Host: fmt::Debug + Send + Sync {
    fn identity(&self) -> Identity<'_>;

    /// Why an effect is this host's, if it is.
    fn recognise(&self, evidence: &Evidence) -> Option<String>;

    fn dialect(&self) -> Dialect<'_> {
        Dialect::default()
    }

    /// Further macros, if they depend on the source's size. The effect is then compiled for each size.
    fn macros_for_size(&self, _: [usize; 2]) -> Vec<(String, String)> {
        Vec::new()
    }

    /// Where to look for an include that is not beside the file that names it.
    fn include_folders(&self, _effect: &Path, _: &Files, given: &[PathBuf]) -> Vec<PathBuf> {
        given.to_vec()
    }

    /// Adds to a freshly compiled effect what the host knows of it: defaults, parameters and warnings.
    fn describe(&self, subject: &mut Subject, _: &Sources, images: &mut DefaultImages<'_>) -> Fallible<()>;

    /// What the host gives a global, if anything. That is then no parameter.
    fn supply(&self, _: &Global, _: &Scene<'_>) -> Option<Supply> {
        None
    }

    /// What the host has on a texture stage.
    fn stage(&self, _stage: u8, _: &Subject) -> Option<(Feed, Hold)> {
        None
    }

    /// Draws one frame.
    fn draw(&self, device: &mut Device<'_>) -> Fallible<()>;

    /// What would go wrong in the host, though madfx runs the effect.
    fn lints(&self, _: &Subject) -> Vec<Fault> {
        Vec::new()
    }

    /// What to do about a stage that is read and has nothing on it, if the host knows better than to set its variable.
    fn advice_for_empty(&self, _stage: u8, _: &Scene<'_>) -> Option<String> {
        None
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Identity<'a> {
    /// What `--host` takes.
    pub name: &'a str,
    pub title: &'a str,
    /// How its effects are known, in words.
    pub mark: &'a str,
    /// Whether time passes for its effects, or what they draw lasts from frame to frame.
    pub has_clock: bool,
}

/// How a host's compiler reads a source.
#[derive(Clone, Debug)]
pub(crate) struct Dialect<'a> {
    pub grammar: Grammar,
    pub defines: &'a [(String, String)],
    /// The name and text of each header that stands in for one that is nowhere.
    pub headers: &'a [(&'a str, &'a str)],
    /// The functions that may be the pixel shader of a file with no technique, best first.
    pub entries: Vec<&'a str>,
    pub input_order: InputOrder,
    /// Whether Direct3D 11 HLSL gets its globals from constant buffers, and not by name.
    pub by_position: bool,
    /// Whether the host compiles with Direct3D 9's own library, which takes older habits and has no later profiles.
    pub is_lenient: bool,
    /// The source that an empty file stands for.
    pub blank: Option<&'a str>,
}

impl Default for Dialect<'_> {
    fn default() -> Self {
        Self {
            grammar: Grammar::Hlsl,
            defines: &[],
            headers: &[],
            entries: vec!["ps_main", "main"],
            input_order: InputOrder::default(),
            by_position: false,
            is_lenient: true,
            blank: None,
        }
    }
}

/// What one frame is of.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scene<'a> {
    pub subject: &'a Subject,
    pub settings: &'a Settings,
    /// Of the source.
    pub size: [usize; 2],
    /// Whether no frame came before this one.
    pub is_first: bool,
}

impl Scene<'_> {
    pub fn sides(&self) -> [f32; 2] {
        self.size.map(|side| side as f32)
    }

    pub fn seconds(&self) -> f32 {
        self.settings.time as f32
    }

    pub fn frame_count(&self) -> f32 {
        (self.settings.time * FRAME_RATE).round() as f32
    }

    pub fn centres(&self) -> PixelCentres {
        if self.subject.api == Api::Direct3d9 { PixelCentres::Whole } else { PixelCentres::Half }
    }

    /// A quad in clip space whose texels meet the pixels of a target of this size.
    pub fn aligned_quad(&self, size: [usize; 2]) -> Quad {
        if self.centres() == PixelCentres::Whole { Quad::aligned(size) } else { Quad::at(Quad::CLIP_SPACE) }
    }

    /// The size of the output of a host that scales, by `usual` unless the settings say otherwise.
    pub fn scaled(&self, usual: u32) -> [usize; 2] {
        self.size.map(|side| side.saturating_mul(self.settings.scale.unwrap_or(usual) as usize))
    }
}

/// What a host gives a global.
#[derive(Clone, Debug)]
pub(crate) enum Supply {
    /// A matrix goes row by row.
    Numbers(Vec<f32>),
    Texture(Feed),
}

/// Where a texture comes from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Feed {
    Source,
    /// The part of the background that is under the source. With no background, the source.
    Background,
    /// The same, but with no background nothing.
    BackgroundIfGiven,
    /// The depth buffer, from 0 to this.
    Depth(f32),
    /// The output as it is so far.
    Output,
    /// A surface that the effect draws into.
    Target(Surface),
    /// The image parameter of this name.
    Parameter(String),
    /// The image parameter that has this surface's name, resized to it.
    Fitted(Surface),
    /// What only the real host has, in words.
    Unknowable(&'static str),
}

/// How firmly a host holds a texture stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hold {
    /// Whatever the effect puts there.
    Always,
    /// Unless the effect puts an image there.
    Otherwise,
}
