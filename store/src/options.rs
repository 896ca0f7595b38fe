//! Options for loading.

use std::fmt;
use std::path::PathBuf;
use std::sync::{Arc, LazyLock};

use vertq_semantic::build::BlockLimits;
use vertq_semantic::runtime::{Cancel, memory};
use vertq_values::{Error, ErrorKind, Result, excerpt};

const DEFAULT_MEMORY: usize = 256_000_000;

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
    /// Only tests set them.
    pub(crate) block_limits: Option<BlockLimits>,
    memory: Option<usize>,
    temp_dir: Option<PathBuf>,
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

    /// Holds about this many bytes of the XML in memory, and the rest in temporary files. The default
    /// is 256 MB, or half of what is free if that is less.
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes.try_into().unwrap_or(usize::MAX)), ..self }
    }

    /// Makes temporary files in this folder, in place of the system's.
    pub fn temp_dir(self, folder: impl Into<PathBuf>) -> Self {
        Self { temp_dir: Some(folder.into()), ..self }
    }

    /// Uses at most this many threads. Zero, the default, means one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Ends a block after so many nodes, so that tests can have many blocks.
    #[doc(hidden)]
    pub fn block_nodes(self, nodes: u32) -> Self {
        Self { block_limits: Some(BlockLimits { nodes, ..BlockLimits::default() }), ..self }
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

impl LoadOptions {
    pub(crate) fn budget(&self) -> usize {
        static DEFAULT: LazyLock<usize> = LazyLock::new(|| {
            memory::available().map_or(DEFAULT_MEMORY, |free| DEFAULT_MEMORY.min(free / 2))
        });
        self.memory.unwrap_or_else(|| *DEFAULT)
    }

    /// Whether the user has said anything of memory or temporary files.
    pub(crate) fn has_budget(&self) -> bool {
        self.memory.is_some() || self.temp_dir.is_some()
    }

    /// A block that is being filled takes a third of the budget.
    pub(crate) fn block_limits(&self) -> BlockLimits {
        let most = BlockLimits::default();
        let part =
            |share: usize, most: u32| (self.budget() / share).clamp(1 << 16, most as usize) as u32;
        let limits =
            BlockLimits { nodes: part(60, most.nodes), text_bytes: part(1, most.text_bytes) };
        self.block_limits.unwrap_or(limits)
    }

    pub(crate) fn temp_folder(&self) -> PathBuf {
        self.temp_dir.clone().unwrap_or_else(std::env::temp_dir)
    }

    /// So that a wrong folder shows at once, and not after a long read.
    pub(crate) fn check_temp_dir(&self) -> Result<()> {
        let made = self.temp_dir.as_ref().map(tempfile::tempfile_in).transpose();
        made.map(drop).map_err(|error| self.cannot_spill(error))
    }

    pub(crate) fn cannot_spill(&self, error: std::io::Error) -> Error {
        let (folder, cause) = (self.temp_folder(), error.kind());
        let message = format!(
            "cannot write a temporary file in '{}': {cause}; give another --temp-dir, or more --memory",
            excerpt(&folder.to_string_lossy())
        );
        Error::new(ErrorKind::Limit, message)
    }
}
