//! The index behind `id()`, which is built once for a database.

use std::sync::Arc;

use vertq_values::trim;

use crate::keys::{Interner, KeyIndex};
use crate::model::{DeclaredType, Model, canonical_key};
use crate::table::ColumnId;
use crate::{Collection, NameKind, Node, summary};

#[derive(Debug)]
pub struct IdIndex {
    /// DTD IDs, `xml:id` and declared keys.
    pub declared: Identifiers,
    /// Attributes named `id`.
    pub inferred: Identifiers,
}

/// Elements by document and identifier.
#[derive(Debug)]
pub struct Identifiers {
    index: KeyIndex,
    pub elements: Vec<Node>,
    /// Under an XSD, identifiers are also filed by their values, as these types have them.
    types: Vec<Option<DeclaredType>>,
}

impl Identifiers {
    /// `entries` are (element, the node that holds its identifier).
    fn new(data: &Collection, model: &Model, entries: Vec<(Node, Node)>) -> Self {
        let mut keys = Interner::with_capacity(entries.len());
        let mut numbered = Vec::with_capacity(entries.len());
        let (has_xsd, mut last_column) = (model.declared().unused_xsd.is_some(), None);
        let (mut declared, mut types) = (None, Vec::new());
        for (&(_, node), row) in entries.iter().zip(0..) {
            if has_xsd && last_column.replace(node.column()) != Some(node.column()) {
                declared = model.declared_type(data, node.column()).or(Some(DeclaredType::Text));
                if !types.contains(&declared) {
                    types.push(declared);
                }
            }
            let (document, id) = (data.document_of(node) as u32, trim(data.string_value(node)));
            numbered.push((keys.intern(document, id.as_bytes()), row));
            if declared.is_some() {
                numbered.push((keys.intern(document, canonical_key(id, declared).as_bytes()), row));
            }
        }
        let elements = entries.into_iter().map(|entry| entry.0).collect();
        Self { index: KeyIndex::new(keys, &numbered), elements, types }
    }

    #[inline]
    pub fn find(&self, document: usize, id: &str) -> impl ExactSizeIterator<Item = Node> {
        let mut rows = self.index.rows(document as u32, id.as_bytes());
        for &declared in &self.types {
            if rows.is_empty() {
                rows = self.index.rows(document as u32, canonical_key(id, declared).as_bytes());
            }
        }
        rows.iter().map(|&row| self.elements[row as usize])
    }
}

impl IdIndex {
    pub(crate) fn build(data: &Collection, model: &Model) -> Self {
        let nodes = |column| (0..data.column(column).rows).map(move |row| Node::new(column, row));
        let (mut declared, mut inferred) = (Vec::new(), Vec::new());
        for column in id_attributes(data) {
            let name = data.name_of(column);
            let owner = data.parent_columns(column).next().map(|own| data.name_of(own).qualified());
            let pair = (owner.unwrap_or_default(), name.qualified());
            let mut in_dtd = (usize::MAX, false);
            for attribute in nodes(column) {
                let document = data.document_of(attribute);
                if in_dtd.0 != document {
                    let hints = &data.documents()[document].hints;
                    in_dtd =
                        (document, hints.as_ref().is_some_and(|hints| hints.ids.contains(&pair)));
                }
                let entry = (data.parent(attribute).unwrap_or(attribute), attribute);
                if in_dtd.1 || pair.1 == "xml:id" {
                    declared.push(entry);
                } else if &*name.local == "id" {
                    inferred.push(entry);
                }
            }
        }
        for (column, key) in keyed_objects(data, model) {
            let key = model.property(data, &data.name_of(column).local, key);
            for object in nodes(column) {
                declared.extend(key.of(object).into_iter().map(|value| (object, value)));
            }
        }
        declared.sort_by_cached_key(|entry| data.position(entry.0));
        Self {
            declared: Identifiers::new(data, model, declared),
            inferred: Identifiers::new(data, model, inferred),
        }
    }
}

/// The columns of all the elements that `id()` might find.
pub fn identified_columns(data: &Collection, model: &Model) -> Vec<ColumnId> {
    let mut columns = summary::parents(data, &id_attributes(data));
    columns.extend(keyed_objects(data, model).map(|object| object.0));
    summary::sorted(columns)
}

/// The attribute columns that some document's DTD, or their name, makes identifiers.
fn id_attributes(data: &Collection) -> Vec<ColumnId> {
    let mut hints: Vec<_> = data.documents().iter().filter_map(|doc| doc.hints.as_ref()).collect();
    hints.dedup_by(|a, b| Arc::ptr_eq(a, b));
    let declared =
        hints.iter().flat_map(|hints| &hints.ids).filter_map(|id| id.1.rsplit(':').next());
    let mut names: Vec<_> = declared.chain(["id"]).collect();
    names.sort_unstable();
    names.dedup();
    let columns = names.into_iter().flat_map(|name| data.list(name)).copied();
    summary::sorted(columns.filter(|&id| data.name_of(id).kind == NameKind::Attribute).collect())
}

/// The element columns that have a declared key of one property, and that property.
fn keyed_objects<'a>(
    data: &'a Collection,
    model: &'a Model,
) -> impl Iterator<Item = (ColumnId, &'a str)> {
    let columns = model.declared().objects.keys().flat_map(|name| data.list(name));
    columns.filter_map(|&column| match model.key_in_document(data, column) {
        [only] => Some((column, &**only)),
        _ => None,
    })
}
