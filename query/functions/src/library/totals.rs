//! The sum, average and extremes of each row's sequence.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashMap;
use vertq_semantic::runs::Runs;
use vertq_semantic::runtime::Runtime;
use vertq_values::{
    Arithmetic, Atomic, AtomicType, Comparing, Error, Number, Result, parse_double,
};

use crate::call::Call;
use crate::function::Function;
use crate::item::Item;
use crate::vector::{Items, Numbers, Pool, Sequences};

pub fn functions() -> Vec<Function> {
    const VALUES: &str = "xs:anyAtomicType*";
    const VALUE: &str = "xs:anyAtomicType?";
    vec![
        Function::new(
            "fn:sum",
            &[VALUES, VALUE],
            VALUE,
            "The sum of numbers or durations; of none, 0 or the second argument.",
            |call| call.once(sum),
        )
        .optional(1),
        Function::new("fn:avg", &[VALUES], VALUE, "The mean of numbers or durations.", |call| {
            call.once(average)
        }),
        Function::new("fn:min", &[VALUES, "xs:string"], VALUE, "The least value.", |call| {
            call.comparing(1, |call, comparing| extreme(call, comparing, Ordering::Less))
        })
        .optional(1),
        Function::new("fn:max", &[VALUES, "xs:string"], VALUE, "The greatest value.", |call| {
            call.comparing(1, |call, comparing| extreme(call, comparing, Ordering::Greater))
        })
        .optional(1),
    ]
}

/// The values of the rows that have any. A result is a column with one item for each of those.
struct Lists<'a> {
    runtime: &'a Runtime,
    pool: Arc<Pool>,
    ranges: Vec<Range<u32>>,
    /// Which rows those are.
    runs: Runs,
}

enum Column<'a> {
    Doubles(Cow<'a, [f64]>),
    Fixed(&'a [i64], u8),
    Other,
}

impl<'a> Lists<'a> {
    fn new(call: &mut Call<'a>) -> Result<Self> {
        let (runtime, mut values) = (&call.environment.runtime, call.take(0));
        if matches!(&values, Sequences::Sliced(pool, ranges) if ranges.total() < pool.items.len()) {
            let (runs, items) = values.packed(runtime)?;
            values = Sequences::Packed(runs, items);
        }
        let (pool, all) = values.sliced();
        let runs = Runs::from_lengths(all.iter().map(|range| range.len().min(1)));
        let ranges = all.iter().filter(|range| !range.is_empty()).collect();
        Ok(Self { runtime, pool, ranges, runs })
    }

    fn column(&self) -> Column<'_> {
        match &self.pool.items {
            Items::Numbers(Numbers::Doubles(values)) => Column::Doubles(values.into()),
            Items::Numbers(Numbers::Fixed { units, scale, valid: None }) => {
                Column::Fixed(units, *scale)
            }
            Items::Untyped(texts) => {
                let values: Option<Vec<_>> = texts.iter().map(parse_double).collect();
                values.map_or(Column::Other, |values| Column::Doubles(values.into()))
            }
            _ => Column::Other,
        }
    }

    fn atomic(&self, at: usize) -> Result<Atomic> {
        match self.pool.items.get(at) {
            Item::Atomic(untyped @ Atomic::Untyped(_)) => untyped.cast(AtomicType::Double),
            Item::Atomic(atomic) => Ok(atomic),
            other => Err(unfit(&other.described(), "is not atomic")),
        }
    }

    /// Folds each list from its `first` value on. A list that extends the one before it goes on
    /// from that one's result, so running totals are linear. If the fold `commutes`, so does a list
    /// that extends the one after it backwards.
    #[inline]
    fn fold<T: Clone>(
        &self,
        commutes: bool,
        first: impl Fn(usize) -> Result<T>,
        step: impl Fn(T, usize) -> Result<T>,
    ) -> Result<Vec<T>> {
        /// A longer list is worth remembering, in case another row has it too.
        const SHORT: usize = 64;
        let ranges = &self.ranges;
        let shrinks =
            |pair: &&[Range<u32>]| pair[0].end == pair[1].end && pair[0].start < pair[1].start;
        let is_backward = commutes && 2 * ranges.windows(2).filter(shrinks).count() > ranges.len();
        let mut results: Vec<T> = Vec::with_capacity(ranges.len());
        let (mut known, mut last) = (HashMap::<_, usize>::new(), 0..0);
        for index in 0..ranges.len() {
            let range = &ranges[if is_backward { ranges.len() - 1 - index } else { index }];
            let (start, end) = (range.start as usize, range.end as usize);
            let earlier = (range.len() > SHORT).then(|| {
                self.runtime.check_cancelled();
                results.get(*known.entry((start, end)).or_insert(index))
            });
            let result = match (earlier.flatten(), results.last()) {
                (Some(same), _) => same.clone(),
                (_, Some(part)) if start == last.start && end >= last.end => {
                    (last.end..end).try_fold(part.clone(), &step)?
                }
                (_, Some(part)) if commutes && end == last.end && start <= last.start => {
                    (start..last.start).try_fold(part.clone(), &step)?
                }
                _ => (start + 1..end).try_fold(first(start)?, &step)?,
            };
            results.push(result);
            last = start..end;
        }
        if is_backward {
            results.reverse();
        }
        Ok(results)
    }

    fn sums(&self, timezone: i16) -> Result<Items> {
        Ok(match self.column() {
            Column::Doubles(values) => {
                let sums = self.fold(false, |at| Ok(values[at]), |sum, at| Ok(sum + values[at]))?;
                Items::Numbers(Numbers::Doubles(sums))
            }
            Column::Fixed(units, scale) => {
                let value = |at: usize| i128::from(units[at]);
                let sums = self.fold(true, |at| Ok(value(at)), |sum, at| Ok(sum + value(at)))?;
                Items::Numbers(match sums.iter().map(|&sum| sum.try_into().ok()).collect() {
                    Some(units) => Numbers::Fixed { units, scale, valid: None },
                    None => Numbers::Each(
                        sums.into_iter().map(|units| Number::Exact { units, scale }).collect(),
                    ),
                })
            }
            Column::Other => {
                let first = |at| self.atomic(at).and_then(|value| addable(&value).map(|_| value));
                let add = |sum: Atomic, at| match self.atomic(at)? {
                    value if addable(&value)? == addable(&sum)? => {
                        Arithmetic::Add.apply(&sum, &value, timezone)
                    }
                    value => Err(unfit(
                        &value.described(),
                        &format!("cannot be added to {}", sum.described()),
                    )),
                };
                Items::pack(self.fold(false, first, add)?.into_iter().map(Item::Atomic).collect())
            }
        })
    }
}

