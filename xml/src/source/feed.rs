//! Walks the inputs and cuts their files into chunks.

use std::cell::Cell;
use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::ahead::{Ahead, Job, SMALL_BYTES};
use super::item::{Chunk, FileInfo, Home, Item, Origin};
use super::listed::Listed;
use super::pool::Pool;
use super::readers::{Counted, describe};
use super::sniff::{self, Content};
use super::unpack::{self, Member, Visitor};
use super::url::{self, as_url};
use super::{Flow, Stopped, files, remote};
use crate::error::{Error, Examples, Fault, help, printable};
use crate::options::{Input, Options};
use crate::position::Cursor;
use crate::text::{self, Charset, Decoder, Detected};

/// With its tokens, a chunk of this size stays in a core's own cache.
const CHUNK_BYTES: usize = 256 << 10;

pub trait Outlet {
    fn push(&mut self, item: Item) -> Flow;
    /// A used chunk's memory, or an empty vector.
    fn spare_buffer(&mut self) -> Vec<u8>;
}

enum Listing {
    Files { name: String, files: Vec<Listed> },
    Found { name: String, file: Listed },
    Bytes { name: String, bytes: Vec<u8> },
    Reader { name: String, reader: Box<dyn Read + Send> },
}

/// The inputs, with folders and globs listed.
pub struct Plan {
    listings: Vec<Listing>,
    encoding: Option<Charset>,
    chunk_bytes: usize,
    threads: usize,
}

impl Plan {
    pub fn new(inputs: Vec<Input>, options: &Options) -> Result<Self, Error> {
        let encoding = options.encoding.as_deref().map(Charset::for_label).transpose();
        let encoding = encoding.map_err(|cause| Error::new("--encoding", cause))?;
        let list = |input| {
            Ok(match input {
                Input::Path(path) => Listing::Files {
                    name: path.to_string_lossy().into_owned(),
                    files: files::list(&path)?,
                },
                Input::Found(path) if as_url(&path).is_some() => {
                    let name = url::folder(&path.to_string_lossy());
                    Listing::Found { name, file: Listed { path, size: None, in_folder: true } }
                }
                Input::Found(path) => {
                    // A link to nothing is skipped, but a file that has gone is an error.
                    path.symlink_metadata().map_err(|error| files::cannot_open(&path, &error))?;
                    let size = path.metadata().ok().filter(Metadata::is_file).map(|it| it.len());
                    let name = path.parent().unwrap_or(&path).to_string_lossy().into_owned();
                    Listing::Found { name, file: Listed { path, size, in_folder: true } }
                }
                Input::Bytes { name, bytes } => Listing::Bytes { name, bytes },
                Input::Reader { name, reader } => Listing::Reader { name, reader },
            })
        };
        Ok(Self {
            listings: inputs.into_iter().map(list).collect::<Result<_, Error>>()?,
            encoding,
            chunk_bytes: options.chunk_bytes.unwrap_or(CHUNK_BYTES).clamp(1, 64 << 20),
            threads: options.threads.max(1),
        })
    }

    pub fn total_bytes(&self) -> Option<u64> {
        let size = |listing: &Listing| match listing {
            Listing::Files { files, .. } => {
                files.iter().map(|file| file.size.or(file.in_folder.then_some(0))).sum()
            }
            Listing::Found { file, .. } => file.size.or(Some(0)),
            Listing::Bytes { bytes, .. } => Some(bytes.len() as u64),
            Listing::Reader { .. } => None,
        };
        self.listings.iter().map(size).sum()
    }

    pub fn feed(self, outlet: &mut dyn Outlet) -> Flow {
        let done = Cell::new(0);
        let mut feeder = Feeder {
            outlet,
            done: &done,
            encoding: self.encoding,
            chunk_bytes: self.chunk_bytes,
            pool: Pool::new(self.threads),
            buffer: Vec::new(),
            tally: Tally::default(),
            files: 0,
            clients: remote::Clients::default(),
        };
        // A shell gives each match of a pattern as an input of its own, so this runs across them.
        let files = self.listings.iter().flat_map(|listing| match listing {
            Listing::Files { files, .. } => &files[..],
            Listing::Found { file, .. } => std::slice::from_ref(file),
            Listing::Bytes { .. } | Listing::Reader { .. } => &[],
        });
        let mut small = files.map(small).collect::<Vec<_>>().into_iter();
        let mut ahead = Ahead::new(feeder.pool.clone());
        let mut next = || {
            let job = |(path, size): (PathBuf, u64)| {
                Job::new(size, move || unpack::read_small(&path, size))
            };
            ahead.next(|_| Some(((), small.next()?.map(job))))?.1
        };
        self.listings.into_iter().try_for_each(|listing| feeder.listing(listing, &mut next))
    }
}

