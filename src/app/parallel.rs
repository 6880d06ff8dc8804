//! Work on all cores whose results are needed in order.

use rayon::prelude::*;

/// Calls `make` for each index below `count`, several at once, and hands the results to `take` in order.
pub fn in_order<T: Send, E: Send>(
    count: usize,
    make: impl Fn(usize) -> Result<T, E> + Sync,
    mut take: impl FnMut(T) -> Result<(), E>,
) -> Result<(), E> {
    let at_once = 2 * rayon::current_num_threads();
    for start in (0..count).step_by(at_once) {
        let made: Vec<_> = (start..count.min(start + at_once)).into_par_iter().map(&make).collect();
        made.into_iter().try_for_each(|result| take(result?))?;
    }
    Ok(())
}
