//! Aggregates of groups. The rows are added in parts, which depend on the data alone, so a sum has
//! the same digits on any number of threads.

use std::cell::LazyCell;

use vertq_functions::aggregates::Members;
use vertq_plan::{Aggregate, Distinct, Variable};
use vertq_values::{Error, Result};

use crate::context::Context;
use crate::expressions::reduce::{add_rows, start};
use crate::rows::{Groups, Rows};

const MOST_PARTS: usize = 64;

pub fn run(cx: &Context<'_>, mut rows: Rows, totals: &[(Variable, Aggregate)]) -> Result<Rows> {
    let (timing, runtime) = (cx.timing(), cx.runtime());
    let groups = rows.groups.as_mut().expect("only groups have members");
    // Groups that were only reordered keep their numbers, which spares a pass over the members.
    if rows.batch.len < groups.members.count {
        groups.renumber();
    }
    let Groups { rows: batch, members, selected } = &*groups;
    let least = runtime.thresholds.parallel_rows;
    // Each part has a state for every group, and merging those must cost little beside the adding.
    let most = (batch.len / (2 * least).max(16 * members.count)).clamp(1, MOST_PARTS);
    let parts_of = |total: &Aggregate| {
        let can_split =
            total.function.is_small && total.distinct == Distinct::No && total.argument.is_some();
        if can_split { most } else { 1 }
    };
    let placed = |total: &Aggregate, error: Error| match &total.argument {
        Some(argument) => error.at(&argument.span),
        None => error,
    };
    let tasks: Vec<_> = totals
        .iter()
        .flat_map(|(_, total)| (0..parts_of(total)).map(move |part| (total, part)))
        .collect();
    let parts = runtime.map_tasks(tasks.len(), batch.len >= least, |index| {
        let ((total, part), mut accumulator) = (tasks[index], start(tasks[index].0, members.count));
        let [from, to] = [part, part + 1].map(|part| batch.len * part / parts_of(total));
        add_rows(cx, total, &mut *accumulator, (batch, members), from..to)
            .map_err(|error| placed(total, error))?;
        if !total.function.is_small || part > 0 {
            accumulator.seal();
        }
        Ok(accumulator)
    })?;
    let (mut parts, each) =
        (parts.into_iter(), LazyCell::new(|| Members::each_alone(members.count)));
    for (variable, total) in totals {
        let mut own = parts.by_ref().take(parts_of(total));
        let mut all = own.next().expect("each aggregate has a part");
        let value = own.try_for_each(|part| all.merge(&*part, &each)).and_then(|()| all.finish());
        let value = value.map_err(|error| placed(total, error))?;
        rows.batch.bind(
            *variable,
            selected.as_ref().map_or_else(|| value.clone(), |order| value.take(order)),
        );
    }
    timing.done(rows.batch.len, |_| "aggregates".to_owned());
    Ok(rows)
}
