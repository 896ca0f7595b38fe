//! Walks the members of zip, 7z and tar archives.

use std::cell::Cell;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use hashbrown::{HashMap, HashSet};
use sevenz_rust2::{ArchiveEntry, ArchiveReader, EntryDecision, Password};

use super::ahead::{Ahead, Job, SMALL_BYTES, unpacked};
use super::pool::Pool;
use super::readers::{Counted, Exact, describe};
use super::sniff::is_dtd_file;
use super::{Flow, Stopped};
use crate::error::{Examples, counted};
use crate::text::fill;

/// Takes the members of one archive.
pub trait Members {
    fn member(&mut self, path: &str, reader: &mut dyn Read) -> Flow;
    /// The archive, or its member at `path`, cannot be read.
    fn broken(&mut self, path: Option<&str>, cause: String) -> Flow;
    fn note(&mut self, note: String) -> Flow;
    /// How many XML files have been handed on, from any input.
    fn files(&self) -> u64;
    fn retract(&mut self, files: Range<u64>) -> Flow;
    fn pool(&self) -> Pool;
}

pub trait ReadSeek: Read + Seek {}
impl<R: Read + Seek> ReadSeek for R {}

fn twice(path: &str) -> String {
    format!("the archive has several members of one name, '{path}'; unpack it first")
}

/// DTDs come first.
pub fn zip(reader: &mut dyn ReadSeek, members: &mut dyn Members) -> Flow {
    let mut archive = match open_zip(reader) {
        Ok(archive) => archive,
        Err(cause) => return members.broken(None, cause),
    };
    let mut entries: Vec<(usize, String)> = (0..archive.len())
        .map(|index| match archive.name_for_index(index) {
            Some(Ok(name)) => (index, name.into_owned()),
            _ => (index, format!("#{index}")),
        })
        .collect();
    entries.sort_by_key(|(_, path)| !is_dtd_file(path));
    let (mut entries, mut ahead) = (entries.into_iter(), Ahead::new(members.pool()));
    while let Some(((index, path), bytes)) = ahead.next(|wants_job| {
        let entry = entries.next()?;
        let job = wants_job.then(|| inflating(&mut archive, entry.0)).flatten();
        Some((entry, job))
    }) {
        if let Some(bytes) = bytes {
            members.member(&path, &mut &bytes[..])?;
            continue;
        }
        match archive.by_index(index) {
            Ok(file) if file.is_dir() => {}
            Ok(mut file) => members.member(&path, &mut file)?,
            Err(error) => members.broken(Some(&path), format!("cannot unpack: {error}"))?,
        }
    }
    Ok(())
}

fn inflating(
    archive: &mut zip::ZipArchive<&mut dyn ReadSeek>,
    index: usize,
) -> Option<Job<Vec<u8>>> {
    let mut file = archive.by_index_raw(index).ok()?;
    let is_plain = file.compression() == zip::CompressionMethod::Deflated && !file.encrypted();
    if !is_plain || file.is_dir() || file.compressed_size() > SMALL_BYTES {
        return None;
    }
    let (mut packed, stated) = (Vec::new(), (file.size(), file.crc32()));
    file.read_to_end(&mut packed).ok()?;
    Some(Job::new(packed.len() as u64, move || {
        let bytes = unpacked(flate2::bufread::DeflateDecoder::new(&packed[..]), packed.len())?;
        ((bytes.len() as u64, crc32fast::hash(&bytes)) == stated).then_some(bytes)
    }))
}

fn open_zip(reader: &mut dyn ReadSeek) -> Result<zip::ZipArchive<&mut dyn ReadSeek>, String> {
    let damaged = |error| format!("the zip archive is cut off or damaged: {error}");
    let archive = zip::ZipArchive::new(reader).map_err(damaged)?;
    if !archive.has_duplicate_names() {
        return Ok(archive);
    }
    // The library shows only the last of each name, which does no harm if it is a folder's.
    let start = archive.central_directory_start();
    let reader = archive.into_inner();
    match repeated_file(reader, start).map_err(|error| describe(&error))? {
        Some(path) => Err(twice(&String::from_utf8_lossy(&path))),
        None => zip::ZipArchive::new(reader).map_err(damaged),
    }
}

/// Reads the names in a zip's central directory (APPNOTE.TXT, section 4.3.12).
fn repeated_file(reader: &mut dyn ReadSeek, directory: u64) -> io::Result<Option<Vec<u8>>> {
    reader.seek(SeekFrom::Start(directory))?;
    let (mut header, mut seen) = ([0; 46], HashSet::new());
    while fill(reader, &mut header).0 == header.len() && header.starts_with(b"PK\x01\x02") {
        let [name, extra, comment] =
            [28, 30, 32].map(|at| usize::from(u16::from_le_bytes([header[at], header[at + 1]])));
        let mut path = vec![0; name + extra + comment];
        reader.read_exact(&mut path)?;
        path.truncate(name);
        if !matches!(path.last(), Some(b'/' | b'\\'))
            && let Some(path) = seen.replace(path)
        {
            return Ok(Some(path));
        }
    }
    Ok(None)
}

