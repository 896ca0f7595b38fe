//! Peels compression and archives off an input, down to plain files.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::ahead::unpacked;
use super::archives::{self, Members, ReadSeek};
use super::frames::{self, Format};
use super::item::{ArchivedDtd, Home, Item, Origin};
use super::pool::Pool;
use super::readers::{Failing, describe, read_dtd, xz};
use super::sniff::{self, Compression, HEAD_BYTES, Packing};
use super::{Flow, bzip2, remote};
use crate::error::printable;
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

    pub fn unpacked(&self) -> Self {
        Self { layers: self.layers + 1, ..self.clone() }
    }
}

pub trait Visitor {
    /// A file that is not packed. `rest` is `None` if `head` is all of it.
    fn file(&mut self, member: &Member, head: &[u8], rest: Option<&mut dyn Read>) -> Flow;
    /// How many XML files it has been given.
    fn files(&self) -> u64;
    fn pool(&self) -> Pool {
        Pool::new(1)
    }
    fn item(&mut self, item: Item) -> Flow;
    fn broken(&mut self, name: &str, cause: String) -> Flow;
}

/// Unpacks an input that can seek, as zip and 7z archives need to.
pub fn seekable(member: &Member, mut reader: impl Read + Seek, visitor: &mut dyn Visitor) -> Flow {
    let mut head = [0; HEAD_BYTES];
    let (length, error) = fill(&mut reader, &mut head);
    match sniff::packing(&head[..length]) {
        Some(packing @ (Packing::Zip | Packing::SevenZip)) => {
            indexed(member, packing, &mut BufReader::new(reader), visitor)
        }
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
    let pool = if whole { Pool::new(1) } else { visitor.pool() };
    let mut packed =
        BufReader::with_capacity(if whole { HEAD_BYTES } else { BUFFER_BYTES }, head.chain(rest));
    match packing {
        Packing::Compressed(compression) => match decoder(compression, head, packed, pool) {
            Ok(mut decoder) => stream(&member.unpacked(), &mut decoder, visitor),
            Err(error) => visitor.broken(&member.name, describe(&error)),
        },
        Packing::Tar => {
            let mut members = Archive { archive: member, again: member.origin.clone(), visitor };
            archives::tar(&mut packed, member.origin.is_none(), &mut members)
        }
        Packing::Zip | Packing::SevenZip => {
            let mut bytes = Vec::new();
            match packed.read_to_end(&mut bytes) {
                Ok(_) => indexed(member, packing, &mut io::Cursor::new(bytes), visitor),
                Err(error) => visitor.broken(&member.name, describe(&error)),
            }
        }
    }
}

fn decoder<'r>(
    compression: Compression,
    head: &[u8],
    packed: impl BufRead + 'r,
    pool: Pool,
) -> io::Result<Box<dyn Read + 'r>> {
    match compression {
        Compression::Gzip => frames::open(Format::Gzip, head, packed, pool),
        Compression::Zstd => frames::open(Format::Zstd, head, packed, pool),
        Compression::Bzip2 => Ok(Box::new(bzip2::open(packed, pool))),
        Compression::Xz => Ok(Box::new(xz(packed, pool.threads())?)),
    }
}

/// A small file's bytes, and whether a layer of compression has been taken off them.
pub fn read_small(path: &Path, size: u64) -> Option<(Vec<u8>, bool)> {
    // One byte more shows a file that has grown, and saves a read that would find its end.
    let mut bytes = vec![0; size as usize + 1];
    let count =
        File::open(path).ok()?.read(&mut bytes).ok().filter(|&count| count as u64 == size)?;
    bytes.truncate(count);
    let Some(Packing::Compressed(compression)) = sniff::packing(&bytes) else {
        return Some((bytes, false));
    };
    Some((unpacked(decoder(compression, &bytes, &bytes[..], Pool::new(1)).ok()?, count)?, true))
}

