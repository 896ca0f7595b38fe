//! Feeding values to an aggregate's accumulator.

use std::ops::Range;

use hashbrown::HashSet;
use vertq_functions::aggregates::{Accumulator, Members, Setup};
use vertq_functions::vector::{Cells, Data, Items, Pool, Ranges, Sequences};
use vertq_plan::{Aggregate, Distinct};
use vertq_semantic::runs::{NO_ROW, Runs, set_indices};
use vertq_values::{Result, ValueType};

use super::codes::{Coded, coded, identities};
use crate::batch::Batch;
use crate::context::Context;

pub fn start(aggregate: &Aggregate, groups: usize) -> Box<dyn Accumulator> {
    let (input, output) = (aggregate.input.value_type, aggregate.output.value_type);
    let Aggregate { length, ranks_numerals, .. } = *aggregate;
    (aggregate.function.start)(Setup { groups, input, output, length, ranks_numerals })
}

/// An aggregate of each row's own items.
pub fn each_row(cx: &Context<'_>, aggregate: &Aggregate, batch: &Batch) -> Result<Sequences> {
    let argument =
        aggregate.argument.as_ref().expect("only the rows of a group are counted without one");
    let values = cx.evaluate(argument, batch)?;
    match values.alike() {
        Some((firsts, runs)) => Ok(of_each(cx, aggregate, values.take(&firsts))?.take(&runs)),
        None => of_each(cx, aggregate, values),
    }
    .map_err(|error| error.at(&argument.span))
}

fn of_each(cx: &Context<'_>, aggregate: &Aggregate, values: Sequences) -> Result<Sequences> {
    let (rows, environment) = (values.rows(), cx.environment);
    let kept = (aggregate.as_written || aggregate.is_spoilt_by_nan).then(|| values.clone());
    let mut accumulator = start(aggregate, rows);
    add(cx, aggregate, &mut *accumulator, values, &Members::each_alone(rows))?;
    let result = accumulator.finish()?;
    let Some(values) = kept else { return Ok(result) };
    let (runs, items) = values.packed(cx.runtime())?;
    let coercion = aggregate.input.coercion;
    if aggregate.is_spoilt_by_nan {
        let spoilt =
            runs.any(coercion.numbers(environment, items).iter().map(|one| one.is_nan()).collect());
        let sound: Vec<_> = spoilt.into_iter().map(|spoilt| !spoilt).collect();
        return Ok(result.take(&set_indices(&sound)).spread(&Runs::Single(rows).filtered(&sound)));
    }
    let (all, (present, chosen)) =
        (aggregate.input.apply(environment, items.clone())?, result.firsts());
    let (Data::Narrow(ticks), Items::Cells(Cells { data: Data::Narrow(chosen), .. })) =
        (&all.data, &chosen)
    else {
        return Ok(Sequences::empty(rows));
    };
    let node = |(row, chosen): (u32, &i64)| {
        runs.range(row as usize)
            .find(|&at| all.is_valid(at) && ticks[at] == *chosen)
            .map(|at| at as u32)
    };
    let nodes: Vec<_> = present.owners().into_iter().zip(chosen).filter_map(node).collect();
    Ok(Sequences::Packed(present, Items::Texts(coercion.texts(environment, items.take(&nodes)))))
}

/// Adds the values of these rows, a few at a time so that they stay in the cache; but all at once if
/// they are to be distinct.
pub fn add_rows(
    cx: &Context<'_>,
    aggregate: &Aggregate,
    accumulator: &mut dyn Accumulator,
    (batch, members): (&Batch, &Members),
    rows: Range<usize>,
) -> Result<()> {
    let Some(argument) = &aggregate.argument else {
        return accumulator.add(&Cells::nulls(ValueType::Integer, 0), members);
    };
    let morsel = if aggregate.distinct == Distinct::No {
        2 * cx.runtime().morsel_for(batch.len)
    } else {
        batch.len
    };
    if rows.len() == batch.len && batch.len <= morsel {
        return add(cx, aggregate, accumulator, cx.evaluate(argument, batch)?, members);
    }
    rows.clone().step_by(morsel).try_for_each(|start| {
        cx.runtime().check_cancelled();
        let range = start..rows.end.min(start + morsel);
        let values = cx.evaluate(argument, &batch.slice_for(&argument.uses, range.clone()))?;
        add(cx, aggregate, accumulator, values, &members.of_rows(range))
    })
}

