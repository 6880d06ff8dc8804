//! Where a manifest's parameters go: numbers into Direct3D 11's buffer `b0`, and images onto texture stages.

use std::ops::Range;

use super::{Kind, Manifest, Parameter};

impl Manifest {
    /// Each parameter with its words in the buffer, which for an image are none.
    pub fn buffer_layout(&self) -> impl Iterator<Item = (&Parameter, Range<usize>)> {
        self.parameters.iter().scan(0_usize, |cursor, parameter| {
            let (start, length) = match parameter.kind {
                Kind::Image => (*cursor, 0),
                Kind::Color => (cursor.next_multiple_of(4), 4),
                Kind::Int | Kind::Float => (*cursor, 1),
            };
            *cursor = start + length;
            Some((parameter, start..*cursor))
        })
    }

    /// The stage of each image parameter, with its index among the parameters.
    pub fn image_stages(&self) -> impl Iterator<Item = (u8, usize)> {
        let stages = (1..u8::MAX).filter(|&stage| Some(stage) != self.background_stage);
        stages.zip((0..self.parameters.len()).filter(|&index| self.parameters[index].kind == Kind::Image))
    }

    /// The index of the image parameter that fills `stage`.
    pub fn image_on(&self, stage: u8) -> Option<usize> {
        self.image_stages().find(|&(own, _)| own == stage).map(|(_, index)| index)
    }
}
