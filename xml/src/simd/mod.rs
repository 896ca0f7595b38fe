//! Byte tests on 32 bytes at a time: AVX2 or SSE2 on x86-64, NEON on ARM, word arithmetic elsewhere.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod neon;
#[cfg(any(
    test,
    not(any(target_arch = "x86_64", all(target_arch = "aarch64", target_feature = "neon")))
))]
mod portable;
#[cfg(target_arch = "x86_64")]
mod sse2;
mod window;

#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
pub use neon::Neon as Baseline;
#[cfg(not(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_feature = "neon")
)))]
pub use portable::Portable as Baseline;
#[cfg(target_arch = "x86_64")]
pub use sse2::Sse2 as Baseline;
pub use window::{Kernel, WIDTH, Window};

/// Runs a kernel on the best window that the processor has.
#[inline(always)]
pub fn run<K: Kernel>(kernel: K) -> K::Output {
    #[cfg(target_arch = "x86_64")]
    if avx2::is_available() {
        // SAFETY: the processor has the features that it is compiled for.
        return unsafe { avx2::run(kernel) };
    }
    kernel.run::<Baseline>()
}

/// The `WIDTH` bytes from `WIDTH - n` keep the first `n` bytes of a window.
static KEEP: [u8; 2 * WIDTH] = {
    let mut keep = [0; 2 * WIDTH];
    let mut index = 0;
    while index < WIDTH {
        keep[index] = 0xFF;
        index += 1;
    }
    keep
};

#[inline(always)]
pub fn whole_window<W: Window>(bytes: &[u8], at: usize) -> Option<W> {
    Some(W::load(bytes.get(at..)?.first_chunk()?))
}

/// The bytes from `at`, padded with zeros, which clean text never holds.
#[inline(always)]
pub fn window<W: Window>(bytes: &[u8], at: usize) -> W {
    match whole_window(bytes, at) {
        Some(window) => window,
        None => W::load(&padded(&bytes[at..])),
    }
}

#[cold]
fn padded(rest: &[u8]) -> [u8; WIDTH] {
    let mut window = [0; WIDTH];
    window[..rest.len()].copy_from_slice(rest);
    window
}

/// Zeroes all but the first `length` bytes.
#[inline(always)]
pub fn prefix<W: Window>(whole: W, length: usize) -> W {
    whole.and(window(&KEEP, WIDTH - length.min(WIDTH)))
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
        let window: Baseline = window(bytes, at);
        let length = out.len();
        out.extend_from_slice(&window.bytes());
        let found = window.find(set, Some(low));
        if found != 0 {
            let kept = found.trailing_zeros() as usize;
            out.truncate(length + kept);
            return at + kept;
        }
        at += WIDTH;
    }
}

#[cfg(test)]
mod tests {
    use super::{Baseline, Kernel, Window};

    /// Every byte in every lane, against plain loops. It gives all the folds.
    struct Check;

    impl Kernel for Check {
        type Output = Vec<[u64; 2]>;

        fn run<W: Window>(self) -> Self::Output {
            let cases = [0, 1, 7, 101].into_iter().flat_map(|s| (0..256).map(move |f| (s, f)));
            let check = |(step, first): (usize, usize)| {
                let bytes: [u8; 32] = std::array::from_fn(|lane| (first + lane * step) as u8);
                let mask = |test: fn(u8) -> bool| {
                    (0..32).map(|i| u32::from(test(bytes[i])) << i).sum::<u32>()
                };
                let window = W::load(&bytes);
                assert_eq!(window.find([b'<', 0xEF], None), mask(|b| b == b'<' || b == 0xEF));
                assert_eq!(window.find([b'<'], Some(b' ')), mask(|b| b == b'<' || b <= b' '));
                assert_eq!(window.suspects(), mask(|b| b == 0xEF || (b < 32 && b != 9 && b != 10)));
                assert_eq!(window.and(W::load(&[0x0F; 32])).bytes(), bytes.map(|b| b & 0x0F));
                let mut other = bytes;
                other[first % 32] ^= 1;
                assert!(window.equals(window) && !window.equals(W::load(&other)));
                assert_ne!(window.fold(), W::load(&other).fold());
                window.fold()
            };
            cases.map(check).collect()
        }
    }

    #[test]
    fn all_windows_agree_with_plain_loops() {
        assert_eq!(super::run(Check), Check.run::<Baseline>());
        Check.run::<super::portable::Portable>();
    }
}
