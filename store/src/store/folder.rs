//! The names of a store's files, and errors about them.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::{fs, io};

use vertq_values::{Error, ErrorKind, shown_path};

const MANIFEST: &str = "vertq.manifest";
const NEXT_MANIFEST: &str = "vertq.manifest.new";
const LOCK: &str = "vertq.lock";

/// The extensions of a segment's mapped files: its four streams in their order, then its arrays.
pub(super) const MAPPED: [&str; 5] = ["text", "values", "marks", "namespaces", "columns"];
pub(super) const INDEX: &str = "index";

#[derive(Clone, Debug)]
pub(super) struct Folder(PathBuf);

/// What a file in a store's folder is, going by its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Manifest,
    NextManifest,
    Lock,
    Segment(u64),
    Foreign,
}

impl Folder {
    pub fn new(path: PathBuf) -> Self {
        Self(path)
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn manifest(&self) -> PathBuf {
        self.0.join(MANIFEST)
    }

    pub fn next_manifest(&self) -> PathBuf {
        self.0.join(NEXT_MANIFEST)
    }

    pub fn lock(&self) -> PathBuf {
        self.0.join(LOCK)
    }

    pub fn segment_file(&self, id: u64, extension: &str) -> PathBuf {
        self.0.join(format!("{id:06}.{extension}"))
    }

    /// The lock counts, so that a store that has lost its manifest is not read as a folder of XML.
    pub fn is_store(&self) -> bool {
        self.manifest().exists() || self.lock().exists()
    }

    pub fn entries(&self) -> io::Result<Vec<(PathBuf, Role)>> {
        let entry = |entry: io::Result<fs::DirEntry>| {
            let entry = entry?;
            Ok((entry.path(), entry.file_name().to_str().map_or(Role::Foreign, role)))
        };
        fs::read_dir(&self.0)?.map(entry).collect()
    }

    pub fn error(&self, cause: impl Display) -> Error {
        about(&self.0, cause)
    }

    pub fn not_a_store(&self) -> Error {
        self.error(match self.0.exists() {
            true => "this is not a vertq store",
            false => "there is no such store; `vertq load` makes one",
        })
    }

    pub fn cannot_write(&self, error: io::Error) -> Error {
        self.error(format!("cannot write to the store: {error}"))
    }
}

fn role(name: &str) -> Role {
    let segment = || {
        let (number, extension) = name.split_once('.')?;
        let id: u64 = number.parse().ok()?;
        let is_ours = extension == INDEX || MAPPED.contains(&extension);
        (is_ours && number == format!("{id:06}")).then_some(Role::Segment(id))
    };
    match name {
        MANIFEST => Role::Manifest,
        NEXT_MANIFEST => Role::NextManifest,
        LOCK => Role::Lock,
        _ => segment().unwrap_or(Role::Foreign),
    }
}

pub(super) fn about(path: &Path, cause: impl Display) -> Error {
    Error::new(ErrorKind::Store, format!("{}: {cause}", shown_path(path)))
}

pub(super) fn damaged(file: &Path, cause: impl Display) -> Error {
    about(file, format!("the store is damaged: {cause}"))
}

pub(super) fn cannot_read(file: &Path, error: &io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::NotFound => damaged(file, "this file is missing"),
        _ => about(file, format!("cannot read: {error}")),
    }
}
