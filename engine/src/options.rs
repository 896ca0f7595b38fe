//! Options for loading and for querying.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use vertq_semantic::build::BlockLimits;

use crate::Rule;
use crate::plan::Settings;

/// Stops a load or a query from another thread. Clones share one switch.
///
/// The work ends soon after with [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled).
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A switch that is not yet thrown.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks all work that was given this switch to stop.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

#[derive(Clone)]
pub(crate) struct Progress(pub Arc<dyn Fn(u64, Option<u64>) + Send + Sync>);

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Progress")
    }
}

/// How XML is read.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct LoadOptions {
    pub(crate) strict: bool,
    pub(crate) recover: bool,
    pub(crate) no_dtd: bool,
    pub(crate) dtd: Option<PathBuf>,
    pub(crate) encoding: Option<String>,
    pub(crate) semantics: Option<PathBuf>,
    pub(crate) threads: usize,
    pub(crate) cancel: Option<Cancel>,
    pub(crate) progress: Option<Progress>,
    pub(crate) block_limits: BlockLimits,
}

impl LoadOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Accepts exactly the well-formed documents: no blank lines before the declaration, and one
    /// document to a file.
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Repairs illegal characters and bare `&`, and skips broken documents, with a note.
    pub fn recover(self, recover: bool) -> Self {
        Self { recover, ..self }
    }

    /// Ignores DTDs.
    pub fn no_dtd(self, no_dtd: bool) -> Self {
        Self { no_dtd, ..self }
    }

    /// Reads the external DTD from this file, in place of the one beside each document.
    pub fn dtd(self, path: impl Into<PathBuf>) -> Self {
        Self { dtd: Some(path.into()), ..self }
    }

    /// Decodes the input as this encoding, such as `windows-1252`.
    pub fn encoding(self, name: impl Into<String>) -> Self {
        Self { encoding: Some(name.into()), ..self }
    }

    /// Takes objects, keys, relationships, references and types from a TOML or XSD file.
    pub fn semantics(self, path: impl Into<PathBuf>) -> Self {
        Self { semantics: Some(path.into()), ..self }
    }

    /// Uses at most this many threads. Zero, the default, means one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Lets `cancel` stop the load.
    pub fn cancel(self, cancel: Cancel) -> Self {
        Self { cancel: Some(cancel), ..self }
    }

    /// Calls `report`, from any thread, with the bytes read so far and the total if it is known.
    pub fn progress(self, report: impl Fn(u64, Option<u64>) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Progress(Arc::new(report))), ..self }
    }
}

/// How a query is run.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct QueryOptions {
    pub(crate) settings: Settings,
    pub(crate) flat: bool,
    pub(crate) threads: usize,
    pub(crate) cancel: Option<Cancel>,
}

impl QueryOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives `$name` a value, which is never read as query text.
    pub fn param(mut self, name: impl Into<String>, value: impl ToString) -> Self {
        self.settings.parameters.insert(name.into(), value.to_string());
        self
    }

    /// Binds a prefix for the query's names, whatever the documents bind it to.
    pub fn namespace(mut self, prefix: impl Into<String>, uri: impl Into<String>) -> Self {
        self.settings.namespaces.insert(prefix.into(), uri.into());
        self
    }

    /// Follows XPath 1.0 exactly: values keep their padding, an unprefixed name has no namespace,
    /// and numbers are doubles.
    pub fn strict(mut self, strict: bool) -> Self {
        self.settings.strict = strict;
        self
    }

    /// Makes a path without a block give its nodes as XML, in place of their values.
    pub fn nodes_as_xml(mut self, as_xml: bool) -> Self {
        self.settings.markup = as_xml;
        self
    }

    /// Turns nested groups into one table, with a `level` column.
    pub fn flat(self, flat: bool) -> Self {
        Self { flat, ..self }
    }

    /// Uses at most this many threads. Zero, the default, means one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Plans without `rule`. The answer stays the same.
    pub fn without_rule(mut self, rule: Rule) -> Self {
        self.settings.disabled.push(rule);
        self
    }

    /// Lets `cancel` stop the query.
    pub fn cancel(self, cancel: Cancel) -> Self {
        Self { cancel: Some(cancel), ..self }
    }
}
