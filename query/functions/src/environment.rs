//! What a function may use besides its arguments.

use std::sync::Arc;

use vertq_semantic::runtime::{Cache, Runtime};
use vertq_semantic::{Collection, Corpus};
use vertq_values::Comparing;

use crate::resources::Resources;

/// It stays the same throughout one run of one query.
#[derive(Debug)]
pub struct Environment {
    pub corpus: Arc<Corpus>,
    pub runtime: Runtime,
    /// The default collation and the implicit time zone.
    pub comparing: Comparing,
    pub resources: Resources,
    /// The documents and texts that have been read, by URI: a query sees each one unchanged.
    pub(crate) read: Cache<String>,
}

impl Environment {
    pub fn new(corpus: Arc<Corpus>, runtime: Runtime) -> Self {
        Self {
            corpus,
            runtime,
            comparing: Comparing::default(),
            resources: Resources::default(),
            read: Cache::default(),
        }
    }

    #[inline]
    pub fn data(&self) -> &Collection {
        &self.corpus.data
    }
}