/// DTDs come first, in a pass of their own.
pub fn seven_zip(reader: &mut dyn ReadSeek, members: &mut dyn Members) -> Flow {
    read_seven_zip(reader, members).unwrap_or_else(|error| {
        use sevenz_rust2::Error;
        let cause = match error {
            Error::Io(error, _) => describe(&error),
            Error::UnsupportedCompressionMethod(method) if !method.starts_with("AES") => {
                format!("cannot unpack: the 7z method {method} is not supported")
            }
            Error::UnsupportedCompressionMethod(_) | Error::PasswordRequired => {
                "the 7z archive is encrypted; unpack it first".to_owned()
            }
            Error::Other(cause) | Error::Unsupported(cause) => {
                format!("the 7z archive is cut off or damaged: {cause}")
            }
            _ => "the 7z archive is cut off or damaged".to_owned(),
        };
        members.broken(None, cause)
    })
}

fn read_seven_zip(
    reader: &mut dyn ReadSeek,
    members: &mut dyn Members,
) -> Result<Flow, sevenz_rust2::Error> {
    reader.rewind()?;
    let mut archive = ArchiveReader::new(reader, Password::empty())?;
    archive.set_thread_count(1);
    let is_file = |entry: &ArchiveEntry| !entry.is_directory() && !entry.is_anti_item();
    let (mut seen, mut counts) = (HashSet::new(), [0, 0]);
    for entry in archive.archive().files.iter().filter(|entry| is_file(entry)) {
        if !seen.insert(entry.name().to_owned()) {
            return Ok(members.broken(None, twice(entry.name())));
        }
        counts[usize::from(is_dtd_file(entry.name()))] += 1;
    }
    let mut flow = Ok(());
    for wants_dtds in [true, false] {
        let mut left = counts[usize::from(wants_dtds)];
        if left == 0 || flow.is_err() {
            continue;
        }
        archive.for_each_entries_with_decision(|entry, reader| {
            if is_file(entry) && is_dtd_file(entry.name()) == wants_dtds {
                left -= 1;
                flow = members.member(entry.name(), reader);
            }
            if left == 0 || flow.is_err() {
                return Ok(EntryDecision::Stop);
            }
            // Members share one compressed stream.
            io::copy(reader, &mut io::sink())?;
            Ok(EntryDecision::Continue)
        })?;
    }
    Ok(flow)
}

/// `is_piped` tells that the input cannot be read again.
pub fn tar(reader: &mut dyn Read, is_piped: bool, members: &mut dyn Members) -> Flow {
    let count = Cell::new(0);
    let mut reader = Counted::new(reader, &count);
    let (files, links, repeated) = Default::default();
    let mut walk = Tar { members, is_piped, files, links, repeated };
    let has_end = match walk.archives(&mut reader) {
        Ok(outcome) => outcome?,
        Err(error) => {
            let error = if reader.ended { io::ErrorKind::UnexpectedEof.into() } else { error };
            return members.broken(None, describe(&error));
        }
    };
    let Tar { links, repeated, .. } = walk;
    let notes = [
        (links.count > 0).then(|| format!("skipped {}: {links}", counted(links.count, "link"))),
        (repeated.count > 0).then(|| {
            let count = counted(repeated.count, "member");
            format!("left out {count} that a later one of the same name replaces: {repeated}")
        }),
        (!has_end).then(|| "the archive has no end marker, so it may be cut off".to_owned()),
    ];
    notes.into_iter().flatten().try_for_each(|note| members.note(note))
}

struct Tar<'m> {
    members: &'m mut dyn Members,
    is_piped: bool,
    /// The numbers of the XML files that each member held.
    files: HashMap<String, Range<u64>>,
    links: Examples,
    repeated: Examples,
}

impl Tar<'_> {
    /// Reads one archive, or several that `cat` has joined, and tells whether the last has its end.
    fn archives<R: Read>(
        &mut self,
        reader: &mut Counted<'_, R>,
    ) -> io::Result<Result<bool, Stopped>> {
        const TYPE_FLAG: usize = 156;
        let (mut block, mut has_end) = ([0; 512], false);
        loop {
            let (length, error) = fill(reader, &mut block);
            error.map_or(Ok(()), Err)?;
            if length == 0 {
                return Ok(Ok(has_end));
            }
            // A volume label has no size, which the library refuses.
            let is_label = length == block.len() && block[TYPE_FLAG] == b'V';
            if is_label || block[..length].iter().all(|&byte| byte == 0) {
                continue;
            }
            for entry in tar::Archive::new(block[..length].chain(&mut *reader)).entries()? {
                if let Err(stopped) = self.entry(entry?) {
                    return Ok(Err(stopped));
                }
            }
            has_end = !reader.ended;
        }
    }

    fn entry(&mut self, entry: tar::Entry<'_, impl Read>) -> Flow {
        let kind = entry.header().entry_type();
        let path = String::from_utf8_lossy(&entry.path_bytes()).trim_start_matches("./").to_owned();
        if kind.is_symlink() || kind.is_hard_link() {
            self.links.add(path);
        } else if kind.is_file() || kind.is_contiguous() || kind.is_gnu_sparse() {
            // Looking for repeats beforehand would unpack every archive twice.
            match self.files.remove(&path) {
                Some(_) if self.is_piped => {
                    let cause =
                        "this name comes twice in a stream; save the archive to a file first";
                    return self.members.broken(Some(&path), cause.to_owned());
                }
                Some(files) => {
                    self.members.retract(files)?;
                    self.repeated.add(&path);
                }
                None => {}
            }
            let first = self.members.files();
            self.members.member(&path, &mut Exact { left: entry.size(), inner: entry })?;
            if self.members.files() > first {
                self.files.insert(path, first..self.members.files());
            }
        }
        Ok(())
    }
}
