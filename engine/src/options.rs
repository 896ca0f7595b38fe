//! Options for querying.

use vertq_plan::Settings;
use vertq_semantic::runtime::{Runtime, Thresholds};

use crate::{Cancel, Rule};

/// How a query is run.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct QueryOptions {
    pub(crate) settings: Settings,
    pub(crate) flat: bool,
    pub(crate) local_access: bool,
    pub(crate) threads: usize,
    memory: Option<usize>,
    thresholds: Thresholds,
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

    /// Lets an XQuery read local files and environment variables. It never opens the network.
    pub fn local_access(self, local_access: bool) -> Self {
        Self { local_access, ..self }
    }

    /// Uses at most this many threads. Zero, the default, means one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Refuses a join, a grouping or any other step that needs more than this many bytes. By default
    /// only the free memory limits it.
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: bytes.try_into().ok(), ..self }
    }

    /// Plans without `rule`. The answer stays the same.
    pub fn without_rule(mut self, rule: Rule) -> Self {
        self.settings.disabled.push(rule);
        self
    }

    /// For tests: sends even the smallest data down the paths that are meant for large data.
    #[doc(hidden)]
    pub fn tiny_thresholds(self) -> Self {
        Self { thresholds: Thresholds::TINY, ..self }
    }

    /// Lets `cancel` stop the query.
    pub fn cancel(self, cancel: Cancel) -> Self {
        Self { cancel: Some(cancel), ..self }
    }

    pub(crate) fn runtime(&self, threads: usize) -> Runtime {
        Runtime::new(threads, self.thresholds, self.cancel.clone()).within(self.memory)
    }
}
