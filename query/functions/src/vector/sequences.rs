//! A sequence for each row of a batch.

use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

use vertq_semantic::NodeLists;
use vertq_semantic::runs::{NO_ROW, Runs, runs_of_equal, set_indices};
use vertq_semantic::runtime::{Cache, Runtime, locked};
use vertq_syntax::ItemType;
use vertq_values::Result;

use super::cells::Cells;
use super::items::Items;
use super::numbers::Numbers;
use super::texts::Texts;
use crate::item::Item;

#[derive(Clone, Debug)]
pub enum Sequences {
    /// The same item, or none, for so many rows. It needs no memory, so one row is cheap.
    Constant(Option<Item>, usize),
    /// Each row's own items, laid end to end.
    Packed(Runs, Items),
    /// Each row has a range of items that many rows share: a loop-invariant list, the siblings
    /// before a node, the partners of a join. Counting or indexing them costs nothing per item.
    Sliced(Arc<Pool>, Ranges),
}

/// Items that rows share, and what has been worked out from them.
#[derive(Debug)]
pub struct Pool {
    /// The lists that it is made of, such as one for each document. No range spans two.
    pub lists: Runs,
    pub items: Items,
    /// Indexes over the items, by the number of the part of the plan that built them.
    pub derived: Cache<u32>,
    boxed: OnceLock<Vec<Item>>,
    /// The types that the items have been tested for, and whether all have each.
    tested: Mutex<Vec<(ItemType, bool)>>,
}

#[derive(Clone, Debug)]
pub enum Ranges {
    /// One range for so many rows.
    Same(Range<u32>, usize),
    Each(Vec<Range<u32>>),
}

impl Pool {
    pub fn new(lists: Runs, items: Items) -> Arc<Self> {
        let (derived, boxed, tested) = Default::default();
        Arc::new(Self { lists, items, derived, boxed, tested })
    }

    /// Whether all items have a type, which `test` works out once.
    pub(crate) fn is_all(&self, wanted: &ItemType, test: impl FnOnce() -> bool) -> bool {
        let known = locked(&self.tested).iter().find(|own| own.0 == *wanted).map(|own| own.1);
        known.unwrap_or_else(|| {
            let holds = test();
            locked(&self.tested).push((wanted.clone(), holds));
            holds
        })
    }

    /// The range of one of its lists.
    #[inline]
    pub fn list(&self, index: usize) -> Range<u32> {
        self.lists.start(index) as u32..self.lists.start(index + 1) as u32
    }

    /// The items one by one, for kernels that work so.
    pub fn boxed(&self) -> &[Item] {
        let each = || (0..self.items.len()).map(|at| self.items.get(at)).collect();
        self.items.as_boxed().unwrap_or_else(|| self.boxed.get_or_init(each))
    }
}

impl Ranges {
    pub fn rows(&self) -> usize {
        match self {
            Self::Same(_, rows) => *rows,
            Self::Each(ranges) => ranges.len(),
        }
    }

    #[inline]
    pub fn get(&self, row: usize) -> Range<u32> {
        match self {
            Self::Same(range, _) => range.clone(),
            Self::Each(ranges) => ranges[row].clone(),
        }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Range<u32>> + Clone {
        (0..self.rows()).map(|row| self.get(row))
    }

    /// The number of items in all rows.
    pub fn total(&self) -> usize {
        match self {
            Self::Same(range, rows) => range.len().saturating_mul(*rows),
            Self::Each(ranges) => ranges.iter().map(ExactSizeIterator::len).sum(),
        }
    }

    pub fn map(&self, map: impl Fn(Range<u32>) -> Range<u32>) -> Self {
        match self {
            Self::Same(range, rows) => Self::Same(map(range.clone()), *rows),
            Self::Each(ranges) => Self::Each(ranges.iter().cloned().map(map).collect()),
        }
    }

    /// The ranges of the inner items, where each item of the pool is a row of `inner`.
    pub fn then(&self, inner: &Runs) -> Self {
        self.map(|of| inner.start(of.start as usize) as u32..inner.start(of.end as usize) as u32)
    }
}

impl Sequences {
    pub fn empty(rows: usize) -> Self {
        Self::Constant(None, rows)
    }

    pub fn constant(item: impl Into<Item>, rows: usize) -> Self {
        Self::Constant(Some(item.into()), rows)
    }

    /// One item for each row.
    pub fn single(items: Items) -> Self {
        Self::Packed(Runs::Single(items.len()), items)
    }

