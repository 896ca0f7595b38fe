//! bzip2, with its blocks decoded side by side.
//!
//! Nothing tells where a block ends, but each starts with a magic number, at any bit. Threads decode
//! from each place that has those bits, and a result is used if the block before it ends just there.

mod bits;
mod block;
mod symbols;
mod unsort;

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::mpsc::Receiver;

use memchr::memmem;

use self::bits::Bits;
use self::block::{BLOCK_MAGIC, Block, Decoder, END_MAGIC, damaged};
use super::pool::Pool;
use super::readers::{Supply, joined};

/// No block is longer: each symbol has at most 20 bits, and its tables are small beside that.
const MOST_PACKED: usize = symbols::MOST_BYTES * 20 / 8 + (128 << 10);
const JOBS_PER_THREAD: usize = 3;

thread_local! {
    static DECODER: RefCell<Decoder> = RefCell::default();
}

struct Blocks<R> {
    supply: Supply<R>,
    /// What has been read and may still be needed. Places in it count bits.
    packed: Vec<u8>,
    at: usize,
    /// That of the blocks so far, inside a stream.
    checksum: Option<u32>,
    /// Magic numbers have been sought in the bytes before this.
    searched: usize,
    /// Those that no thread has been given.
    found: VecDeque<usize>,
    running: VecDeque<(usize, Receiver<io::Result<Block>>)>,
    pool: Pool,
    decoder: Decoder,
    spare: Vec<Vec<u8>>,
}

pub fn open(source: impl Read, pool: Pool) -> impl Read {
    let (packed, checksum, found, running, decoder, spare) = Default::default();
    let supply = Supply::new(source);
    let mut blocks = Blocks {
        supply,
        packed,
        at: 0,
        checksum,
        searched: 0,
        found,
        running,
        pool,
        decoder,
        spare,
    };
    joined(io::Cursor::new(Vec::new()), move |used| {
        let Some(bytes) = blocks.next_block()? else { return Ok(None) };
        blocks.spare.push(std::mem::take(used.get_mut()));
        Ok(Some(io::Cursor::new(bytes)))
    })
}

impl<R: Read> Blocks<R> {
    /// Tells whether there are so many bits from the current place on.
    fn has(&mut self, bits: usize) -> bool {
        while 8 * self.packed.len() < self.at + bits && self.supply.read_more(&mut self.packed) {}
        8 * self.packed.len() >= self.at + bits
    }

    fn cut_off(&mut self) -> io::Error {
        self.supply.failure.take().unwrap_or_else(|| io::ErrorKind::UnexpectedEof.into())
    }

    fn forget_used(&mut self) {
        let bytes = self.at / 8;
        self.found.retain(|&start| start >= self.at);
        self.running.retain(|job| job.0 >= self.at);
        if bytes >= Supply::<R>::READ_BYTES.max(self.packed.len() / 2) {
            self.packed.drain(..bytes);
            (self.at, self.searched) = (self.at % 8, self.searched.saturating_sub(bytes));
            let starts = self.running.iter_mut().map(|job| &mut job.0);
            starts.chain(&mut self.found).for_each(|start| *start -= 8 * bytes);
        }
    }

    /// Passes a stream's header. Tapes and `dd` put zeros between streams.
    fn start_stream(&mut self) -> io::Result<bool> {
        while self.has(8) && self.packed[self.at / 8] == 0 {
            self.at += 8;
            self.forget_used();
        }
        if !self.has(8) {
            return self.supply.failure.take().map_or(Ok(false), Err);
        }
        self.has(32);
        match self.packed[self.at / 8..] {
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => {
                (self.at, self.checksum) = (self.at + 32, Some(0))
            }
            ref rest if b"BZh".starts_with(rest) => return Err(self.cut_off()),
            _ => return Err(damaged()),
        }
        Ok(true)
    }

    /// `None` at the end.
    fn next_block(&mut self) -> io::Result<Option<Vec<u8>>> {
        loop {
            self.forget_used();
            if self.checksum.is_none() && !self.start_stream()? {
                return Ok(None);
            } else if !self.has(48 + 32) {
                return Err(self.cut_off());
            }
            let mut bits = Bits::at(&self.packed, self.at);
            match bits.take_magic() {
                BLOCK_MAGIC => break,
                END_MAGIC if self.checksum.take() == Some(bits.take(32)) => {
                    self.at = bits.position().next_multiple_of(8)
                }
                _ => return Err(damaged()),
            }
        }
        self.share_out();
        let ahead = self.running.pop_front_if(|job| job.0 == self.at);
        // A thread fails on a sound block if the magic number also stands inside it.
        let block = match ahead.and_then(|job| job.1.recv().ok()?.ok()) {
            Some(block) => block,
            None => {
                self.has(8 * MOST_PACKED);
                let out = self.spare.pop().unwrap_or_default();
                match self.decoder.decode(&self.packed, self.at, out) {
                    Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                        return Err(self.cut_off());
                    }
                    block => block?,
                }
            }
        };
        self.at += block.bits;
        self.checksum = self.checksum.map(|earlier| earlier.rotate_left(1) ^ block.checksum);
        Ok(Some(block.bytes))
    }

    /// Gives the threads the blocks ahead, each up to the next magic number.
    fn share_out(&mut self) {
        let most = if self.pool.threads() > 1 { JOBS_PER_THREAD * self.pool.threads() } else { 0 };
        while self.running.len() < most {
            let is_near = self.packed.len() < self.at / 8 + most * MOST_PACKED;
            match [0, 1].map(|at| self.found.get(at).copied()) {
                [Some(start), Some(end)] => {
                    let packed = self.packed[start / 8..end.div_ceil(8)].to_vec();
                    let out = self.spare.pop().unwrap_or_default();
                    let job =
                        move || DECODER.with_borrow_mut(|it| it.decode(&packed, start % 8, out));
                    self.running.push_back((start, self.pool.start(job)));
                    self.found.pop_front();
                }
                _ if self.search() || is_near && self.supply.read_more(&mut self.packed) => {}
                _ => return,
            }
        }
    }

    /// Looks for the magic number in what is new. Tells whether there was any such.
    fn search(&mut self) -> bool {
        let (from, to) = (self.searched, self.packed.len().saturating_sub(6));
        let mut starts = Vec::new();
        for shift in (0..8).filter(|_| from < to) {
            // At any shift, it covers five whole bytes after the one that it starts in.
            let whole = &(BLOCK_MAGIC << (16 - shift)).to_be_bytes()[1..6];
            let places = memmem::find_iter(&self.packed[from + 1..to + 5], whole);
            starts.extend(places.map(|place| 8 * (from + place) + shift));
        }
        starts
            .retain(|&at| at >= self.at && Bits::at(&self.packed, at).take_magic() == BLOCK_MAGIC);
        starts.sort_unstable();
        self.found.extend(starts);
        self.searched = to.max(from);
        from < to
    }
}
