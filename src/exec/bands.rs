//! Deals a picture's rows out to threads.

use std::sync::{Mutex, PoisonError};

use smallvec::SmallVec;

/// A thread takes this part of its share of what is left. Bands so start long, and end short enough that cores which
/// are slowed by other work still finish together.
const PARTS: usize = 4;
/// A shorter band would not repay the taking.
const LEAST_PIXELS: usize = 4096;

/// The same rows of each plane that a kernel writes.
pub(super) type Rows<'a> = SmallVec<[&'a mut [[u8; 4]]; 4]>;

/// Takes up to `length` words from the front of each plane.
pub(super) fn split_off<'a>(planes: &mut Rows<'a>, length: usize) -> Rows<'a> {
    planes.iter_mut().filter_map(|plane| plane.split_off_mut(..length.min(plane.len()))).collect()
}

struct Undrawn<'a, E> {
    first_row: usize,
    planes: Rows<'a>,
    outcome: Result<(), E>,
}

/// Calls `draw` for every row of `planes`, until it fails. Each of up to `threads` gives it a state from `start`.
///
/// The caller's thread is one of them, as a light draw takes little longer than waking another does.
pub(super) fn draw_rows<S, E: Send>(
    planes: Rows<'_>,
    [width, height]: [usize; 2],
    threads: usize,
    start: impl Fn() -> S + Sync,
    draw: impl Fn(&mut S, usize, &mut [&mut [[u8; 4]]]) -> Result<(), E> + Sync,
) -> Result<(), E> {
    let undrawn = Mutex::new(Undrawn { first_row: 0, planes, outcome: Ok(()) });
    let lock = || undrawn.lock().unwrap_or_else(PoisonError::into_inner);
    let take_band = || {
        let mut undrawn = lock();
        let (first, left) = (undrawn.first_row, height - undrawn.first_row);
        let rows = (left / (threads * PARTS)).max(LEAST_PIXELS.div_ceil(width)).min(left);
        undrawn.first_row += rows;
        (rows > 0 && undrawn.outcome.is_ok())
            .then(|| (first..first + rows, split_off(&mut undrawn.planes, rows * width)))
    };
    let work = || {
        let mut state = None;
        let outcome = std::iter::from_fn(take_band).try_for_each(|(mut rows, mut band)| {
            let state = state.get_or_insert_with(&start);
            rows.try_for_each(|row| draw(state, row, &mut split_off(&mut band, width)))
        });
        if outcome.is_err() {
            lock().outcome = outcome;
        }
    };
    match threads {
        1 => work(),
        _ => rayon::in_place_scope(|scope| {
            (1..threads).for_each(|_| scope.spawn(|_| work()));
            work();
        }),
    }
    undrawn.into_inner().unwrap_or_else(PoisonError::into_inner).outcome
}
