//! `id()`, through an index that is built once for the database.

use vertq_semantic::table::ColumnId;
use vertq_semantic::{NameKind, Node};

use super::{Frame, Lists, Runs};
use crate::Result;
use crate::exec::Executor;
use crate::exec::keys::{Interner, KeyIndex};
use crate::exec::matching::NodeSet;
use crate::plan::expr::{Expr, Op};
use crate::plan::summary;

#[derive(Debug, Default)]
pub struct IdIndex {
    /// DTD IDs, `xml:id` and declared keys.
    declared: Identifiers,
    /// Attributes named `id`. A value that two share identifies neither.
    inferred: Identifiers,
}

/// Elements by document and identifier.
#[derive(Debug, Default)]
struct Identifiers {
    index: KeyIndex,
    elements: Vec<Node>,
}

impl Executor<'_> {
    /// The attribute columns that some document's DTD, or their name, makes identifiers.
    fn id_attributes(self) -> Vec<ColumnId> {
        let mut hints: Vec<_> =
            self.data.documents().iter().filter_map(|doc| doc.hints.as_ref()).collect();
        hints.dedup_by(|a, b| std::sync::Arc::ptr_eq(a, b));
        let declared =
            hints.iter().flat_map(|hints| &hints.ids).filter_map(|id| id.1.rsplit(':').next());
        let mut names: Vec<_> = declared.chain(["id"]).collect();
        names.sort_unstable();
        names.dedup();
        let columns = names.into_iter().flat_map(|name| self.data.list(name)).copied();
        summary::sorted(
            columns
                .filter(|&column| self.data.name_of(column).kind == NameKind::Attribute)
                .collect(),
        )
    }

    /// The element columns that have a declared key of one property, and that property.
    fn keyed_objects(self) -> impl Iterator<Item = (ColumnId, String)> {
        let model = &self.context.corpus.model;
        let objects = model.declared().objects.keys();
        objects.flat_map(move |name| self.data.list(name)).filter_map(move |&column| {
            match model.key_in_document(self.data, column) {
                [only] => Some((column, only.clone())),
                _ => None,
            }
        })
    }

    /// The columns of all the elements that `id()` might find.
    pub(in crate::exec) fn identified_columns(self) -> Vec<ColumnId> {
        let mut columns = summary::parents(self.data, &self.id_attributes());
        columns.extend(self.keyed_objects().map(|object| object.0));
        summary::sorted(columns)
    }

    pub(super) fn identified_nodes(self) -> Result<Vec<Node>> {
        let ids = self.id_index()?;
        let sets = [&ids.declared, &ids.inferred]
            .map(|identifiers| NodeSet::from_nodes(&identifiers.elements));
        Ok(NodeSet::union(sets).in_document_order(self.data))
    }

    fn id_index(&self) -> Result<&IdIndex> {
        let kept = &self.context.corpus.ids;
        if let Some(ids) = kept.get().and_then(|ids| ids.downcast_ref()) {
            return Ok(ids);
        }
        let (mut declared, mut inferred) = (Vec::new(), Vec::new());
        for column in self.id_attributes() {
            let name = self.data.name_of(column);
            let owner = self
                .data
                .parent_columns(column)
                .next()
                .map(|parent| self.data.name_of(parent).qualified());
            let pair = (owner.unwrap_or_default(), name.qualified());
            let mut in_dtd = (usize::MAX, false);
            for attribute in NodeSet::whole(self.data, &[column]).nodes() {
                let document = self.data.document_of(attribute);
                if in_dtd.0 != document {
                    let hints = &self.data.documents()[document].hints;
                    in_dtd =
                        (document, hints.as_ref().is_some_and(|hints| hints.ids.contains(&pair)));
                }
                let entry = (self.data.parent(attribute).unwrap_or(attribute), attribute);
                if in_dtd.1 || pair.1 == "xml:id" {
                    declared.push(entry);
                } else if &*name.local == "id" {
                    inferred.push(entry);
                }
            }
        }
        for (column, key) in self.keyed_objects() {
            let objects = NodeSet::whole(self.data, &[column]).nodes();
            let steps = summary::property_steps(self.data, &[column], &key);
            let keys = self.follow(Lists::single(objects.clone()), &steps, &Frame::default())?;
            declared.extend(
                keys.runs.owners().into_iter().map(|row| objects[row as usize]).zip(keys.nodes),
            );
        }
        declared.sort_by_cached_key(|entry| self.data.position(entry.0));
        let ids =
            IdIndex { declared: self.identifiers(declared), inferred: self.identifiers(inferred) };
        Ok(kept.get_or_init(|| Box::new(ids)).downcast_ref().expect("nothing else is kept here"))
    }

    /// `entries` are (element, the node that holds its identifier).
    fn identifiers(self, entries: Vec<(Node, Node)>) -> Identifiers {
        let mut keys = Interner::with_capacity(entries.len());
        let mut key = |node| {
            keys.intern(
                self.data.document_of(node) as u32,
                self.value(node).trim_ascii().as_bytes(),
            )
        };
        let numbered: Vec<_> =
            entries.iter().zip(0..).map(|(entry, row)| (key(entry.1), row)).collect();
        Identifiers {
            index: KeyIndex::new(keys, &numbered),
            elements: entries.into_iter().map(|entry| entry.0).collect(),
        }
    }

    /// `root` is `/` where the call stands: identifiers given as text are looked for there.
    pub(super) fn find_ids(
        self,
        references: &Expr,
        root: &Expr,
        frame: &Frame<'_>,
    ) -> Result<Lists> {
        let ids = self.id_index()?;
        let find = |document: usize, text: &str, out: &mut Vec<Node>| {
            // A declared key may hold spaces, and is then tried whole before it is split.
            if !self.find_id(ids, document, text, out) {
                text.split_ascii_whitespace().filter(|token| token.len() < text.len()).for_each(
                    |token| {
                        self.find_id(ids, document, token, out);
                    },
                );
            }
        };
        let lists = if references.is_nodes() {
            let Lists { runs, nodes } = self.nodes(references, frame)?;
            let texts = self.values_of(&nodes);
            let found = Lists::build(nodes.len(), |at, out| {
                find(self.data.document_of(nodes[at]), texts[at], out)
            });
            Lists { runs: Runs::then(&runs, found.runs), nodes: found.nodes }
        } else {
            let texts = self.texts(references, frame)?;
            Lists::build(frame.len, |row, out| match root.op {
                Op::Root => find(self.data.document_of(frame.context[row]), texts[row], out),
                _ => (0..self.data.documents().len())
                    .for_each(|document| find(document, texts[row], out)),
            })
        };
        Ok(lists.normalised(self.data))
    }

    fn find_id(self, ids: &IdIndex, document: usize, id: &str, out: &mut Vec<Node>) -> bool {
        let start = out.len();
        // An object may occur in several places, and objects of different names may share a key.
        for &row in ids.declared.index.rows(document as u32, id.as_bytes()) {
            let element = ids.declared.elements[row as usize];
            let is_same_kind = |other: &Node| {
                self.data.name_of(other.column()).local == self.data.name_of(element.column()).local
            };
            if !out[start..].iter().any(is_same_kind) {
                out.push(element);
            }
        }
        match ids.inferred.index.rows(document as u32, id.as_bytes()) {
            _ if out.len() > start || id.is_empty() => {}
            [] => {}
            [only] => out.push(ids.inferred.elements[*only as usize]),
            _ => self.note(
                "id() finds nothing for an `id` that occurs twice in a document; use a join, or declare a key".to_owned(),
            ),
        }
        out.len() > start
    }
}
