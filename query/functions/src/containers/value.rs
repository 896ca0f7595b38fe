//! One sequence: a member of an array, the value of an entry, a captured variable.

use std::any::Any;
use std::ops::{Deref, Range};
use std::sync::Arc;

/// Items that sequences are cut from.
pub trait Shared<T>: Any + Send + Sync {
    fn items(&self) -> &[T];
}

impl<T: Send + Sync + 'static> Shared<T> for Vec<T> {
    fn items(&self) -> &[T] {
        self
    }
}

/// It dereferences to its items.
#[derive(Clone, Default)]
pub enum Value<T: 'static> {
    #[default]
    Empty,
    One(T),
    /// Two or more. A long sequence goes into a container, and comes out, without being copied.
    Many(Arc<dyn Shared<T>>, Range<u32>),
}

impl<T> Value<T> {
    /// The number of items, for which a typed column need not be boxed.
    #[inline]
    pub fn count(&self) -> usize {
        match self {
            Self::Empty => 0,
            Self::One(_) => 1,
            Self::Many(_, range) => range.len(),
        }
    }
}

impl<T> Deref for Value<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match self {
            Self::Empty => &[],
            Self::One(item) => std::slice::from_ref(item),
            Self::Many(shared, range) => &shared.items()[range.start as usize..range.end as usize],
        }
    }
}

impl<T: Send + Sync> From<Vec<T>> for Value<T> {
    fn from(mut items: Vec<T>) -> Self {
        match items.len() {
            0 | 1 => items.pop().map_or(Self::Empty, Self::One),
            len => Self::Many(Arc::new(items), 0..len as u32),
        }
    }
}

impl<T: Clone + Send + Sync> From<&[T]> for Value<T> {
    fn from(items: &[T]) -> Self {
        if let [item] = items { Self::One(item.clone()) } else { items.to_vec().into() }
    }
}

impl<T: std::fmt::Debug> std::fmt::Debug for Value<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (**self).fmt(f)
    }
}