/// A file's bytes, and whether they have been unpacked, if it was read ahead.
type Early = Option<(Vec<u8>, bool)>;

fn small(file: &Listed) -> Option<(PathBuf, u64)> {
    let size = file.size.filter(|&size| size <= SMALL_BYTES && as_url(&file.path).is_none())?;
    Some((file.path.clone(), size))
}

/// What one input turned out to hold.
#[derive(Default)]
struct Tally {
    handed_on: u64,
    skipped: Examples,
    hidden: Examples,
}

struct Feeder<'f> {
    outlet: &'f mut dyn Outlet,
    done: &'f Cell<u64>,
    encoding: Option<Charset>,
    chunk_bytes: usize,
    pool: Pool,
    buffer: Vec<u8>,
    tally: Tally,
    files: u64,
    clients: remote::Clients,
}

impl Feeder<'_> {
    /// `early` must be called once for each file.
    fn listing(&mut self, listing: Listing, early: &mut dyn FnMut() -> Early) -> Flow {
        let (Listing::Files { name, .. }
        | Listing::Found { name, .. }
        | Listing::Bytes { name, .. }
        | Listing::Reader { name, .. }) = &listing;
        let name = name.clone();
        match listing {
            Listing::Files { files, .. } => {
                files.into_iter().try_for_each(|file| self.listed(file, early()))?
            }
            Listing::Found { file, .. } => {
                // The folder's XML may all be among its other files.
                self.tally.handed_on += 1;
                self.listed(file, early())?
            }
            Listing::Reader { reader, .. } => {
                self.stream(&Member::outermost(name.clone()), reader)?
            }
            Listing::Bytes { name, bytes } => {
                let (mut member, size) = (Member::outermost(name.clone()), bytes.len() as u64);
                let origin = member.origin.insert(Arc::new(Origin::Bytes { name, bytes })).clone();
                if let Origin::Bytes { bytes, .. } = &*origin {
                    self.seekable(&member, io::Cursor::new(bytes), size)?;
                }
            }
        }
        let Tally { handed_on, skipped, hidden } = std::mem::take(&mut self.tally);
        let kinds = [
            (skipped, "file that is not XML", "files that are not XML"),
            (hidden, "hidden or temporary file or folder", "hidden or temporary files and folders"),
        ];
        let mut notes = kinds.into_iter().filter_map(|(names, one, many)| match names.count {
            0 => None,
            1 => Some(format!("skipped 1 {one}: {names}")),
            count => Some(format!("skipped {count} {many}: {names}")),
        });
        if handed_on == 0 {
            let cause = notes.fold("holds no XML files".to_owned(), |all, note| all + "; " + &note);
            return self.outlet.push(Item::Broken(Error::new(&name, cause)));
        }
        notes.try_for_each(|note| {
            self.outlet.push(Item::Note(printable(&format!("{name}: {note}"))))
        })
    }

    fn listed(&mut self, file: Listed, early: Early) -> Flow {
        let mut member = Member::outermost(file.path.to_string_lossy().into_owned());
        if file.path == Path::new("-") {
            return self.stream(&member, io::stdin().lock());
        } else if file.is_hidden() {
            self.tally.hidden.add(member.name);
            return Ok(());
        }
        let url = as_url(&file.path);
        if file.in_folder && file.size.is_none() && url.is_none() {
            // A pipe in a folder could block for ever.
            return self.skip(&member);
        } else if file.in_folder && sniff::is_dtd_file(&member.name) {
            self.done.set(self.done.get() + file.size.unwrap_or(0));
            return self.outlet.push(Item::EndInput(self.done.get()));
        } else if let Some(url) = url {
            let opened = remote::open(url, &mut self.clients);
            let (opened, size) = self.or_stop(opened, &file.path)?;
            member.home = Home::Url(url::folder(url));
            member.origin = Some(Arc::new(Origin::Url { name: member.name.clone() }));
            (member.size, member.optional) = (Some(size), file.in_folder);
            return self.seekable(&member, opened, size);
        }
        let Some(size) = file.size else {
            let opened = self.or_stop(File::open(&file.path), &file.path)?;
            return self.stream(&member, opened);
        };
        member.home = Home::Folder(file.path.parent().unwrap_or(Path::new("")).to_owned());
        member.origin =
            Some(Arc::new(Origin::File { name: member.name.clone(), path: file.path.clone() }));
        (member.size, member.optional) = (Some(size), file.in_folder);
        let Some((bytes, is_unpacked)) = early else {
            let opened = self.or_stop(File::open(&file.path), &file.path)?;
            return self.seekable(&member, opened, size);
        };
        let member = if is_unpacked { member.unpacked() } else { member };
        self.done.set(self.done.get() + size);
        unpack::seekable(&member, io::Cursor::new(bytes), self)?;
        self.outlet.push(Item::EndInput(self.done.get()))
    }

    fn or_stop<T>(&mut self, opened: io::Result<T>, path: &Path) -> Result<T, Stopped> {
        opened.or_else(|error| {
            self.outlet.push(Item::Fatal(files::cannot_open(path, &error)))?;
            Err(Stopped)
        })
    }

    fn seekable(&mut self, member: &Member, reader: impl Read + io::Seek, size: u64) -> Flow {
        let end = self.done.get() + size;
        unpack::seekable(member, Counted::new(reader, self.done), self)?;
        self.done.set(end);
        self.outlet.push(Item::EndInput(end))
    }

    fn stream(&mut self, member: &Member, reader: impl Read) -> Flow {
        unpack::stream(member, &mut Counted::new(reader, self.done), self)?;
        self.outlet.push(Item::EndInput(self.done.get()))
    }

    fn skip(&mut self, member: &Member) -> Flow {
        self.tally.skipped.add(&member.name);
        Ok(())
    }

    fn chunks(&mut self, reader: &mut dyn Read, charset: Charset) -> Flow {
        let mut held = Vec::new();
        let mut starts_file = true;
        loop {
            let wanted = held.len() + self.chunk_bytes;
            self.buffer.reserve_exact((self.chunk_bytes + 4).saturating_sub(self.buffer.len()));
            self.buffer.resize(wanted, 0);
            self.buffer[..held.len()].copy_from_slice(&held);
            let (count, error) = text::fill(reader, &mut self.buffer[held.len()..]);
            let filled = &self.buffer[..held.len() + count];
            let last = filled.len() < wanted;
            let cut =
                if last && error.is_none() { filled.len() } else { text::whole_prefix(filled) };
            held = filled[cut..].to_vec();
            // A small file is copied out, so that many of them do not each hold a whole buffer.
            let mut bytes = match cut < self.chunk_bytes / 4 {
                true => filled.to_vec(),
                false => std::mem::replace(&mut self.buffer, self.outlet.spare_buffer()),
            };
            bytes.truncate(cut);
            self.outlet.push(Item::Chunk(Chunk {
                bytes,
                charset,
                starts_file,
                done: self.done.get(),
            }))?;
            if last {
                return self.outlet.push(Item::End(error.as_ref().map(describe)));
            }
            starts_file = false;
        }
    }
}

