//! A shell's pattern, as patterns that the `glob` crate reads the same way.

/// How many patterns braces may stand for.
const MOST_ALTERNATIVES: usize = 100_000;

const CLASSES: [(&str, &str); 6] = [
    ("[:digit:]", "0-9"),
    ("[:lower:]", "a-z"),
    ("[:upper:]", "A-Z"),
    ("[:alpha:]", "a-zA-Z"),
    ("[:alnum:]", "a-zA-Z0-9"),
    ("[:xdigit:]", "a-fA-F0-9"),
];

pub fn has_wildcards(text: &str) -> bool {
    text.contains(['*', '?', '['])
}

/// Multiplies out `{a,b}` and `{1..9}`. Other braces stand for themselves.
pub fn alternatives(pattern: &str) -> Result<Vec<String>, String> {
    let (mut done, mut waiting) = (Vec::new(), vec![pattern.to_owned()]);
    while let Some(text) = waiting.pop() {
        let Some((before, choices, after)) = first_braces(&text) else {
            done.push(text);
            continue;
        };
        if done.len() + waiting.len() + choices.len() > MOST_ALTERNATIVES {
            return Err(format!("its braces pass the limit of {MOST_ALTERNATIVES} names"));
        }
        waiting.extend(choices.iter().rev().map(|choice| format!("{before}{choice}{after}")));
    }
    Ok(done)
}

fn first_braces(text: &str) -> Option<(&str, Vec<String>, &str)> {
    text.match_indices('{').find_map(|(open, _)| {
        let (mut depth, mut start, mut choices) = (0, open + 1, Vec::new());
        for (at, byte) in text.bytes().enumerate().skip(open + 1) {
            match (byte, depth) {
                (b'{', _) => depth += 1,
                (b'}', 1..) => depth -= 1,
                (b'}', _) if choices.is_empty() => {
                    return Some((&text[..open], numbers(&text[start..at])?, &text[at + 1..]));
                }
                (b',' | b'}', 0) => {
                    choices.push(text[start..at].to_owned());
                    start = at + 1;
                    if byte == b'}' {
                        return Some((&text[..open], choices, &text[start..]));
                    }
                }
                _ => {}
            }
        }
        None
    })
}

/// `08..11`, where a leading zero sets the width.
fn numbers(range: &str) -> Option<Vec<String>> {
    let ends: [&str; 2] = range.split_once("..")?.into();
    let padded = ends.iter().any(|end| end.len() > 1 && end.starts_with('0'));
    let width = if padded { ends[0].len().max(ends[1].len()) } else { 0 };
    let (from, to): (u64, u64) = (ends[0].parse().ok()?, ends[1].parse().ok()?);
    let all = (from.min(to)..=from.max(to)).take(MOST_ALTERNATIVES + 1);
    Some(all.map(|number| format!("{number:0width$}")).collect())
}

/// Rewrites `[^a]` and `[[:digit:]]`, which `glob` would take for lists of their characters.
pub fn with_plain_sets(pattern: &str) -> Result<String, String> {
    let (mut plain, mut rest) = (String::new(), pattern);
    while let Some((before, set)) = rest.split_once('[') {
        let members = set.strip_prefix(['^', '!']);
        plain.extend([before, if members.is_some() { "[!" } else { "[" }]);
        rest = members.unwrap_or(set);
        // A `]` that comes first is a member.
        let mut is_first = true;
        while let Some(c) = rest.chars().next().filter(|&c| c != ']' || is_first) {
            let class = CLASSES.iter().find(|(name, _)| rest.starts_with(name));
            if class.is_none() && rest.starts_with("[:") && rest.contains(":]") {
                return Err("it has a class of characters that is not known".to_owned());
            }
            let (written, meant) =
                *class.unwrap_or(&(&rest[..c.len_utf8()], &rest[..c.len_utf8()]));
            plain.push_str(meant);
            (rest, is_first) = (&rest[written.len()..], false);
        }
    }
    Ok(plain + rest)
}
