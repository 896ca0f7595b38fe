//! Peels compression and archives off an input, down to plain files.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::sync::Arc;

use super::Flow;
use super::item::{ArchivedDtd, Home, Origin};
use super::readers::{Counted, Exact, Failing, describe, read_dtd, xz, zstd};
use super::sniff::{self, HEAD_BYTES, Packing};
use crate::limits;
use crate::text::fill;

const BUFFER_BYTES: usize = 64 << 10;

/// A file at any level of packing.
#[derive(Clone)]
pub struct Member {
    pub name: String,
    pub size: Option<u64>,
    pub home: Home,
    /// In a folder or archive, where a file need not be XML.
    pub optional: bool,
    /// The whole input, if it can be read again.
    pub origin: Option<Arc<Origin>>,
    pub layers: usize,
}

impl Member {
    pub fn outermost(name: String) -> Self {
        Self { name, size: None, home: Home::Nowhere, optional: false, origin: None, layers: 0 }
    }
}

pub trait Visitor {
    /// A file that is not packed. `rest` is `None` if `head` is all of it.
    fn file(&mut self, member: &Member, head: &[u8], rest: Option<&mut dyn Read>) -> Flow;
    fn dtd(&mut self, dtd: ArchivedDtd) -> Flow;
    fn broken(&mut self, name: &str, cause: String) -> Flow;
}

/// Unpacks an input that can seek, as a zip archive needs to.
pub fn seekable(member: &Member, mut reader: impl Read + Seek, visitor: &mut dyn Visitor) -> Flow {
    let mut head = [0; HEAD_BYTES];
    let (length, error) = fill(&mut reader, &mut head);
    match sniff::packing(&head[..length]) {
        Some(Packing::Zip) => zip(member, &mut BufReader::new(reader), visitor),
        _ => dispatch(member, &head[..length], error, &mut reader, visitor),
    }
}

pub fn stream(member: &Member, reader: &mut dyn Read, visitor: &mut dyn Visitor) -> Flow {
    let mut head = [0; HEAD_BYTES];
    let (length, error) = fill(reader, &mut head);
    dispatch(member, &head[..length], error, reader, visitor)
}

fn dispatch(
    member: &Member,
    head: &[u8],
    error: Option<io::Error>,
    rest: &mut dyn Read,
    visitor: &mut dyn Visitor,
) -> Flow {
    let (mut failing, mut empty) = (Failing(None), io::empty());
    let whole = head.len() < HEAD_BYTES && error.is_none();
    let rest: &mut dyn Read = match error {
        Some(error) => {
            failing.0 = Some(error);
            &mut failing
        }
        None if whole => &mut empty,
        None => rest,
    };
    let Some(packing) = sniff::packing(head) else {
        return visitor.file(member, head, (!whole).then_some(rest));
    };
    if member.layers >= limits::PACKING_DEPTH {
        let cause = format!("packed past the limit of {} layers", limits::PACKING_DEPTH);
        return visitor.broken(&member.name, cause);
    }
    let inner = Member { layers: member.layers + 1, ..member.clone() };
    let mut packed =
        BufReader::with_capacity(if whole { HEAD_BYTES } else { BUFFER_BYTES }, head.chain(rest));
    match packing {
        Packing::Gzip => stream(&inner, &mut flate2::bufread::MultiGzDecoder::new(packed), visitor),
        Packing::Bzip2 => stream(&inner, &mut bzip2::bufread::MultiBzDecoder::new(packed), visitor),
        Packing::Xz => match xz(packed) {
            Ok(mut decoder) => stream(&inner, &mut decoder, visitor),
            Err(error) => visitor.broken(&member.name, describe(&error)),
        },
        Packing::Zstd => match zstd(packed) {
            Ok(mut decoder) => stream(&inner, &mut decoder, visitor),
            Err(error) => visitor.broken(&member.name, describe(&error)),
        },
        Packing::Tar => tar(member, &mut packed, visitor),
        Packing::Zip => {
            // A zip archive's index is at its end.
            let mut bytes = Vec::new();
            match packed.read_to_end(&mut bytes) {
                Ok(_) => zip(member, &mut io::Cursor::new(bytes), visitor),
                Err(error) => visitor.broken(&member.name, describe(&error)),
            }
        }
    }
}

fn is_dtd(path: &str) -> bool {
    sniff::has_extension(path, &["dtd"])
}

