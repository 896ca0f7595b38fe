//! The files that a URL stands for. In a bucket it may name a folder, or be a pattern.

use std::io::{self, ErrorKind};
use std::path::Path;

use futures_util::TryStreamExt;
use object_store::ObjectMeta;

use super::clients::{Clients, Object, split};
use super::request::{Pending, persist};
use crate::source::listed::{Listed, STORE_MARK, TEMPORARY, has_hidden_name};
use crate::source::pattern;
use crate::source::url::is_web;

pub fn list(url: &str) -> io::Result<Vec<Listed>> {
    let mut clients = Clients::default();
    if is_web(url) {
        // It is only for the progress bar, and a signed URL may take nothing but GET.
        let size = Pending::start(clients.object(url)?.head())?.wait()?;
        return Ok(vec![Listed {
            path: url.into(),
            size: size.ok().map(|it| it.size),
            in_folder: false,
        }]);
    }
    let (bucket, key) = split(url);
    let mut files = named(url, &mut clients)?;
    if files.is_empty() && (pattern::has_wildcards(key) || key.contains('{')) {
        for alternative in pattern::alternatives(key).map_err(io::Error::other)? {
            let url = format!("{bucket}/{alternative}");
            if pattern::has_wildcards(&alternative) {
                files.extend(matches(&url, &mut clients)?);
                continue;
            }
            let found = named(&url, &mut clients)?;
            if found.is_empty() {
                return Err(io::Error::other(format!("there is no '{alternative}'")));
            }
            files.extend(found);
        }
    }
    files.sort_by(|a, b| a.path.cmp(&b.path));
    files.dedup_by(|a, b| a.path == b.path);
    match files.is_empty() {
        true => Err(io::Error::new(ErrorKind::NotFound, "no file has this name, or matches it")),
        false => Ok(files),
    }
}

/// The file of this very name, or else the files of the folder.
fn named(url: &str, clients: &mut Clients) -> io::Result<Vec<Listed>> {
    let (object, folder) = (clients.object(url)?, split(url).1.trim_end_matches('/'));
    match (!folder.is_empty() && !url.ends_with('/')).then(|| persist(|| object.head())) {
        Some(Ok(meta)) => {
            Ok(vec![Listed { path: url.into(), size: Some(meta.size), in_folder: false }])
        }
        Some(Err(error)) if error.kind() != ErrorKind::NotFound => Err(error),
        _ => under(url, clients, |_| Some(folder.len())),
    }
}

fn matches(url: &str, clients: &mut Clients) -> io::Result<Vec<Listed>> {
    let (bucket, key) = split(url);
    let plain = pattern::with_plain_sets(key.trim_end_matches('/')).map_err(io::Error::other)?;
    let glob = glob::Pattern::new(&plain).map_err(|error| io::Error::other(error.msg))?;
    let like_a_shell = glob::MatchOptions {
        require_literal_leading_dot: true,
        require_literal_separator: true,
        ..glob::MatchOptions::new()
    };
    let fixed = key.split(['*', '?', '[']).next().and_then(|start| start.rsplit_once('/'));
    under(&format!("{bucket}/{}", fixed.unwrap_or_default().0), clients, |found| {
        let mut ends = found.match_indices('/').map(|(at, _)| at).chain([found.len()]);
        let end = ends.find(|&end| glob.matches_with(&found[..end], like_a_shell))?;
        let temporary = found[..end].find(TEMPORARY).filter(|_| !key.contains(TEMPORARY));
        Some(temporary.map_or(end, |at| at.saturating_sub(1)))
    })
}

/// The wanted files in a folder and below it. `root` tells how much of a key the user has named.
fn under(
    url: &str,
    clients: &mut Clients,
    root: impl Fn(&str) -> Option<usize>,
) -> io::Result<Vec<Listed>> {
    let (bucket, Object { store, key }) = (split(url).0, clients.object(url)?);
    let all: Vec<ObjectMeta> = persist(|| store.list(Some(&key)).try_collect())?;
    let mut files = Vec::new();
    for meta in &all {
        let key = meta.location.as_ref();
        let Some(root) = root(key) else { continue };
        if meta.location.filename() == Some(STORE_MARK) {
            return Err(io::Error::other(format!(
                "'{key}' belongs to a store, which must be local"
            )));
        }
        let below =
            key.match_indices('/').map(|(at, _)| at).chain([key.len()]).filter(|&end| end > root);
        let hidden = below.map(|end| &key[..end]).find(|part| has_hidden_name(Path::new(part)));
        let (path, size) = (hidden.unwrap_or(key), hidden.is_none().then_some(meta.size));
        files.push(Listed {
            path: format!("{bucket}/{path}").into(),
            size,
            in_folder: key.len() > root,
        });
    }
    Ok(files)
}
