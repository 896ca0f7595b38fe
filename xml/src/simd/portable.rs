//! A window in four words.

use super::window::{WIDTH, Window};

const ONES: u64 = u64::MAX / 255;
const HIGH: u64 = ONES * 0x80;
/// Multiplying by this gathers the low bit of each byte in the top byte.
const GATHER: u64 = 0x0102_0408_1020_4080;

#[derive(Clone, Copy)]
pub struct Portable([u64; 4]);

impl Window for Portable {
    #[inline(always)]
    fn load(bytes: &[u8; WIDTH]) -> Self {
        let word = |index: usize| u64::from_le_bytes(bytes.as_chunks().0[index]);
        Self([word(0), word(1), word(2), word(3)])
    }

    #[inline(always)]
    fn bytes(self) -> [u8; WIDTH] {
        let mut bytes = [0; WIDTH];
        for (place, word) in bytes.as_chunks_mut().0.iter_mut().zip(self.0) {
            *place = word.to_le_bytes();
        }
        bytes
    }

    #[inline(always)]
    fn find<const N: usize>(self, set: [u8; N], low: Option<u8>) -> u32 {
        self.mask(|word| {
            let hits = low.map_or(0, |low| at_most(word, low));
            set.iter().fold(hits, |hits, &wanted| hits | equal(word, wanted))
        })
    }

    #[inline(always)]
    fn suspects(self) -> u32 {
        self.mask(|word| {
            (at_most(word, 0x1F) & !equal(word, b'\t') & !equal(word, b'\n')) | equal(word, 0xEF)
        })
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        let word = |index: usize| self.0[index] & other.0[index];
        Self([word(0), word(1), word(2), word(3)])
    }

    #[inline(always)]
    fn equals(self, other: Self) -> bool {
        self.0 == other.0
    }

    #[inline(always)]
    fn fold(self) -> [u64; 2] {
        [self.0[0].wrapping_add(self.0[2]), self.0[1].wrapping_add(self.0[3])]
    }
}

impl Portable {
    /// `test` answers in the high bit of each byte.
    #[inline(always)]
    fn mask(self, test: impl Fn(u64) -> u64) -> u32 {
        let bits =
            |i: usize| (((test(self.0[i]) & HIGH) >> 7).wrapping_mul(GATHER) >> 56) << (8 * i);
        (bits(0) | bits(1) | bits(2) | bits(3)) as u32
    }
}

/// `limit` must be ASCII.
#[inline(always)]
fn at_most(word: u64, limit: u8) -> u64 {
    !(((word & !HIGH) + ONES * u64::from(0x7F - limit)) | word)
}

#[inline(always)]
fn equal(word: u64, byte: u8) -> u64 {
    at_most(word ^ (ONES * u64::from(byte)), 0)
}
