//! The flags that say how to load and draw an effect, which several commands share.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use madfx::{Diagnostic, Effect, Executor, LoadOptions, Settings};

use crate::app::failure::Failure;
use crate::app::preset::{ApiName, Preset};
use crate::app::value_text::Color;

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Loading")]
pub struct LoadArgs {
    /// The engine whose rules to follow: a name from `madfx hosts`, or an XML description [default: the file decides]
    #[arg(long, value_name = "NAME|FILE")]
    pub host: Option<String>,
    /// The version to run, when the effect has both [default: that of the file named]
    #[arg(long, value_enum)]
    pub api: Option<ApiName>,
    /// Run the version for premultiplied alpha; files on disk stay straight
    #[arg(long)]
    pub premultiplied: bool,
    /// The HLSL function to run, in place of a technique
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
    #[command(flatten)]
    pub preprocessor: PreprocessorArgs,
}

#[derive(Args, Clone, Debug, Default)]
pub struct PreprocessorArgs {
    /// Define a macro
    #[arg(short = 'D', long = "define", value_name = "NAME[=VALUE]")]
    pub defines: Vec<String>,
    /// Look for includes in this folder too
    #[arg(short = 'I', long = "include", value_name = "DIR")]
    pub include_folders: Vec<PathBuf>,
}

#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Drawing")]
pub struct DrawArgs {
    /// What lies behind the image [default: the image itself]
    #[arg(long, value_name = "IMAGE")]
    pub background: Option<PathBuf>,
    /// Where on the background the image's top left corner lies [default: centred]
    #[arg(long, value_name = "X,Y", value_parser = parse_position, allow_hyphen_values = true)]
    pub at: Option<(i32, i32)>,
    /// Set a parameter or global: a number, true, a colour, x,y,z,w, or an image's path
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = parse_assignment)]
    pub values: Vec<(String, String)>,
    /// The depth buffer, from an image's red channel [default: 0 everywhere]
    #[arg(long, value_name = "IMAGE")]
    pub depth: Option<PathBuf>,
    /// The clock, for a host that has one [default: 0]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    pub time: Option<f64>,
    /// Draw this many frames with the clock standing still, and give the last [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub settle: Option<u32>,
    /// Make the result this many times as large, for a host that scales [default: the effect decides]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub scale: Option<u32>,
    /// The technique to draw [default: the host decides]
    #[arg(long, value_name = "NAME")]
    pub technique: Option<String>,
    /// Filter textures linearly
    #[arg(long)]
    pub smooth: bool,
    /// The object's colour, as #RRGGBB or #RRGGBBAA [default: white]
    #[arg(long, value_name = "COLOR", value_parser = parse_color, allow_negative_numbers = true)]
    pub tint: Option<[u8; 4]>,
    /// What computes the pixels; all give the same bytes
    #[arg(long, value_enum, default_value_t)]
    pub executor: ExecutorName,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
pub enum ExecutorName {
    #[default]
    Auto,
    Scalar,
    Interpreter,
    MachineCode,
}

/// One `--animate`.
#[derive(Clone)]
pub struct Range {
    pub name: String,
    pub from: String,
    pub to: String,
}

pub fn parse_range(text: &str) -> Result<Range, &'static str> {
    let parts = text.split_once('=').and_then(|(name, ends)| Some((name, ends.split_once(':')?)));
    let (name, (from, to)) = parts.ok_or("expected NAME=FROM:TO")?;
    Ok(Range { name: name.into(), from: from.into(), to: to.into() })
}

pub fn parse_rate(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|rate| (0.01..=1000.0).contains(rate)).ok_or("expected a number from 0.01 to 1000")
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
    /// Lays these flags over `preset`.
    pub fn amend(&self, preset: &mut Preset) {
        let defines = self.defines.iter().map(|text| text.split_once('=').unwrap_or((text, "1")));
        preset.defines.extend(defines.map(|(name, value)| (name.to_owned(), value.to_owned())));
        preset.include_folders.splice(..0, self.include_folders.iter().cloned());
    }

    pub fn options(&self) -> LoadOptions {
        LoadArgs { preprocessor: self.clone(), ..LoadArgs::default() }.options()
    }
}

impl LoadArgs {
    /// Lays these flags over `preset`.
    pub fn amend(&self, preset: &mut Preset) {
        preset.host = self.host.clone().or(preset.host.take());
        preset.api = self.api.or(preset.api);
        preset.premultiplied |= self.premultiplied;
        preset.entry = self.entry.clone().or(preset.entry.take());
        self.preprocessor.amend(preset);
    }

    pub fn options(&self) -> LoadOptions {
        let mut preset = Preset::default();
        self.amend(&mut preset);
        preset.load_options()
    }

    /// Loads the effect, and shows its warnings.
    pub fn load(&self, path: &Path) -> Result<Effect, Diagnostic> {
        load(path, &self.options())
    }
}

/// Loads an effect, and shows its warnings and whatever the game would refuse it for.
pub fn load(path: &Path, options: &LoadOptions) -> Result<Effect, Diagnostic> {
    let effect = Effect::load_with(path, options)?;
    let lints = effect.lints();
    effect.warnings().iter().chain(lints.iter().filter(|lint| lint.is_refusal())).for_each(super::report::show);
    Ok(effect)
}

impl DrawArgs {
    /// Lays these flags over `preset`. A preset names no executor.
    pub fn amend(&self, preset: &mut Preset) {
        for (name, text) in &self.values {
            preset.images.remove(name);
            preset.values.insert(name.clone(), text.clone());
        }
        preset.background = self.background.clone().or(preset.background.take());
        preset.depth = self.depth.clone().or(preset.depth.take());
        (preset.time, preset.settle, preset.scale) =
            (self.time.or(preset.time), self.settle.or(preset.settle), self.scale.or(preset.scale));
        preset.at = self.at.or(preset.at);
        preset.technique = self.technique.clone().or(preset.technique.take());
        preset.smooth |= self.smooth;
        preset.tint = self.tint.map(Color).or(preset.tint);
    }

    pub fn settings(&self, effect: &Effect) -> Result<Settings, Failure> {
        let mut preset = Preset::default();
        self.amend(&mut preset);
        let mut settings = preset.settings(effect)?;
        settings.executor = self.executor.into();
        Ok(settings)
    }

    /// The files that these flags may name, and that no output may replace.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.values
            .iter()
            .map(|(_, text)| Path::new(text))
            .chain(self.background.as_deref())
            .chain(self.depth.as_deref())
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
