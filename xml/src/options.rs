//! What to read, and how.

use std::io::Read;
use std::path::PathBuf;

/// One source of documents.
pub enum Input {
    /// A file, a folder (recursive, sorted), a glob, a URL, or `-` for standard input.
    Path(PathBuf),
    /// A file that [`list`](crate::list) found in a folder. If it is not XML, it is skipped.
    Found(PathBuf),
    Bytes {
        name: String,
        bytes: Vec<u8>,
    },
    Reader {
        name: String,
        reader: Box<dyn Read + Send>,
    },
}

#[derive(Clone, Default)]
pub struct Options {
    /// Accept exactly the well-formed documents.
    pub strict: bool,
    /// Repair illegal characters and bare `&`, and skip broken documents.
    pub recover: bool,
    /// Leave out the records that hold a fault, and keep the rest of their document.
    pub skip_bad_records: bool,
    /// Skip the DTD that a document holds or names.
    pub no_dtd: bool,
    /// The external DTD, in place of the one that a document names.
    pub dtd: Option<PathBuf>,
    /// The encoding, in place of the one that a document declares.
    pub encoding: Option<String>,
    /// Namespaces for prefixes that a document uses and does not declare. The last of one wins.
    pub namespaces: Vec<(String, String)>,
    /// Stop at the end of the first record past so many bytes of XML.
    pub sample: Option<u64>,
    /// 0 or 1: only the caller's thread. Otherwise so many parse, and as many may unpack.
    pub threads: usize,
    /// How much text is scanned at a time. For tests.
    pub chunk_bytes: Option<usize>,
}

/// Which faults are forgiven.
#[derive(Clone, Copy)]
pub(crate) struct Tolerance {
    pub strict: bool,
    pub recover: bool,
}

impl Options {
    pub(crate) fn tolerance(&self) -> Tolerance {
        Tolerance { strict: self.strict, recover: self.recover }
    }
}

impl Tolerance {
    /// Recovery mends all that it can, also under `strict`.
    pub fn takes_liberties(self) -> bool {
        !self.strict || self.recover
    }
}
