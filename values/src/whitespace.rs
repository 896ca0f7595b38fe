//! XML's whitespace, and trimming it.

use std::borrow::Cow;

/// XML's four whitespace characters.
#[inline]
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

#[inline]
pub fn trim(text: &str) -> &str {
    // Form feed is the one ASCII space that XML lacks, and it cannot occur in XML.
    text.trim_ascii()
}

/// Trims, and makes each run of whitespace one space.
pub fn collapse(text: &str) -> Cow<'_, str> {
    let text = trim(text);
    if !text.contains(['\t', '\n', '\r']) && !text.contains("  ") {
        return Cow::Borrowed(text);
    }
    Cow::Owned(text.split_ascii_whitespace().collect::<Vec<_>>().join(" "))
}

/// Trims scattered texts, fetching some ahead.
#[inline]
pub fn trim_all(texts: &mut [&str]) {
    for index in 0..texts.len() {
        prefetch(texts.get(index + 12).copied().unwrap_or(""));
        texts[index] = trim(texts[index]);
    }
}

/// Asks for both ends of a text, which trimming reads.
#[inline(always)]
fn prefetch(text: &str) {
    #[cfg(target_arch = "x86_64")]
    for address in [text.as_ptr(), text.as_ptr().wrapping_add(text.len())] {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 processor has SSE, and a prefetch of any address is harmless.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) };
    }
    let _ = text;
}
