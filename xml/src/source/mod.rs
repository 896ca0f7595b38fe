//! Inputs to a sequence of [`Item`]s: files are listed, unpacked, decoded and cut into chunks.

mod ahead;
mod archives;
mod bzip2;
mod feed;
mod files;
mod frames;
mod item;
mod listed;
#[cfg(not(feature = "remote"))]
mod no_remote;
mod pattern;
mod pool;
mod readers;
#[cfg(feature = "remote")]
mod remote;
mod sniff;
mod unpack;
mod url;

#[cfg(not(feature = "remote"))]
use no_remote as remote;

pub use feed::{Outlet, Plan};
pub use files::{dtd_at, list, reads};
pub use item::{ArchivedDtd, Chunk, FileInfo, Home, Item};
pub use listed::Listed;
pub use readers::read_dtd;
pub use sniff::{binary_kind, is_dtd_file};
pub use unpack::archived_dtds;

/// The reader downstream has stopped.
pub struct Stopped;

pub type Flow = Result<(), Stopped>;
