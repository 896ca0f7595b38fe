//! What a function may use besides its arguments.

use std::sync::Arc;

use vertq_semantic::runtime::Runtime;
use vertq_semantic::{Collection, Corpus};
use vertq_values::Comparing;

/// It stays the same throughout one run of one query.
#[derive(Debug)]
pub struct Environment {
    pub corpus: Arc<Corpus>,
    pub runtime: Runtime,
    /// The default collation and the implicit time zone.
    pub comparing: Comparing,
}

impl Environment {
    pub fn new(corpus: Arc<Corpus>, runtime: Runtime) -> Self {
        Self { corpus, runtime, comparing: Comparing::default() }
    }

    #[inline]
    pub fn data(&self) -> &Collection {
        &self.corpus.data
    }
}
