//! Relationship tables: a row for each innermost object, with the id and key of each participant.

use std::collections::BTreeMap;

use vertq_semantic::Node;
use vertq_semantic::model::{Links, Relationship, Role, SlotId, enclosing};

use super::cells::{Cell, Column};
use super::columns::{Builder, Draft};
use super::layout::Place;
use super::row::{Row, RowId};

/// One table; more if a participant's name occurs in several namespaces.
pub(super) fn drafts(
    builder: &Builder<'_>,
    links: &Links,
    relationship: &Relationship,
    objects: &[Draft],
) -> Vec<Draft> {
    let occurrences: Vec<_> =
        relationship.objects.iter().map(|name| occurrences(builder, name, objects)).collect();
    let nodes = |rows: &[Row]| rows.iter().map(|row| row.node).collect::<Vec<Node>>();
    let around = |pair: &[Vec<Row>]| enclosing(builder.data, &nodes(&pair[0]), &nodes(&pair[1]));
    let around: Vec<_> = occurrences.windows(2).map(around).collect();
    let participants = |innermost: usize| {
        let mut indices = vec![innermost];
        for around in around.iter().rev() {
            indices.insert(0, around[indices[0]]?);
        }
        Some(occurrences.iter().zip(indices).map(|(rows, at)| rows[at]).collect::<Vec<_>>())
    };
    let mut by_tables = BTreeMap::<Vec<usize>, Vec<Vec<Row>>>::new();
    for rows in (0..occurrences.last().map_or(0, Vec::len)).filter_map(participants) {
        let tables = rows.iter().filter_map(|row| row.parent).map(RowId::table).collect();
        let lists = by_tables.entry(tables).or_insert_with(|| vec![Vec::new(); rows.len()]);
        lists.iter_mut().zip(rows).for_each(|(list, row)| list.push(row));
    }
    let draft = |(tables, rows): (Vec<usize>, _)| {
        let names: Vec<_> = tables.iter().map(|&table| objects[table].name.as_str()).collect();
        let columns = columns(builder, links, relationship, &tables, &names);
        Draft { name: names.join("_"), rows, columns }
    };
    by_tables.into_iter().map(draft).collect()
}

/// The objects of one local name in document order, each with its own row as the parent.
fn occurrences(builder: &Builder<'_>, name: &str, objects: &[Draft]) -> Vec<Row> {
    let mut found = Vec::new();
    for (table, members) in builder.layout.tables.iter().enumerate() {
        if builder.structure.slots[members[0]].role == Role::Object
            && *builder.structure.name(builder.data, members[0]).local == *name
        {
            let rows = objects[table].rows[0].iter().enumerate();
            found.extend(
                rows.map(|(row, own)| Row { parent: Some(RowId::new(table, row)), ..*own }),
            );
        }
    }
    found.sort_by_key(|row| builder.data.position(row.node));
    found
}

fn columns(
    builder: &Builder<'_>,
    links: &Links,
    relationship: &Relationship,
    tables: &[usize],
    names: &[&str],
) -> Vec<Column> {
    // What is multi-valued has a table of its own, linked to the innermost object.
    let values = |list: usize, slots: Vec<SlotId>| {
        let (table, head) = (tables[list], builder.layout.tables[tables[list]][0]);
        let own = move |&slot: &SlotId| {
            slot == head || builder.layout.places[slot] == Place::Cells(table)
        };
        let columns =
            slots.into_iter().filter(own).flat_map(move |slot| builder.values(head, slot));
        columns.map(move |column| Column { list, ..column })
    };
    let mut columns = vec![Column::new("_id", Cell::Id)];
    for (list, (&table, name)) in tables.iter().zip(names).enumerate() {
        columns.push(Column { list, ..Column::new(format!("_{name}_id"), Cell::ParentId) });
        let key = links.keys.get(&builder.layout.tables[table][0]);
        let key = values(list, key.map(|key| key.parts.clone()).unwrap_or_default());
        columns
            .extend(key.map(|column| Column { name: format!("{name}_{}", column.name), ..column }));
    }
    let innermost = tables.len() - 1;
    let members = &builder.layout.tables[tables[innermost]];
    for path in &relationship.properties {
        let found = builder.structure.find(builder.data, members[0], path);
        let is_within = |&member: &SlotId| match path.as_str() {
            "." => member == members[0],
            _ => builder.structure.path(member).iter().any(|slot| found.contains(slot)),
        };
        columns.extend(values(innermost, members.iter().copied().filter(is_within).collect()));
    }
    columns
}
