//! Loads a command's recipe, and says what is doubtful about it.

use madfx::{Diagnostic, Effect};

use super::report;
use crate::app::failure::Failure;
use crate::app::recipe::{Chain, Picture, Recipe, Step, Warning};

/// Loads an effect, and shows its warnings and whatever the game would refuse it for.
pub fn effect(step: &Step) -> Result<Effect, Diagnostic> {
    let effect = step.load()?;
    let lints = effect.lints();
    effect.warnings().iter().chain(lints.iter().filter(|lint| lint.is_refusal())).for_each(report::show_once);
    Ok(effect)
}

pub fn chain(recipe: &Recipe) -> Result<Chain, Failure> {
    chain_of(recipe, |_, step| Ok(effect(step)?))
}

/// [`chain`], with the effects that `load` gives for the steps.
pub fn chain_of(recipe: &Recipe, load: impl Fn(usize, &Step) -> Result<Effect, Failure>) -> Result<Chain, Failure> {
    if recipe.composite && recipe.background.is_none() {
        return Err(Failure::Usage("`--composite` needs a `--background` to draw over".into()));
    }
    let chain = Chain::new(recipe, load, &|picture| Ok(picture.read()?))?;
    warn_of_idle_flags(recipe, &chain);
    Ok(chain)
}

pub const IDLE_DEPTH: &str = "`--depth` changes nothing, as the effect does not read it";

pub fn warn_of_idle_flags(recipe: &Recipe, chain: &Chain) {
    let flags = [
        (
            matches!(recipe.background, Some(Picture::File(_))) && !chain.reads_background() && !recipe.composite,
            "`--background` changes nothing, as the effect does not read it; `--composite` would draw the result over it",
        ),
        (recipe.background.is_none() && recipe.at.is_some(), "`--at` changes nothing without `--background`"),
        (recipe.depth.is_some() && !chain.reads_depth(), IDLE_DEPTH),
        (recipe.mouse.is_some() && !chain.reads_mouse(), "`--mouse` changes nothing, as the effect does not read it"),
        (recipe.time != 0.0 && !chain.has_clock(), "`--time` changes nothing, as the effect's host has no clock"),
        (recipe.settle > 1 && !chain.has_clock(), "`--settle` changes nothing, as the effect's host has no clock"),
    ];
    flags.into_iter().filter(|(is_idle, _)| *is_idle).for_each(|(_, warning)| report::warn(warning));
}

/// Shows those that have not been shown for another image or frame.
pub fn show(warnings: &[Warning]) {
    for warning in warnings {
        match warning {
            Warning::Diagnostic(diagnostic) => report::show_once(diagnostic),
            Warning::Message(message) => report::warn(message),
        }
    }
}