fn entry(
    archive: &Member,
    path: &str,
    again: Option<Arc<Origin>>,
    reader: &mut dyn Read,
    visitor: &mut dyn Visitor,
) -> Flow {
    let name = format!("{}/{}", archive.name, path.trim_start_matches("./"));
    if is_dtd(path) {
        return match read_dtd(reader) {
            Ok(bytes) => visitor.dtd(ArchivedDtd { archive: archive.name.clone(), name, bytes }),
            Err(error) => visitor.broken(&name, describe(&error)),
        };
    }
    let folder = name.rsplit_once('/').unwrap_or_default().0.to_owned();
    let member = Member {
        name,
        size: None,
        home: Home::Archive { archive: archive.name.clone(), folder, again },
        optional: true,
        origin: archive.origin.clone(),
        layers: archive.layers + 1,
    };
    stream(&member, reader, visitor)
}

trait ReadSeek: Read + Seek {}
impl<R: Read + Seek> ReadSeek for R {}

fn zip(member: &Member, reader: &mut dyn ReadSeek, visitor: &mut dyn Visitor) -> Flow {
    let mut archive = match zip::ZipArchive::new(reader) {
        Ok(archive) => archive,
        Err(error) => {
            return visitor
                .broken(&member.name, format!("the zip archive is cut off or damaged: {error}"));
        }
    };
    if archive.has_duplicate_names() {
        // The library would show only the last of each.
        let cause = "the zip archive has several members of one name; unpack it first";
        return visitor.broken(&member.name, cause.to_owned());
    }
    let mut entries: Vec<(usize, String)> = (0..archive.len())
        .map(|index| match archive.name_for_index(index) {
            Some(Ok(name)) => (index, name.into_owned()),
            _ => (index, format!("#{index}")),
        })
        .collect();
    entries.sort_by_key(|(_, path)| !is_dtd(path));
    for (index, path) in entries {
        match archive.by_index(index) {
            Ok(file) if file.is_dir() => {}
            Ok(mut file) => entry(member, &path, None, &mut file, visitor)?,
            Err(error) => {
                visitor.broken(
                    &format!("{}/{path}", member.name),
                    format!("cannot unpack: {error}"),
                )?;
            }
        }
    }
    Ok(())
}

fn tar(member: &Member, reader: &mut dyn Read, visitor: &mut dyn Visitor) -> Flow {
    let count = Cell::new(0);
    let mut archive = tar::Archive::new(Counted::new(reader, &count));
    // Two archives joined with `cat` have an end marker in the middle.
    archive.set_ignore_zeros(true);
    let mut data_end = 0;
    let mut visit_all = || -> io::Result<Flow> {
        for file in archive.entries()? {
            let file = file?;
            data_end =
                (file.raw_file_position() + file.header().entry_size()?).next_multiple_of(512);
            let kind = file.header().entry_type();
            if kind.is_file() || kind.is_contiguous() || kind.is_gnu_sparse() {
                let path = String::from_utf8_lossy(&file.path_bytes()).into_owned();
                let mut file = Exact { left: file.size(), inner: file };
                let flow = entry(member, &path, member.origin.clone(), &mut file, visitor);
                if flow.is_err() {
                    return Ok(flow);
                }
            }
        }
        if count.get() > data_end { Ok(Ok(())) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
    };
    let outcome = visit_all();
    outcome.unwrap_or_else(|error| {
        let error =
            if archive.into_inner().ended { io::ErrorKind::UnexpectedEof.into() } else { error };
        visitor.broken(&member.name, describe(&error))
    })
}

/// Reads an input again for its DTDs alone. Errors are left for the main pass to report.
pub fn archived_dtds(origin: &Origin) -> Vec<ArchivedDtd> {
    struct Collector(Vec<ArchivedDtd>);
    impl Visitor for Collector {
        fn file(&mut self, _: &Member, _: &[u8], _: Option<&mut dyn Read>) -> Flow {
            Ok(())
        }
        fn dtd(&mut self, dtd: ArchivedDtd) -> Flow {
            self.0.push(dtd);
            Ok(())
        }
        fn broken(&mut self, _: &str, _: String) -> Flow {
            Ok(())
        }
    }
    let (Origin::File { name, .. } | Origin::Bytes { name, .. }) = origin;
    let member = Member::outermost(name.clone());
    let mut found = Collector(Vec::new());
    let _never_stops = match origin {
        Origin::File { path, .. } => {
            File::open(path).map_or(Ok(()), |f| seekable(&member, f, &mut found))
        }
        Origin::Bytes { bytes, .. } => seekable(&member, io::Cursor::new(bytes), &mut found),
    };
    found.0
}