fn unfit(value: &str, cause: &str) -> Error {
    Error::coded("FORG0006", format!("{value} {cause}"))
}

/// The type that all the values of a sum must share.
fn addable(value: &Atomic) -> Result<AtomicType> {
    match value.atomic_type() {
        kind @ (AtomicType::YearMonthDuration | AtomicType::DayTimeDuration) => Ok(kind),
        kind if kind.is_numeric() => Ok(AtomicType::Numeric),
        _ => Err(unfit(&value.described(), "cannot be added up")),
    }
}

fn sum(mut call: Call<'_>) -> Result<Sequences> {
    let lists = Lists::new(&mut call)?;
    let sums = lists.sums(call.environment.comparing.implicit_timezone)?;
    if sums.len() == call.rows {
        return Ok(Sequences::single(sums));
    }
    let zeros =
        if call.has(1) { call.take(1) } else { Sequences::constant(Atomic::integer(0), call.rows) };
    let (with, without): (Vec<_>, Vec<_>) =
        (0..call.rows as u32).partition(|&row| !lists.runs.range(row as usize).is_empty());
    let zeros = zeros.take(&without);
    Sequences::interleaved(vec![(with, Sequences::single(sums)), (without, zeros)], lists.runtime)
}

fn average(mut call: Call<'_>) -> Result<Sequences> {
    let (lists, timezone) = (Lists::new(&mut call)?, call.environment.comparing.implicit_timezone);
    let counts = lists.ranges.iter().map(|range| range.len() as u32);
    let means = match lists.sums(timezone)? {
        Items::Numbers(Numbers::Doubles(mut sums)) => {
            sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum /= f64::from(count));
            Items::Numbers(Numbers::Doubles(sums))
        }
        sums => {
            let mean =
                |(sum, count)| Arithmetic::Divide.apply(&sum, &Atomic::integer(count), timezone);
            let sums = sums.into_vec().into_iter().filter_map(Item::into_atomic);
            Items::pack(
                sums.zip(counts).map(|pair| mean(pair).map(Item::Atomic)).collect::<Result<_>>()?,
            )
        }
    };
    Ok(Sequences::Packed(lists.runs, means))
}

fn extreme(mut call: Call<'_>, comparing: Comparing, wanted: Ordering) -> Result<Sequences> {
    let lists = Lists::new(&mut call)?;
    let extremes = match lists.column() {
        Column::Doubles(values) => {
            let better = |best: f64, value: f64| {
                if value.is_nan() || value.partial_cmp(&best) == Some(wanted) {
                    value
                } else {
                    best
                }
            };
            let found =
                lists.fold(true, |at| Ok(values[at]), |best, at| Ok(better(best, values[at])));
            Items::Numbers(Numbers::Doubles(found?))
        }
        Column::Fixed(units, scale) => {
            let better = if wanted == Ordering::Less { i64::min } else { i64::max };
            let units =
                lists.fold(true, |at| Ok(units[at]), |best, at| Ok(better(best, units[at])))?;
            Items::Numbers(Numbers::Fixed { units, scale, valid: None })
        }
        Column::Other => {
            let first = |at| better(comparing, wanted, lists.atomic(at)?, lists.atomic(at)?);
            let step = |best, at| better(comparing, wanted, best, lists.atomic(at)?);
            Items::pack(lists.fold(true, first, step)?.into_iter().map(Item::Atomic).collect())
        }
    };
    Ok(Sequences::Packed(lists.runs, extremes))
}

/// The more extreme of two values, promoted to the type of the other where it can be.
fn better(comparing: Comparing, wanted: Ordering, best: Atomic, value: Atomic) -> Result<Atomic> {
    let order = comparing.order(&value, &best);
    let order = order.map_err(|error| Error::coded("FORG0006", error.to_string()))?;
    let (winner, loser) =
        if order == Some(wanted) || value.is_nan() { (value, best) } else { (best, value) };
    match (winner.atomic_type().primitive(), loser.atomic_type().primitive()) {
        (
            AtomicType::Decimal | AtomicType::Float,
            to @ (AtomicType::Float | AtomicType::Double),
        )
        | (AtomicType::AnyUri, to @ AtomicType::String) => winner.cast(to),
        _ => Ok(winner),
    }
}
