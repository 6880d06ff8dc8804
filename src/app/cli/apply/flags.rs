//! The flags of chains and animations, where a flag's place on the command line says which effect it is for.

use std::path::{Path, PathBuf};

use clap::{ArgMatches, Args, Command, FromArgMatches};

use crate::app::cli::effect_args::{DrawArgs, LoadArgs, Range, parse_range, parse_rate};
use crate::app::failure::Failure;
use crate::app::preset::Preset;

#[derive(Args)]
pub struct ChainArgs {
    // First, because clap takes each flag out of the matches as it fills in its field.
    #[command(flatten)]
    order: Order,
    /// Take the effect and its values from a preset file; other flags override it
    #[arg(long, value_name = "FILE")]
    pub preset: Option<PathBuf>,
    /// Draw another effect on the result; the --set and --animate flags after it are its own
    #[arg(long, value_name = "EFFECT")]
    then: Vec<PathBuf>,
    /// Draw the result over the background
    #[arg(long)]
    composite: bool,
    #[command(flatten)]
    pub draw: DrawArgs,
    #[command(flatten)]
    load: LoadArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Animation")]
pub struct AnimationArgs {
    /// Move a parameter from FROM on the first frame to TO on the last
    #[arg(long, value_name = "NAME=FROM:TO", value_parser = parse_range)]
    animate: Vec<Range>,
    /// How many frames to draw [default: those of an animated input]
    #[arg(long, value_name = "N", requires = "animate", value_parser = clap::value_parser!(u32).range(1..))]
    pub frames: Option<u32>,
    /// Frames a second
    #[arg(long, value_name = "F", requires = "frames", default_value_t = 25.0, value_parser = parse_rate)]
    pub fps: f64,
}

/// What the command line says of one effect in the chain.
pub struct LinkFlags {
    pub preset: Preset,
    pub ranges: Vec<Range>,
}

impl ChainArgs {
    /// The first is for `effect`, or for the preset's.
    pub fn links(&self, effect: Option<&Path>, animation: &AnimationArgs) -> Result<Vec<LinkFlags>, Failure> {
        let misplaced = |flag: &&str| self.order.links_of(flag).any(|link| link > 0);
        if let Some(flag) = ["api", "entry", "premultiplied", "technique"].into_iter().find(misplaced) {
            return Err(Failure::Usage(format!(
                "`--{flag}` is for the first effect only, so it must come before `--then`"
            )));
        }
        let mut first = match &self.preset {
            Some(path) => Preset::open(path)?,
            None => Preset { effect: effect.unwrap_or(Path::new("")).to_owned(), ..Preset::default() },
        };
        let values_of = |link| self.order.select("values", &self.draw.values, link);
        self.load.amend(&mut first);
        DrawArgs { values: values_of(0), ..self.draw.clone() }.amend(&mut first);
        first.composite |= self.composite;
        if first.composite && first.background.is_none() {
            return Err(Failure::Usage("`--composite` needs a `--background` to draw over".into()));
        }

        let mut presets = vec![first];
        for (effect, link) in self.then.iter().zip(1..) {
            let values = values_of(link).into_iter().collect();
            let mut preset = Preset { effect: effect.clone(), values, smooth: self.draw.smooth, ..Preset::default() };
            self.load.preprocessor.amend(&mut preset);
            presets.push(preset);
        }
        let ranges_of = |link| self.order.select("animate", &animation.animate, link);
        Ok(presets.into_iter().zip(0..).map(|(preset, link)| LinkFlags { preset, ranges: ranges_of(link) }).collect())
    }
}

/// Where the flags stood, which clap's derived parsers forget. It adds no flag of its own.
struct Order(ArgMatches);

impl Order {
    /// For each use of a flag, how many `--then` came before it.
    fn links_of(&self, id: &str) -> impl Iterator<Item = usize> {
        let is_given = self.0.value_source(id) == Some(clap::parser::ValueSource::CommandLine);
        let places = self.0.indices_of(id).filter(|_| is_given).into_iter().flatten();
        places.map(|place| self.0.indices_of("then").into_iter().flatten().filter(|&then| then < place).count())
    }

    /// Those of a flag's `values` that belong to one effect.
    fn select<T: Clone>(&self, id: &str, values: &[T], link: usize) -> Vec<T> {
        values.iter().zip(self.links_of(id)).filter(|&(_, own)| own == link).map(|(value, _)| value.clone()).collect()
    }
}

impl FromArgMatches for Order {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(matches.clone()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.clone_from(matches);
        Ok(())
    }
}

impl Args for Order {
    fn augment_args(command: Command) -> Command {
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        command
    }
}