    /// The same items for every row.
    pub fn same(items: Items, rows: usize) -> Self {
        match items.len() {
            0 => Self::empty(rows),
            1 if !matches!(items, Items::Cells(_)) => Self::Constant(Some(items.get(0)), rows),
            len => {
                Self::Sliced(Pool::new(Runs::one(len), items), Ranges::Same(0..len as u32, rows))
            }
        }
    }

    pub fn rows(&self) -> usize {
        match self {
            Self::Constant(_, rows) => *rows,
            Self::Packed(runs, _) => runs.rows(),
            Self::Sliced(_, ranges) => ranges.rows(),
        }
    }

    /// The column that holds the items, unless they are constant.
    pub fn column(&self) -> Option<&Items> {
        match self {
            Self::Constant(..) => None,
            Self::Packed(_, items) => Some(items),
            Self::Sliced(pool, _) => Some(&pool.items),
        }
    }

    /// The number of items in a row.
    #[inline]
    pub fn length(&self, row: usize) -> usize {
        match self {
            Self::Constant(item, _) => usize::from(item.is_some()),
            Self::Packed(runs, _) => runs.range(row).len(),
            Self::Sliced(_, ranges) => ranges.get(row).len(),
        }
    }

    pub fn lengths(&self) -> Vec<u32> {
        match self {
            Self::Packed(Runs::Single(rows), _) => vec![1; *rows],
            Self::Packed(Runs::Offsets(offsets), _) => {
                offsets.windows(2).map(|pair| pair[1] - pair[0]).collect()
            }
            _ => (0..self.rows()).map(|row| self.length(row) as u32).collect(),
        }
    }

    /// The number of items in all rows.
    pub fn total(&self) -> usize {
        match self {
            Self::Constant(item, rows) => usize::from(item.is_some()) * rows,
            Self::Packed(_, items) => items.len(),
            Self::Sliced(_, ranges) => ranges.total(),
        }
    }

    /// Whether some row has more than one item.
    pub fn has_several(&self) -> bool {
        match self {
            Self::Constant(..) => false,
            Self::Packed(runs, _) => runs.has_several(),
            Self::Sliced(_, ranges) => ranges.iter().any(|range| range.len() > 1),
        }
    }

    /// The pool and the ranges, if work on the whole pool costs less than on each row's items, or
    /// about as much and is then kept for later batches.
    pub fn as_shared(&self) -> Option<(&Arc<Pool>, &Ranges)> {
        match self {
            Self::Sliced(pool, ranges) if ranges.total() > pool.items.len() / 2 => {
                Some((pool, ranges))
            }
            _ => None,
        }
    }

    /// As [`Self::as_shared`], if it also pays to build an index over the pool.
    pub fn as_indexable(&self) -> Option<(&Arc<Pool>, &Ranges)> {
        // A pool that is kept elsewhere too is likely to be asked again.
        self.as_shared().filter(|(pool, ranges)| {
            ranges.total() > 2 * pool.items.len()
                || self.is_uniform() && Arc::strong_count(pool) > 1
        })
    }

    /// Whether every row plainly has the same sequence.
    pub fn is_uniform(&self) -> bool {
        matches!(self, Self::Constant(..) | Self::Sliced(_, Ranges::Same(..)))
    }

    /// A row's item at an index from zero.
    #[inline]
    pub fn item(&self, row: usize, index: usize) -> Option<Item> {
        (index < self.length(row)).then(|| match self {
            Self::Constant(item, _) => item.clone(),
            Self::Packed(runs, items) => Some(items.get(runs.start(row) + index)),
            Self::Sliced(pool, ranges) => {
                Some(pool.items.get(ranges.get(row).start as usize + index))
            }
        })?
    }

    /// A copy of a row's items.
    pub fn row(&self, row: usize) -> Vec<Item> {
        (0..self.length(row)).filter_map(|index| self.item(row, index)).collect()
    }

    /// Each row's own copy of its items.
    pub fn packed(self, runtime: &Runtime) -> Result<(Runs, Items)> {
        if let Self::Sliced(_, ranges) = &self {
            runtime.check_fits(
                ranges.total(),
                3 * size_of::<u64>(),
                "pairs of a row and an item",
            )?;
        }
        Ok(self.unpooled())
    }

