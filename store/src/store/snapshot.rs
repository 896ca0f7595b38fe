//! Reading a store. A reader takes no lock and writes nothing.

use vertq_semantic::Segment;
use vertq_semantic::model::Declared;
use vertq_values::{Error, ErrorKind, Result};
use vertq_xml::Input;

use super::folder::Folder;
use super::manifest::Manifest;
use super::segment_reader;
use crate::Source;

/// Runs `read` on one state of the store.
///
/// A writer may delete a segment between the reading of the manifest and of that segment. It has
/// then changed the manifest, which tells that from damage. What is mapped outlives its deletion.
pub(super) fn consistently<T>(folder: &Folder, read: impl Fn(&Manifest) -> Result<T>) -> Result<T> {
    let mut manifest = Manifest::read(folder)?;
    loop {
        let error = match read(&manifest) {
            Ok(result) => return Ok(result),
            Err(error) => error,
        };
        let latest = Manifest::read(folder)?;
        if std::mem::replace(&mut manifest, latest) == manifest {
            return Err(error);
        }
    }
}

/// A run of sources that are read in one way.
pub(crate) enum Part {
    Xml(Vec<Source>),
    Stored { segments: Vec<Segment>, declared: Option<Declared> },
}

/// Opens the sources that are stores, and keeps the others in their order.
pub(crate) fn parts(sources: Vec<Source>) -> Result<Vec<Part>> {
    let mut parts = Vec::new();
    for source in sources {
        let folder = match &source.input {
            Input::Path(path) => Some(Folder::new(path.clone())),
            _ => None,
        };
        match (folder.filter(|f| source.segment.is_some() || f.is_store()), parts.last_mut()) {
            (Some(folder), _) => parts.push(open(&folder, source.segment)?),
            (None, Some(Part::Xml(sources))) => sources.push(source),
            (None, _) => parts.push(Part::Xml(vec![source])),
        }
    }
    Ok(parts)
}

impl Part {
    /// The semantics that the stores among `parts` keep.
    pub(crate) fn declared(parts: &[Self]) -> Result<Option<Declared>> {
        let mut kept = parts.iter().filter_map(|part| match part {
            Self::Stored { declared, .. } => declared.as_ref(),
            Self::Xml(_) => None,
        });
        let first = kept.next();
        if kept.any(|other| Some(other) != first) {
            let cause = "these stores keep different semantics; choose one with --semantics";
            return Err(Error::new(ErrorKind::Semantics, cause));
        }
        Ok(first.cloned())
    }
}

fn open(folder: &Folder, only: Option<u64>) -> Result<Part> {
    consistently(folder, |manifest| {
        let wanted = manifest.segments.iter().filter(|entry| only.is_none_or(|id| id == entry.id));
        let segments: Vec<_> =
            wanted.map(|entry| segment_reader::open(folder, entry)).collect::<Result<_>>()?;
        if only.is_some() && segments.is_empty() {
            return Err(folder.error("the store has changed since its segments were listed"));
        }
        Ok(Part::Stored { segments, declared: manifest.semantics.clone() })
    })
}

pub(super) fn check(folder: &Folder) -> Result<()> {
    consistently(folder, |manifest| {
        let errors =
            manifest.segments.iter().flat_map(|entry| segment_reader::verify(folder, entry));
        match errors.map(|error| error.to_string()).collect::<Vec<_>>() {
            lines if lines.is_empty() => Ok(()),
            lines => Err(Error::new(ErrorKind::Store, lines.join("\n"))),
        }
    })
}
