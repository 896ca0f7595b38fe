//! Reads a name and finds its number. A name is checked only the first time that it is seen.

use std::sync::Arc;

use hashbrown::HashMap;

use crate::error::Parse;
use crate::qnames::{QName, QNames};
use crate::simd::{self, WIDTH};
use crate::syntax;

const SLOT_BITS: u32 = 10;
const SLOTS: usize = 1 << SLOT_BITS;

/// A short name, padded with zeros.
type Key = [u8; WIDTH];

/// `MASKS[n]` keeps the first `n` bytes.
static MASKS: [Key; WIDTH + 1] = {
    let mut masks = [[0; WIDTH]; WIDTH + 1];
    let mut length = 1;
    while length <= WIDTH {
        masks[length] = masks[length - 1];
        masks[length][length - 1] = 0xFF;
        length += 1;
    }
    masks
};

/// No key equals this, as UTF-8 never holds 0xFF.
const VACANT: Key = [0xFF; WIDTH];

pub struct NameCache<'q> {
    shared: &'q QNames,
    /// Short names by a quick hash, each in its slot or the one beside it.
    keys: Box<[Key; SLOTS]>,
    numbers: Box<[QName; SLOTS]>,
    /// Every name that this thread has seen, which spares it the shared table's lock.
    seen: HashMap<Arc<str>, QName>,
}

impl<'q> NameCache<'q> {
    pub fn new(shared: &'q QNames) -> Self {
        let (keys, numbers) = (Box::new([VACANT; SLOTS]), Box::new([0; SLOTS]));
        Self { shared, keys, numbers, seen: HashMap::new() }
    }

    /// The number of the name at `at`, and where it ends. If the text ends there too, the name
    /// may be cut short, which the caller finds when it looks for what follows.
    #[inline(always)]
    pub fn read(&mut self, text: &str, at: usize) -> Parse<(QName, usize)> {
        let window = simd::window(text.as_bytes(), at);
        let length = name_length(&window);
        let key = key(&window, length);
        let slot = slot(&key);
        if self.keys[slot] == key {
            return Ok((self.numbers[slot], at + length));
        }
        self.read_slowly(text, at)
    }

    #[inline(never)]
    fn read_slowly(&mut self, text: &str, at: usize) -> Parse<(QName, usize)> {
        let window = simd::window(text.as_bytes(), at);
        let mut length = name_length(&window);
        let key = key(&window, length);
        let slot = slot(&key);
        if self.keys[slot ^ 1] == key {
            return Ok((self.numbers[slot ^ 1], at + length));
        }
        let mut step = length;
        while step == WIDTH {
            step = name_length(&simd::window(text.as_bytes(), at + length));
            length += step;
        }
        let spelling = &text[at..at + length];
        let number = match self.seen.get(spelling) {
            Some(&number) => number,
            None => self.admit(text, at, at + length)?,
        };
        if length < WIDTH {
            (self.keys[slot ^ 1], self.numbers[slot ^ 1]) = (self.keys[slot], self.numbers[slot]);
            (self.keys[slot], self.numbers[slot]) = (key, number);
        }
        Ok((number, at + length))
    }

    fn admit(&mut self, text: &str, at: usize, end: usize) -> Parse<QName> {
        let valid_end = syntax::name(text, at)?;
        if valid_end != end {
            return syntax::expected(text, valid_end, "the rest of a name or a tag");
        }
        syntax::check_qualified(&text[at..end], at)?;
        let (spelling, number) = self.shared.intern(&text[at..end]);
        self.seen.insert(spelling, number);
        Ok(number)
    }
}

#[inline(always)]
fn name_length(window: &Key) -> usize {
    simd::find(window, [b'>', b'/', b'='], b' ').trailing_zeros() as usize
}

#[inline(always)]
fn key(window: &Key, length: usize) -> Key {
    std::array::from_fn(|index| window[index] & MASKS[length][index])
}

#[inline(always)]
fn slot(key: &Key) -> usize {
    let words = key.as_chunks::<8>().0;
    let word = |index: usize| u64::from_le_bytes(words[index]);
    let mixed = (word(0) ^ word(2)).wrapping_add((word(1) ^ word(3)).rotate_left(29));
    (mixed.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - SLOT_BITS)) as usize
}
