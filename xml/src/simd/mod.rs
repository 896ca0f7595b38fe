//! Byte tests on 32 bytes at a time: SSE2 on x86-64, word arithmetic elsewhere.

#[cfg(any(test, not(target_arch = "x86_64")))]
mod portable;
#[cfg(target_arch = "x86_64")]
mod sse2;
mod width;

#[cfg(not(target_arch = "x86_64"))]
pub use portable::Window;
#[cfg(target_arch = "x86_64")]
pub use sse2::Window;
pub use width::WIDTH;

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
pub fn whole_window(bytes: &[u8], at: usize) -> Option<Window> {
    Some(Window::load(bytes.get(at..)?.first_chunk()?))
}

/// The bytes from `at`, padded with zeros, which clean text never holds.
#[inline(always)]
pub fn window(bytes: &[u8], at: usize) -> Window {
    match whole_window(bytes, at) {
        Some(window) => window,
        None => Window::load(&padded(&bytes[at..])),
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
pub fn prefix(whole: Window, length: usize) -> Window {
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
        let window = window(bytes, at);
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
    macro_rules! check_every_byte_in_every_lane {
        ($window:ty) => {
            for (step, first) in
                [0, 1, 7, 101].into_iter().flat_map(|s| (0..256).map(move |f| (s, f)))
            {
                let bytes: [u8; 32] = std::array::from_fn(|lane| (first + lane * step) as u8);
                let mask =
                    |test: fn(u8) -> bool| (0..32).map(|i| u32::from(test(bytes[i])) << i).sum();
                let window = <$window>::load(&bytes);
                assert_eq!(window.find([b'<', 0xEF], None), mask(|b| b == b'<' || b == 0xEF));
                assert_eq!(window.find([b'<'], Some(b' ')), mask(|b| b == b'<' || b <= b' '));
                assert_eq!(window.suspects(), mask(|b| b == 0xEF || (b < 32 && b != 9 && b != 10)));
                assert_eq!(
                    window.and(<$window>::load(&[0x0F; 32])).bytes(),
                    bytes.map(|b| b & 0x0F)
                );
                let mut other = bytes;
                other[first % 32] ^= 1;
                assert!(window.equals(window) && !window.equals(<$window>::load(&other)));
            }
        };
    }

    #[test]
    fn native_and_portable_windows_agree_with_plain_loops() {
        check_every_byte_in_every_lane!(super::Window);
        check_every_byte_in_every_lane!(super::portable::Window);
    }
}
