//! The files that a path, folder, glob or URL stands for.

use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::listed::{Listed, STORE_MARK, TEMPORARY, has_hidden_name};
use super::readers::read_dtd;
use super::sniff::{self, Content, HEAD_BYTES};
use super::url::as_url;
use super::{pattern, remote};
use crate::error::Error;
use crate::text::{Detected, fill};

/// The files of a path, folder or glob, in the order in which they are read.
pub fn list(path: &Path) -> Result<Vec<Listed>, Error> {
    let mut files = Vec::new();
    if path == Path::new("-") {
        files.push(Listed { path: path.to_owned(), size: None, in_folder: false });
        return Ok(files);
    } else if let Some(url) = as_url(path) {
        return remote::list(url).map_err(|error| cannot_open(path, &error));
    }
    let pattern = path.to_str().filter(|text| pattern::has_wildcards(text) || text.contains('{'));
    match (fs::metadata(path), pattern) {
        (Ok(metadata), _) => add(path.to_owned(), &metadata, &mut files)?,
        (Err(error), None) => return Err(cannot_open(path, &error)),
        (Err(_), Some(pattern)) => add_matches(pattern, &mut files)?,
    }
    Ok(files)
}

/// Whether reading these paths, folders or globs would take documents from `file`.
pub fn reads(sources: &[PathBuf], file: &Path) -> bool {
    let Some(file) = file.canonicalize().ok().filter(|file| file.is_file()) else { return false };
    let may_hold_xml = may_hold_xml(&file);
    let is_it = |listed: &Listed| {
        (may_hold_xml || !listed.in_folder)
            && !listed.is_hidden()
            && (listed.path.file_name() == file.file_name() || listed.path.is_symlink())
            && listed.path.canonicalize().is_ok_and(|own| own == file)
    };
    let mut candidates = sources
        .iter()
        .filter(|source| as_url(source).is_none() && (may_hold_xml || !source.is_dir()));
    candidates.any(|source| list(source).is_ok_and(|files| files.iter().any(is_it)))
}

fn may_hold_xml(file: &Path) -> bool {
    let mut head = [0; HEAD_BYTES];
    let Ok(mut file) = fs::File::open(file) else { return true };
    let length = fill(&mut file, &mut head).0;
    let head = &head[..length];
    sniff::packing(head).is_some()
        || sniff::content(head, length < HEAD_BYTES, Detected::from_head(head, None))
            == Content::Xml
}

/// The DTD of this name in a remote folder. The name is a document's, so it must be a plain one.
pub fn dtd_at(folder: &str, name: &str) -> io::Result<Option<Arc<[u8]>>> {
    let is_plain = name.chars().all(|c| c.is_alphanumeric() || "._- ".contains(c));
    if !is_plain || !sniff::is_dtd_file(name) {
        return Ok(None);
    }
    match remote::open(&format!("{folder}{name}"), &mut remote::Clients::default()) {
        Ok((mut file, _)) => read_dtd(&mut file).map(Some),
        // A bucket that may not be listed denies what it does not have.
        Err(error)
            if matches!(
                error.kind(),
                io::ErrorKind::NotFound | io::ErrorKind::PermissionDenied
            ) =>
        {
            Ok(None)
        }
        Err(error) => Err(error),
    }
}

pub fn cannot_open(path: &Path, error: &io::Error) -> Error {
    Error::new(&path.to_string_lossy(), format!("cannot open: {error}"))
}

fn add_matches(pattern: &str, files: &mut Vec<Listed>) -> Result<(), Error> {
    let invalid = |cause: &str| Error::new(pattern, format!("not a file or a pattern: {cause}"));
    let like_a_shell =
        glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let mut matches = Vec::new();
    for alternative in pattern::alternatives(pattern).map_err(|cause| invalid(&cause))? {
        // As in a shell, a name that braces spell out must be there.
        if !pattern::has_wildcards(&alternative) {
            matches.push(PathBuf::from(alternative));
            continue;
        }
        let plain = pattern::with_plain_sets(&alternative).map_err(|cause| invalid(&cause))?;
        for path in glob::glob_with(&plain, like_a_shell).map_err(|error| invalid(error.msg))? {
            matches.push(path.map_err(|error| cannot_open(error.path(), error.error()))?);
        }
    }
    if matches.is_empty() {
        return Err(Error::new(pattern, "no file matches this pattern"));
    }
    let skips_temporary = !pattern.contains(TEMPORARY);
    for path in matches.iter_mut().filter(|_| skips_temporary) {
        if let Some(folder) = path.ancestors().filter(|it| it.ends_with(TEMPORARY)).last() {
            *path = folder.to_owned();
        }
    }
    matches.sort();
    // `**` can match a folder and also what is in it.
    matches.dedup_by(|later, earlier| later.starts_with(earlier));
    for path in matches {
        if skips_temporary && path.ends_with(TEMPORARY) {
            files.push(Listed { path, size: None, in_folder: true });
        } else {
            let metadata = fs::metadata(&path).map_err(|error| cannot_open(&path, &error))?;
            add(path, &metadata, files)?;
        }
    }
    Ok(())
}

fn add(path: PathBuf, metadata: &Metadata, files: &mut Vec<Listed>) -> Result<(), Error> {
    if metadata.is_dir() {
        return add_folder(path, files);
    }
    files.push(Listed {
        path,
        size: metadata.is_file().then_some(metadata.len()),
        in_folder: false,
    });
    Ok(())
}

fn add_folder(root: PathBuf, files: &mut Vec<Listed>) -> Result<(), Error> {
    // Links can lead to a folder twice, or in a circle.
    let mut visited = hashbrown::HashSet::new();
    let mut waiting = vec![root.clone()];
    while let Some(path) = waiting.pop() {
        if path != root && has_hidden_name(&path) {
            files.push(Listed { path, size: None, in_folder: true });
            continue;
        }
        let failed = |error| cannot_open(&path, &error);
        let metadata = match fs::metadata(&path) {
            Err(_) if path.is_symlink() => None,
            outcome => Some(outcome.map_err(failed)?),
        };
        if !metadata.as_ref().is_some_and(Metadata::is_dir) || path.join(STORE_MARK).exists() {
            let size = metadata.filter(Metadata::is_file).map(|metadata| metadata.len());
            files.push(Listed { path, size, in_folder: true });
        } else if visited.insert(path.canonicalize().map_err(failed)?) {
            let first = waiting.len();
            for entry in fs::read_dir(&path).map_err(failed)? {
                waiting.push(entry.map_err(failed)?.path());
            }
            waiting[first..].sort_unstable_by(|a, b| b.as_os_str().cmp(a.as_os_str()));
        }
    }
    Ok(())
}
