//! One block, which can be decoded without any other.
//!
//! ```text
//! magic:48  checksum:32  randomised:1  origin:24  bytes used, codes and symbols
//! ```

use std::io::{self, Read};

use super::bits::Bits;
use super::symbols;
use super::unsort::Unsorter;

pub const BLOCK_MAGIC: u64 = 0x3141_5926_5359;
pub const END_MAGIC: u64 = 0x1772_4538_5090;

pub struct Block {
    pub bytes: Vec<u8>,
    pub checksum: u32,
    /// How many bits it took.
    pub bits: usize,
}

pub fn damaged() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, "the bzip2 data is damaged")
}

/// Its memory is kept from block to block.
#[derive(Default)]
pub struct Decoder {
    sorted: Vec<u8>,
    unsorter: Unsorter,
}

impl Decoder {
    /// The block whose magic number is at bit `start`. Its bytes go into `out`.
    pub fn decode(&mut self, packed: &[u8], start: usize, mut out: Vec<u8>) -> io::Result<Block> {
        let mut bits = Bits::at(packed, start + 48);
        let (checksum, is_randomised, origin) = (bits.take(32), bits.take(1), bits.take(24));
        let is_whole = symbols::decode(&mut bits, &mut self.sorted).is_some();
        if bits.is_past_end() {
            return Err(io::ErrorKind::UnexpectedEof.into());
        } else if !is_whole || origin as usize >= self.sorted.len() {
            return Err(damaged());
        }
        let length = bits.position() - start;
        out.clear();
        if is_randomised == 1 {
            let stream = as_stream(Bits::at(packed, start), length, checksum);
            ::bzip2::bufread::BzDecoder::new(&stream[..]).read_to_end(&mut out)?;
        } else {
            self.unsorter.unsort(&mut self.sorted, origin as usize);
            expand_runs(&self.sorted, &mut out);
        }
        match crc(&out) == checksum {
            true => Ok(Block { bytes: out, checksum, bits: length }),
            false => Err(damaged()),
        }
    }
}

/// A stream of this block alone. Only bzip2 0.9.0 wrote randomised blocks; the library reads them.
fn as_stream(mut block: Bits<'_>, length: usize, checksum: u32) -> Vec<u8> {
    let end = u128::from(END_MAGIC) << 32 | u128::from(checksum);
    let own = (0..length).map(|_| block.take(1) as u8);
    let bits: Vec<_> = own.chain((0..80).rev().map(|at| (end >> at) as u8 & 1)).collect();
    let byte = |bits: &[u8]| bits.iter().zip((0..8).rev()).map(|(bit, at)| bit << at).sum::<u8>();
    b"BZh9".iter().copied().chain(bits.chunks(8).map(byte)).collect()
}

/// After four equal bytes comes the number of further ones.
fn expand_runs(mut bytes: &[u8], out: &mut Vec<u8>) {
    out.reserve(bytes.len() + bytes.len() / 8);
    while let Some(at) = find_run(bytes) {
        out.extend_from_slice(&bytes[..at + 4]);
        let more = bytes.get(at + 4).copied().unwrap_or(0);
        out.resize(out.len() + usize::from(more), bytes[at]);
        bytes = bytes.get(at + 5..).unwrap_or_default();
    }
    out.extend_from_slice(bytes);
}

#[inline]
fn find_run(bytes: &[u8]) -> Option<usize> {
    const ONES: u64 = u64::MAX / 255;
    let mut at = 0;
    while let Some(window) = bytes[at..].first_chunk::<11>() {
        let word = |from: usize| u64::from_le_bytes(std::array::from_fn(|at| window[from + at]));
        let differs = (word(0) ^ word(1)) | (word(0) ^ word(2)) | (word(0) ^ word(3));
        // The lowest byte that this marks is the lowest that is zero.
        let zeros = differs.wrapping_sub(ONES) & !differs & (ONES * 0x80);
        if zeros != 0 {
            return Some(at + zeros.trailing_zeros() as usize / 8);
        }
        at += 8;
    }
    bytes[at..].windows(4).position(|four| four[1..] == four[..3]).map(|more| at + more)
}

/// It is gzip's checksum with all bits in the opposite order, and that one has fast instructions.
fn crc(bytes: &[u8]) -> u32 {
    let (mut hasher, mut mirrored) = (crc32fast::Hasher::new(), [0; 4096]);
    for part in bytes.chunks(mirrored.len()) {
        mirrored.iter_mut().zip(part).for_each(|(to, byte)| *to = byte.reverse_bits());
        hasher.update(&mirrored[..part.len()]);
    }
    hasher.finalize().reverse_bits()
}
