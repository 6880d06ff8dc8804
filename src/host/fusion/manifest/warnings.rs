//! A bounded list of warnings.

use crate::source::Fault;

/// Nobody reads more.
const MOST_SHOWN: usize = 50;

#[derive(Debug, Default)]
pub(super) struct Warnings {
    shown: Vec<Fault>,
    hidden: usize,
}

impl Warnings {
    pub fn push(&mut self, warning: Fault) {
        if self.shown.len() < MOST_SHOWN {
            self.shown.push(warning);
        } else {
            self.hidden += 1;
        }
    }

    pub fn finish(mut self) -> Vec<Fault> {
        if self.hidden > 0 {
            self.shown.push(Fault::new(None, format!("the manifest has more warnings: {} not shown", self.hidden)));
        }
        self.shown
    }
}
