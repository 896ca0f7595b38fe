//! Reads a name and finds its number. A name is checked only the first time that it is seen.

use std::sync::Arc;

use hashbrown::HashMap;

use crate::error::Parse;
use crate::qnames::{QName, QNames};
use crate::simd::{self, Baseline, WIDTH, Window};
use crate::syntax;

const SLOT_BITS: u32 = 10;
const SLOTS: usize = 1 << SLOT_BITS;

/// Names shorter than a window, padded with zeros, each in its slot or the one beside it.
#[repr(C, align(32))]
pub struct ShortNames {
    keys: [[u8; WIDTH]; SLOTS],
    numbers: [QName; SLOTS],
}

impl ShortNames {
    /// The number and length of the name that starts the window, if it is known.
    #[inline(always)]
    pub fn get<W: Window>(&self, window: W) -> Option<(QName, usize)> {
        let length = name_length(window);
        let key = simd::prefix(window, length);
        let slot = slot(key);
        if key.equals(W::load(&self.keys[slot])) {
            Some((self.numbers[slot], length))
        } else if key.equals(W::load(&self.keys[slot ^ 1])) {
            Some((self.numbers[slot ^ 1], length))
        } else {
            None
        }
    }

    fn insert(&mut self, key: Baseline, number: QName) {
        let slot = slot(key);
        (self.keys[slot ^ 1], self.numbers[slot ^ 1]) = (self.keys[slot], self.numbers[slot]);
        (self.keys[slot], self.numbers[slot]) = (key.bytes(), number);
    }
}

pub struct NameCache<'q> {
    shared: &'q QNames,
    pub short: Box<ShortNames>,
    /// Every name that this thread has seen, which spares it the shared table's lock.
    seen: HashMap<Arc<str>, QName>,
}

impl<'q> NameCache<'q> {
    pub fn new(shared: &'q QNames) -> Self {
        // No key equals this, as UTF-8 never holds 0xFF.
        let vacant = [0xFF; WIDTH];
        let short = Box::new(ShortNames { keys: [vacant; SLOTS], numbers: [0; SLOTS] });
        Self { shared, short, seen: HashMap::new() }
    }

    /// The number of the name at `at`, and where it ends. If the text ends there too, the name
    /// may be cut short, which the caller finds when it looks for what follows.
    #[inline(always)]
    pub fn read(&mut self, text: &str, at: usize) -> Parse<(QName, usize)> {
        match self.short.get(simd::window::<Baseline>(text.as_bytes(), at)) {
            Some((number, length)) => Ok((number, at + length)),
            None => self.read_slowly(text, at),
        }
    }

    #[inline(never)]
    fn read_slowly(&mut self, text: &str, at: usize) -> Parse<(QName, usize)> {
        let (mut end, mut step) = (at, WIDTH);
        while step == WIDTH {
            step = name_length(simd::window::<Baseline>(text.as_bytes(), end));
            end += step;
        }
        let number = match self.seen.get(&text[at..end]) {
            Some(&number) => number,
            None => self.admit(text, at, end)?,
        };
        if end - at < WIDTH {
            self.short.insert(simd::prefix(simd::window(text.as_bytes(), at), end - at), number);
        }
        Ok((number, end))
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
fn name_length(window: impl Window) -> usize {
    window.find([b'>', b'/', b'='], Some(b' ')).trailing_zeros() as usize
}

#[inline(always)]
fn slot(key: impl Window) -> usize {
    let [low, high] = key.fold();
    let mixed = low.wrapping_add(high.rotate_left(29));
    (mixed.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - SLOT_BITS)) as usize
}
