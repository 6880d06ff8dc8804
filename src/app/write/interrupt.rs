//! Holds back Ctrl-C and its kin while a temporary file exists. At any other time they end the program at once.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

struct Signals {
    holders: Mutex<usize>,
    /// Whether there are no holders, in a form that a signal handler may read.
    is_idle: Arc<AtomicBool>,
    /// The signal that has come, or 0.
    pending: Arc<AtomicUsize>,
}

static SIGNALS: LazyLock<Signals> = LazyLock::new(|| {
    let signals = Signals { holders: Mutex::new(0), is_idle: Arc::new(true.into()), pending: Arc::default() };
    for signal in [SIGINT, SIGTERM].into_iter().chain(other_fatal_signals()) {
        // If this fails the signal keeps its usual effect, which at worst leaves a temporary file.
        let _ = flag::register_usize(signal, signals.pending.clone(), signal as usize)
            .and_then(|_| flag::register_conditional_default(signal, signals.is_idle.clone()));
    }
    signals
});

/// A closed terminal, `Ctrl-\` and the limits of `ulimit`. Catching one that is ignored would undo `nohup`.
#[cfg(unix)]
fn other_fatal_signals() -> impl Iterator<Item = i32> {
    use std::io::IsTerminal;

    use signal_hook::consts::{SIGHUP, SIGQUIT, SIGXCPU, SIGXFSZ};

    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let listed = status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    // Where the system does not tell, a terminal shows that `nohup` is not in use.
    let ignored = listed.unwrap_or(if std::io::stderr().is_terminal() { 0 } else { u128::MAX });
    [SIGHUP, SIGQUIT, SIGXCPU, SIGXFSZ].into_iter().filter(move |signal| ignored >> (signal - 1) & 1 == 0)
}

#[cfg(not(unix))]
fn other_fatal_signals() -> impl Iterator<Item = i32> {
    std::iter::empty()
}

/// While any of these exists, the signals wait. Dropping the last one lets them end the program.
pub(super) struct Hold(());

impl Hold {
    pub fn new() -> Self {
        let mut holders = SIGNALS.holders.lock().unwrap_or_else(PoisonError::into_inner);
        *holders += 1;
        SIGNALS.is_idle.store(false, SeqCst);
        drop(holders);
        let hold = Self(());
        if SIGNALS.pending.load(SeqCst) != 0 {
            // The program is ending, so no further file is begun.
            drop(hold);
            loop {
                std::thread::park();
            }
        }
        hold
    }
}

impl Drop for Hold {
    fn drop(&mut self) {
        let mut holders = SIGNALS.holders.lock().unwrap_or_else(PoisonError::into_inner);
        *holders -= 1;
        if *holders == 0 {
            SIGNALS.is_idle.store(true, SeqCst);
            if let signal @ 1.. = SIGNALS.pending.load(SeqCst) as i32 {
                // Dying of the signal, unlike exiting, also stops a shell's loop.
                let _ = low_level::emulate_default_handler(signal);
                std::process::exit(128 + signal);
            }
        }
    }
}
