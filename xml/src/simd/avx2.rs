//! A window in one AVX2 register.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::window::{Kernel, WIDTH, Window};

/// Only [`run`] names this type, so it is used only where the processor has AVX2.
#[derive(Clone, Copy)]
struct Avx2(__m256i);

#[inline(always)]
pub fn is_available() -> bool {
    is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi1")
}

#[target_feature(enable = "avx2,bmi1")]
pub fn run<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Avx2>()
}

impl Avx2 {
    #[inline(always)]
    fn equal(self, byte: u8) -> __m256i {
        // SAFETY: this type implies AVX2.
        unsafe { _mm256_cmpeq_epi8(self.0, _mm256_set1_epi8(byte as i8)) }
    }

    #[inline(always)]
    fn at_most(self, byte: u8) -> __m256i {
        // SAFETY: this type implies AVX2.
        unsafe { _mm256_cmpeq_epi8(_mm256_min_epu8(self.0, _mm256_set1_epi8(byte as i8)), self.0) }
    }
}

impl Window for Avx2 {
    #[inline(always)]
    fn load(bytes: &[u8; WIDTH]) -> Self {
        // SAFETY: this type implies AVX2, and the unaligned load is just `bytes`.
        unsafe { Self(_mm256_loadu_si256(bytes.as_ptr().cast())) }
    }

    #[inline(always)]
    fn bytes(self) -> [u8; WIDTH] {
        // SAFETY: both types are 32 plain bytes.
        unsafe { transmute(self.0) }
    }

    #[inline(always)]
    fn find<const N: usize>(self, set: [u8; N], low: Option<u8>) -> u32 {
        // SAFETY: this type implies AVX2.
        unsafe {
            let mut hits =
                if let Some(low) = low { self.at_most(low) } else { _mm256_setzero_si256() };
            for wanted in set {
                hits = _mm256_or_si256(hits, self.equal(wanted));
            }
            _mm256_movemask_epi8(hits) as u32
        }
    }

    #[inline(always)]
    fn suspects(self) -> u32 {
        // SAFETY: this type implies AVX2.
        unsafe {
            let fine = _mm256_or_si256(self.equal(b'\t'), self.equal(b'\n'));
            let controls = _mm256_andnot_si256(fine, self.at_most(0x1F));
            _mm256_movemask_epi8(_mm256_or_si256(controls, self.equal(0xEF))) as u32
        }
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        // SAFETY: this type implies AVX2.
        unsafe { Self(_mm256_and_si256(self.0, other.0)) }
    }

    #[inline(always)]
    fn equals(self, other: Self) -> bool {
        // SAFETY: this type implies AVX2.
        unsafe { _mm256_movemask_epi8(_mm256_cmpeq_epi8(self.0, other.0)) == -1 }
    }

    #[inline(always)]
    fn fold(self) -> [u64; 2] {
        // SAFETY: this type implies AVX2, and both types are 16 plain bytes.
        unsafe {
            let (low, high) = (_mm256_castsi256_si128(self.0), _mm256_extracti128_si256(self.0, 1));
            transmute(_mm_add_epi8(low, high))
        }
    }
}
