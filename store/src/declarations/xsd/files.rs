//! An XSD, and those that it includes or imports from its own folder.

use std::path::{Path, PathBuf};

use vertq_semantic::{Collection, Markup, markup};
use vertq_values::{Result, excerpt, shown_path};

use super::syntax::{XSD_NAMESPACE, parts};
use crate::declarations::error::invalid;
use crate::{LoadOptions, Source, load};

/// roxmltree recurses once for each level.
const DEEPEST: usize = 200;

pub(super) struct Files {
    /// As UTF-8 with no DTD.
    pub texts: Vec<String>,
    /// The includes and imports that were not read.
    pub skipped: Vec<String>,
}

pub(super) fn gather(path: &Path, bytes: Vec<u8>) -> Result<Files> {
    let mut files = Files { texts: Vec::new(), skipped: Vec::new() };
    let mut seen: Vec<_> = path.canonicalize().into_iter().collect();
    let mut pending = vec![(path.to_owned(), bytes)];
    while let Some((file, bytes)) = pending.pop() {
        let name = shown_path(&file);
        let text = normalised(&name, bytes)?;
        let document = parse(&text).map_err(|error| invalid(format!("{name}: {error}")))?;
        if !document.root_element().has_tag_name((XSD_NAMESPACE, "schema")) {
            return Err(invalid(format!("{name}: this is XML, but its root is not xs:schema")));
        }
        for (kind, link) in parts(document.root_element()) {
            let Some(location) = link.attribute("schemaLocation") else { continue };
            let found = beside(path, location).filter(|_| matches!(kind, "include" | "import"));
            match found {
                Some(other) if seen.contains(&other) => {}
                Some(other) => {
                    let bytes = std::fs::read(&other).map_err(|error| {
                        invalid(format!("{}: cannot read: {error}", shown_path(&other)))
                    })?;
                    seen.push(other.clone());
                    pending.push((other, bytes));
                }
                None => files.skipped.push(format!("the {kind} of '{}'", excerpt(location))),
            }
        }
        files.texts.push(text);
    }
    Ok(files)
}

pub(super) fn parse(text: &str) -> Result<roxmltree::Document<'_>, roxmltree::Error> {
    roxmltree::Document::parse(text)
}

/// The file that `location` names, if it lies in the folder of `schema`, links resolved.
fn beside(schema: &Path, location: &str) -> Option<PathBuf> {
    let name = location.strip_prefix("./").unwrap_or(location);
    if name.contains(['/', '\\', ':']) {
        return None;
    }
    let folder = std::path::absolute(schema).ok()?.parent()?.canonicalize().ok()?;
    let file = folder.join(name).canonicalize().ok()?;
    (file.parent() == Some(&folder) && file.is_file()).then_some(file)
}

/// Our own reader takes any encoding, and gives errors with their place.
fn normalised(name: &str, bytes: Vec<u8>) -> Result<String> {
    let loaded = load::into_memory(vec![Source::bytes(name, bytes)], &LoadOptions::new(), None);
    let data = Collection::new(loaded.map_err(|error| invalid(error.to_string()))?.0);
    if data.documents().len() != 1 {
        return Err(invalid(format!("{name}: an XSD is one document")));
    }
    let mut depth = 0;
    data.replay(data.document_node(0), |markup| {
        match markup {
            Markup::Open(_) if depth == DEEPEST => {
                return Err(invalid(format!("{name}: an XSD may nest {DEEPEST} deep at most")));
            }
            Markup::Open(_) => depth += 1,
            Markup::Close(_) => depth -= 1,
            _ => {}
        }
        Ok(())
    })?;
    let mut text = String::new();
    markup::append(&data, data.document_node(0), &mut text);
    Ok(text)
}
