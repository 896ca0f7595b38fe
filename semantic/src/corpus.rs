//! The data that queries run on.

use std::any::Any;
use std::sync::OnceLock;

use crate::Collection;
use crate::model::Model;

/// Documents and their semantics, with the indexes that outlive a query.
#[derive(Debug)]
pub struct Corpus {
    pub data: Collection,
    pub model: Model,
    pub ids: OnceLock<Box<dyn Any + Send + Sync>>,
}

impl Corpus {
    pub fn new(data: Collection, model: Model) -> Self {
        Self { data, model, ids: OnceLock::new() }
    }
}
