//! `where`, `having` and required fields.

use vertq_plan::{Condition, Uses};
use vertq_semantic::runs::set_indices;
use vertq_values::{Result, counted};

use crate::batch::Batch;
use crate::context::Context;
use crate::rows::Rows;

pub fn run(
    cx: &Context<'_>,
    rows: Rows,
    conditions: &[Condition],
    enough: Option<usize>,
) -> Result<Rows> {
    let (timing, runtime, len) = (cx.timing(), cx.runtime(), rows.batch.len);
    let enough = enough.filter(|_| rows.runs.rows() == 1).unwrap_or(usize::MAX);
    let mut uses = Uses::default();
    conditions.iter().for_each(|condition| uses.add(&condition.test.uses));
    let (mut keep, mut dropped, mut found) = (Vec::new(), vec![0; conditions.len()], 0);
    while keep.len() < len && found < enough {
        let start = keep.len();
        let count = enough.max(start).max(runtime.thresholds.morsel_rows).min(len - start);
        let morsels = runtime.map_morsels(count, |range| {
            passing(
                cx,
                conditions,
                rows.batch.slice_for(&uses, start + range.start..start + range.end),
            )
        })?;
        for (flags, counts) in morsels {
            found += flags.len() - counts.iter().sum::<usize>();
            dropped.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
            keep.extend(flags);
        }
    }
    for (condition, count) in conditions.iter().zip(dropped) {
        note_dropped(cx, condition, count, keep.len() < len);
    }
    timing.done(found, |pen| {
        conditions.iter().map(|one| pen.condition(one)).collect::<Vec<_>>().join(", ")
    });
    keep.resize(len, false);
    Ok(rows.filtered(&keep))
}

/// Which rows pass, and how many each condition is the first to rule out.
pub fn passing(
    cx: &Context<'_>,
    conditions: &[Condition],
    mut batch: Batch,
) -> Result<(Vec<bool>, Vec<usize>)> {
    let (mut flags, mut dropped) = (vec![true; batch.len], vec![0; conditions.len()]);
    for (index, condition) in conditions.iter().enumerate() {
        let passes = cx.truths(&condition.test, &batch)?;
        if !passes.contains(&false) {
            continue;
        }
        dropped[index] = passes.iter().filter(|passes| !**passes).count();
        if index + 1 < conditions.len() {
            batch = batch.take(&set_indices(&passes));
        }
        if passes.len() == flags.len() {
            flags = passes;
        } else {
            flags
                .iter_mut()
                .filter(|flag| **flag)
                .zip(passes)
                .for_each(|(flag, passes)| *flag = passes);
        }
    }
    Ok((flags, dropped))
}

pub fn note_dropped(cx: &Context<'_>, condition: &Condition, rows: usize, at_least: bool) {
    if let (Some((_, path)), 1..) = (&condition.field, rows) {
        let (at_least, rows) = (if at_least { "at least " } else { "" }, counted(rows, "row"));
        cx.runtime().note(format!(
            "`{path}` is required, which dropped {at_least}{rows}; write `{path}?` to keep such rows"
        ));
    }
}