    fn unpooled(self) -> (Runs, Items) {
        match self {
            Self::Constant(None, rows) => (Runs::Offsets(vec![0; rows + 1]), Items::default()),
            Self::Constant(Some(item), rows) => (Runs::Single(rows), Items::repeated(&item, rows)),
            Self::Packed(runs, items) => (runs, items),
            Self::Sliced(pool, ranges) if ranges.rows() == 1 => {
                let Range { start, end } = ranges.get(0);
                let range = start as usize..end as usize;
                let items = match Arc::try_unwrap(pool) {
                    Ok(own) if range.len() == own.items.len() => own.items,
                    Ok(own) => own.items.slice(range),
                    Err(shared) => shared.items.slice(range),
                };
                (Runs::one(items.len()), items)
            }
            Self::Sliced(pool, ranges) => {
                let mut indices = Vec::with_capacity(ranges.total());
                ranges.iter().for_each(|range| indices.extend(range));
                (
                    Runs::from_lengths(ranges.iter().map(|range| range.len())),
                    pool.items.take(&indices),
                )
            }
        }
    }

    /// As ranges of a pool, so that rows can be repeated or cut without copying their items.
    pub fn sliced(self) -> (Arc<Pool>, Ranges) {
        let (runs, items) = match self {
            Self::Sliced(pool, ranges) => return (pool, ranges),
            Self::Constant(item, rows) => {
                let items = item.map(|item| Items::repeated(&item, 1)).unwrap_or_default();
                let ranges = Ranges::Same(0..items.len() as u32, rows);
                return (Pool::new(Runs::one(items.len()), items), ranges);
            }
            Self::Packed(runs, items) => (runs, items),
        };
        let pool = Pool::new(runs, items);
        let ranges = match pool.lists.rows() {
            1 => Ranges::Same(pool.list(0), 1),
            rows => Ranges::Each((0..rows).map(|row| pool.list(row)).collect()),
        };
        (pool, ranges)
    }

    /// In the form that is cheapest to keep in a variable, whose rows may be taken many times.
    pub fn shared(self) -> Self {
        match self {
            Self::Packed(runs, items) if runs.rows() == 1 => Self::same(items, 1),
            Self::Packed(ref runs, _) if runs.has_several() => {
                let (pool, ranges) = self.sliced();
                Self::Sliced(pool, ranges)
            }
            other => other,
        }
    }

    /// Each row's first item, if it has one.
    pub fn firsts(self) -> (Runs, Items) {
        let (starts, items): (Vec<u32>, _) = match &self {
            Self::Packed(runs, items) if runs.has_several() => (runs.firsts(), items),
            Self::Sliced(pool, ranges) => {
                let first = |range: Range<u32>| if range.is_empty() { NO_ROW } else { range.start };
                (ranges.iter().map(first).collect(), &pool.items)
            }
            _ => return self.unpooled(),
        };
        let runs = Runs::from_lengths(starts.iter().map(|&start| usize::from(start != NO_ROW)));
        let starts: Vec<_> = starts.into_iter().filter(|&start| start != NO_ROW).collect();
        (runs, items.take(&starts))
    }

    /// Each of this one's rows is a value of `runs`, which gives no row several: its sequence for
    /// each row that has one, and an empty one for the others.
    pub fn spread(self, runs: &Runs) -> Self {
        match (self, runs) {
            (own, Runs::Single(_)) => own,
            (Self::Packed(own, items), runs) => Self::Packed(runs.then(own), items),
            (own, runs) => {
                let (pool, ranges) = own.sliced();
                let range = |mut at: Range<usize>| at.next().map_or(0..0, |row| ranges.get(row));
                Self::Sliced(pool, Ranges::Each(runs.ranges().map(range).collect()))
            }
        }
    }

    /// If rows mostly have the same range as the one before: the first row of each such run, and
    /// each row's run.
    pub fn alike(&self) -> Option<(Vec<u32>, Vec<u32>)> {
        let (Self::Sliced(_, ranges), 2..) = (self, self.rows()) else { return None };
        runs_of_equal(ranges.rows(), |row| ranges.get(row))
    }

    /// These rows, in this order.
    pub fn take(&self, rows: &[u32]) -> Self {
        match self {
            Self::Constant(item, _) => Self::Constant(item.clone(), rows.len()),
            Self::Packed(Runs::Single(_), items) => Self::single(items.take(rows)),
            Self::Packed(runs, items) => {
                let (mut indices, mut offsets) = (Vec::with_capacity(rows.len()), vec![0]);
                for &row in rows {
                    indices.extend(runs.range(row as usize).map(|index| index as u32));
                    offsets.push(indices.len() as u32);
                }
                Self::Packed(Runs::from_offsets(offsets), items.take(&indices))
            }
            Self::Sliced(pool, Ranges::Same(range, _)) => {
                Self::Sliced(pool.clone(), Ranges::Same(range.clone(), rows.len()))
            }
            Self::Sliced(pool, Ranges::Each(ranges)) => {
                let ranges = rows.iter().map(|&row| ranges[row as usize].clone()).collect();
                Self::Sliced(pool.clone(), Ranges::Each(ranges))
            }
        }
    }

