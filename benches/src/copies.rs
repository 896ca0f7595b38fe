//! Copies of a document's content under one root.
//!
//! Each later copy gives its `id` attributes, and the attributes that refer to them, a suffix.
//! Without that the rows of a join would grow with the square, and a key would stop being one.

use std::io::Write;

use hashbrown::HashSet;

use crate::Result;

/// Writes the larger document. `xml` must have no DTD.
pub fn write(xml: &str, copies: usize, mut out: impl Write) -> Result<()> {
    let document = roxmltree::Document::parse(xml)?;
    let root = document.root_element();
    let start = root.first_child().ok_or("the root element is empty")?.range().start;
    let end = xml[..root.range().end].rfind("</").ok_or("the root element has no end tag")?;
    let attributes = || root.descendants().skip(1).flat_map(|node| node.attributes());
    let ids: HashSet<&str> =
        attributes().filter(|attribute| attribute.name() == "id").map(|id| id.value()).collect();
    let value_ends: Vec<usize> = attributes()
        .filter(|attribute| ids.contains(attribute.value()))
        .map(|attribute| attribute.range().end - 1)
        .collect();

    let xml = xml.as_bytes();
    out.write_all(&xml[..end])?;
    for copy in 1..copies {
        let mut written = start;
        for &value_end in &value_ends {
            out.write_all(&xml[written..value_end])?;
            write!(out, "_{copy}")?;
            written = value_end;
        }
        out.write_all(&xml[written..end])?;
    }
    out.write_all(&xml[end..])?;
    Ok(out.flush()?)
}
