//! Draws all the frames of a timeline: at once where they are independent, and in turn where a clock runs.

use std::collections::BTreeMap;
use std::sync::atomic::AtomicBool;

use madfx::Frame;

use super::{Chain, Drawn, Timeline, Turn, Warning, size_of};
use crate::app::images::Draw;
use crate::app::parallel::ahead;

impl Chain {
    /// Gives `consume` a function for the finished frames, of which it may take several at once, roughly in order. It
    /// takes each once, and where [`Self::plays`] it leaves out none. `on_frame` is told of each that is drawn.
    pub fn film<T>(
        &self,
        timeline: &Timeline<'_>,
        cancel: &AtomicBool,
        on_frame: impl Fn(&[Warning]) + Sync,
        consume: impl FnOnce(&Draw<'_>) -> T,
    ) -> T {
        let finish = |Drawn { object, warnings }, duration| {
            on_frame(&warnings);
            Frame { image: self.place(object), duration }
        };
        if !self.plays(timeline) {
            return consume(&|index| {
                let Frame { image, duration } = timeline.frame(index);
                Ok(finish(self.draw(&image, timeline.moment(index), cancel)?, duration))
            });
        }
        let mut players = BTreeMap::new();
        let mut play = |turn: &Turn<'_>| {
            if !turn.has_clock() {
                return turn.afresh(cancel);
            }
            let (_, player) = players.entry(turn.step()).or_insert_with(|| (size_of(turn.input), turn.lend_player()));
            turn.play(player, cancel)
        };
        let next = |index| {
            let Frame { image, duration } = timeline.frame(index);
            Ok(finish(self.draw_with(&image, timeline.moment(index), &mut play)?, duration))
        };
        let outcome = ahead(timeline.count(), next, consume);
        for (link, (size, player)) in self.links.iter().filter(|link| link.has_clock).zip(players.into_values()) {
            link.return_player(size, player);
        }
        outcome
    }

    /// Whether a frame of `timeline` may depend on those before it.
    pub fn plays(&self, timeline: &Timeline<'_>) -> bool {
        self.has_clock() && timeline.runs()
    }
}
