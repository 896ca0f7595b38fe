//! The sort strategy, for inequalities and bands.

use std::ops::Range;
use std::sync::Arc;

use vertq_functions::operators::{Comparands, Domain};
use vertq_semantic::keys::Buckets;
use vertq_semantic::runs::{NO_ROW, Runs};
use vertq_semantic::runtime::Cache;
use vertq_semantic::table::gallop;
use vertq_values::{Comparison, Result};

use super::candidates::{Arrangement, Candidates, Keyed, Sides};

/// Each list of the pool, sorted by the items' side of a key.
struct Table {
    values: Comparands,
    /// For each entry of the arrangement, the index of its value.
    sorted: Vec<u32>,
    arrangement: Arc<Arrangement>,
    /// No item has two entries.
    is_unique: bool,
    domain: Domain,
    /// Against the tables of other keys.
    ranks: Cache<u32>,
}

fn is_less(comparison: Comparison) -> bool {
    matches!(comparison, Comparison::Less | Comparison::LessOrEqual)
}

/// Among some values, the least or the greatest of each class: any other passes only if it does.
fn deciding(values: &Comparands, own: Range<usize>, least: bool) -> impl Iterator<Item = usize> {
    let mut best = [None, None];
    for at in own.filter(|&at| !values.is_nan(at)) {
        let best = &mut best[values.class(at)];
        if best.is_none_or(|best| values.order(at, values, best).is_lt() == least) {
            *best = Some(at);
        }
    }
    best.into_iter().flatten()
}

impl Table {
    fn new(
        Keyed { runs, values, domain }: Keyed,
        lists: &Runs,
        comparison: Comparison,
    ) -> Option<Self> {
        if !values.is_sortable() {
            return None;
        }
        let (mut entries, mut offsets, mut is_unique) = (Vec::new(), vec![0], true);
        for list in lists.ranges() {
            let start = entries.len();
            for item in list {
                let before = entries.len();
                let own = deciding(&values, runs.range(item), is_less(comparison));
                entries.extend(own.map(|value| (value as u32, item as u32)));
                is_unique &= entries.len() <= before + 1;
            }
            entries[start..].sort_by(|a, b| values.order(a.0 as usize, &values, b.0 as usize));
            offsets.push(entries.len() as u32);
        }
        let (sorted, items) = entries.into_iter().unzip();
        Some(Self {
            values,
            sorted,
            arrangement: Arrangement::new(Buckets { offsets, items }, false),
            is_unique,
            domain,
            ranks: Cache::default(),
        })
    }

    /// The entries of a list that compare so with one of the given values.
    fn range(
        &self,
        list: usize,
        comparison: Comparison,
        given: &Comparands,
        at: usize,
    ) -> Range<u32> {
        let all = self.arrangement.buckets.range(list);
        let first = |is_before: &dyn Fn(usize) -> bool| {
            (all.start + self.sorted[all.clone()].partition_point(|&own| is_before(own as usize)))
                as u32
        };
        let (class, order) = (given.class(at), |own| self.values.order(own, given, at));
        let bound = match comparison {
            Comparison::Less | Comparison::GreaterOrEqual => first(&|own| order(own).is_lt()),
            _ => first(&|own| order(own).is_le()),
        };
        match is_less(comparison) {
            true => first(&|own| self.values.class(own) < class)..bound,
            false => bound..first(&|own| self.values.class(own) <= class),
        }
    }
}

/// One key's table, and each row's ranges of it.
struct Searched {
    table: Arc<Option<Table>>,
    runs: Runs,
    ranges: Vec<Range<u32>>,
}

fn search(sides: &Sides<'_>, index: usize, lists: &[usize]) -> Result<Option<Searched>> {
    let comparison = sides.join.keys[index].comparison;
    let build = |own| Table::new(own, &sides.pool.lists, comparison);
    let Some((table, given)) = sides.indexed(index, build)? else { return Ok(None) };
    let Some(sorted) = &*table else { return Ok(None) };
    let (mut ranges, mut offsets) = (Vec::with_capacity(lists.len()), vec![0]);
    for (row, &list) in lists.iter().enumerate() {
        let values = deciding(&given.values, given.runs.range(row), !is_less(comparison));
        let values = values.filter(|_| list != usize::MAX);
        ranges.extend(values.map(|at| sorted.range(list, comparison, &given.values, at)));
        offsets.push(ranges.len() as u32);
    }
    Ok(Some(Searched { table, runs: Runs::from_offsets(offsets), ranges }))
}

