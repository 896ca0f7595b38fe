//! Referring to a document by name.

use vertq_values::{excerpt, nearest};

/// The source that `wanted` means: its whole path as given, or an end of it that no other has.
pub fn resolve<'s>(
    wanted: &str,
    sources: impl Iterator<Item = &'s str> + Clone,
) -> Result<&'s str, String> {
    if let Some(exact) = sources.clone().find(|source| *source == wanted) {
        return Ok(exact);
    }
    let ends_so = |source: &&str| {
        source.strip_suffix(wanted).is_some_and(|before| before.ends_with(['/', '\\']))
    };
    let mut found = sources.clone().filter(ends_so);
    let name = excerpt(wanted);
    let Some(first) = found.next() else {
        let hint =
            nearest(wanted, sources).map(|near| format!("; the nearest is '{}'", excerpt(near)));
        return Err(format!("no document is named '{name}'{}", hint.unwrap_or_default()));
    };
    match found.find(|other| *other != first) {
        None => Ok(first),
        Some(other) => {
            Err(format!("'{name}' could be '{}' or '{}'", excerpt(first), excerpt(other)))
        }
    }
}