    pub fn slice(&self, rows: Range<usize>) -> Self {
        match self {
            Self::Constant(item, _) => Self::Constant(item.clone(), rows.len()),
            Self::Packed(Runs::Single(_), items) => Self::single(items.slice(rows)),
            Self::Packed(runs, items) => Self::Packed(
                Runs::from_lengths(rows.clone().map(|row| runs.range(row).len())),
                items.slice(runs.start(rows.start)..runs.start(rows.end)),
            ),
            Self::Sliced(pool, Ranges::Same(range, _)) => {
                Self::Sliced(pool.clone(), Ranges::Same(range.clone(), rows.len()))
            }
            Self::Sliced(pool, Ranges::Each(ranges)) => {
                Self::Sliced(pool.clone(), Ranges::Each(ranges[rows].to_vec()))
            }
        }
    }

    /// The rows of each part in turn.
    pub fn concat(mut parts: Vec<Self>, runtime: &Runtime) -> Result<Self> {
        if parts.len() <= 1 {
            return Ok(parts.pop().unwrap_or(Self::empty(0)));
        }
        if let Self::Sliced(pool, _) = &parts[0]
            && parts
                .iter()
                .all(|part| matches!(part, Self::Sliced(own, _) if Arc::ptr_eq(own, pool)))
        {
            let (pool, mut all) = (pool.clone(), Vec::new());
            parts.into_iter().for_each(|part| all.extend(part.sliced().1.iter()));
            return Ok(Self::Sliced(pool, Ranges::Each(all)));
        }
        runtime.check_fits(parts.iter().map(Self::total).sum(), 3 * size_of::<u64>(), "items")?;
        let (runs, items): (Vec<_>, _) = parts.into_iter().map(Self::unpooled).unzip();
        let items = Items::concat(items);
        if runs.iter().all(|runs| matches!(runs, Runs::Single(_))) {
            return Ok(Self::single(items));
        }
        let lengths = runs.iter().flat_map(|runs| runs.ranges().map(|range| range.len()));
        Ok(Self::Packed(Runs::from_lengths(lengths), items))
    }

    /// For each row, its items of each part in turn.
    pub fn chain(mut parts: Vec<Self>, rows: usize, runtime: &Runtime) -> Result<Self> {
        parts.retain(|part| !matches!(part, Self::Constant(None, _)));
        if parts.len() <= 1 {
            return Ok(parts.pop().unwrap_or(Self::empty(rows)));
        }
        if rows == 1 {
            let total: usize = parts.iter().map(Self::total).sum();
            // Asking the system takes longer than appending, so it is asked as the size doubles.
            if total.leading_zeros() < parts[0].total().leading_zeros() {
                runtime.check_fits(total, 2 * size_of::<Item>(), "items")?;
            }
            let mut items = Items::default();
            for part in parts {
                match part {
                    Self::Constant(item, _) => item.into_iter().for_each(|item| items.push(item)),
                    several => items.append(several.unpooled().1),
                }
            }
            return Ok(Self::Packed(Runs::one(items.len()), items));
        }
        let count = parts.len();
        let (runs, items) = Self::concat(parts, runtime)?.packed(runtime)?;
        let (mut indices, mut offsets) = (Vec::with_capacity(items.len()), vec![0]);
        for row in 0..rows {
            indices.extend(
                (0..count).flat_map(|part| runs.range(part * rows + row)).map(|at| at as u32),
            );
            offsets.push(indices.len() as u32);
        }
        Ok(Self::Packed(Runs::from_offsets(offsets), items.take(&indices)))
    }
}

impl From<NodeLists> for Sequences {
    fn from(lists: NodeLists) -> Self {
        Self::Packed(lists.runs, Items::Nodes(lists.nodes))
    }
}

impl From<Texts> for Sequences {
    fn from(texts: Texts) -> Self {
        Self::single(Items::Texts(texts))
    }
}

impl From<Numbers> for Sequences {
    fn from(numbers: Numbers) -> Self {
        Self::single(Items::Numbers(numbers))
    }
}

impl From<Vec<bool>> for Sequences {
    fn from(values: Vec<bool>) -> Self {
        Self::single(Items::Booleans(values))
    }
}

/// A null is an empty sequence.
impl From<Cells> for Sequences {
    fn from(mut cells: Cells) -> Self {
        let Some(valid) = cells.valid.take() else { return Self::single(Items::Cells(cells)) };
        let runs = Runs::Single(cells.len()).filtered(&valid);
        Self::Packed(runs, Items::Cells(cells.take(&set_indices(&valid))))
    }
}
