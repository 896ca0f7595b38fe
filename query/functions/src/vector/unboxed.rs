//! Maps or arrays whose entries are still columns. A table is made straight from those; any other
//! use boxes them all, once.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use crate::item::Item;

/// What one constructor has made for a batch of rows.
pub trait Piece: Any + Send + Sync {
    fn rows(&self) -> usize;

    /// How deep pieces nest in it, itself included.
    fn depth(&self) -> usize;

    fn boxed(&self) -> Vec<Item>;
}

#[derive(Clone)]
pub struct Unboxed(Arc<Pieces>);

struct Pieces {
    pieces: Vec<Arc<dyn Piece>>,
    len: usize,
    boxed: OnceLock<Vec<Item>>,
}

impl Unboxed {
    pub fn new(pieces: Vec<Arc<dyn Piece>>) -> Self {
        let len = pieces.iter().map(|piece| piece.rows()).sum();
        Self(Arc::new(Pieces { pieces, len, boxed: OnceLock::new() }))
    }

    pub fn pieces(&self) -> &[Arc<dyn Piece>] {
        &self.0.pieces
    }

    pub(super) fn len(&self) -> usize {
        self.0.len
    }

    pub fn boxed(&self) -> &[Item] {
        self.0.boxed.get_or_init(|| self.pieces().iter().flat_map(|piece| piece.boxed()).collect())
    }
}

impl std::fmt::Debug for Unboxed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.boxed().fmt(f)
    }
}
