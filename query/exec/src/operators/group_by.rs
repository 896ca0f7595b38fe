//! XQuery's `group by`, after which each other variable holds the values of all the members.

use hashbrown::HashMap;
use vertq_functions::Item;
use vertq_functions::vector::{Items, Numbers, Sequences};
use vertq_plan::{Expr, GroupingKey, Variable};
use vertq_semantic::keys::{Buckets, Interner};
use vertq_semantic::runs::Runs;
use vertq_values::{Collation, Comparing, Result};

use crate::context::Context;
use crate::rows::Rows;

pub fn run(
    cx: &Context<'_>,
    rows: Rows,
    keys: &[GroupingKey],
    members: &[(Variable, Expr)],
) -> Result<Rows> {
    if rows.batch.len == 0 {
        return Ok(rows);
    }
    let (mut groups, mut count, mut values) = (rows.runs.owners(), 0, Vec::new());
    for key in keys {
        let own = cx.evaluate_morsels(&key.value, &rows.batch)?;
        let comparing = Comparing { collation: key.collation, ..cx.environment.comparing };
        count = split(&mut groups, own.clone(), comparing);
        values.push(own);
    }
    let Buckets { offsets, items: order } = Buckets::new(count, groups.iter().copied().zip(0..));
    let firsts: Vec<_> = offsets[..count].iter().map(|&at| order[at as usize]).collect();
    let (runs, mut batch) = (Runs::from_offsets(offsets), rows.batch.take(&firsts));
    keys.iter().zip(values).for_each(|(key, all)| batch.bind(key.variable, all.take(&firsts)));
    for (variable, value) in members {
        let all = cx.evaluate_morsels(value, &rows.batch)?.take(&order);
        batch.bind(*variable, all.merged(&runs, cx.runtime())?.shared());
    }
    // Groups are numbered by their first rows, so those of an outer row lie together.
    let before =
        |outer| firsts.partition_point(|&row| (row as usize) < rows.runs.start(outer)) as u32;
    Ok(Rows {
        batch,
        runs: Runs::from_offsets((0..=rows.runs.rows()).map(before).collect()),
        groups: None,
    })
}

/// Splits each row's group by a key. Returns how many groups there are then.
fn split(groups: &mut [u32], key: Sequences, comparing: Comparing) -> usize {
    let (present, values) = key.firsts();
    let mut finer = Interner::default();
    let mut each = |write: &mut dyn FnMut(usize, &mut dyn FnMut(&[u8]))| {
        for (group, mut own) in groups.iter_mut().zip(present.ranges()) {
            match own.next() {
                Some(at) => write(at, &mut |bytes| *group = finer.intern(2 * *group, bytes)),
                None => *group = finer.intern(2 * *group + 1, &[]),
            }
        }
    };
    match values {
        Items::Texts(texts) | Items::Untyped(texts)
            if comparing.collation == Collation::Codepoint =>
        {
            each(&mut |at, key| key(texts[at].as_bytes()))
        }
        Items::Numbers(Numbers::Fixed { units, valid: None, .. }) => {
            each(&mut |at, key| key(&units[at].to_le_bytes()))
        }
        // Adding zero makes the two zeros one.
        Items::Numbers(Numbers::Doubles(values)) => each(&mut |at, key| {
            key(&if values[at].is_nan() { f64::NAN } else { values[at] + 0.0 }.to_le_bytes())
        }),
        other => {
            let mut codes = HashMap::new();
            each(&mut |at, key| {
                let (value, next) = (Item::into_atomic(other.get(at)), codes.len());
                key(&codes
                    .entry(value.map(|value| comparing.key(&value)))
                    .or_insert(next)
                    .to_le_bytes())
            })
        }
    }
    finer.len()
}
