//! Turns a draw's primitives into batches of fragments.

use std::sync::atomic::{AtomicBool, Ordering};

use super::{BATCH, FRAGMENT_WORDS, Fragments, Plane, Scatter};
use crate::exec::{Stop, Texels};
use crate::render::planes::PlaneId;
use crate::render::raster::Primitive;
use crate::source::limits;

/// Fragments that wait to be shaded, in the planes of [`Fragments`].
pub(super) struct Batch {
    pub list: Plane,
    pub table: Plane,
    pub fragments: usize,
    /// The words of the table that are in use.
    described: usize,
    turns: Vec<Vec<u16>>,
}

impl Batch {
    pub fn new(layout: &Fragments) -> Self {
        let [list, table] = [FRAGMENT_WORDS, layout.row_length()].map(|words| vec![[0; 4]; words * BATCH]);
        Self { list, table, fragments: 0, described: 0, turns: vec![Vec::new(); BATCH] }
    }

    /// The numbers of the fragments that are first on their pixel, then of those that are second, and so on.
    /// Each must see what the one before it left.
    pub fn turns(&self) -> impl Iterator<Item = &Vec<u16>> {
        self.turns.iter().take_while(|turn| !turn.is_empty())
    }

    /// A fragment's index in the targets.
    pub fn place(&self, fragment: usize) -> usize {
        u32::from_le_bytes(self.list[3 * BATCH + fragment]) as usize
    }

    fn clear(&mut self) {
        self.turns.iter_mut().take_while(|turn| !turn.is_empty()).for_each(Vec::clear);
        (self.fragments, self.described) = (0, 0);
    }

    fn describe(&mut self, terms: &[f32]) {
        self.table[self.described..].iter_mut().zip(terms).for_each(|(word, term)| *word = term.to_le_bytes());
        self.described += terms.len();
    }

    fn push(&mut self, words: [u32; FRAGMENT_WORDS], turn: u16) {
        (0..FRAGMENT_WORDS).for_each(|word| self.list[word * BATCH + self.fragments] = words[word].to_le_bytes());
        self.turns[usize::from(turn)].push(self.fragments as u16);
        self.fragments += 1;
    }

    /// Repeats the last fragment to the end, so that the rest of the batch reads nothing that no real one does.
    fn pad(&mut self) {
        for words in self.list.chunks_mut(BATCH) {
            if let ([.., last], rest) = words.split_at_mut(self.fragments) {
                rest.fill(*last);
            }
        }
    }
}

/// Goes through a draw's primitives in order.
pub(super) struct Rasterizer<'s> {
    draw: &'s Scatter,
    next_primitive: usize,
    /// The vertex stage's outputs, and the number of their first vertex.
    shaded: Plane,
    first_vertex: usize,
    /// A primitive that the last batch had no room for, with the spans that are left.
    unfinished: Option<Primitive>,
    covered: usize,
    /// For each pixel of the targets, how many of a batch's fragments are on it.
    counts: Vec<u16>,
}

impl<'s> Rasterizer<'s> {
    pub fn new(draw: &'s Scatter) -> Self {
        let counts = vec![0; draw.screen.size.iter().product()];
        Self { draw, next_primitive: 0, shaded: Vec::new(), first_vertex: 0, unfinished: None, covered: 0, counts }
    }

    /// Replaces the batch's fragments with the next ones. At the end there are none.
    pub fn fill<'a>(
        &mut self,
        batch: &mut Batch,
        plane: &impl Fn(PlaneId) -> Texels<'a>,
        cancel: &AtomicBool,
    ) -> Result<(), Stop> {
        if cancel.load(Ordering::Relaxed) {
            return Err(Stop::Cancelled);
        }
        let Scatter { topology, screen, count, span, .. } = *self.draw;
        batch.clear();
        if let Some(mut primitive) = self.unfinished.take() {
            self.add(batch, &mut primitive);
        }
        while batch.fragments < BATCH && self.next_primitive < topology.primitives(count) {
            let index = self.next_primitive;
            self.next_primitive += 1;
            self.shade(topology.corners(index), plane, cancel)?;
            let position = |vertex| std::array::from_fn(|component| self.output(component, vertex));
            let Some(primitive) = &mut screen.rasterize(topology, index, position) else { continue };
            self.covered += primitive.spans.iter().map(|(_, columns)| columns.len()).sum::<usize>();
            if limits::FRAGMENTS.is_passed_by(self.covered) {
                return Err(Stop::Overdrawn(span));
            }
            self.add(batch, primitive);
        }
        (0..batch.fragments).for_each(|fragment| self.counts[batch.place(fragment)] = 0);
        batch.pad();
        Ok(())
    }

    /// Runs the vertex stage, unless its last outputs have these vertices.
    fn shade<'a>(
        &mut self,
        vertices: [usize; 3],
        plane: &impl Fn(PlaneId) -> Texels<'a>,
        cancel: &AtomicBool,
    ) -> Result<(), Stop> {
        let Scatter { vertex: stage, first_vertex, .. } = self.draw;
        if self.shaded.is_empty() || vertices.iter().any(|&vertex| vertex >= self.first_vertex + stage.columns) {
            self.first_vertex = vertices.into_iter().fold(usize::MAX, usize::min);
            let word = [(self.first_vertex as u32).to_le_bytes()];
            self.shaded = stage.run(|id| if id == *first_vertex { &word[..] } else { plane(id) }, cancel)?;
        }
        Ok(())
    }

    fn output(&self, output: usize, vertex: usize) -> f32 {
        f32::from_le_bytes(self.shaded[output * self.draw.vertex.columns + vertex - self.first_vertex])
    }

    /// Moves the primitive's fragments to the batch, as far as there is room.
    fn add(&mut self, batch: &mut Batch, primitive: &mut Primitive) {
        let (row_start, [across, down, divisor]) = (batch.described as u32, primitive.divisor());
        batch.describe(&[across, down, divisor, if primitive.is_clockwise { 1.0 } else { -1.0 }]);
        for varying in 0..self.draw.fragments.varyings.len() {
            batch.describe(&primitive.gradient(|vertex| self.output(4 + varying, vertex)));
        }
        for (y, columns) in &mut primitive.spans {
            for x in columns.take(BATCH - batch.fragments) {
                let place = *y * self.draw.screen.size[0] + x;
                batch.push([(x as f32).to_bits(), (*y as f32).to_bits(), row_start, place as u32], self.counts[place]);
                self.counts[place] += 1;
            }
        }
        if batch.fragments == BATCH {
            primitive.spans.retain(|(_, columns)| columns.start < columns.end);
            self.unfinished = (!primitive.spans.is_empty()).then(|| primitive.clone());
        }
    }
}
