//! Shares a picture's rows among threads. Each draws a band from the top, and then takes half of the longest that is left.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use smallvec::SmallVec;

/// The same rows of each plane that a kernel writes.
pub(super) type Rows<'a> = SmallVec<[&'a mut [[u8; 4]]; 4]>;

/// Rows that are still to be drawn. Each has cache lines to itself, as its thread changes it for every row.
#[derive(Default)]
#[repr(align(128))]
struct Band<'a> {
    rows: Range<usize>,
    planes: Rows<'a>,
}

impl Band<'_> {
    fn split_top(&mut self, count: usize, width: usize) -> Self {
        let rows = self.rows.start..self.rows.start + count;
        self.rows.start = rows.end;
        Self { rows, planes: self.planes.iter_mut().filter_map(|plane| plane.split_off_mut(..count * width)).collect() }
    }
}

/// A band for each thread.
struct Bands<'a> {
    bands: Vec<Mutex<Band<'a>>>,
    width: usize,
}

impl<'a> Bands<'a> {
    fn lock(&self, thread: usize) -> MutexGuard<'_, Band<'a>> {
        self.bands[thread].lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn next_row(&self, thread: usize) -> Option<Band<'a>> {
        loop {
            let mut own = self.lock(thread);
            if !own.rows.is_empty() {
                return Some(own.split_top(1, self.width));
            }
            drop(own);
            let lengths = (0..self.bands.len()).map(|other| (self.lock(other).rows.len(), other));
            let mut longest = self.lock(lengths.max().filter(|&(length, _)| length > 0)?.1);
            let half = longest.rows.len() / 2;
            let top = longest.split_top(half, self.width);
            let bottom = std::mem::replace(&mut *longest, top);
            drop(longest);
            *self.lock(thread) = bottom;
        }
    }
}

/// Calls `draw` for every row of `planes`, until it fails. Each of up to `threads` gives it a state from `start`.
///
/// The caller's thread is one of them, as a light draw takes little longer than waking another does.
pub(super) fn draw_rows<S, E: Send + Sync>(
    planes: Rows<'_>,
    [width, height]: [usize; 2],
    threads: usize,
    start: impl Fn() -> S + Sync,
    draw: impl Fn(&mut S, usize, &mut [&mut [[u8; 4]]]) -> Result<(), E> + Sync,
) -> Result<(), E> {
    let (bands, failure) = (Bands { bands: (0..threads).map(|_| Mutex::default()).collect(), width }, OnceLock::new());
    *bands.lock(0) = Band { rows: 0..height, planes };
    let work = &|thread| {
        let mut state = None;
        while failure.get().is_none()
            && let Some(Band { rows, mut planes }) = bands.next_row(thread)
        {
            if let Err(error) = draw(state.get_or_insert_with(&start), rows.start, &mut planes) {
                failure.get_or_init(|| error);
            }
        }
    };
    match threads {
        1 => work(0),
        _ => rayon::in_place_scope(|scope| {
            (1..threads).for_each(|thread| scope.spawn(move |_| work(thread)));
            work(0);
        }),
    }
    failure.into_inner().map_or(Ok(()), Err)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_is_drawn_once_in_each_plane() {
        for (threads, height) in [(1, 5), (2, 1), (3, 200), (9, 4)] {
            let mut planes = [(); 2].map(|()| vec![[0u8; 4]; 3 * height]);
            let draw = |(): &mut (), row: usize, planes: &mut [&mut [[u8; 4]]]| {
                planes.iter_mut().flat_map(|plane| plane.iter_mut()).for_each(|word| word[0] += 1 + row as u8);
                Ok::<_, ()>(())
            };
            draw_rows(planes.iter_mut().map(Vec::as_mut_slice).collect(), [3, height], threads, || (), draw).unwrap();
            let expected: Vec<_> = (0..3 * height).map(|index| [1 + (index / 3) as u8, 0, 0, 0]).collect();
            assert_eq!(planes, [expected.clone(), expected]);
        }
    }

    #[test]
    fn a_row_that_fails_is_the_outcome() {
        let mut plane = vec![[0; 4]; 100];
        let draw = |(): &mut (), row, _: &mut [&mut [[u8; 4]]]| if row == 70 { Err(row) } else { Ok(()) };
        assert_eq!(draw_rows([&mut plane[..]].into_iter().collect(), [1, 100], 4, || (), draw), Err(70));
    }
}
