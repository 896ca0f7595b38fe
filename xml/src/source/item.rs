//! What the source hands on, in order.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use crate::error::Error;
use crate::text::{Charset, Detected};

pub enum Item {
    Begin(Box<FileInfo>),
    Chunk(Chunk),
    /// Ends a file, with the reason if it could not be read to its end.
    End(Option<String>),
    Dtd(ArchivedDtd),
    /// A file or archive that cannot be read as XML. Recovery skips it.
    Broken(Error),
    /// Ends the read, with or without recovery.
    Fatal(Error),
    Note(String),
    /// Takes back the files with these numbers.
    Retract(Range<u64>),
    /// Ends a file on disk or a stream, with the bytes of input read so far.
    EndInput(u64),
}

pub struct FileInfo {
    pub number: u64,
    pub name: String,
    pub size: Option<u64>,
    pub home: Home,
    pub encoding: Detected,
    pub looks_like_html: bool,
}

/// UTF-8 that is not yet checked, cut between characters.
pub struct Chunk {
    pub bytes: Vec<u8>,
    pub charset: Charset,
    pub starts_file: bool,
    /// Bytes of input read so far.
    pub done: u64,
}

/// Where a document's DTD may be looked for.
#[derive(Clone)]
pub enum Home {
    Nowhere,
    Folder(PathBuf),
    /// With its last `/`.
    Url(String),
    Archive {
        archive: String,
        folder: String,
        /// The input to read a second time, if a DTD may be further on in it.
        again: Option<Arc<Origin>>,
    },
}

/// An input that can be read more than once.
pub enum Origin {
    File { name: String, path: PathBuf },
    Url { name: String },
    Bytes { name: String, bytes: Vec<u8> },
}

pub struct ArchivedDtd {
    pub archive: String,
    /// `archive/member`
    pub name: String,
    pub bytes: Arc<[u8]>,
}
