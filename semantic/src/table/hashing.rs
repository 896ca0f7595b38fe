//! Hashes a column's values into its dictionary, and looks values up there.

use vertq_values::trim_all;
use xxhash_rust::xxh3::xxh3_64;

use super::Column;
use super::dictionary::{Dictionary, Filter};
use crate::buffer::Ints;

/// A value with the hash that every dictionary knows it by.
#[derive(Clone, Copy)]
pub struct Hashed<'v>(u64, &'v str);

impl<'v> Hashed<'v> {
    pub fn new(value: &'v str) -> Self {
        Self(xxh3_64(value.as_bytes()), value)
    }
}

impl Column {
    /// Whether values are short enough for hashing them all to cost about as much as a scan.
    pub fn suits_dictionary(&self) -> bool {
        const LONGEST_MEAN: u64 = 256;
        self.spans.total_bytes <= LONGEST_MEAN * u64::from(self.rows)
    }

    pub fn dictionary(&self) -> &Dictionary {
        self.derived.dictionary.get_or_init(|| Box::new(Dictionary::build(self)))
    }
}

impl Dictionary {
    fn build(column: &Column) -> Self {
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
        let filter = Filter::new(values.iter().map(|value| value.0)).into();
        Self { distinct, codes, offsets, postings, slots, filter }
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

    /// The codes of those of `values` that `column` has.
    pub fn find_all(&self, column: &Column, values: &[Hashed<'_>]) -> Vec<u32> {
        /// A store has no filter. One is built for a search for one value in this many.
        const WORTH_FILTERING: usize = 16;
        let hash = |code| xxh3_64(column.value(self.first_row(code)).as_bytes());
        let filter = match values.len() * WORTH_FILTERING >= self.distinct as usize {
            true => Some(self.filter.get_or_init(|| Filter::new((0..self.distinct).map(hash)))),
            false => self.filter.get(),
        };
        // Each stage is a loop of its own, so that the processor waits for many values at once.
        let (mask, mut found) = (Self::slot_count(self.distinct) - 1, Vec::new());
        let passes: Vec<_> =
            values.iter().map(|value| filter.is_none_or(|f| f.passes(value.0))).collect();
        let likely = values.iter().zip(passes).filter(|(_, passes)| *passes);
        let mut open: Vec<_> =
            likely.map(|(value, _)| (value.0 as usize & mask, value.1, 0)).collect();
        while !open.is_empty() {
            open.iter_mut().for_each(|(slot, _, code)| *code = self.slots.get_u32(*slot as u32));
            open.retain(|&(_, _, code)| code != 0);
            let (mut places, mut rows, mut texts) = (Vec::new(), Vec::new(), Vec::new());
            self.offsets
                .gather(open.iter().map(|one| one.2 - 1), &mut places, |place| place as u32);
            self.postings.gather(places.into_iter(), &mut rows, |row| row as u32);
            column.gather_raw(rows.iter().copied(), &mut texts);
            trim_all(&mut texts);
            let mut texts = texts.into_iter();
            open.retain_mut(|(slot, value, code)| {
                let is_found = texts.next() == Some(*value);
                found.extend(is_found.then_some(*code - 1));
                *slot = (*slot + 1) & mask;
                !is_found
            });
        }
        found
    }
}
