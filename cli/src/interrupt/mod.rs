//! Holds Ctrl-C back while there is a temporary file to remove.
//!
//! At all other times a signal ends the process at once, since there is nothing to clean up.

mod pending;
#[cfg(unix)]
mod unix;

use std::sync::atomic::Ordering;
use std::sync::mpsc;
use std::time::Duration;

use vertq::Cancel;

use self::pending::PENDING;
use crate::failure::{Failure, Result};

/// While one exists, signals are recorded. Dropping the last one delivers what was recorded.
pub(crate) struct Deferral(());

pub(crate) fn defer() -> Deferral {
    #[cfg(unix)]
    unix::hold();
    Deferral(())
}

impl Deferral {
    /// Fails once a signal has arrived, so that the caller unwinds and cleans up.
    pub(crate) fn check(&self) -> Result<()> {
        match PENDING.load(Ordering::Relaxed) {
            0 => Ok(()),
            signal => Err(Failure::Interrupted(signal)),
        }
    }
}

/// Runs `work` with a switch that a signal throws. The signal takes effect once `work` returns.
pub(crate) fn cancelling<T>(work: impl FnOnce(Cancel) -> T) -> T {
    const POLL: Duration = Duration::from_millis(5);
    let (signals, cancel) = (defer(), Cancel::new());
    std::thread::scope(|scope| {
        let (_running, ended) = mpsc::channel::<()>();
        let (signals, switch) = (&signals, cancel.clone());
        scope.spawn(move || {
            while ended.recv_timeout(POLL) == Err(mpsc::RecvTimeoutError::Timeout) {
                if signals.check().is_err() {
                    switch.cancel();
                }
            }
        });
        work(cancel)
    })
}

impl Drop for Deferral {
    fn drop(&mut self) {
        #[cfg(unix)]
        unix::release();
    }
}
