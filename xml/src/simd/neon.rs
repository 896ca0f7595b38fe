//! A window in two NEON registers.

use std::arch::aarch64::*;
use std::mem::transmute;

use super::window::{WIDTH, Window};

#[derive(Clone, Copy)]
pub struct Neon([uint8x16_t; 2]);

impl Neon {
    /// NEON has no instruction for this: each hit keeps its own bit, and neighbours are added up.
    #[inline(always)]
    fn mask(self, test: impl Fn(uint8x16_t) -> uint8x16_t) -> u32 {
        let (first, second) = (test(self.0[0]), test(self.0[1]));
        // SAFETY: this module is built only for processors with NEON.
        unsafe {
            let bits = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
            let pairs = vpaddq_u8(vandq_u8(first, bits), vandq_u8(second, bits));
            let fours = vpaddq_u8(pairs, pairs);
            vgetq_lane_u32(vreinterpretq_u32_u8(vpaddq_u8(fours, fours)), 0)
        }
    }
}

impl Window for Neon {
    #[inline(always)]
    fn load(bytes: &[u8; WIDTH]) -> Self {
        // SAFETY: there is NEON, and both loads lie inside `bytes`.
        unsafe { Self([vld1q_u8(bytes.as_ptr()), vld1q_u8(bytes.as_ptr().add(16))]) }
    }

    #[inline(always)]
    fn bytes(self) -> [u8; WIDTH] {
        // SAFETY: both types are 32 plain bytes.
        unsafe { transmute(self.0) }
    }

    #[inline(always)]
    fn find<const N: usize>(self, set: [u8; N], low: Option<u8>) -> u32 {
        // SAFETY: there is NEON.
        self.mask(|half| unsafe {
            let hits = low.map_or(vdupq_n_u8(0), |low| vcleq_u8(half, vdupq_n_u8(low)));
            set.iter().fold(hits, |hits, &byte| vorrq_u8(hits, vceqq_u8(half, vdupq_n_u8(byte))))
        })
    }

    #[inline(always)]
    fn suspects(self) -> u32 {
        // SAFETY: there is NEON.
        self.mask(|half| unsafe {
            let equal = |byte| vceqq_u8(half, vdupq_n_u8(byte));
            let fine = vorrq_u8(equal(b'\t'), equal(b'\n'));
            vorrq_u8(vbicq_u8(vcleq_u8(half, vdupq_n_u8(0x1F)), fine), equal(0xEF))
        })
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        let (Self([a, b]), Self([c, d])) = (self, other);
        // SAFETY: there is NEON.
        unsafe { Self([vandq_u8(a, c), vandq_u8(b, d)]) }
    }

    #[inline(always)]
    fn equals(self, other: Self) -> bool {
        let (Self([a, b]), Self([c, d])) = (self, other);
        // SAFETY: there is NEON.
        unsafe { vmaxvq_u32(vreinterpretq_u32_u8(vorrq_u8(veorq_u8(a, c), veorq_u8(b, d)))) == 0 }
    }

    #[inline(always)]
    fn fold(self) -> [u64; 2] {
        // SAFETY: there is NEON, and both types are 16 plain bytes.
        unsafe { transmute(vaddq_u8(self.0[0], self.0[1])) }
    }
}
