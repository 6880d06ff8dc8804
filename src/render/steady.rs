//! Keeps, from one frame to the next, the planes that depend on no live value.

use std::sync::{Mutex, PoisonError};

use super::planes::{Buffer, PlaneId, Planes};
use crate::picture::Image;

/// With more words than this to keep, every draw is repeated.
const MOST_WORDS: usize = 1 << 25;

#[derive(Debug, Default)]
pub(super) struct Steady {
    /// For each task, whether it gives the same planes as long as the images stay the same.
    tasks: Vec<bool>,
    /// Those of their planes that the other tasks, or the next frame, need.
    pub planes: Vec<PlaneId>,
    held: Mutex<Option<Held>>,
}

/// The planes, with the images that they were made from. While it holds those, nothing can change them.
#[derive(Debug)]
struct Held {
    images: [Option<Image>; 2],
    buffers: Vec<Option<Buffer>>,
}

impl Steady {
    /// `flows` has each task's inputs and outputs. The planes in `varying` differ from frame to frame, and those in
    /// `needed` must be there when a frame ends.
    pub fn find<'a>(
        planes: &Planes,
        flows: impl Iterator<Item = [&'a [PlaneId]; 2]>,
        varying: impl Iterator<Item = PlaneId>,
        needed: impl Iterator<Item = PlaneId>,
    ) -> Self {
        let (mut varies, mut is_steady) = (vec![false; planes.count()], vec![false; planes.count()]);
        varying.for_each(|id| varies[id.0] = true);
        let (mut tasks, mut kept) = (Vec::new(), needed.collect::<Vec<_>>());
        for [inputs, outputs] in flows {
            let is_repeated = inputs.iter().chain(outputs).any(|id| varies[id.0]);
            outputs.iter().for_each(|id| (varies[id.0], is_steady[id.0]) = (is_repeated, !is_repeated));
            kept.extend(inputs.iter().filter(|_| is_repeated));
            tasks.push(!is_repeated);
        }
        kept.retain(|id| std::mem::take(&mut is_steady[id.0]));
        if kept.iter().map(|&id| planes[id].length).sum::<usize>() > MOST_WORDS {
            return Self::default();
        }
        Self { tasks, planes: kept, held: Mutex::default() }
    }

    /// Puts the planes among a run's `buffers`, if they are of these images. Returns which tasks are then done.
    pub fn restore(&self, images: [Option<&Image>; 2], buffers: &mut [Option<Buffer>]) -> &[bool] {
        let address = |image: Option<&Image>| image.map(|image| image.as_bytes().as_ptr());
        let is_current =
            |held: &Held| held.images.each_ref().map(|image| address(image.as_ref())) == images.map(address);
        let held = self.held.lock().unwrap_or_else(PoisonError::into_inner).take();
        let Some(held) = held.filter(is_current) else { return &[] };
        self.planes.iter().zip(held.buffers).for_each(|(id, buffer)| buffers[id.0] = buffer);
        &self.tasks
    }

    pub fn keep(&self, images: [Option<&Image>; 2], buffers: &[Option<Buffer>]) {
        if !self.planes.is_empty() {
            let buffers = self.planes.iter().map(|id| buffers[id.0].clone()).collect();
            let held = Held { images: images.map(Option::<&Image>::cloned), buffers };
            *self.held.lock().unwrap_or_else(PoisonError::into_inner) = Some(held);
        }
    }
}