/// An archive whose index is at its end.
fn indexed(
    archive: &Member,
    packing: Packing,
    reader: &mut dyn ReadSeek,
    visitor: &mut dyn Visitor,
) -> Flow {
    let walk = if matches!(packing, Packing::Zip) { archives::zip } else { archives::seven_zip };
    walk(reader, &mut Archive { archive, again: None, visitor })
}

struct Archive<'a> {
    archive: &'a Member,
    /// The input to read again for a DTD that has not come yet.
    again: Option<Arc<Origin>>,
    visitor: &'a mut dyn Visitor,
}

impl Archive<'_> {
    fn name_of(&self, path: &str) -> String {
        format!("{}/{}", self.archive.name, path.trim_start_matches("./"))
    }
}

impl Members for Archive<'_> {
    fn member(&mut self, path: &str, reader: &mut dyn Read) -> Flow {
        let archive = self.archive.name.clone();
        // Some Windows programs write their own separator.
        let located = self.name_of(&path.replace('\\', "/"));
        let folder = located.rsplit_once('/').unwrap_or_default().0.to_owned();
        let member = Member {
            name: self.name_of(path),
            size: None,
            home: Home::Archive { archive: archive.clone(), folder, again: self.again.clone() },
            optional: true,
            origin: self.archive.origin.clone(),
            layers: self.archive.layers + 1,
        };
        let mut head = [0; HEAD_BYTES];
        let (length, error) = fill(reader, &mut head);
        let head = &head[..length];
        if !(sniff::has_extension(path, &["dtd"]) || sniff::is_module(path, head)) {
            return dispatch(&member, head, error, reader, self.visitor);
        }
        match error.map_or_else(|| read_dtd(&mut head.chain(reader)), Err) {
            Ok(bytes) => {
                self.visitor.item(Item::Dtd(ArchivedDtd { archive, name: located, bytes }))
            }
            Err(error) => self.visitor.broken(&member.name, describe(&error)),
        }
    }

    fn broken(&mut self, path: Option<&str>, cause: String) -> Flow {
        let name = path.map_or_else(|| self.archive.name.clone(), |path| self.name_of(path));
        self.visitor.broken(&name, cause)
    }

    fn note(&mut self, note: String) -> Flow {
        self.visitor.item(Item::Note(printable(&format!("{}: {note}", self.archive.name))))
    }

    fn files(&self) -> u64 {
        self.visitor.files()
    }

    fn pool(&self) -> Pool {
        self.visitor.pool()
    }

    fn retract(&mut self, files: Range<u64>) -> Flow {
        self.visitor.item(Item::Retract(files))
    }
}

/// Reads an input again for its DTDs alone. Errors are left for the main pass to report.
pub fn archived_dtds(origin: &Origin) -> Vec<ArchivedDtd> {
    struct Collector(Vec<ArchivedDtd>);
    impl Visitor for Collector {
        fn file(&mut self, _: &Member, _: &[u8], _: Option<&mut dyn Read>) -> Flow {
            Ok(())
        }
        fn files(&self) -> u64 {
            0
        }
        fn item(&mut self, item: Item) -> Flow {
            if let Item::Dtd(dtd) = item {
                self.0.push(dtd);
            }
            Ok(())
        }
        fn broken(&mut self, _: &str, _: String) -> Flow {
            Ok(())
        }
    }
    let (Origin::File { name, .. } | Origin::Url { name } | Origin::Bytes { name, .. }) = origin;
    let member = Member::outermost(name.clone());
    let mut found = Collector(Vec::new());
    let _never_stops = match origin {
        Origin::File { path, .. } => {
            File::open(path).map_or(Ok(()), |f| seekable(&member, f, &mut found))
        }
        Origin::Url { name } => remote::open(name, &mut remote::Clients::default())
            .map_or(Ok(()), |(file, _)| seekable(&member, file, &mut found)),
        Origin::Bytes { bytes, .. } => seekable(&member, io::Cursor::new(bytes), &mut found),
    };
    found.0
}
