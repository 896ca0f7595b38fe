//! Options for loading.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use vertq_semantic::build::BlockLimits;
use vertq_semantic::runtime::Cancel;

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
    pub(crate) skip_bad_records: bool,
    pub(crate) namespaces: Vec<(String, String)>,
    pub(crate) no_dtd: bool,
    pub(crate) dtd: Option<PathBuf>,
    pub(crate) encoding: Option<String>,
    pub(crate) semantics: Option<PathBuf>,
    pub(crate) sample: Option<u64>,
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

    /// Leaves out each record that is not well-formed and keeps the rest of its document, with a
    /// note that says how many and where.
    pub fn skip_bad_records(self, skip_bad_records: bool) -> Self {
        Self { skip_bad_records, ..self }
    }

    /// Binds a prefix wherever a document uses it without declaring it.
    pub fn namespace(mut self, prefix: impl Into<String>, uri: impl Into<String>) -> Self {
        self.namespaces.push((prefix.into(), uri.into()));
        self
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

    /// Reads only about the first `bytes` of the unpacked XML, up to the end of a record, to try a
    /// query on a huge file. A note says so if anything was left unread. A store refuses it.
    pub fn sample(self, bytes: u64) -> Self {
        Self { sample: Some(bytes), ..self }
    }

    /// Uses at most this many threads. Zero, the default, means one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Ends a block after so many nodes, so that tests can have many blocks.
    #[doc(hidden)]
    pub fn block_nodes(self, nodes: u32) -> Self {
        Self { block_limits: BlockLimits { nodes, ..self.block_limits }, ..self }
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
