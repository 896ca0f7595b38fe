//! The data that queries run on.

use std::sync::OnceLock;

use crate::Collection;
use crate::ids::IdIndex;
use crate::model::Model;

/// Documents and their semantics, with the indexes that outlive a query.
#[derive(Debug)]
pub struct Corpus {
    pub data: Collection,
    pub model: Model,
    id_index: OnceLock<IdIndex>,
}

impl Corpus {
    pub fn new(data: Collection, model: Model) -> Self {
        Self { data, model, id_index: OnceLock::new() }
    }

    pub fn id_index(&self) -> &IdIndex {
        self.id_index.get_or_init(|| IdIndex::build(&self.data, &self.model))
    }
}