pub fn candidates(sides: &Sides<'_>) -> Result<Option<Candidates>> {
    let Some(lists) = whole_lists(sides) else { return Ok(None) };
    let mut searched = Vec::new();
    for index in sides.open_keys(|comparison| !comparison.is_equality()) {
        if searched.len() < 2 {
            searched.extend(search(sides, index, &lists)?.map(|found| (index, found)));
        }
    }
    let mut searched = searched.into_iter();
    let Some((index, Searched { table, runs, ranges })) = searched.next() else { return Ok(None) };
    let Some(first) = &*table else { return Ok(None) };
    let mut found = Candidates {
        arrangement: Some(first.arrangement.clone()),
        runs,
        ranges,
        keys: vec![index],
    };
    if let Some((index, second)) = searched.next()
        && let Some(other) = Option::as_ref(&second.table).filter(|other| other.is_unique)
        && !second.runs.has_several()
    {
        let build =
            || Ok(Ranks::new(&first.arrangement, &other.arrangement, sides.pool.items.len()));
        let ranks = first.ranks.get_or_build(other.domain.cache_key(index as u32), build)?;
        let (mut ranges, mut offsets) = (Vec::new(), vec![0]);
        for row in 0..found.runs.rows() {
            for (within, wanted) in
                found.runs.range(row).flat_map(|a| second.runs.range(row).map(move |b| (a, b)))
            {
                let mut own = Vec::new();
                ranks.find(
                    1,
                    0..ranks.leaves,
                    &found.ranges[within],
                    &second.ranges[wanted],
                    &mut own,
                );
                ranges.extend(own);
            }
            sides.cx.runtime().check_fits(
                ranges.len(),
                4 * size_of::<Range<u32>>(),
                "rows of a join",
            )?;
            offsets.push(ranges.len() as u32);
        }
        (found.runs, found.ranges) = (Runs::from_offsets(offsets), ranges);
        found.keys.push(index);
    }
    Ok(Some(found))
}

/// For each row, the list of the pool that is its range; `usize::MAX` if that is empty.
fn whole_lists(sides: &Sides<'_>) -> Option<Vec<usize>> {
    let pool = sides.pool;
    let list = |range: Range<u32>| {
        let at = gallop(0, pool.lists.rows() as u32, |at| pool.list(at as usize).end <= range.start)
            as usize;
        if range.is_empty() { Some(usize::MAX) } else { (pool.list(at) == range).then_some(at) }
    };
    sides.ranges.iter().map(list).collect()
}

/// For the entries of one table, where their items stand in another: a segment tree of the least
/// and the greatest such rank. If the two orders agree, as in a band, a search gives one range.
struct Ranks {
    leaves: u32,
    bounds: Vec<(u32, u32)>,
}

impl Ranks {
    fn new(first: &Arrangement, second: &Arrangement, items: usize) -> Self {
        let mut ranks = vec![NO_ROW; items];
        (0..).zip(&second.buckets.items).for_each(|(rank, &item)| ranks[item as usize] = rank);
        let leaves = first.buckets.items.len().next_power_of_two();
        let mut bounds = vec![(NO_ROW, NO_ROW); 2 * leaves];
        for (leaf, &item) in bounds[leaves..].iter_mut().zip(&first.buckets.items) {
            *leaf = (ranks[item as usize], ranks[item as usize]);
        }
        for at in (1..leaves).rev() {
            let (left, right) = (bounds[2 * at], bounds[2 * at + 1]);
            bounds[at] = (left.0.min(right.0), left.1.max(right.1));
        }
        Self { leaves: leaves as u32, bounds }
    }

    /// Appends the ranges of the entries `within` whose rank is `wanted`. `node` covers `own`.
    fn find(
        &self,
        node: usize,
        own: Range<u32>,
        within: &Range<u32>,
        wanted: &Range<u32>,
        out: &mut Vec<Range<u32>>,
    ) {
        let (least, greatest) = self.bounds[node];
        let shared = own.start.max(within.start)..own.end.min(within.end);
        if shared.is_empty() || wanted.is_empty() || greatest < wanted.start || least >= wanted.end
        {
            return;
        } else if wanted.contains(&least) && wanted.contains(&greatest) {
            return match out.last_mut() {
                Some(last) if last.end == shared.start => last.end = shared.end,
                _ => out.push(shared),
            };
        }
        let middle = own.start.midpoint(own.end);
        self.find(2 * node, own.start..middle, within, wanted, out);
        self.find(2 * node + 1, middle..own.end, within, wanted, out);
    }
}
