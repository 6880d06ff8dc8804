//! The flags that say how to load and draw an effect, which several commands share.
//!
//! Each effect of a chain may have its own, so most are lists. A [`Share`] picks one effect's.

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use clap::{ArgAction, Args, ValueEnum};
use madfx::{Executor, LoadOptions};

use super::order::Share;
use crate::app::recipe::{ApiName, Mouse, Picture, Recipe, Step};
use crate::app::value_text::Color;

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Loading")]
pub struct LoadArgs {
    /// The version to run, when the effect has both [default: that of the file named]
    #[arg(long, value_enum)]
    api: Vec<ApiName>,
    /// Run the version for premultiplied alpha; files on disk stay straight
    #[arg(long, action = ArgAction::Append, num_args = 0, default_missing_value = "true")]
    premultiplied: Vec<bool>,
    /// The HLSL function to run, in place of a technique
    #[arg(long, value_name = "NAME")]
    entry: Vec<String>,
    #[command(flatten)]
    preprocessor: PreprocessorArgs,
}

#[derive(Args, Clone, Debug, Default)]
pub struct PreprocessorArgs {
    /// The engine whose rules to follow: a name from `madfx hosts`, or an XML description [default: the file decides]
    #[arg(long, value_name = "NAME|FILE")]
    host: Vec<String>,
    /// Define a macro
    #[arg(short = 'D', long = "define", value_name = "NAME[=VALUE]")]
    defines: Vec<String>,
    /// Look for includes in this folder too
    #[arg(short = 'I', long = "include", value_name = "DIR")]
    include_folders: Vec<PathBuf>,
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Drawing")]
pub struct DrawArgs {
    /// What lies behind the image [default: the image itself]
    #[arg(long, value_name = "IMAGE")]
    background: Option<PathBuf>,
    /// Where on the background the image's top left corner lies [default: centred]
    #[arg(long, value_name = "X,Y", value_parser = parse_position, allow_hyphen_values = true)]
    at: Option<(i32, i32)>,
    /// Set a parameter or global: a number, true, a colour, x,y,z,w, or an image's path
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = parse_assignment)]
    values: Vec<(String, String)>,
    /// The depth buffer, from an image's red channel [default: 0 everywhere]
    ///
    /// For a depth that differs from image to image, give a folder with files of the same names, or a pattern such as
    /// "{stem}-depth.png".
    #[arg(long, value_name = "IMAGE")]
    depth: Option<PathBuf>,
    /// Where the mouse is, from 0 to 1 across and down, and which of left, right and middle are held [default: 0,0]
    #[arg(long, value_name = "X,Y[,BUTTON]")]
    mouse: Option<Mouse>,
    /// The clock, for a host that has one [default: 0]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, allow_negative_numbers = true)]
    time: Option<f64>,
    /// Draw this many frames with the clock standing still, and give the last [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    settle: Option<u32>,
    /// Make the result this many times as large, for a host that scales [default: the effect decides]
    #[arg(long, value_name = "N")]
    scale: Vec<NonZeroU32>,
    /// The technique to draw [default: the host decides]
    #[arg(long, value_name = "NAME")]
    technique: Vec<String>,
    /// Draw only this pass, by its name or its number from 0
    #[arg(long, value_name = "NAME")]
    pass: Vec<String>,
    /// Filter textures linearly
    #[arg(long, action = ArgAction::Append, num_args = 0, default_missing_value = "true")]
    smooth: Vec<bool>,
    /// The object's colour, as #RRGGBB or #RRGGBBAA [default: white]
    #[arg(long, value_name = "COLOR", value_parser = parse_color, allow_negative_numbers = true)]
    tint: Option<[u8; 4]>,
    /// What computes the pixels; all give the same bytes
    #[arg(long, value_enum, default_value_t)]
    executor: ExecutorName,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
enum ExecutorName {
    #[default]
    Auto,
    Scalar,
    Interpreter,
    MachineCode,
}