fn add(
    cx: &Context<'_>,
    aggregate: &Aggregate,
    accumulator: &mut dyn Accumulator,
    values: Sequences,
    members: &Members,
) -> Result<()> {
    let runtime = cx.runtime();
    let is_long =
        |(_, ranges): &(_, &Ranges)| ranges.total() > ranges.rows() * runtime.thresholds.long_list;
    match aggregate.distinct {
        Distinct::Values => {
            add_distinct(cx, accumulator, &coded(cx, values, aggregate.input)?, members)
        }
        Distinct::Objects => add_distinct(cx, accumulator, &identities(cx, values)?, members),
        Distinct::No
            if aggregate.function.is_small
                && let Some((pool, ranges)) = values.as_indexable().filter(is_long) =>
        {
            add_ranges(cx, aggregate, accumulator, pool, ranges, members)
        }
        Distinct::No => {
            let (runs, items) = values.packed(runtime)?;
            let cells = aggregate.input.apply(cx.environment, items)?;
            accumulator.add(&cells, &*members.of_values(runtime, &runs, cells.valid.as_deref())?)
        }
    }
}

fn add_distinct(
    cx: &Context<'_>,
    accumulator: &mut dyn Accumulator,
    coded: &Coded,
    members: &Members,
) -> Result<()> {
    let (mut codes, mut groups) = (Vec::new(), Vec::new());
    let width = coded.values.len();
    let table_size =
        members.count.checked_mul(width).filter(|size| *size <= 16 * coded.codes.len());
    let (mut table, mut set) = (vec![false; table_size.unwrap_or(0)], HashSet::new());
    members.of_values(cx.runtime(), &coded.runs, None)?.for_each(|group, value| {
        let code = coded.codes[value];
        let is_new = code != NO_ROW
            && match table_size {
                Some(_) => !std::mem::replace(&mut table[group * width + code as usize], true),
                None => set.insert((group as u32, code)),
            };
        if is_new {
            codes.push(code);
            groups.push(group as u32);
        }
    });
    accumulator.add(&coded.values, &Members { rows: Some(codes), groups, count: members.count })
}

/// Partial aggregates of a pool: at level `k`, one for each `2^k` items. Any range is a few of them.
struct Levels(Vec<Box<dyn Accumulator>>);

fn add_ranges(
    cx: &Context<'_>,
    aggregate: &Aggregate,
    accumulator: &mut dyn Accumulator,
    pool: &Pool,
    ranges: &Ranges,
    members: &Members,
) -> Result<()> {
    let id = aggregate.argument.as_ref().map_or(0, |argument| argument.id);
    let levels = pool.derived.get_or_build(id, || {
        let cells = aggregate.input.apply(cx.environment, pool.items.clone())?;
        let (mut len, mut levels) = (cells.len(), Vec::new());
        let (each, mut level) = (Members::each_alone(len), start(aggregate, len));
        level.add(
            &cells,
            &*each.of_values(cx.runtime(), &Runs::Single(len), cells.valid.as_deref())?,
        )?;
        while len > 0 {
            level.seal();
            len /= 2;
            let groups = (0..2 * len as u32).map(|part| part / 2).collect();
            let mut above = start(aggregate, len);
            above.merge(&*level, &Members { rows: None, groups, count: len })?;
            levels.push(std::mem::replace(&mut level, above));
        }
        Ok(Levels(levels))
    })?;
    let mut open = Vec::with_capacity(members.groups.len());
    members.for_each(|group, row| open.push((group as u32, ranges.get(row))));
    for level in &levels.0 {
        let (mut parts, mut groups) = (Vec::new(), Vec::new());
        open.retain(|(_, range)| !range.is_empty());
        for (group, Range { start, end }) in &mut open {
            parts.extend((*start % 2 == 1).then_some(*start));
            parts.extend((*end % 2 == 1).then_some(*end - 1));
            groups.resize(parts.len(), *group);
            (*start, *end) = (start.div_ceil(2), *end / 2);
        }
        accumulator
            .merge(&**level, &Members { rows: Some(parts), groups, count: members.count })?;
    }
    Ok(())
}
