//! Declared semantics: reading them from TOML or an XSD, and holding the data to them.

mod check;
mod error;
mod identity;
mod notes;
mod place;
mod scope;
mod toml_file;
mod xsd;

use std::path::Path;

use vertq_semantic::model::Declared;
use vertq_values::{Result, shown_path};

use self::error::invalid;

pub(crate) use check::{check, check_part};
pub(crate) use notes::notes;

/// Reads a TOML file or an XSD, which it tells apart by content.
pub(crate) fn read(path: &Path) -> Result<Declared> {
    let name = shown_path(path);
    let bytes =
        std::fs::read(path).map_err(|error| invalid(format!("{name}: cannot read: {error}")))?;
    // Byte order marks and the zeros of UTF-16 may come before the first `<`.
    let is_lead =
        |byte: &&u8| byte.is_ascii_whitespace() || b"\0\xEF\xBB\xBF\xFE\xFF".contains(byte);
    if bytes.iter().find(|byte| !is_lead(byte)) == Some(&b'<') {
        return xsd::read(path, bytes);
    }
    match std::str::from_utf8(&bytes) {
        Ok(text) => toml_file::parse(&name, text.trim_start_matches('\u{FEFF}')),
        Err(_) => Err(invalid(format!("{name}: this is neither TOML, which is UTF-8, nor an XSD"))),
    }
}
