//! Early pruning: one pass that stops following a group as soon as it breaks a bound.

use super::members::Members;
use crate::Result;
use crate::exec::Executor;
use crate::exec::eval::{Data, Frame};
use crate::exec::matching::units_that_pass;
use crate::plan::expr::{Aggregate, Reducer};
use crate::plan::tree::Bound;

impl<'a> Executor<'a> {
    /// For each group, whether it may still meet the bound. `having` decides for those that may.
    pub(super) fn within_bound(
        self,
        bound: &Bound,
        aggregate: &Aggregate,
        rows: &Frame<'a>,
        members: &Members,
    ) -> Result<Vec<bool>> {
        let passes = |number| {
            bound
                .limit
                .compare(number)
                .is_none_or(|order| bound.comparison.accepts(order.reverse()))
        };
        let (Some(argument), false) = (&aggregate.argument, aggregate.function == Reducer::Count)
        else {
            let counts = self.reduce(aggregate, rows, members)?;
            return Ok((0..members.count).map(|group| passes(counts.number(group))).collect());
        };
        let (runs, cells) = self.read(argument, aggregate.input, rows)?;
        let values = members.of_values(&runs, cells.valid.as_deref())?;
        let mut within = vec![true; members.count];
        let exact_limit = matches!(bound.limit, vertq_values::Number::Exact { .. });
        match (
            &cells.data,
            units_that_pass(bound.comparison, bound.limit, cells.scale()).filter(|_| exact_limit),
        ) {
            (Data::Narrow(units), Some(allowed)) if aggregate.function == Reducer::Sum => {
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
            _ => values.for_each(|group, value| {
                within[group] = within[group] && passes(cells.number(value))
            }),
        }
        Ok(within)
    }
}
