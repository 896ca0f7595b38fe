//! Values can nest without limit, so whatever descends into one makes room on the stack.

use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::sync::Arc;

/// Runs one level of a recursion over a value.
#[inline]
pub fn deeper<T>(work: impl FnOnce() -> T) -> T {
    vertq_values::stack::with_room(0, work)
}

/// An `Arc` that can be dropped at any depth.
pub struct Nested<T: ?Sized>(ManuallyDrop<Arc<T>>);

impl<T: ?Sized> From<Arc<T>> for Nested<T> {
    fn from(shared: Arc<T>) -> Self {
        Self(ManuallyDrop::new(shared))
    }
}

impl<T: ?Sized> Clone for Nested<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: ?Sized> Deref for Nested<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: ?Sized> Drop for Nested<T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the field is not used again, as this is its owner's `drop`.
        let shared = unsafe { ManuallyDrop::take(&mut self.0) };
        if Arc::strong_count(&shared) == 1 {
            deeper(|| drop(shared));
        }
    }
}
