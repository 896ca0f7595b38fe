//! `xml:space="preserve"`, within which the twig language trims nothing. The tables hold trimmed
//! values all the same, so they cannot speak for a column that [keeps padding](Collection::keeps_padding).

use std::sync::OnceLock;

use vertq_values::{namespace, trim};

use crate::table::ColumnId;
use crate::{Collection, NameKind, Node, summary};

impl Collection {
    fn is_space_attribute(&self, column: ColumnId) -> bool {
        let name = self.name_of(column);
        name.kind == NameKind::Attribute
            && &*name.local == "space"
            && *name.namespace == *namespace::XML
    }

    /// Empty if there is no `xml:space`.
    #[inline]
    fn spaces(&self) -> &[Option<OnceLock<bool>>] {
        self.spaces.get_or_init(|| {
            let mut marks = self.list("space").to_vec();
            marks.retain(|&column| self.is_space_attribute(column));
            if marks.is_empty() {
                return Box::default();
            }
            let mut columns = vec![None; self.column_ids().len()];
            let owners = summary::parents(self, &marks);
            for column in summary::descendants(self, &owners).into_iter().chain(owners) {
                columns[column as usize] = Some(OnceLock::new());
            }
            columns.into()
        })
    }

    #[inline]
    pub fn has_xml_space(&self) -> bool {
        !self.spaces().is_empty()
    }

    /// Whether the path summary has an `xml:space` on or above these nodes.
    #[inline]
    pub fn may_preserve_space(&self, column: ColumnId) -> bool {
        self.spaces().get(column as usize).is_some_and(Option::is_some)
    }

    /// Whether the nearest `xml:space` says `preserve`.
    pub fn preserves_space(&self, node: Node) -> bool {
        let nearest_first = std::iter::once(node).chain(self.ancestors(node));
        let mut elements = nearest_first.filter(|node| node.is_labelled());
        let nearest = elements
            .by_ref()
            .take_while(|node| self.may_preserve_space(node.column()))
            .find_map(|node| {
                self.attributes(node).find(|attribute| self.is_space_attribute(attribute.column()))
            });
        nearest.is_some_and(|attribute| trim(self.string_value(attribute)) == "preserve")
    }

    /// `text`, the string value of `node`, without the outer whitespace that is not preserved.
    #[inline]
    pub fn trimmed<'t>(&self, node: Node, text: &'t str) -> &'t str {
        let trimmed = trim(text);
        let is_kept =
            trimmed.len() < text.len() && self.has_xml_space() && self.preserves_space(node);
        if is_kept { text } else { trimmed }
    }

    /// Whether some value of the column has outer whitespace that is preserved.
    pub fn keeps_padding(&self, id: ColumnId) -> bool {
        let Some(Some(known)) = self.spaces().get(id as usize) else { return false };
        let column = self.column(id);
        let is_padded =
            |row| self.trimmed(Node::new(id, row), column.raw(row)).len() > column.value(row).len();
        *known.get_or_init(|| (0..column.rows).any(is_padded))
    }
}
