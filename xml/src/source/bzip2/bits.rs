//! Reading bits, the highest of each byte first.

/// Past the end it reads zeros, which [`Self::is_past_end`] tells afterwards.
#[derive(Clone, Copy)]
pub struct Bits<'a> {
    bytes: &'a [u8],
    /// The next byte to load.
    next: usize,
    /// The next bits are its highest `count`.
    word: u64,
    count: u32,
}

impl<'a> Bits<'a> {
    pub fn at(bytes: &'a [u8], position: usize) -> Self {
        let mut bits = Self { bytes, next: position / 8, word: 0, count: 0 };
        bits.refill();
        bits.skip(position as u32 % 8);
        bits
    }

    pub fn position(&self) -> usize {
        8 * self.next - self.count as usize
    }

    pub fn is_past_end(&self) -> bool {
        self.position() > 8 * self.bytes.len()
    }

    /// Afterwards at least 56 bits can be seen.
    #[inline(always)]
    pub fn refill(&mut self) {
        let rest = self.bytes.get(self.next..).unwrap_or_default();
        let word = rest.first_chunk().copied().unwrap_or_else(|| padded(rest));
        self.word |= u64::from_be_bytes(word) >> self.count;
        self.next += (63 - self.count as usize) / 8;
        self.count |= 56;
    }

    #[inline(always)]
    pub fn peek(&self, count: u32) -> u32 {
        (self.word >> (64 - count)) as u32
    }

    #[inline(always)]
    pub fn skip(&mut self, count: u32) {
        self.word <<= count;
        self.count -= count;
    }

    /// From 1 to 32 bits.
    pub fn take(&mut self, count: u32) -> u32 {
        self.refill();
        let value = self.peek(count);
        self.skip(count);
        value
    }

    /// The 48 bits that start a block or end a stream.
    pub fn take_magic(&mut self) -> u64 {
        u64::from(self.take(24)) << 24 | u64::from(self.take(24))
    }
}

#[cold]
fn padded(rest: &[u8]) -> [u8; 8] {
    std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0))
}
