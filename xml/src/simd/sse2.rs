//! A window in two SSE2 registers.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::window::{WIDTH, Window};

#[derive(Clone, Copy)]
pub struct Sse2([__m128i; 2]);

impl Window for Sse2 {
    #[inline(always)]
    fn load(bytes: &[u8; WIDTH]) -> Self {
        let start = bytes.as_ptr().cast::<__m128i>();
        // SAFETY: every x86-64 has SSE2, and both unaligned loads lie inside `bytes`.
        unsafe { Self([_mm_loadu_si128(start), _mm_loadu_si128(start.add(1))]) }
    }

    #[inline(always)]
    fn bytes(self) -> [u8; WIDTH] {
        // SAFETY: both types are 32 plain bytes.
        unsafe { transmute(self.0) }
    }

    #[inline(always)]
    fn find<const N: usize>(self, set: [u8; N], low: Option<u8>) -> u32 {
        // SAFETY: every x86-64 has SSE2.
        self.mask(|half| unsafe {
            let mut hits = low.map_or(_mm_setzero_si128(), |low| at_most(half, low));
            for wanted in set {
                hits = _mm_or_si128(hits, equal(half, wanted));
            }
            hits
        })
    }

    #[inline(always)]
    fn suspects(self) -> u32 {
        // SAFETY: every x86-64 has SSE2.
        self.mask(|half| unsafe {
            let fine = _mm_or_si128(equal(half, b'\t'), equal(half, b'\n'));
            _mm_or_si128(_mm_andnot_si128(fine, at_most(half, 0x1F)), equal(half, 0xEF))
        })
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        let (Self([a, b]), Self([c, d])) = (self, other);
        // SAFETY: every x86-64 has SSE2.
        unsafe { Self([_mm_and_si128(a, c), _mm_and_si128(b, d)]) }
    }

    #[inline(always)]
    fn equals(self, other: Self) -> bool {
        let (Self([a, b]), Self([c, d])) = (self, other);
        // SAFETY: every x86-64 has SSE2.
        unsafe {
            _mm_movemask_epi8(_mm_and_si128(_mm_cmpeq_epi8(a, c), _mm_cmpeq_epi8(b, d))) == 0xFFFF
        }
    }

    #[inline(always)]
    fn fold(self) -> [u64; 2] {
        // SAFETY: every x86-64 has SSE2, and both types are 16 plain bytes.
        unsafe { transmute(_mm_add_epi8(self.0[0], self.0[1])) }
    }
}

impl Sse2 {
    #[inline(always)]
    fn mask(self, test: impl Fn(__m128i) -> __m128i) -> u32 {
        let (first, second) = (test(self.0[0]), test(self.0[1]));
        // SAFETY: every x86-64 has SSE2.
        unsafe { _mm_movemask_epi8(first) as u32 | (_mm_movemask_epi8(second) as u32) << 16 }
    }
}

#[inline(always)]
fn equal(half: __m128i, byte: u8) -> __m128i {
    // SAFETY: every x86-64 has SSE2.
    unsafe { _mm_cmpeq_epi8(half, _mm_set1_epi8(byte as i8)) }
}

#[inline(always)]
fn at_most(half: __m128i, byte: u8) -> __m128i {
    // SAFETY: every x86-64 has SSE2.
    unsafe { _mm_cmpeq_epi8(_mm_min_epu8(half, _mm_set1_epi8(byte as i8)), half) }
}
