//! A code for each distinct value of a column, and the equality index over them.
//!
//! ```text
//! codes      row -> code, numbered by first appearance
//! offsets    code -> where its rows start in `postings`
//! postings   the rows, by code and then in order
//! slots      XXH3 of the value -> code + 1, or 0; linear probing
//! filter     a Bloom filter of the same hashes, in memory only
//! ```
//!
//! No text is copied: a code's value is that of its first row.

use std::ops::Range;
use std::sync::OnceLock;

use crate::buffer::Ints;

#[derive(Debug)]
pub struct Dictionary {
    pub distinct: u32,
    pub codes: Ints,
    pub offsets: Ints,
    pub postings: Ints,
    pub slots: Ints,
    /// A value that is sought in the columns of many blocks is missing from most of them.
    pub filter: OnceLock<Filter>,
}

/// Three bits of one word for each value; about one other value in a hundred passes.
#[derive(Debug)]
pub struct Filter(Box<[u64]>);

impl Filter {
    pub(super) fn new(hashes: impl ExactSizeIterator<Item = u64>) -> Self {
        let mut filter = Self(vec![0; (hashes.len() / 4).next_power_of_two()].into());
        for hash in hashes {
            let (word, bits) = filter.place(hash);
            filter.0[word] |= bits;
        }
        filter
    }

    #[inline]
    fn place(&self, hash: u64) -> (usize, u64) {
        let bit = |shift: u32| 1 << (hash >> shift & 63);
        (hash as usize & (self.0.len() - 1), bit(40) | bit(46) | bit(52))
    }

    #[inline]
    pub(super) fn passes(&self, hash: u64) -> bool {
        let (word, bits) = self.place(hash);
        self.0[word] & bits == bits
    }
}

impl Dictionary {
    /// The length of `slots`.
    pub fn slot_count(distinct: u32) -> usize {
        (distinct as usize * 3 / 2 + 1).next_power_of_two()
    }

    /// The part of `postings` that lists the rows with this code.
    #[inline]
    pub fn postings_of(&self, code: u32) -> Range<u32> {
        self.offsets.get_u32(code)..self.offsets.get_u32(code + 1)
    }

    #[inline]
    pub fn first_row(&self, code: u32) -> u32 {
        self.postings.get_u32(self.offsets.get_u32(code))
    }
}
