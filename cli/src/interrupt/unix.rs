//! Replaces the handlers of signals, and puts them back.

use std::sync::atomic::Ordering;
use std::sync::{Mutex, PoisonError};
use std::{mem, ptr};

use libc::c_int;

use super::pending::PENDING;

struct Held {
    deferrals: usize,
    replaced: Vec<(c_int, libc::sigaction)>,
}

static HELD: Mutex<Held> = Mutex::new(Held { deferrals: 0, replaced: Vec::new() });

extern "C" fn record(signal: c_int) {
    PENDING.store(signal as u8, Ordering::Relaxed);
}

pub(super) fn hold() {
    let mut held = HELD.lock().unwrap_or_else(PoisonError::into_inner);
    held.deferrals += 1;
    if held.deferrals > 1 {
        return;
    }
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        // SAFETY: all zeros is a valid `sigaction`, the pointers are valid or null as the
        // calls allow, and `record` only stores to an atomic, which a handler may do.
        unsafe {
            let mut old: libc::sigaction = mem::zeroed();
            libc::sigaction(signal, ptr::null(), &mut old);
            // `nohup` and background jobs ignore signals on purpose.
            if old.sa_sigaction != libc::SIG_IGN {
                let mut new: libc::sigaction = mem::zeroed();
                new.sa_sigaction = record as extern "C" fn(c_int) as libc::sighandler_t;
                new.sa_flags = libc::SA_RESTART;
                libc::sigaction(signal, &new, ptr::null_mut());
                held.replaced.push((signal, old));
            }
        }
    }
}

pub(super) fn release() {
    let mut held = HELD.lock().unwrap_or_else(PoisonError::into_inner);
    held.deferrals -= 1;
    if held.deferrals > 0 {
        return;
    }
    for (signal, old) in held.replaced.drain(..) {
        // SAFETY: `old` is what the system returned for this signal.
        unsafe { libc::sigaction(signal, &old, ptr::null_mut()) };
    }
    // Dying of the signal, not just exiting, tells a shell to stop its loop or script.
    if let signal @ 1.. = PENDING.swap(0, Ordering::Relaxed) {
        // SAFETY: `raise` has no preconditions.
        unsafe { libc::raise(signal.into()) };
    }
}
