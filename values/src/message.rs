//! Pieces of messages for people.

use crate::terminal::escape_for_terminal;

/// A user's text for a message: on one line, harmless to a terminal, and cut if it is long.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 80;
    let cut = text.floor_char_boundary(LONGEST);
    let more = if cut < text.len() { "…" } else { "" };
    escape_for_terminal(&text[..cut]).into_owned() + more
}

pub fn shown_path(path: &std::path::Path) -> String {
    escape_for_terminal(&path.to_string_lossy()).into_owned()
}

/// The candidate that `wanted` is most likely a misspelling of, if any is close.
pub fn nearest<'a>(wanted: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let wanted = wanted.to_lowercase();
    let length = wanted.chars().count();
    let rated = candidates.filter_map(|name| {
        let other = name.to_lowercase();
        let distance = strsim::osa_distance(&wanted, &other);
        let is_part =
            length.min(other.len()) >= 4 && (other.contains(&wanted) || wanted.contains(&other));
        (distance <= (length / 3).max(1) || is_part).then_some((distance, name))
    });
    rated.min().map(|best| best.1)
}

/// `1 row`, `2 rows`.
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    match count.try_into().unwrap_or(u64::MAX) {
        1 => format!("1 {noun}"),
        count => format!("{count} {noun}s"),
    }
}
