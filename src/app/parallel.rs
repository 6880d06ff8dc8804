//! Work on all cores whose results are needed in order.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex, PoisonError, mpsc};
use std::thread;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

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

/// Calls `make` for each index below `count` in turn, on another thread, while `consume` works on the earlier results.
///
/// `consume` gets a function that waits for a result, and gives each once. A failure is also the result of every later index.
pub fn ahead<T: Send, E: Clone + Send, R>(
    count: usize,
    mut make: impl FnMut(usize) -> Result<T, E> + Send,
    consume: impl FnOnce(&(dyn Fn(usize) -> Result<T, E> + Sync)) -> R,
) -> R {
    /// Every thread of the usual pool may be waiting for a result, so `make` cannot spread its work there.
    static POOL: LazyLock<ThreadPool> = LazyLock::new(|| ThreadPoolBuilder::new().build().expect("threads can start"));
    let (sender, receiver) = mpsc::sync_channel(rayon::current_num_threads());
    thread::scope(|scope| {
        scope.spawn(move || {
            let mut failure = None;
            (0..count).try_for_each(|index| {
                let result = failure.clone().map_or_else(|| POOL.install(|| make(index)), Err);
                failure = result.as_ref().err().cloned();
                sender.send((index, result)).ok()
            })
        });
        // Dropping the receiver ends the thread.
        let arrivals = Mutex::new((receiver, HashMap::new()));
        consume(&|index| {
            let (receiver, early) = &mut *arrivals.lock().unwrap_or_else(PoisonError::into_inner);
            while !early.contains_key(&index) {
                early.extend([receiver.recv().expect("each index is asked for once")]);
            }
            early.remove(&index).expect("it has arrived")
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_are_made_in_turn_and_taken_in_any_order_until_one_fails() {
        let mut sum = 0;
        let add = |index| {
            sum += index;
            if index == 4 { Err("no") } else { Ok(sum) }
        };
        let taken = ahead(usize::MAX, add, |result| [3, 1, 0, 2, 5].map(result));
        assert_eq!(taken, [Ok(6), Ok(1), Ok(0), Ok(3), Err("no")]);
    }
}
