//! Keeps users' text from moving the cursor or reordering a line on a terminal.

use std::borrow::Cow;

/// `text` on one line, with control and bidirectional characters as `\n`, `\u{1b}` and so on.
pub fn escape_for_terminal(text: &str) -> Cow<'_, str> {
    if !text.contains(acts_on_terminal) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::with_capacity(text.len() + 8);
    push_escaped(&mut escaped, text);
    Cow::Owned(escaped)
}

pub fn push_escaped(out: &mut String, text: &str) {
    let mut copied = 0;
    for (at, found) in text.match_indices(acts_on_terminal) {
        out.push_str(&text[copied..at]);
        out.extend(found.escape_default());
        copied = at + found.len();
    }
    out.push_str(&text[copied..]);
}

/// Control characters, line and paragraph separators, and Unicode's `Bidi_Control`.
fn acts_on_terminal(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}
