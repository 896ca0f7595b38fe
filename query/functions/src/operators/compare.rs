//! General comparisons, which hold if they hold for any pair of items.
//!
//! No row costs the product of its two lengths, and none the length of a list that rows share.

use vertq_semantic::runs::Runs;
use vertq_values::{Atomic, Collation, Comparison, Result};

use super::coercion::Coercion;
use super::comparands::{Comparands, Domain};
use super::extremes::Extremes;
use super::value_test::ValueTest;
use crate::environment::Environment;
use crate::item::Item;
use crate::vector::{Items, Sequences};

/// The sides hold nodes of the database and atomic values. `id` numbers this part of the plan.
pub fn compare(
    environment: &Environment,
    id: u32,
    [left, right]: [Sequences; 2],
    comparison: Comparison,
    coercion: Coercion,
) -> Result<Sequences> {
    let rows = left.rows();
    match (&left, &right) {
        (Sequences::Constant(None, _), _) | (_, Sequences::Constant(None, _)) => {
            return Ok(Sequences::constant(Atomic::Boolean(false), rows));
        }
        (
            Sequences::Constant(Some(Item::Atomic(a)), _),
            Sequences::Constant(Some(Item::Atomic(b)), _),
        ) if coercion == Coercion::Standard => {
            let holds = environment.compare(comparison, a, b)?;
            return Ok(Sequences::constant(Atomic::Boolean(holds), rows));
        }
        _ => {}
    }
    let total = |side: &Sequences| match side {
        Sequences::Constant(..) => 0,
        Sequences::Packed(_, items) => items.len(),
        Sequences::Sliced(_, ranges) => ranges.total(),
    };
    let (long, comparison, short) = match total(&left) >= total(&right) {
        true => (left, comparison, right),
        false => (right, comparison.flipped(), left),
    };
    let domain = Domain::of(environment, [&long, &short], comparison, coercion);
    let task = Task { environment, id, comparison, coercion, domain };
    let is_long = |side: &Sequences| total(side) > rows * environment.runtime.thresholds.long_list;
    let holds = if domain == Domain::Atomics
        || !is_long(&long)
        || long.as_indexable().is_none() && !is_long(&short)
    {
        task.pairwise(long, short)?
    } else if comparison == Comparison::Equal {
        task.by_hashing(long, short)?
    } else {
        let short = if is_long(&short) { task.deciding(short)? } else { short };
        task.pairwise(task.deciding(long)?, short)?
    };
    Ok(holds.into())
}

struct Task<'a> {
    environment: &'a Environment,
    id: u32,
    comparison: Comparison,
    coercion: Coercion,
    domain: Domain,
}

impl Task<'_> {
    fn read(&self, items: Items) -> Result<Comparands> {
        Comparands::new(self.environment, items, self.domain, self.coercion)
    }

    fn pairwise(&self, left: Sequences, right: Sequences) -> Result<Vec<bool>> {
        let Self { environment, comparison, .. } = *self;
        let (left_runs, a) = left.packed(&environment.runtime)?;
        if let Some(holds) = self.by_tables(&a, &right) {
            return Ok(left_runs.any(holds));
        }
        let (right_runs, b) = right.packed(&environment.runtime)?;
        let (a, b) = (self.read(a)?, self.read(b)?);
        if let (Some(x), Some(y), Runs::Single(_)) = (a.as_numbers(), b.as_numbers(), &right_runs) {
            return Ok(match &left_runs {
                Runs::Single(_) => x.compare(comparison, y, a.nan_differs()),
                runs => runs.any(x.compare(comparison, &y.take(&runs.owners()), a.nan_differs())),
            });
        }
        let holds = |row| {
            for at in left_runs.range(row) {
                for other in right_runs.range(row) {
                    if a.holds(environment, at, comparison, &b, other)? {
                        return Ok(true);
                    }
                }
                if right_runs.range(row).len() > 1 {
                    environment.runtime.check_cancelled();
                }
            }
            Ok(false)
        };
        (0..left_runs.rows()).map(holds).collect()
    }

    /// Nodes against a constant.
    fn by_tables(&self, items: &Items, other: &Sequences) -> Option<Vec<bool>> {
        let (Items::Nodes(nodes), Sequences::Constant(Some(constant), _)) = (items, other) else {
            return None;
        };
        let data = self.environment.data();
        let test = ValueTest::new(self.comparison, constant.as_atomic()?, self.coercion)?;
        let is_safe = self.coercion != Coercion::Standard
            || self.environment.comparing.collation == Collation::Codepoint
                && vertq_semantic::column_runs(nodes).all(|run| {
                    data.value_column(run[0]).is_some_and(|id| test.suits(data.column(id)))
                });
        is_safe.then(|| test.apply(data, nodes))
    }

    /// Looks for the first occurrence of each value within the row's range.
    fn by_hashing(&self, long: Sequences, short: Sequences) -> Result<Vec<bool>> {
        let (pool, ranges) = long.sliced();
        let index = pool.derived.get_or_build(self.domain.cache_key(self.id), || {
            Ok(self.read(pool.items.clone())?.index(|at| at as u32))
        })?;
        let (runs, items) = short.packed(&self.environment.runtime)?;
        let (owners, mut holds) = (runs.owners(), vec![false; runs.rows()]);
        self.read(items)?.for_each_key(|at, key| {
            let (row, places) = (owners[at] as usize, index.rows(0, key));
            let range = ranges.get(row);
            let first = places.get(places.partition_point(|&place| place < range.start));
            holds[row] |= first.is_some_and(|&place| place < range.end);
        });
        Ok(holds)
    }

    /// The few items of each row that decide the comparison.
    fn deciding(&self, side: Sequences) -> Result<Sequences> {
        let (pool, ranges) = side.sliced();
        let extremes = pool.derived.get_or_build(self.domain.cache_key(self.id), || {
            Ok(Extremes::new(self.read(pool.items.clone())?))
        })?;
        let (mut indices, mut offsets) = (Vec::new(), vec![0]);
        for (row, range) in ranges.iter().enumerate() {
            match row.checked_sub(1).filter(|&before| ranges.get(before) == range) {
                Some(before) => indices.extend_from_within(offsets[before] as usize..),
                None => indices.extend(extremes.of(range)),
            }
            offsets.push(indices.len() as u32);
        }
        Ok(Sequences::Packed(Runs::from_offsets(offsets), pool.items.take(&indices)))
    }
}
