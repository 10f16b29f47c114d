//! The signals that stop a run, and those that a limit on the process sends.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGABRT, SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

use super::Exit;

/// The last signal that asked the work to stop, or 0.
static RECEIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// Gives an exit code where a limit would otherwise kill the process. Without a handler, it is killed as before.
pub(super) fn catch_limits() {
    // A write past `ulimit -f` then fails as one to a full disk does.
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
    // A need for memory is checked beforehand, but only by an estimate. Rust reports an allocation that fails, and aborts.
    if crate::machine::is_allocation_limited() {
        let always = Arc::new(AtomicBool::new(true));
        let _ = flag::register_conditional_shutdown(SIGABRT, Exit::AnalysisFailed as i32, always);
    }
}

/// From now on, Ctrl-C, SIGTERM and the closing of the terminal ask the work to stop in good order. Ctrl-C
/// again, some time later, ends the process at once.
pub(super) fn catch_interruptions() {
    /// GNU `timeout` signals the process and then its group, and that is one request.
    const ONE_REQUEST: Duration = Duration::from_secs(2);
    let mut first = None;
    // If the embedding program has its own handler, that one stays.
    let _ = ctrlc::set_handler(move || {
        RECEIVED.store(SIGINT as usize, Ordering::Relaxed);
        if first.get_or_insert_with(Instant::now).elapsed() > ONE_REQUEST {
            pass_on_ctrl_c();
            std::process::exit(Exit::Interrupted as i32);
        }
    });
    let stop_on = |signal: i32| drop(flag::register_usize(signal, Arc::clone(&RECEIVED), signal as usize));
    stop_on(SIGTERM);
    #[cfg(unix)]
    if is_heeded(signal_hook::consts::SIGHUP) {
        stop_on(signal_hook::consts::SIGHUP);
    }
}

/// `nohup` leaves SIGHUP ignored, and a handler would undo that. Where the system does not tell, none is set.
#[cfg(unix)]
fn is_heeded(signal: i32) -> bool {
    let ignored = crate::machine::process_status("SigIgn").and_then(|mask| u128::from_str_radix(&mask, 16).ok());
    ignored.is_some_and(|mask| mask & (1 << (signal - 1)) == 0)
}

pub(super) fn is_interrupted() -> bool {
    RECEIVED.load(Ordering::Relaxed) != 0
}

/// After Ctrl-C, ends the process by that signal. A shell shows this as code 130, and only so leaves its loop.
pub(super) fn pass_on_ctrl_c() {
    if cfg!(unix) && RECEIVED.load(Ordering::Relaxed) == SIGINT as usize {
        let _ = low_level::emulate_default_handler(SIGINT);
    }
}
