//! A code for each distinct value of a column, and the equality index over them.
//!
//! ```text
//! codes      row -> code, numbered by first appearance
//! offsets    code -> where its rows start in `postings`
//! postings   the rows, by code and then in order
//! slots      XXH3 of the value -> code + 1, or 0; linear probing
//! ```
//!
//! No text is copied: a code's value is that of its first row.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::Column;
use crate::buffer::Ints;

#[derive(Debug)]
pub struct Dictionary {
    pub distinct: u32,
    pub codes: Ints,
    pub offsets: Ints,
    pub postings: Ints,
    pub slots: Ints,
}

impl Dictionary {
    /// The length of `slots`.
    pub fn slot_count(distinct: u32) -> usize {
        (distinct as usize * 3 / 2 + 1).next_power_of_two()
    }

    pub(super) fn build(column: &Column) -> Self {
        let mut seen = hashbrown::HashTable::<u32>::new();
        let mut values: Vec<(u64, &str)> = Vec::new();
        let mut codes = Vec::with_capacity(column.rows as usize);
        for row in 0..column.rows {
            let value = column.value(row);
            let hash = xxh3_64(value.as_bytes());
            let is_value = |&code: &u32| values[code as usize] == (hash, value);
            let entry = seen.entry(hash, is_value, |&code| values[code as usize].0);
            let code = *entry.or_insert(values.len() as u32).get();
            if code as usize == values.len() {
                values.push((hash, value));
            }
            codes.push(code);
        }
        let distinct = values.len() as u32;

        let mut slots = vec![0u32; Self::slot_count(distinct)];
        let mask = slots.len() - 1;
        for (code, &(hash, _)) in values.iter().enumerate() {
            let mut slot = hash as usize & mask;
            while slots[slot] != 0 {
                slot = (slot + 1) & mask;
            }
            slots[slot] = code as u32 + 1;
        }

        let mut offsets = vec![0u32; values.len() + 1];
        for &code in &codes {
            offsets[code as usize + 1] += 1;
        }
        for code in 1..offsets.len() {
            offsets[code] += offsets[code - 1];
        }
        let (mut next, mut postings) = (offsets.clone(), vec![0u32; codes.len()]);
        for (row, &code) in codes.iter().enumerate() {
            postings[next[code as usize] as usize] = row as u32;
            next[code as usize] += 1;
        }
        let [codes, offsets, postings, slots] =
            [codes, offsets, postings, slots].map(|values| Ints::pack(&values));
        Self { distinct, codes, offsets, postings, slots }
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

    /// The code of `value` in `column`, whose dictionary this is.
    #[inline]
    pub fn find(&self, column: &Column, value: &str) -> Option<u32> {
        let mask = Self::slot_count(self.distinct) - 1;
        let mut slot = xxh3_64(value.as_bytes()) as usize & mask;
        loop {
            let code = self.slots.get_u32(slot as u32).checked_sub(1)?;
            if column.value(self.first_row(code)) == value {
                return Some(code);
            }
            slot = (slot + 1) & mask;
        }
    }
}
