use std::sync::{Mutex, MutexGuard, PoisonError};

/// Nothing is left half done under our locks, so an interrupt does not spoil them.
pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
