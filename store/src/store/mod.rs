//! The store: a folder of immutable segments, and a manifest that says which of them count.
//!
//! docs/store.md describes the format, which later releases must keep reading.

mod change;
mod disk;
mod export;
mod folder;
mod index;
mod intake;
mod listing;
mod manifest;
mod paged_file;
mod segment_reader;
mod segment_writer;
mod snapshot;
#[cfg(test)]
mod tests;
mod transaction;

use std::io::Write;
use std::path::PathBuf;

use vertq_semantic::guarded;
use vertq_values::Result;

use self::change::Change;
use self::disk::Disk;
use self::folder::Folder;
use crate::{LoadOptions, Source, declarations};

pub use listing::StoredDocument;
pub(crate) use snapshot::{Part, parts};

// Arrays are mapped as they lie, and they lie in little-endian order.
const _: () = assert!(cfg!(target_endian = "little"));

/// A folder of loaded XML, which `Database::open` opens at once.
///
/// Each change happens whole or not at all, and only one at a time. A database that is already
/// open keeps the documents that it had.
///
/// ```
/// # fn main() -> vertq::Result<()> {
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("shop.vq");
/// use vertq::{Database, LoadOptions, Source, Store};
///
/// let monday = Source::bytes("monday.xml", "<orders><order total='12.50'/></orders>");
/// Store::new(&path).load([monday], &LoadOptions::new())?;
/// assert_eq!(Database::open(&path)?.query("//order/@total")?.rows(), 1);
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct Store {
    folder: Folder,
    disk: Disk,
}

impl Store {
    /// Names the store in this folder. Nothing is read or made yet.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: Folder::new(folder.into()), disk: Disk::default() }
    }

    /// Adds documents, making the store if need be, and returns notes for the user.
    ///
    /// A document replaces any of the same name. Semantics in `options` replace those that the
    /// store keeps.
    pub fn load(
        &self,
        sources: impl IntoIterator<Item = impl Into<Source>>,
        options: &LoadOptions,
    ) -> Result<Vec<String>> {
        if options.sample.is_some() {
            let cause =
                "a store takes no sample, since its answers would be partial without a note";
            return Err(self.folder.error(cause));
        }
        let sources = sources.into_iter().map(Into::into).collect();
        guarded(|| {
            let declared = options.semantics.as_deref().map(declarations::read).transpose()?;
            self.begin(options, true)?.load(sources, declared)
        })
    }

    /// The documents, in load order.
    pub fn list(&self) -> Result<Vec<StoredDocument>> {
        listing::list(&self.folder)
    }

    /// Removes documents. Each name is a whole name, or an end of one that no other shares.
    pub fn remove(&self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<()> {
        let names: Vec<_> = names.into_iter().map(|name| name.as_ref().to_owned()).collect();
        guarded(|| self.begin(&LoadOptions::new(), false)?.remove(&names))
    }

    /// Writes a document as UTF-8, equal in canonical XML to its source.
    ///
    /// If `out` fails, the error's `source()` is that [`std::io::Error`].
    pub fn export(&self, name: &str, out: impl Write) -> Result<()> {
        guarded(|| export::to_writer(&self.folder, name, out))
    }

    /// Exports a document to a file, which is replaced only once the export is complete.
    pub fn export_to_file(&self, name: &str, path: impl Into<PathBuf>) -> Result<()> {
        guarded(|| export::to_file(&self.folder, name, &path.into()))
    }

    /// Reads every byte of the store. The error names each damaged file.
    pub fn check(&self) -> Result<()> {
        snapshot::check(&self.folder)
    }

    /// Merges small segments, and clears what a killed load left. No answer changes.
    pub fn compact(&self) -> Result<()> {
        guarded(|| self.begin(&LoadOptions::new(), false)?.compact())
    }

    /// Whether the folder holds a store, damaged or not.
    pub fn exists(&self) -> bool {
        self.folder.is_store()
    }

    /// The number and the bytes of each segment.
    #[doc(hidden)]
    pub fn segments(&self) -> Result<Vec<(u64, u64)>> {
        let manifest = manifest::Manifest::read(&self.folder)?;
        Ok(manifest.segments.iter().map(|segment| (segment.id, segment.bytes)).collect())
    }

    fn begin<'c>(&'c self, options: &'c LoadOptions, may_create: bool) -> Result<Change<'c>> {
        Change::begin(&self.folder, &self.disk, options, may_create)
    }
}
