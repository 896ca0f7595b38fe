//! URI references (RFC 3986), with any characters in them, as XML's own may have.

/// The five components. One that is absent differs from one that is empty.
struct Reference<'a> {
    scheme: Option<&'a str>,
    authority: Option<&'a str>,
    path: &'a str,
    query: Option<&'a str>,
    fragment: Option<&'a str>,
}

fn split(text: &str, mark: char) -> (&str, Option<&str>) {
    text.split_once(mark).map_or((text, None), |(before, after)| (before, Some(after)))
}

impl<'a> Reference<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let is_escape =
            |after: &str| after.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
        let (rest, fragment) = split(text, '#');
        if !text.split('%').skip(1).all(is_escape) || fragment.is_some_and(|it| it.contains('#')) {
            return None;
        }
        let (rest, query) = split(rest, '?');
        let (scheme, rest) = match rest.split_once(':') {
            Some((scheme, rest)) if !scheme.contains('/') => {
                let is_valid = scheme.starts_with(|c: char| c.is_ascii_alphabetic())
                    && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c));
                (Some(is_valid.then_some(scheme)?), rest)
            }
            _ => (None, rest),
        };
        let (authority, path) = match rest.strip_prefix("//") {
            Some(rest) => {
                let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
                (Some(authority), path)
            }
            None => (None, rest),
        };
        Some(Self { scheme, authority, path, query, fragment })
    }
}

/// Whether `text` is a URI or a relative reference.
pub fn is_valid(text: &str) -> bool {
    Reference::parse(text).is_some()
}

/// Whether `text` is valid and has a scheme.
pub fn is_absolute(text: &str) -> bool {
    Reference::parse(text).is_some_and(|reference| reference.scheme.is_some())
}

/// What `reference` means at `base`; itself, if it is absolute. There is no answer if either is not
/// valid, or if the base has no scheme or no hierarchy, as `urn:a` has none.
pub fn resolve(reference: &str, base: &str) -> Option<String> {
    let relative = Reference::parse(reference)?;
    if relative.scheme.is_some() {
        return Some(reference.to_owned());
    }
    let base = Reference::parse(base)?;
    let mut out = format!("{}:", base.scheme?);
    if base.authority.is_none() && !base.path.starts_with('/') {
        return None;
    }
    out.extend(relative.authority.or(base.authority).into_iter().flat_map(|it| ["//", it]));
    let mut query = relative.query;
    if relative.authority.is_some() || relative.path.starts_with('/') {
        push_path(&mut out, relative.path);
    } else if relative.path.is_empty() {
        out.push_str(base.path);
        query = query.or(base.query);
    } else {
        let folder = &base.path[..base.path.rfind('/').unwrap_or(0)];
        push_path(&mut out, &format!("{folder}/{}", relative.path));
    }
    out.extend(query.into_iter().flat_map(|query| ["?", query]));
    out.extend(relative.fragment.into_iter().flat_map(|fragment| ["#", fragment]));
    Some(out)
}

/// Appends a path that is empty or starts with `/`, without its `.` and `..` segments.
fn push_path(out: &mut String, path: &str) {
    let mut kept = Vec::new();
    for segment in path.split('/').skip(1) {
        match segment {
            "." => {}
            ".." => drop(kept.pop()),
            _ => kept.push(segment),
        }
    }
    if path.ends_with("/.") || path.ends_with("/..") {
        kept.push("");
    }
    out.extend(kept.into_iter().flat_map(|segment| ["/", segment]));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn references_resolve_as_in_the_rfc() {
        let base = "http://a/b/c/d;p?q";
        for (reference, expected) in [
            ("g:h", "g:h"),
            ("g/", "http://a/b/c/g/"),
            ("/./g", "http://a/g"),
            ("//g", "http://g"),
            ("?y", "http://a/b/c/d;p?y"),
            ("#s", "http://a/b/c/d;p?q#s"),
            ("", base),
            (".", "http://a/b/c/"),
            ("../..", "http://a/"),
            ("../../../g", "http://a/g"),
            ("g..?y/../x", "http://a/b/c/g..?y/../x"),
            ("é f", "http://a/b/c/é f"),
        ] {
            assert_eq!(resolve(reference, base).as_deref(), Some(expected), "{reference}");
        }
        assert_eq!(resolve("g", "http://a").as_deref(), Some("http://a/g"));
        for (reference, base) in [(":", base), ("%g", base), ("g", "b/c"), ("g", "urn:a")] {
            assert_eq!(resolve(reference, base), None, "{reference} at {base}");
        }
    }
}
