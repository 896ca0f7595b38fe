//! A remote file as a reader. It reads ahead, resumes where a connection breaks, and sees a change.

use std::io::{self, Read, Seek, SeekFrom};

use futures_util::StreamExt;
use futures_util::stream::BoxStream;
use object_store::{Error, GetOptions, GetRange, ObjectMeta, ObjectStoreExt};

use super::clients::{Clients, Object};
use super::request::{Patience, Pending, persist};

const PIECE_BYTES: usize = 1 << 20;
/// Reading this far costs about as much as a new request.
const NEAR_BYTES: u64 = 4 << 20;

type Body = BoxStream<'static, object_store::Result<bytes::Bytes>>;
/// Some bytes, and how the body goes on: `None` at its end.
type Piece = (Vec<u8>, object_store::Result<Option<Body>>);

pub struct Download {
    object: Object,
    version: ObjectMeta,
    at: u64,
    /// The bytes that came last, and where they end in the file.
    held: Vec<u8>,
    held_end: u64,
    next: Option<Pending<Piece>>,
    patience: Patience,
}

/// Also gives the size.
pub fn open(url: &str, clients: &mut Clients) -> io::Result<(Download, u64)> {
    let object = clients.object(url)?;
    let (version, _, body) = get(&object, 0)?;
    let (size, next) = (version.size, Some(Pending::start(gather(body))?));
    let (held, patience) = Default::default();
    Ok((Download { object, version, at: 0, held, held_end: 0, next, patience }, size))
}

/// The file from `start`, or from an earlier place that it tells, if the server knows no ranges.
fn get(object: &Object, start: u64) -> io::Result<(ObjectMeta, u64, Body)> {
    persist(|| {
        let Object { store, key } = object.clone();
        async move {
            let range = (start > 0).then_some(GetRange::Offset(start));
            let result =
                match store.get_opts(&key, GetOptions { range, ..GetOptions::default() }).await {
                    Err(Error::NotSupported { .. }) => store.get(&key).await?,
                    result => result?,
                };
            Ok((result.meta.clone(), result.range.start, result.into_stream()))
        }
    })
}

async fn gather(mut body: Body) -> Piece {
    let mut bytes = Vec::new();
    while bytes.len() < PIECE_BYTES {
        match body.next().await {
            Some(Ok(more)) => bytes.extend_from_slice(&more),
            other => return (bytes, other.transpose().map(|_| None)),
        }
    }
    (bytes, Ok(Some(body)))
}

impl Download {
    fn held_start(&self) -> u64 {
        self.held_end - self.held.len() as u64
    }

    fn check(&self, now: &ObjectMeta) -> io::Result<()> {
        let [then, now] = [&self.version, now].map(|it| (it.size, &it.e_tag, it.last_modified));
        if then == now {
            Ok(())
        } else {
            Err(io::Error::other("the file changed while it was read"))
        }
    }

    /// For a server that goes on sending a file while it is overwritten. One that takes no HEAD is
    /// believed.
    fn check_now(&self) -> io::Result<()> {
        let now = Pending::start(self.object.head())?.wait()?;
        now.map_or(Ok(()), |now| self.check(&now))
    }

    fn request_again(&mut self) -> io::Result<Pending<Piece>> {
        let has_version =
            self.version.e_tag.is_some() || self.version.last_modified.timestamp() != 0;
        if !has_version && self.patience.is_tried() {
            return Err(io::Error::other(
                "the download broke, and the server cannot tell if the file is still the same",
            ));
        }
        // A file that has shrunk has no such range.
        let (version, start, body) =
            get(&self.object, self.at).or_else(|error| self.check_now().and(Err(error)))?;
        self.check(&version)?;
        (self.held, self.held_end) = (Vec::new(), start);
        Pending::start(gather(body))
    }

    fn fill(&mut self) -> io::Result<()> {
        if self.at < self.held_start() || self.at > self.held_end + NEAR_BYTES {
            self.next = None;
        }
        while !(self.held_start()..self.held_end).contains(&self.at) {
            let (bytes, rest) =
                self.next.take().map_or_else(|| self.request_again(), Ok)?.wait()?;
            self.held_end += bytes.len() as u64;
            self.held = bytes;
            if self.held_end > self.at {
                self.patience = Patience::default();
            }
            match rest {
                _ if self.held_end == self.version.size && self.held_end <= PIECE_BYTES as u64 => {}
                _ if self.held_end == self.version.size => self.check_now()?,
                Ok(Some(body)) => self.next = Some(Pending::start(gather(body))?),
                Ok(None) => {
                    return Err(io::Error::other("the server sent another length than it said"));
                }
                Err(error) => self.patience.bear(error)?,
            }
        }
        Ok(())
    }
}

impl Read for Download {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.at >= self.version.size {
            return Ok(0);
        }
        self.fill()?;
        let count = (&self.held[(self.at - self.held_start()) as usize..]).read(buffer)?;
        self.at += count as u64;
        Ok(count)
    }
}

impl Seek for Download {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let at = match to {
            SeekFrom::Start(at) => Some(at),
            SeekFrom::End(by) => self.version.size.checked_add_signed(by),
            SeekFrom::Current(by) => self.at.checked_add_signed(by),
        };
        self.at = at.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.at)
    }
}
