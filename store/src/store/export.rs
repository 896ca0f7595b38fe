//! A stored document as XML again.

use std::fmt::{self, Write as _};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use vertq_semantic::{Collection, markup};
use vertq_values::{Error, Result, shown_path};

use super::folder::Folder;
use super::index::Index;
use super::{segment_reader, snapshot};
use crate::{destination, names};

/// It also marks where each of a file's several documents starts.
const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

pub(super) fn to_writer(folder: &Folder, name: &str, out: impl Write) -> Result<()> {
    let (data, name) = find(folder, name)?;
    write(&data, &name, out).map_err(|error| Error::output("the export", error))
}

pub(super) fn to_file(folder: &Folder, name: &str, path: &Path) -> Result<()> {
    let (data, name) = find(folder, name)?;
    let written = destination::open(path).and_then(|(file, pending)| {
        write(&data, &name, file)?;
        pending.map_or(Ok(()), destination::PendingFile::commit)
    });
    written.map_err(|error| Error::output(&shown_path(path), error))
}

/// The segments that hold the document, and its whole name.
fn find(folder: &Folder, wanted: &str) -> Result<(Collection, String)> {
    snapshot::consistently(folder, |manifest| {
        let indexes = manifest.segments.iter().map(|segment| Index::read(folder, segment));
        let indexes: Vec<_> = indexes.collect::<Result<_>>()?;
        let name = names::resolve(wanted, indexes.iter().flat_map(Index::names));
        let name = name.map_err(|cause| folder.error(cause))?;
        let holders = manifest.segments.iter().zip(&indexes);
        let holders = holders.filter(|(_, index)| index.names().any(|own| own == name));
        let segments = holders.map(|(segment, _)| segment_reader::open(folder, segment));
        Ok((Collection::new(segments.collect::<Result<Vec<_>>>()?), name.to_owned()))
    })
}

fn write(data: &Collection, name: &str, out: impl Write) -> io::Result<()> {
    let mut out = Text { bytes: BufWriter::with_capacity(256 << 10, out), error: None };
    let mut documents = data.documents().iter().enumerate().filter(|(_, d)| &*d.source == name);
    let _ = documents.try_for_each(|(index, _)| {
        out.write_str(DECLARATION)?;
        markup::write(data, data.document_node(index), &mut out)?;
        out.write_char('\n')
    });
    out.error.map_or_else(|| out.bytes.flush(), Err)
}

/// Keeps the cause of a failure, for which `fmt::Error` has no room.
struct Text<W> {
    bytes: W,
    error: Option<io::Error>,
}

impl<W: Write> fmt::Write for Text<W> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.bytes.write_all(text.as_bytes()).map_err(|error| {
            self.error = Some(error);
            fmt::Error
        })
    }
}
