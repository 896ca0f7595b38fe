//! The columns of object tables, object/property tables and the table of the rest.

use hashbrown::{HashMap, HashSet};
use vertq_semantic::model::{Content, Role, SlotId, Structure};
use vertq_semantic::{Collection, NameKind};

use super::cells::{Cell, Column, Step};
use super::layout::{Layout, Place};
use super::row::{Row, RowId};
use crate::schema::describe;

/// A table before it has a distinct name.
pub(super) struct Draft {
    pub name: String,
    /// Lists of one length that columns start from: one, or one for each object of a relationship.
    pub rows: Vec<Vec<Row>>,
    pub columns: Vec<Column>,
}

pub(super) struct Builder<'a> {
    pub data: &'a Collection,
    pub structure: &'a Structure,
    pub layout: &'a Layout,
    /// The parent and name of each element that has a column.
    elements: HashSet<(Option<SlotId>, &'a str)>,
}

impl<'a> Builder<'a> {
    pub fn new(data: &'a Collection, structure: &'a Structure, layout: &'a Layout) -> Self {
        let members = layout
            .tables
            .iter()
            .flatten()
            .map(|&id| (&structure.slots[id], structure.name(data, id)));
        let elements = members
            .filter(|(slot, name)| slot.role == Role::Member && name.kind == NameKind::Element)
            .map(|(slot, name)| (slot.parent, &*name.local));
        Self { data, structure, layout, elements: elements.collect() }
    }

    pub fn drafts(&self, mut rows: Vec<Vec<Row>>) -> Vec<Draft> {
        let rest = rows.pop().filter(|rest| !rest.is_empty());
        let draft = |(members, rows): (&Vec<SlotId>, Vec<Row>)| {
            let mut columns = links(&rows);
            columns.extend(self.way_from_parent(&rows));
            columns.extend(members.iter().flat_map(|&member| self.values(members[0], member)));
            Draft { name: self.joined(&self.structure.path(members[0])), rows: vec![rows], columns }
        };
        let tables = self.layout.tables.iter().zip(rows).map(draft);
        tables.chain(rest.map(|rows| self.rest(rows))).collect()
    }

    /// The columns that hold the value of `member` in the table of `head`: none, one or two.
    pub fn values(&self, head: SlotId, member: SlotId) -> Vec<Column> {
        let slot = &self.structure.slots[member];
        if !slot.has_value() {
            return Vec::new();
        }
        let mut path = self.structure.path(member);
        path.drain(..self.structure.path(head).len());
        let name = match slot.role {
            Role::Object => "text".to_owned(),
            _ if path.is_empty() => self.joined(&[member]),
            _ => self.joined(&path),
        };
        let step = |&id: &SlotId| match self.structure.slots[id].role {
            Role::Text => Step::OwnText,
            _ => Step::Child(self.structure.step(self.data, id)),
        };
        let column = |name, cell| Column {
            steps: path.iter().map(step).collect(),
            ..Column::new(name, cell)
        };
        let xml =
            (slot.content == Content::Prose).then(|| column(format!("{name}_xml"), Cell::Xml));
        let cell = if slot.defies_nil { Cell::Text } else { Cell::Value(slot.value_type()) };
        [column(name, cell)].into_iter().chain(xml).collect()
    }

    pub fn joined(&self, path: &[SlotId]) -> String {
        let word = |&id: &SlotId| {
            let (slot, name) = (&self.structure.slots[id], self.structure.name(self.data, id));
            let label = self.structure.label(self.data, id).replace(':', "_");
            match name.kind {
                _ if slot.role == Role::Text => "text".to_owned(),
                NameKind::Attribute if self.elements.contains(&(slot.parent, &*name.local)) => {
                    label + "_attribute"
                }
                _ => label,
            }
        };
        path.iter().map(word).collect::<Vec<_>>().join("_")
    }

    /// For each row, the path to it from the object around it, less the first `skip(slot)` steps.
    fn paths(&self, rows: &[Row], skip: impl Fn(SlotId) -> usize) -> Cell {
        let (mut numbers, mut paths) = (HashMap::new(), Vec::new());
        let number = |row: &Row| {
            *numbers.entry(row.slot).or_insert_with(|| {
                let slot = row.slot as SlotId;
                let steps = self.structure.path(slot).into_iter().skip(skip(slot));
                let steps: Vec<_> = steps
                    .filter(|&id| id != Structure::DOCUMENTS)
                    .map(|id| describe::step(self.data, self.structure, id))
                    .collect();
                paths.push(steps.join("/"));
                paths.len() - 1
            })
        };
        Cell::Listed(rows.iter().map(number).collect(), paths)
    }

    /// Wrappers have no rows. Where they alone tell two rows' places apart, as a debtor's account
    /// from a creditor's, a column names them.
    fn way_from_parent(&self, rows: &[Row]) -> Option<Column> {
        let mut ways = HashMap::new();
        let is_second_way =
            |row: &Row| *ways.entry(row.parent.map(RowId::table)).or_insert(row.slot) != row.slot;
        let steps_to_parent = |slot| {
            let is_cell = |id: &SlotId| matches!(self.layout.places[*id], Place::Cells(_));
            let path = self.structure.path(slot);
            path[..path.len() - 1].iter().rposition(|id| !is_cell(id)).map_or(0, |at| at + 1)
        };
        let is_needed = rows.iter().any(is_second_way);
        is_needed.then(|| Column::new("_path", self.paths(rows, steps_to_parent)))
    }

    fn rest(&self, rows: Vec<Row>) -> Draft {
        let content =
            |row: &Row| self.structure.slots[self.structure.holder(row.slot as SlotId)].content;
        let only = |name, cell, wanted: &dyn Fn(Content) -> bool| {
            let marked = rows.iter().map(|row| wanted(content(row))).collect();
            Column { steps: vec![Step::Only(marked)], ..Column::new(name, cell) }
        };
        let mut columns = links(&rows);
        columns.extend([
            Column::new("path", self.paths(&rows, |_| 0)),
            Column::new("namespace", Cell::Namespace),
            only("value", Cell::Text, &|content| content != Content::Elements),
            only("value_xml", Cell::Xml, &|content| content == Content::Prose),
        ]);
        Draft { name: "_rest".to_owned(), rows: vec![rows], columns }
    }
}

/// The generated columns that tie a row to its parent, or a root to its file.
fn links(rows: &[Row]) -> Vec<Column> {
    let mut columns = vec![Column::new("_id", Cell::Id)];
    if rows.iter().any(|row| row.parent.is_some()) {
        columns.extend([
            Column::new("_parent_table", Cell::ParentTable),
            Column::new("_parent_id", Cell::ParentId),
            Column::new("_ordinal", Cell::Ordinal),
        ]);
    }
    if rows.iter().any(|row| row.parent.is_none()) {
        columns.push(Column::new("_source", Cell::Source));
    }
    columns
}
