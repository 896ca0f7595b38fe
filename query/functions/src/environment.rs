//! What a function may use besides its arguments.

use std::sync::Arc;

use vertq_semantic::runtime::{Cache, Runtime};
use vertq_semantic::{Collection, Corpus};
use vertq_syntax::xquery::{Namespaces, Prolog};
use vertq_values::{
    Atomic, Collation, Comparing, Comparison, DateTime, DecimalFormat, QName, Result,
};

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
    pub(crate) read: Arc<Cache<String>>,
    /// When the run began.
    pub now: DateTime,
    /// As the prolog declares them. The default format has no name.
    pub decimal_formats: Vec<(Option<QName>, DecimalFormat)>,
    /// For the names that a function gets as text.
    pub namespaces: Namespaces,
}

impl Environment {
    pub fn new(corpus: Arc<Corpus>, runtime: Runtime) -> Self {
        Self::at(DateTime::now(), corpus, runtime)
    }

    /// For following steps in other data. Caches are by the step, so it needs its own.
    pub(crate) fn with_corpus(&self, corpus: Arc<Corpus>) -> Self {
        Self::at(self.now, corpus, self.runtime.fresh())
    }

    /// Takes what a module's prolog sets. Its base URI is resolved against the one so far.
    pub fn apply(&mut self, prolog: &Prolog) {
        if let Some(base) = &prolog.settings.base_uri {
            self.resources.base_uri =
                Some(self.resources.resolve(base).unwrap_or(base.clone()).into());
        }
        self.comparing.collation = prolog.settings.default_collation;
        self.decimal_formats = prolog.settings.decimal_formats.clone();
        self.namespaces = prolog.namespaces.clone();
    }

    /// For the library module at `uri`, which sees the same documents and the same time.
    pub fn for_library(&self, uri: &str, prolog: &Prolog) -> Self {
        let resources = Resources { base_uri: Some(uri.into()), ..self.resources.clone() };
        let (comparing, read) = (self.comparing, self.read.clone());
        let mut own = Self { resources, comparing, read, ..self.with_corpus(self.corpus.clone()) };
        own.apply(prolog);
        own
    }

    /// One pair of a general comparison.
    #[inline]
    pub fn compare(&self, comparison: Comparison, left: &Atomic, right: &Atomic) -> Result<bool> {
        let resolver = &|prefix: &str| self.namespaces.resolve(prefix).map(Into::into);
        self.comparing.general_with(comparison, left, right, resolver)
    }

    fn at(now: DateTime, corpus: Arc<Corpus>, runtime: Runtime) -> Self {
        let implicit_timezone = now.timezone().unwrap_or(0);
        Self {
            corpus,
            runtime,
            comparing: Comparing { implicit_timezone, ..Comparing::default() },
            resources: Resources::default(),
            read: Arc::default(),
            now,
            decimal_formats: Vec::new(),
            namespaces: Namespaces::default(),
        }
    }

    #[inline]
    pub fn data(&self) -> &Collection {
        &self.corpus.data
    }

    /// The collation of this name, which may be relative to the base URI; or the default one.
    pub fn collation(&self, name: Option<&str>) -> Result<Collation> {
        let Some(name) = name else { return Ok(self.comparing.collation) };
        Collation::from_uri(name)
            .or_else(|error| Collation::from_uri(&self.resources.resolve(name).ok_or(error)?))
    }

    /// Checks that a list can grow by `more`, unless it has the room already.
    #[inline]
    pub fn check_room<T>(&self, list: &Vec<T>, more: usize) -> Result<()> {
        self.runtime.check_cancelled();
        match list.len().saturating_add(more) {
            len if len <= list.capacity() => Ok(()),
            len => self.runtime.check_fits(len, 3 * size_of::<T>(), "items"),
        }
    }
}
