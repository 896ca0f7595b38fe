//! What a query may read besides its database. It never opens the network.

use std::ffi::OsString;
use std::fmt::Write;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use vertq_values::{Error, Result, excerpt, is_xml_char, shown_path, uri};

/// A text is held whole, so a device without an end must not be read as one.
const MOST_BYTES: u64 = 4 << 30;

#[derive(Clone, Debug, Default)]
pub struct Resources {
    /// The static base URI, which is absolute.
    pub base_uri: Option<Arc<str>>,
    /// Local files and environment variables may be read.
    pub is_local_allowed: bool,
}

impl Resources {
    /// `reference` as an absolute URI, or `None` if it is not valid or there is no base for it.
    pub fn resolve(&self, reference: &str) -> Option<String> {
        uri::resolve(reference, self.base_uri.as_deref().unwrap_or(""))
    }

    fn allowed(&self, uri: &str, code: &str) -> Result<PathBuf> {
        let Some(path) = file_path(uri) else {
            let uri = excerpt(uri);
            return Err(Error::coded(code, format!("\"{uri}\" is not a local file")));
        };
        match self.is_local_allowed {
            true => Ok(path),
            false => Err(unreadable(&path, code, "this query may not read local files")),
        }
    }

    /// The URIs of the XML files in the folder at an absolute URI, in order.
    pub fn list(&self, uri: &str, code: &str) -> Result<Vec<String>> {
        let folder = self.allowed(uri, code)?;
        folder.read_dir().map_err(|error| unreadable(&folder, code, error))?;
        let files = vertq_xml::expand(&folder).map_err(|error| unreadable(&folder, code, error))?;
        let is_xml =
            |file: &&PathBuf| file.extension().is_some_and(|it| it.eq_ignore_ascii_case("xml"));
        Ok(files.iter().filter(is_xml).filter_map(|file| file_uri(file)).collect())
    }

    /// The names and values of the environment variables that XML can hold.
    pub fn variables(&self) -> impl Iterator<Item = (String, String)> {
        let text =
            |text: OsString| text.into_string().ok().filter(|it| it.chars().all(is_xml_char));
        let all = self.is_local_allowed.then(std::env::vars_os).into_iter().flatten();
        all.filter_map(move |(name, value)| text(name).zip(text(value)))
    }

    /// The regular file at an absolute URI. A failure has this `code`.
    pub fn path(&self, uri: &str, code: &str) -> Result<PathBuf> {
        let path = self.allowed(uri, code)?;
        match path.metadata() {
            Ok(metadata) if metadata.is_file() => Ok(path),
            Ok(_) => Err(unreadable(&path, code, "it is not a file")),
            Err(error) => Err(unreadable(&path, code, error)),
        }
    }

    /// The bytes of the file at an absolute URI. A failure has this `code`.
    pub fn read(&self, uri: &str, code: &str) -> Result<Vec<u8>> {
        let (path, mut bytes) = (self.path(uri, code)?, Vec::new());
        let read = std::fs::File::open(&path).and_then(|file| match file.metadata()?.len() {
            MOST_BYTES.. => Err(std::io::Error::other("it has 4 GiB or more")),
            _ => file.take(MOST_BYTES).read_to_end(&mut bytes),
        });
        read.map(|_| bytes).map_err(|error| unreadable(&path, code, error))
    }
}

fn unreadable(path: &Path, code: &str, cause: impl std::fmt::Display) -> Error {
    Error::coded(code, format!("cannot read {}: {cause}", shown_path(path)))
}

/// The `file:` URI of a path. That of a folder ends in a slash.
pub fn file_uri(path: &Path) -> Option<String> {
    let path = std::path::absolute(path).ok()?;
    let text = path.to_str()?.replace(std::path::MAIN_SEPARATOR, "/");
    let mut escaped = String::from(if text.starts_with('/') { "" } else { "/" });
    for byte in text.bytes() {
        match byte.is_ascii_alphanumeric() || b"/-._~!$&'()*+,;=:@".contains(&byte) {
            true => escaped.push(byte.into()),
            false => write!(escaped, "%{byte:02X}").ok()?,
        }
    }
    if path.is_dir() && !escaped.ends_with('/') {
        escaped.push('/');
    }
    uri::resolve(&escaped, "file:///")
}

/// The path of a `file:` URI on this host.
pub fn file_path(uri: &str) -> Option<PathBuf> {
    let rest =
        uri.get(..5).filter(|scheme| scheme.eq_ignore_ascii_case("file:")).map(|_| &uri[5..])?;
    let path = rest.strip_prefix("//localhost").or(rest.strip_prefix("//")).unwrap_or(rest);
    let mut pieces = path.split('%');
    let mut bytes = pieces.next()?.as_bytes().to_vec();
    for piece in pieces {
        bytes.push(u8::from_str_radix(piece.get(..2)?, 16).ok()?);
        bytes.extend(piece[2..].bytes());
    }
    let path = String::from_utf8(bytes).ok()?;
    // On Windows, two separators at the start name another host.
    let inside = path.strip_prefix('/').filter(|inside| !inside.starts_with(['/', '\\']))?;
    Some(if cfg!(windows) { inside.into() } else { path.into() })
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn paths_and_uris_convert_both_ways() {
        let uri = file_uri(Path::new("/no/x/../a b%é#.xml")).unwrap();
        assert_eq!(uri, "file:///no/a%20b%25%C3%A9%23.xml");
        assert_eq!(file_path(&uri), Some("/no/a b%é#.xml".into()));
        assert_eq!(file_path("FILE://localhost/a"), Some("/a".into()));
        for uri in ["other:///a", "file://host/a", "file:////host/a", "file:a", "file:///%g0"] {
            assert_eq!(file_path(uri), None, "{uri}");
        }
    }
}
