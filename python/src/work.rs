//! Running the engine without the GIL, where Ctrl-C reaches it, and raising its errors.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use pyo3::prelude::*;
use vertq::{Cancel, ErrorKind};

const SIGNAL_CHECK: Duration = Duration::from_millis(50);
/// How long cancelled work may take to clean up. Work that waits on a pipe is left behind then.
const GRACE: Duration = Duration::from_secs(2);
/// A query's nesting limit assumes a main thread's stack, which a Python thread may not have.
const STACK_BYTES: usize = 8 << 20;

/// Runs `work` on a thread of its own, since only the calling thread can look for signals.
pub fn interruptible<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(Cancel) -> vertq::Result<T> + Send + 'static,
) -> PyResult<T> {
    let (cancel, (sender, receiver)) = (Cancel::new(), mpsc::channel());
    let switch = cancel.clone();
    let thread = std::thread::Builder::new()
        .name("vertq".to_owned())
        .stack_size(STACK_BYTES)
        .spawn(move || _ = sender.send(work(switch)))?;
    let outcome = py.detach(move || {
        loop {
            match receiver.recv_timeout(SIGNAL_CHECK) {
                Ok(outcome) => return Ok(outcome),
                Err(RecvTimeoutError::Disconnected) => std::panic::resume_unwind(
                    thread.join().expect_err("only a panic sends nothing"),
                ),
                Err(RecvTimeoutError::Timeout) => {}
            }
            if let Err(interrupt) = Python::attach(|py| py.check_signals()) {
                cancel.cancel();
                _ = receiver.recv_timeout(GRACE);
                return Err(interrupt);
            }
        }
    })?;
    outcome.map_err(|error| exception(py, &error))
}

pub fn exception(py: Python<'_>, error: &vertq::Error) -> PyErr {
    let class = match error.kind() {
        ErrorKind::Query => "QueryError",
        ErrorKind::Input => "InputError",
        ErrorKind::Semantics => "SemanticsError",
        ErrorKind::Store => "StoreError",
        ErrorKind::Limit => "LimitError",
        _ => "Error",
    };
    let made = py.import("vertq._errors").and_then(|m| m.call_method1(class, (error.to_string(),)));
    made.map_or_else(|failure| failure, PyErr::from_value)
}
