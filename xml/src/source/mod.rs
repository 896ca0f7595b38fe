//! Inputs to a sequence of [`Item`]s: files are listed, unpacked, decoded and cut into chunks.

mod archives;
mod bzip2;
mod feed;
mod files;
mod item;
mod pattern;
mod readers;
mod sniff;
mod unpack;

pub use feed::{Outlet, Plan};
pub use files::{Listed, list, reads};
pub use item::{ArchivedDtd, Chunk, FileInfo, Home, Item};
pub use readers::read_dtd;
pub use sniff::{binary_kind, is_dtd_file};
pub use unpack::archived_dtds;

/// The reader downstream has stopped.
pub struct Stopped;

pub type Flow = Result<(), Stopped>;
