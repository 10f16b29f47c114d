//! Long work that leaves the interpreter free, and obeys Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::prelude::*;

use crate::errors::exception;

const BETWEEN_LOOKS: Duration = Duration::from_millis(50);

/// Python runs a signal's handler only on its main thread. So the work goes to another, while this one looks for
/// signals. If a handler raises, the work's flag is set, and the exception follows once the work has stopped.
pub fn interruptible<T: Send>(
    py: Python,
    work: impl FnOnce(&AtomicBool) -> groundshock::Result<T> + Send,
) -> PyResult<T> {
    let must_stop = &AtomicBool::new(false);
    py.detach(|| {
        std::thread::scope(|scope| {
            let (at_work, ending) = channel::<()>();
            let worker = scope.spawn(move || {
                let _until_the_end = at_work;
                work(must_stop)
            });
            let mut signal = Ok(());
            while signal.is_ok() && ending.recv_timeout(BETWEEN_LOOKS) == Err(RecvTimeoutError::Timeout) {
                signal = Python::attach(|py| py.check_signals());
            }
            must_stop.store(signal.is_err(), Ordering::Relaxed);
            let outcome = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            signal?;
            outcome.map_err(exception)
        })
    })
}