impl Visitor for Feeder<'_> {
    fn file(&mut self, member: &Member, head: &[u8], rest: Option<&mut dyn Read>) -> Flow {
        let encoding = Detected::from_head(head, self.encoding);
        let content = sniff::content(head, rest.is_none(), encoding);
        // These can start with `<` and are never documents.
        let lookalike = sniff::has_extension(&member.name, &["md", "php"]);
        if member.optional && (content != Content::Xml || lookalike) {
            return self.skip(member);
        }
        self.tally.handed_on += 1;
        if let Content::Other(cause) = content {
            let start = String::from_utf8_lossy(&head[encoding.mark..]);
            let fault = Fault::new(start.len() - start.trim_ascii_start().len(), cause);
            let error = Cursor::default().locate(&member.name, &start, fault);
            return self.outlet.push(Item::Broken(error));
        } else if let Content::Binary(cause) = content {
            return self.outlet.push(Item::Broken(Error::new(&member.name, cause)));
        }
        self.files += 1;
        self.outlet.push(Item::Begin(Box::new(FileInfo {
            number: self.files - 1,
            name: member.name.clone(),
            size: member.size,
            home: member.home.clone(),
            encoding,
            looks_like_html: content == Content::Html,
        })))?;
        let mut nothing = io::empty();
        let mut reader = head[encoding.mark..].chain(match rest {
            Some(rest) => rest,
            None => &mut nothing as &mut dyn Read,
        });
        match encoding.charset {
            Charset::Utf8 => self.chunks(&mut reader, Charset::Utf8),
            charset => self.chunks(&mut Decoder::new(reader, charset), charset),
        }
    }

    fn files(&self) -> u64 {
        self.files
    }

    fn pool(&self) -> Pool {
        self.pool.clone()
    }

    fn item(&mut self, item: Item) -> Flow {
        self.outlet.push(item)
    }

    fn broken(&mut self, name: &str, cause: String) -> Flow {
        self.tally.handed_on += 1;
        self.outlet.push(Item::Broken(Error::new(name, cause).help(Some(help::SKIP))))
    }
}
