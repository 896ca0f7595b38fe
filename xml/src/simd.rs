//! Byte tests on 32 bytes at a time: SSE2 on x86-64, word arithmetic elsewhere.

pub const WIDTH: usize = 32;

#[cfg(not(target_arch = "x86_64"))]
pub use portable::find;
#[cfg(target_arch = "x86_64")]
pub use sse2::find;

/// The bytes from `at`, padded with zeros, which clean text never holds.
#[inline(always)]
pub fn window(bytes: &[u8], at: usize) -> [u8; WIDTH] {
    match bytes.get(at..at + WIDTH) {
        Some(full) => full.try_into().expect("the range is WIDTH long"),
        None => padded(&bytes[at..]),
    }
}

#[cold]
fn padded(rest: &[u8]) -> [u8; WIDTH] {
    let mut window = [0; WIDTH];
    window[..rest.len()].copy_from_slice(rest);
    window
}

/// Copies up to the first byte that is in `set` or at most `low`, and returns where that is.
#[inline(always)]
pub fn copy_until<const N: usize>(
    bytes: &[u8],
    mut at: usize,
    set: [u8; N],
    low: u8,
    out: &mut Vec<u8>,
) -> usize {
    loop {
        // Copying a whole window and dropping the excess beats a copy of unknown length.
        let window = window(bytes, at);
        let length = out.len();
        out.extend_from_slice(&window);
        let found = find(&window, set, low);
        if found != 0 {
            let kept = found.trailing_zeros() as usize;
            out.truncate(length + kept);
            return at + kept;
        }
        at += WIDTH;
    }
}

#[cfg(target_arch = "x86_64")]
mod sse2 {
    use std::arch::x86_64::*;

    /// A bit for each byte that is in `set` or at most `low`.
    #[inline(always)]
    pub fn find<const N: usize>(window: &[u8; super::WIDTH], set: [u8; N], low: u8) -> u32 {
        let mut mask = 0;
        for half in [0, 16] {
            // SAFETY: every x86-64 has SSE2, and the 16 bytes loaded lie inside the window.
            unsafe {
                let bytes = _mm_loadu_si128(window.as_ptr().add(half).cast());
                let mut hits = _mm_cmpeq_epi8(_mm_min_epu8(bytes, _mm_set1_epi8(low as i8)), bytes);
                for wanted in set {
                    hits = _mm_or_si128(hits, _mm_cmpeq_epi8(bytes, _mm_set1_epi8(wanted as i8)));
                }
                mask |= (_mm_movemask_epi8(hits) as u32) << half;
            }
        }
        mask
    }
}

#[cfg(any(test, not(target_arch = "x86_64")))]
mod portable {
    const ONES: u64 = u64::MAX / 255;
    const HIGH: u64 = ONES * 0x80;
    /// Multiplying by this gathers the low bit of each byte in the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;

    /// A bit for each byte that is in `set` or at most `low`, which must be ASCII.
    #[inline(always)]
    pub fn find<const N: usize>(window: &[u8; super::WIDTH], set: [u8; N], low: u8) -> u32 {
        let above = |word: u64, limit: u8| ((word & !HIGH) + ONES * u64::from(0x7F - limit)) | word;
        let mut mask = 0;
        for (index, word) in window.as_chunks::<8>().0.iter().enumerate() {
            let word = u64::from_le_bytes(*word);
            let mut misses = above(word, low);
            for wanted in set {
                misses &= above(word ^ (ONES * u64::from(wanted)), 0);
            }
            let bits = ((!misses & HIGH) >> 7).wrapping_mul(GATHER) >> 56;
            mask |= (bits as u32) << (8 * index);
        }
        mask
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn both_forms_find_every_byte_in_every_lane() {
        for step in [0, 1, 7, 101] {
            for first in 0..=255usize {
                let window = std::array::from_fn(|lane| (first + lane * step) as u8);
                let wanted = |byte: u8| byte <= 0x20 || byte == b'<' || byte == 0xEF;
                let expected: u32 = (0..32).map(|i| u32::from(wanted(window[i])) << i).sum();
                assert_eq!(super::find(&window, [b'<', 0xEF], 0x20), expected);
                assert_eq!(super::portable::find(&window, [b'<', 0xEF], 0x20), expected);
            }
        }
    }
}
