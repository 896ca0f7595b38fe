//! The aggregates. Each adds its values in the order of the rows, on one thread, so that even a
//! sum of doubles has the same digits in every run.

use hashbrown::HashSet;
use vertq_values::{Number, ValueType};

use super::codes::Coded;
use super::members::Members;
use super::sums::{Sums, floats};
use crate::Result;
use crate::exec::Executor;
use crate::exec::eval::{Cells, Data, Frame, Lists, NO_ROW, Runs, taken};
use crate::exec::keys::{Buckets, Interner};
use crate::plan::expr::{Aggregate, Distinct, Expr, Reducer};
use crate::plan::summary::property_steps;

impl<'a> Executor<'a> {
    pub(in crate::exec) fn reduce_each_row(
        self,
        aggregate: &Aggregate,
        rows: &Frame<'a>,
    ) -> Result<Cells<'a>> {
        if let Some(alike) = aggregate.argument.as_ref().and_then(|path| self.alike(path, rows)) {
            return Ok(self.reduce_each_row(aggregate, &alike.firsts)?.take(&alike.runs));
        }
        let mut cells = self.reduce(aggregate, rows, &Members::each_alone(rows.len))?;
        // In XPath 1.0, one value that is not a number makes the sum NaN.
        if let (true, Reducer::Sum, Some(argument)) =
            (self.strict, aggregate.function, &aggregate.argument)
        {
            let lists = self.nodes(argument, rows)?;
            let spoilt =
                lists.runs.any(self.numbers_of(&lists.nodes).iter().map(Number::is_nan).collect());
            cells.valid = Some(spoilt.into_iter().map(|spoilt| !spoilt).collect());
        }
        Ok(cells)
    }

    /// The value that `min`, `max` or `mode` picks for each row, as it is written. A time has many
    /// spellings, and only this one equals its node.
    pub(in crate::exec) fn picked_texts(
        self,
        aggregate: &Aggregate,
        rows: &Frame<'_>,
    ) -> Result<Vec<&'a str>> {
        let is_time =
            matches!(aggregate.output.value_type, ValueType::Time(_) | ValueType::Timestamp { .. });
        let Some(path) = aggregate.argument.as_ref().filter(|path| is_time && path.is_nodes())
        else {
            return Ok(self.reduce_each_row(aggregate, rows)?.texts(self.arena));
        };
        if let Some(alike) = self.alike(path, rows) {
            return Ok(taken(&self.picked_texts(aggregate, &alike.firsts)?, &alike.runs));
        }
        let (picked, lists) = (self.reduce_each_row(aggregate, rows)?, self.nodes(path, rows)?);
        let all = self.read_nodes(&lists.nodes, aggregate.input, path)?;
        let (Data::Narrow(wanted), Data::Narrow(ticks)) = (&picked.data, &all.data) else {
            unreachable!("times are ticks");
        };
        let text = |row: usize| {
            let found =
                lists.runs.range(row).find(|&at| all.is_valid(at) && ticks[at] == wanted[row]);
            found.map_or("", |at| self.value(lists.nodes[at]))
        };
        Ok((0..rows.len).map(text).collect())
    }

    /// One value for each group.
    pub(super) fn reduce(
        self,
        aggregate: &Aggregate,
        rows: &Frame<'a>,
        members: &Members,
    ) -> Result<Cells<'a>> {
        let value_type = aggregate.output.value_type;
        let counted = |counts| Ok(Cells { value_type, data: Data::Narrow(counts), valid: None });
        let Some(argument) = &aggregate.argument else { return counted(sizes(members)) };
        let mut counts = vec![0; members.count];
        match aggregate.function {
            Reducer::Count if aggregate.distinct == Distinct::No && argument.is_nodes() => {
                self.in_morsels(aggregate, rows, members, |rows, members| {
                    let each = self.counts(argument, rows)?;
                    members.for_each(|group, row| counts[group] += i64::from(each[row]));
                    Ok(())
                })?;
                return counted(counts);
            }
            Reducer::Sum | Reducer::Average => {
                let (mut sums, is_sum) =
                    (Sums::new(members.count), aggregate.function == Reducer::Sum);
                self.in_morsels(aggregate, rows, members, |rows, members| {
                    if aggregate.distinct == Distinct::No
                        && let Some(alike) = self.alike(argument, rows)
                    {
                        let runs = Members::each_alone(alike.firsts.len);
                        let (cells, values) =
                            self.values_in_groups(aggregate, argument, &alike.firsts, &runs)?;
                        let (mut parts, sizes) = (Sums::new(runs.count), sizes(&values));
                        parts.add(&cells, &values, argument)?;
                        let values = members.of_runs(alike.runs);
                        values.for_each(|group, run| counts[group] += sizes[run]);
                        return sums.add(&parts.into_cells(cells.value_type), &values, argument);
                    }
                    let (cells, values) =
                        self.values_in_groups(aggregate, argument, rows, members)?;
                    if !is_sum {
                        values.groups.iter().for_each(|&group| counts[group as usize] += 1);
                    }
                    sums.add(&cells, &values, argument)
                })?;
                if is_sum {
                    return sums.typed(value_type, argument);
                }
                return Ok(floats(sums.doubles().zip(counts).map(|(sum, n)| sum / n as f64)));
            }
            Reducer::Min | Reducer::Max if let Some(alike) = self.alike(argument, rows) => {
                let cells = self.reduce_each_row(aggregate, &alike.firsts)?;
                let runs = members.of_runs(alike.runs);
                let values = runs.of_values(&Runs::Single(cells.len()), cells.valid.as_deref())?;
                return Ok(cells.take(&best(&cells, &values, aggregate.function == Reducer::Max)));
            }
            _ => {}
        }
        let (cells, values) = self.values_in_groups(aggregate, argument, rows, members)?;
        match aggregate.function {
            Reducer::Count => counted(sizes(&values)),
            Reducer::Median => {
                let sorted = sorted(&cells, &values);
                let middle = |values: &[u32], index: usize| {
                    values.get(index).map_or(f64::NAN, |&at| cells.number(at as usize).to_f64())
                };
                let median = |values: &[u32]| {
                    f64::midpoint(
                        middle(values, values.len().wrapping_sub(1) / 2),
                        middle(values, values.len() / 2),
                    )
                };
                Ok(floats(
                    (0..values.count).map(|group| median(&sorted.items[sorted.range(group)])),
                ))
            }
            Reducer::Mode => {
                let sorted = sorted(&cells, &values);
                let mode = |group| {
                    let runs = sorted.items[sorted.range(group)]
                        .chunk_by(|&a, &b| cells.compare(a as usize, b as usize).is_eq());
                    runs.min_by_key(|run| std::cmp::Reverse(run.len())).map_or(NO_ROW, |run| run[0])
                };
                Ok(cells.take(&(0..values.count).map(mode).collect::<Vec<_>>()))
            }
            function => Ok(cells.take(&best(&cells, &values, function == Reducer::Max))),
        }
    }

    /// Passes the rows to `add` a few at a time, so that their values stay in the cache; but all at
    /// once if they are to be distinct.
    fn in_morsels(
        self,
        aggregate: &Aggregate,
        rows: &Frame<'_>,
        members: &Members,
        mut add: impl FnMut(&Frame<'_>, &Members) -> Result<()>,
    ) -> Result<()> {
        let morsel = 2 * self.morsel_for(rows.len);
        if aggregate.distinct != Distinct::No || rows.len <= morsel {
            return add(rows, members);
        }
        (0..rows.len).step_by(morsel).try_for_each(|start| {
            self.check_cancelled();
            let range = start..rows.len.min(start + morsel);
            add(&rows.slice(range.clone()), &members.of_rows(range))
        })
    }

    /// `maxN` or `minN`.
    pub(super) fn extreme_values(
        self,
        aggregate: &Aggregate,
        rows: &Frame<'a>,
        members: &Members,
    ) -> Result<(Runs, Cells<'a>)> {
        let (Some(argument), Reducer::Largest(count) | Reducer::Smallest(count)) =
            (&aggregate.argument, aggregate.function)
        else {
            unreachable!("only `maxN` and `minN` give lists");
        };
        let (cells, values) = self.values_in_groups(aggregate, argument, rows, members)?;
        let sorted = sorted(&cells, &values);
        let (mut chosen, mut offsets) = (Vec::new(), vec![0]);
        for group in 0..values.count {
            let ascending = sorted.items[sorted.range(group)].iter();
            match aggregate.function {
                Reducer::Largest(_) => chosen.extend(ascending.rev().take(count)),
                _ => chosen.extend(ascending.take(count)),
            }
            offsets.push(chosen.len() as u32);
        }
        Ok((Runs::Offsets(offsets), cells.take(&chosen)))
    }

    /// The argument's values, and which of them each group has: no nulls, and each once if `distinct`.
    fn values_in_groups<'m>(
        self,
        aggregate: &Aggregate,
        argument: &Expr,
        rows: &Frame<'a>,
        members: &'m Members,
    ) -> Result<(Cells<'a>, std::borrow::Cow<'m, Members>)> {
        let coded = match aggregate.distinct {
            Distinct::No => {
                let (runs, cells) = self.read(argument, aggregate.input, rows)?;
                let values = members.of_values(&runs, cells.valid.as_deref())?;
                return Ok((cells, values));
            }
            Distinct::Values => self.coded(argument, aggregate.input, rows)?,
            Distinct::Objects => self.identities(argument, rows)?,
        };
        let (mut codes, mut groups) = (Vec::new(), Vec::new());
        let width = coded.values.len();
        let table_size =
            members.count.checked_mul(width).filter(|size| *size <= 16 * coded.codes.len());
        let (mut table, mut set) = (vec![false; table_size.unwrap_or(0)], HashSet::new());
        members.of_values(&coded.runs, None)?.for_each(|group, value| {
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
        Ok((
            coded.values,
            std::borrow::Cow::Owned(Members { rows: Some(codes), groups, count: members.count }),
        ))
    }

    /// A code for each object: by its name and declared key, else by its node.
    fn identities(self, objects: &Expr, rows: &Frame<'a>) -> Result<Coded<'a>> {
        let Lists { runs, nodes } = self.nodes(objects, rows)?;
        let mut identities: Vec<i64> = nodes.iter().map(|node| node.0 as i64).collect();
        let mut keys = Interner::default();
        for &column in objects.places().iter().flat_map(|places| places.columns.iter()) {
            let key = self.context.corpus.model.key(self.data, column);
            let indices: Vec<_> = (0..nodes.len())
                .filter(|&at| !key.is_empty() && nodes[at].column() == column)
                .collect();
            let own = Lists::single(indices.iter().map(|&at| nodes[at]).collect());
            let part = |path: &String| {
                self.follow(
                    own.clone(),
                    &property_steps(self.data, &[column], path),
                    &Frame::default(),
                )
            };
            let parts: Vec<_> = key.iter().map(part).collect::<Result<_>>()?;
            for (row, at) in indices
                .into_iter()
                .enumerate()
                .filter(|(row, _)| parts.iter().all(|part| !part.of(*row).is_empty()))
            {
                let values = parts.iter().map(|part| self.value(part.of(row)[0]));
                let key = values
                    .chain([&*self.data.name_of(column).local])
                    .collect::<Vec<_>>()
                    .join("\0");
                identities[at] = -1 - i64::from(keys.intern(0, key.as_bytes()));
            }
        }
        Ok(Coded::new(
            runs,
            &Cells { value_type: ValueType::Integer, data: Data::Narrow(identities), valid: None },
        ))
    }
}

fn sizes(members: &Members) -> Vec<i64> {
    if members.count == 1 {
        return vec![members.groups.len() as i64];
    }
    let mut sizes = vec![0; members.count];
    members.groups.iter().for_each(|&group| sizes[group as usize] += 1);
    sizes
}

/// The index of each group's greatest or least value.
fn best(cells: &Cells<'_>, values: &Members, greatest: bool) -> Vec<u32> {
    let mut best = vec![NO_ROW; values.count];
    if let Data::Narrow(units) = &cells.data {
        // Flipping every bit reverses the order.
        let (flip, mut records) = (if greatest { 0 } else { -1 }, vec![i64::MIN; values.count]);
        values.for_each(|group, value| {
            if units[value] ^ flip > records[group] || best[group] == NO_ROW {
                (records[group], best[group]) = (units[value] ^ flip, value as u32);
            }
        });
        return best;
    }
    let wanted = if greatest { std::cmp::Ordering::Greater } else { std::cmp::Ordering::Less };
    values.for_each(|group, value| {
        if best[group] == NO_ROW || cells.compare(value, best[group] as usize) == wanted {
            best[group] = value as u32;
        }
    });
    best
}

/// The indices of each group's values, ascending.
fn sorted(cells: &Cells<'_>, values: &Members) -> Buckets {
    let index = |at: usize| values.rows.as_ref().map_or(at as u32, |rows| rows[at]);
    let mut buckets = Buckets::new(
        values.count,
        values.groups.iter().enumerate().map(|(at, &group)| (group, index(at))),
    );
    for group in 0..values.count {
        let range = buckets.range(group);
        buckets.items[range].sort_unstable_by(|&a, &b| cells.compare(a as usize, b as usize));
    }
    buckets
}
