//! Draws an effect that nobody has set up, for a gallery's card or a thumbnail.

use std::sync::atomic::AtomicBool;

use madfx::{Diagnostic, Effect, Image, Settings};

use super::{Chain, Moment, Warning, size_of};

/// What every effect of a collection is drawn on.
pub struct Showpiece<'a> {
    pub object: &'a Image,
    pub background: Option<&'a Image>,
}

impl Showpiece<'_> {
    /// An effect that reads the background, or blends with it, is shown over it.
    pub fn draw(
        &self,
        effect: &Effect,
        mut settings: Settings,
        cancel: &AtomicBool,
    ) -> Result<(Image, Vec<Warning>), Diagnostic> {
        let alone = Chain::of(effect, settings.clone());
        (settings.background, settings.composite) = (self.background.cloned(), true);
        let staged = Chain::of(effect, settings);
        // An effect that blends warns when there is nothing to blend with.
        let doubts = |chain: &Chain| chain.plans(size_of(self.object)).map(|plans| plans[0].warnings().len());
        let needs_background = self.background.is_some()
            && (alone.reads_background() || doubts(&alone)? > 0 && doubts(&staged)? < doubts(&alone)?);
        let chain = if needs_background { staged } else { alone };
        let drawn = chain.draw(self.object, Moment::STILL, cancel)?;
        Ok((chain.place(drawn.object), drawn.warnings))
    }
}
