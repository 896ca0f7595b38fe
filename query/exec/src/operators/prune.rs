//! Early pruning: one pass that stops following a group as soon as it breaks a bound.

use vertq_functions::aggregates::{Members, Trend, Typing};
use vertq_functions::operators::units_that_pass;
use vertq_functions::vector::Data;
use vertq_plan::Bound;
use vertq_values::{Number, Result};

use crate::batch::Batch;
use crate::context::Context;
use crate::rows::Rows;

pub fn run(cx: &Context<'_>, mut rows: Rows, bound: &Bound) -> Result<Rows> {
    let timing = cx.timing();
    let groups = rows.groups.as_mut().expect("only groups are pruned");
    groups.renumber();
    let within = within_bound(cx, bound, &groups.rows, &groups.members)?;
    let rows = rows.filtered(&within);
    timing.done(rows.batch.len, |pen| format!("early pruning by {}", pen.source(&bound.condition)));
    Ok(rows)
}

/// For each group, whether it may still meet the bound. `having` decides for those that may.
fn within_bound(
    cx: &Context<'_>,
    bound: &Bound,
    rows: &Batch,
    members: &Members,
) -> Result<Vec<bool>> {
    let aggregate = &bound.aggregate;
    let passes = |number| {
        bound.limit.compare(number).is_none_or(|order| bound.comparison.accepts(order.reverse()))
    };
    let counted = |values: &Members| {
        let mut sizes = vec![0; members.count];
        values.add_sizes(&mut sizes);
        Ok(sizes.into_iter().map(|size| passes(Number::integer(size))).collect())
    };
    let Some(argument) = &aggregate.argument else { return counted(members) };
    let (runs, items) = cx.evaluate(argument, rows)?.packed(cx.runtime())?;
    let cells = aggregate.input.apply(cx.environment, items)?;
    let values = members.of_values(cx.runtime(), &runs, cells.valid.as_deref())?;
    if aggregate.function.typing == Typing::Count {
        return counted(&values);
    }
    let mut within = vec![true; members.count];
    let exact_limit = matches!(bound.limit, Number::Exact { .. });
    match (
        &cells.data,
        units_that_pass(bound.comparison, bound.limit, cells.scale()).filter(|_| exact_limit),
    ) {
        (Data::Narrow(units), Some(allowed)) if aggregate.function.trend == Trend::AddsUp => {
            let mut sums = vec![0i128; members.count];
            values.for_each(|group, value| {
                if within[group] {
                    sums[group] += i128::from(units[value]);
                    within[group] = sums[group] <= *allowed.end();
                }
            });
        }
        (Data::Narrow(units), Some(allowed)) => {
            let [low, high] = [*allowed.start(), *allowed.end()]
                .map(|end| end.clamp(i64::MIN.into(), i64::MAX.into()) as i64);
            values.for_each(|group, value| {
                within[group] &= (low <= units[value]) & (units[value] <= high)
            });
        }
        // One value that breaks the bound breaks it for a sum of values that are not negative too.
        _ => values
            .for_each(|group, value| within[group] = within[group] && passes(cells.number(value))),
    }
    Ok(within)
}
