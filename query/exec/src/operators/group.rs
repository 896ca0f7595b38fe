//! VERT^G: rows that were matched once are split by the codes of their keys, level by level.

use std::sync::Arc;

use hashbrown::HashMap;
use vertq_functions::aggregates::Members;
use vertq_functions::vector::Cells;
use vertq_plan::Key;
use vertq_semantic::keys::Buckets;
use vertq_semantic::runs::{NO_ROW, Runs, set_indices, taken};
use vertq_semantic::runtime::memory::large_vec;
use vertq_values::{Result, excerpt};

use super::window::windows;
use crate::batch::Batch;
use crate::context::Context;
use crate::expressions::codes::{Coded, coded};
use crate::rows::{Groups, Rows};

pub fn run(
    cx: &Context<'_>,
    input: Rows,
    name: &str,
    keys: &[Key],
    of_members: bool,
) -> Result<Rows> {
    let (rows, mut members) = match input.groups.filter(|_| of_members) {
        Some(mut groups) => {
            groups.renumber();
            (groups.rows, groups.members)
        }
        None => {
            cx.heading("Grouping");
            let members = match input.runs.rows() {
                1 => Members::one_group(input.batch.len),
                count => Members { rows: None, groups: input.runs.owners(), count },
            };
            (Arc::new(input.batch), Arc::new(members))
        }
    };
    let (timing, outer_count, pairs) = (cx.timing(), members.count, members.groups.len());
    let (mut parents, mut columns): (Vec<_>, Vec<Cells>) =
        ((0..outer_count as u32).collect(), Vec::new());
    for key in keys {
        cx.runtime().check_cancelled();
        let coded = match key.window {
            None if !key.value.is_nodes() && rows.len > cx.runtime().thresholds.parallel_rows => {
                computed_codes(cx, key, &rows)
            }
            None => {
                coded(cx, cx.evaluate(&key.value, &rows)?, key.cast).map(Coded::once_for_each_row)
            }
            Some(window) => windows(cx, cx.evaluate(&key.value, &rows)?, key.cast, window),
        };
        let coded = coded.map_err(|error| error.at(&key.value.span))?;
        let (finer, origins) = split(cx, &members, &coded)?;
        let (earlier, codes): (Vec<_>, Vec<_>) = origins.into_iter().unzip();
        members = Arc::new(finer);
        parents = taken(&parents, &earlier);
        columns = columns.iter().map(|column| column.take(&earlier)).collect();
        columns.push(coded.values.take(&codes));
    }
    timing.done(parents.len(), |_| format!("{}: groups of {pairs} rows", excerpt(name)));

    let mut batch = Batch::of_len(parents.len());
    keys.iter().zip(columns).for_each(|(key, column)| batch.bind(key.variable, column.into()));
    let Buckets { offsets, items } = Buckets::new(outer_count, parents.iter().copied().zip(0..));
    let groups =
        Rows { groups: Some(Groups { rows, members, selected: None }), ..Rows::each_of(batch) };
    Ok(groups.select(&items, Runs::from_offsets(offsets)))
}

/// A morsel at a time, so that only the distinct values of a computed key are kept.
fn computed_codes(cx: &Context<'_>, key: &Key, rows: &Batch) -> Result<Coded> {
    let parts = cx.runtime().map_morsels(rows.len, |range| {
        let values = cx.evaluate(&key.value, &rows.slice_for(&key.value.uses, range))?;
        coded(cx, values, key.cast).map(Coded::once_for_each_row)
    })?;
    Ok(Coded::concat(parts, key.cast.value_type))
}

/// Splits each group by a key. Also gives each new group's old group and code; the code of the
/// null group is [`NO_ROW`].
pub fn split(
    cx: &Context<'_>,
    members: &Members,
    key: &Coded,
) -> Result<(Members, Vec<(u32, u32)>)> {
    let values = members.of_values(cx.runtime(), &key.runs, None)?;
    let (pairs, null) = (values.groups.len(), key.values.len() as u32);
    cx.runtime().check_fits(pairs, 6 * size_of::<u32>(), "rows of a grouping")?;
    let width = null as usize + 1;
    let (mut groups, mut origins) = (large_vec(values.groups.len()), Vec::new());
    if members.count.saturating_mul(width) <= (4 * pairs + 1024).min(NO_ROW as usize) {
        // Numbering the cells of a table in order keeps codes that are sorted so.
        let cell = |group: u32, code: u32| group * width as u32 + code.min(null);
        match &values.rows {
            None => groups.extend(values.groups.iter().zip(&key.codes).map(|(&a, &b)| cell(a, b))),
            Some(_) => values.for_each(|group, at| groups.push(cell(group as u32, key.codes[at]))),
        }
        let mut is_used = vec![false; members.count * width];
        groups.iter().for_each(|&cell| is_used[cell as usize] = true);
        let used = set_indices(&is_used);
        origins.extend(used.iter().map(|cell| (cell / width as u32, cell % width as u32)));
        if used.last().is_some_and(|&last| last as usize >= used.len()) {
            let mut table = vec![0; is_used.len()];
            (0..).zip(used).for_each(|(number, cell)| table[cell as usize] = number);
            groups.iter_mut().for_each(|group| *group = table[*group as usize]);
        }
    } else {
        let mut table = HashMap::with_capacity(pairs / 4);
        values.for_each(|group, value| {
            let origin = (group as u32, key.codes[value].min(null));
            groups.push(*table.entry(origin).or_insert_with(|| {
                origins.push(origin);
                origins.len() as u32 - 1
            }));
        });
    }
    origins.iter_mut().filter(|origin| origin.1 == null).for_each(|origin| origin.1 = NO_ROW);
    let rows = match (&key.runs, &values.rows) {
        (Runs::Single(_), rows) => rows.clone(),
        (runs, None) => Some(runs.owners()),
        (runs, Some(values)) => Some(taken(&runs.owners(), values)),
    };
    Ok((Members { rows, groups, count: origins.len() }, origins))
}
