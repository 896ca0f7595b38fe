//! The semantic layer: which elements are objects, and their keys, references and relationships.
//!
//! Declarations come first, then what DTDs say, then what the data shows.

mod declared;
mod hints;

use hashbrown::HashSet;

pub use declared::{Declared, DeclaredObject, DeclaredType, Relationship};
pub use hints::Hints;

use crate::table::ColumnId;
use crate::{Collection, NameKind};

#[derive(Debug, Default)]
pub struct Model {
    declared: Declared,
    /// (element, child) pairs that some DTD lets repeat.
    repeatable: HashSet<(String, String)>,
}

impl Model {
    pub fn new(data: &Collection, declared: Declared) -> Self {
        let mut hints: Vec<_> =
            data.documents().iter().filter_map(|doc| doc.hints.as_ref()).collect();
        hints.dedup_by(|a, b| std::sync::Arc::ptr_eq(a, b));
        let repeatable = hints.iter().flat_map(|hints| &hints.repeated).cloned().collect();
        Self { declared, repeatable }
    }

    pub fn declared(&self) -> &Declared {
        &self.declared
    }

    /// An object is an element that has properties and can repeat under its parent.
    pub fn is_object(&self, data: &Collection, column: ColumnId) -> bool {
        let name = data.name_of(column);
        if name.kind != NameKind::Element
            || self.declared.wrappers.iter().any(|w| **w == *name.local)
        {
            return false;
        }
        let may_repeat = || {
            let pair = |parent| (data.name_of(parent).qualified(), name.qualified());
            !self.repeatable.is_empty()
                && data
                    .parent_columns(column)
                    .next()
                    .is_some_and(|p| self.repeatable.contains(&pair(p)))
        };
        self.declared.objects.contains_key(&*name.local)
            || !data.child_edges(column).is_empty()
                && (data.column(column).labels.repeats || may_repeat())
    }

    /// Whether a declared relationship has these elements inside another of its objects.
    pub fn is_inner_participant(&self, data: &Collection, column: ColumnId) -> bool {
        let name = data.name_of(column);
        let relationships = self.declared.relationships.iter();
        let mut inner = relationships.flat_map(|relationship| relationship.objects.iter().skip(1));
        name.kind == NameKind::Element && inner.any(|object| **object == *name.local)
    }

    /// The paths of the properties that together identify these elements; empty if none are declared.
    pub fn key(&self, data: &Collection, column: ColumnId) -> &[String] {
        let name = data.name_of(column);
        let object =
            self.declared.objects.get(&*name.local).filter(|_| name.kind == NameKind::Element);
        object.map_or(&[], |object| &object.key)
    }

    pub fn declared_type(&self, data: &Collection, column: ColumnId) -> Option<DeclaredType> {
        self.declared.objects.iter().find_map(|(object, declared)| {
            let mut types = declared.types.iter();
            types.find(|(path, _)| ends_path(data, object, path, column)).map(|(_, found)| *found)
        })
    }
}

/// Whether the nodes of `column` are what `path` leads to from elements named `object`.
fn ends_path(data: &Collection, object: &str, path: &str, column: ColumnId) -> bool {
    let mut columns = vec![column];
    for step in path.rsplit('/').filter(|step| *step != ".") {
        if !columns.iter().all(|&column| data.name_of(column).step() == step) {
            return false;
        }
        columns = columns.iter().flat_map(|&column| data.parent_columns(column)).collect();
    }
    !columns.is_empty() && columns.iter().all(|&column| data.name_of(column).step() == object)
}
