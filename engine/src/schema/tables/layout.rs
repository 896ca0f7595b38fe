//! Which table each slot's nodes go to, and the rows of each table.

use std::cmp::Reverse;

use vertq_semantic::model::{Role, SlotId, Structure, Visit};
use vertq_semantic::runtime::Runtime;
use vertq_semantic::{Collection, Corpus};

use super::row::{Row, RowId};
use crate::Result;

/// What is rarer than fits within these goes into one table of single nodes.
const MOST_TABLES: usize = 1000;
const MOST_MEMBERS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    /// Each node is a row of this table.
    Rows(usize),
    /// Each node is part of a row of this table.
    Cells(usize),
    Rest,
}

pub(super) struct Layout {
    /// By slot. A link has none of its own: its nodes go where its object's do.
    pub places: Vec<Place>,
    /// For each table, the slot of its rows and then those of its cells, in order of appearance.
    pub tables: Vec<Vec<SlotId>>,
}

impl Layout {
    pub fn new(Corpus { data, model, .. }: &Corpus, structure: &Structure) -> Self {
        let slots = &structure.slots;
        let is_declared_repeated = |id: SlotId| {
            let path = structure.path(id);
            (0..path.len() - 1).any(|from| {
                let entry = model.declared().entry(&structure.name(data, path[from]).local);
                entry.is_some_and(|entry| {
                    let steps =
                        path[from + 1..].iter().map(|&slot| structure.name(data, slot).step());
                    entry.repeated.contains(&steps.collect::<Vec<_>>().join("/"))
                })
            })
        };
        let has_rows = |id: SlotId| match slots[id].role {
            Role::Object => true,
            Role::Link(_) => false,
            Role::Text => slots[id].most > 1,
            Role::Member => slots[id].most > 1 || is_declared_repeated(id),
        };
        let has_rows: Vec<_> = (0..slots.len()).map(|id| id > 0 && has_rows(id)).collect();
        let mut by_count: Vec<_> = (1..slots.len()).collect();
        by_count.sort_by_key(|&id| Reverse(slots[id].count));

        let mut roots = vec![false; slots.len()];
        for &link in &slots[Structure::DOCUMENTS].members {
            if let Role::Link(object) = slots[link].role {
                roots[object] = true;
            }
        }
        let mut kept: Vec<_> = by_count.iter().copied().filter(|&id| has_rows[id]).collect();
        let participates = |id| model.declared().is_participant(&structure.name(data, id).local);
        kept.sort_by_cached_key(|&id| (!participates(id), !roots[id]));
        kept.truncate(MOST_TABLES);
        kept.sort_unstable();

        let mut places = vec![Place::Rest; slots.len()];
        kept.iter().enumerate().for_each(|(table, &id)| places[id] = Place::Rows(table));
        let mut tables: Vec<_> = kept.into_iter().map(|id| vec![id]).collect();
        // A single member is no commoner than its parent and comes later, so parents go first.
        for id in by_count {
            let is_cell = !has_rows[id] && !matches!(slots[id].role, Role::Link(_));
            if let Some(parent) = slots[id].parent.filter(|_| is_cell)
                && let Place::Rows(table) | Place::Cells(table) = places[parent]
                && tables[table].len() <= MOST_MEMBERS
            {
                places[id] = Place::Cells(table);
                tables[table].push(id);
            }
        }
        tables.iter_mut().for_each(|members| members.sort_by_cached_key(|&id| structure.path(id)));
        Self { places, tables }
    }

    /// The rows of each table and, last, of the rest.
    pub fn rows(
        &self,
        data: &Collection,
        runtime: &Runtime,
        structure: &mut Structure,
    ) -> Result<Vec<Vec<Row>>> {
        let counts = self.tables.iter().map(|members| structure.slots[members[0]].count as usize);
        runtime.check_fits(counts.clone().sum(), size_of::<Row>(), "rows of tables")?;
        let mut rows: Vec<_> = counts.chain([0]).map(Vec::with_capacity).collect();
        // The row that each open element is, or is part of.
        let mut open: Vec<Option<RowId>> = Vec::new();
        structure.walk(data, |_, Visit { node, slot, holder, depth, ordinal }| {
            open.truncate(depth);
            let parent = open.last().copied().flatten();
            let table = match self.places[holder] {
                Place::Cells(_) => return open.push(parent),
                Place::Rows(table) => table,
                Place::Rest => self.tables.len(),
            };
            open.push(Some(RowId::new(table, rows[table].len())));
            rows[table].push(Row { node, ordinal, slot: slot as u32, parent });
        });
        Ok(rows)
    }
}
