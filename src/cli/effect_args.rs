//! The flags that say how to load and draw an effect, which several commands share.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use madfx::{Api, Diagnostic, Effect, Executor, Image, LoadOptions, Settings, Value};

#[derive(Args, Clone, Debug, Default)]
pub struct LoadArgs {
    /// The version to run, when the effect has both [default: that of the file named]
    #[arg(long, value_enum)]
    pub api: Option<ApiName>,
    /// Run the version for premultiplied alpha; files on disk stay straight
    #[arg(long)]
    pub premultiplied: bool,
    /// The HLSL function to run, in place of a technique
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
    /// Define a macro
    #[arg(short = 'D', long = "define", value_name = "NAME[=VALUE]")]
    pub defines: Vec<String>,
    /// Look for includes in this folder too
    #[arg(short = 'I', long = "include", value_name = "DIR")]
    pub include_folders: Vec<PathBuf>,
}

#[derive(Args, Clone, Debug, Default)]
pub struct DrawArgs {
    /// What lies behind the image [default: the image itself]
    #[arg(long, value_name = "IMAGE")]
    pub background: Option<PathBuf>,
    /// Set a parameter or global: a number, true, a colour, x,y,z,w, or an image's path
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = parse_assignment)]
    pub values: Vec<(String, String)>,
    /// The technique to draw [default: tech_main, else the first]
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

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum ApiName {
    D3d9,
    D3d11,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
pub enum ExecutorName {
    #[default]
    Auto,
    Scalar,
    Interpreter,
    MachineCode,
}

fn parse_assignment(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(name, value)| (name.to_owned(), value.to_owned())).ok_or("expected NAME=VALUE")
}

fn parse_color(text: &str) -> Result<[u8; 4], &'static str> {
    Value::parse_color(text).ok_or("expected #RRGGBB, #RRGGBBAA or a manifest's integer colour")
}

impl LoadArgs {
    pub fn options(&self) -> LoadOptions {
        let define = |text: &String| {
            text.split_once('=').map_or((text.clone(), "1".into()), |(name, value)| (name.into(), value.into()))
        };
        let mut options = LoadOptions::default();
        options.api = self.api.map(|api| match api {
            ApiName::D3d9 => Api::Direct3d9,
            ApiName::D3d11 => Api::Direct3d11,
        });
        options.premultiplied = self.premultiplied;
        options.entry.clone_from(&self.entry);
        options.defines = self.defines.iter().map(define).collect();
        options.include_folders.clone_from(&self.include_folders);
        options
    }

    /// Loads the effect, and shows its warnings.
    pub fn load(&self, path: &Path) -> Result<Effect, Diagnostic> {
        Effect::load_with(path, &self.options())
            .inspect(|effect| effect.warnings().iter().for_each(super::report::show))
    }
}

impl DrawArgs {
    pub fn settings(&self, effect: &Effect) -> Result<Settings, Diagnostic> {
        let mut settings = Settings::default();
        for (name, text) in &self.values {
            settings.values.insert(name.clone(), effect.parse_value(name, text)?);
        }
        settings.background = self.background.as_ref().map(Image::open).transpose()?;
        settings.technique.clone_from(&self.technique);
        settings.smooth = self.smooth;
        settings.tint = self.tint.unwrap_or(settings.tint);
        settings.executor = match self.executor {
            ExecutorName::Auto => Executor::Auto,
            ExecutorName::Scalar => Executor::Scalar,
            ExecutorName::Interpreter => Executor::Interpreter,
            ExecutorName::MachineCode => Executor::MachineCode,
        };
        Ok(settings)
    }
}
