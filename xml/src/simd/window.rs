//! What every processor's window can do.

pub const WIDTH: usize = 32;

/// Each mask has a bit for each byte, the first lowest.
pub trait Window: Copy {
    fn load(bytes: &[u8; WIDTH]) -> Self;
    fn bytes(self) -> [u8; WIDTH];
    /// The bytes that are in `set` or at most `low`, which must be ASCII.
    fn find<const N: usize>(self, set: [u8; N], low: Option<u8>) -> u32;
    /// The control bytes but tab and newline, and each 0xEF, which starts U+FFFE.
    fn suspects(self) -> u32;
    fn and(self, other: Self) -> Self;
    fn equals(self, other: Self) -> bool;
    /// Two words that depend on every byte. They are the same for all the windows of one processor.
    fn fold(self) -> [u64; 2];
}

/// A loop that is compiled for each kind of window. `run` must be inlined, with all that it calls.
pub trait Kernel {
    type Output;
    fn run<W: Window>(self) -> Self::Output;
}
