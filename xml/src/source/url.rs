//! Which paths are URLs.

use std::path::Path;

const SCHEMES: [&str; 6] = ["http", "https", "s3", "s3a", "gs", "az"];

/// A local file of that very name wins.
pub fn as_url(path: &Path) -> Option<&str> {
    let url = path.to_str()?;
    (SCHEMES.contains(&url.split_once("://")?.0) && !path.exists()).then_some(url)
}

/// Otherwise it names a bucket and a key, in which no character is special.
pub fn is_web(url: &str) -> bool {
    url.starts_with("http")
}

/// Up to the last `/` of its path, with that.
pub fn folder(url: &str) -> String {
    let path = if is_web(url) { url.split(['?', '#']).next().unwrap_or(url) } else { url };
    match path.rsplit_once('/') {
        Some((folder, _)) if !folder.ends_with(":/") => format!("{folder}/"),
        _ => format!("{path}/"),
    }
}