fn parse_seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|seconds: &f64| seconds.is_finite()).ok_or("expected a number of seconds")
}

fn parse_assignment(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, value)| (name.to_owned(), value.to_owned())).ok_or("expected NAME=VALUE")
}

pub fn parse_color(text: &str) -> Result<[u8; 4], &'static str> {
    Color::try_from(text.to_owned()).map(|color| color.0)
}

fn parse_position(text: &str) -> Result<(i32, i32), &'static str> {
    let position = text.split_once(',').and_then(|(x, y)| Some((x.trim().parse().ok()?, y.trim().parse().ok()?)));
    position.ok_or("expected two whole numbers, such as 40,-8")
}

impl PreprocessorArgs {
    /// Lays these flags over `step`.
    fn amend(&self, step: &mut Step, share: Share<'_>) {
        step.host = share.last("host", &self.host).or(step.host.take());
        let defines = share.common("defines", &self.defines).into_iter();
        let defines = defines.map(|text| text.split_once('=').unwrap_or((text, "1")));
        step.defines.extend(defines.map(|(name, value)| (name.to_owned(), value.to_owned())));
        step.include_folders.splice(..0, share.common("include_folders", &self.include_folders).into_iter().cloned());
    }

    pub fn step(&self, effect: &Path) -> Step {
        let mut step = Step::of(effect);
        self.amend(&mut step, Share::Whole);
        step
    }

    pub fn options(&self) -> LoadOptions {
        self.step(Path::new("")).load_options()
    }
}

impl LoadArgs {
    /// Lays these flags over `step`.
    pub fn amend(&self, step: &mut Step, share: Share<'_>) {
        step.api = share.last("api", &self.api).or(step.api);
        step.premultiplied |= !share.own("premultiplied", &self.premultiplied).is_empty();
        step.entry = share.last("entry", &self.entry).or(step.entry.take());
        self.preprocessor.amend(step, share);
    }

    pub fn step(&self, effect: &Path) -> Step {
        let mut step = Step::of(effect);
        self.amend(&mut step, Share::Whole);
        step
    }
}

impl DrawArgs {
    /// Lays the flags that belong to one effect over `step`.
    pub fn amend(&self, step: &mut Step, share: Share<'_>) {
        share.own("values", &self.values).into_iter().for_each(|(name, text)| step.set(name, text.clone()));
        step.scale = share.last("scale", &self.scale).or(step.scale);
        step.technique = share.last("technique", &self.technique).or(step.technique.take());
        step.pass = share.last("pass", &self.pass).or(step.pass.take());
        step.smooth |= !share.common("smooth", &self.smooth).is_empty();
    }

    /// Lays the others over `recipe`.
    pub fn amend_scene(&self, recipe: &mut Recipe) {
        recipe.background = self.background.clone().map(Picture::File).or(recipe.background.take());
        recipe.depth = self.depth.clone().map(Picture::File).or(recipe.depth.take());
        recipe.at = self.at.or(recipe.at);
        recipe.mouse = self.mouse.or(recipe.mouse);
        recipe.time = self.time.unwrap_or(recipe.time);
        recipe.settle = self.settle.unwrap_or(recipe.settle);
        recipe.tint = self.tint.unwrap_or(recipe.tint);
        recipe.executor = self.executor.into();
    }

    /// For a command that draws one effect.
    pub fn recipe(&self, mut step: Step) -> Recipe {
        self.amend(&mut step, Share::Whole);
        let mut recipe = Recipe::of(vec![step]);
        self.amend_scene(&mut recipe);
        recipe
    }
}

impl From<ExecutorName> for Executor {
    fn from(name: ExecutorName) -> Self {
        match name {
            ExecutorName::Auto => Self::Auto,
            ExecutorName::Scalar => Self::Scalar,
            ExecutorName::Interpreter => Self::Interpreter,
            ExecutorName::MachineCode => Self::MachineCode,
        }
    }
}
