//! From a parent to its children: a column's rows, taken in the order of their parents.

use std::ops::Range;

use super::{Column, ParentOrder};

/// The first index from `from` to `len` that is not `is_before`, in time logarithmic in the distance.
#[inline(always)]
pub fn gallop(from: u32, len: u32, is_before: impl Fn(u32) -> bool) -> u32 {
    let (mut low, mut high, mut stride) = (from, from, 1u32);
    while high < len && is_before(high) {
        low = high + 1;
        high = high.saturating_add(stride).min(len);
        stride = stride.saturating_mul(2);
    }
    while low < high {
        let middle = low + (high - low) / 2;
        if is_before(middle) { low = middle + 1 } else { high = middle }
    }
    low
}

/// Finds each parent's children as a range of places in the order of parents.
pub struct ChildOffsets<'a> {
    column: &'a Column,
    order: Option<&'a ParentOrder>,
    way: Way<'a>,
}

enum Way<'a> {
    /// Each parent from this one on has one child.
    Aligned(u32),
    /// The first parent, and the place at which the children of each start.
    Offsets(u32, &'a [u32]),
    /// The parent that was last sought, and its place.
    Search(u32, u32),
}

impl Column {
    pub fn parent_order(&self) -> &ParentOrder {
        self.derived.parent_order.get_or_init(|| {
            let mut pairs: Vec<_> =
                (0..self.rows).map(|row| (self.labels.parents.get_u32(row), row)).collect();
            pairs.sort_unstable();
            let (parents, rows) = pairs.into_iter().unzip();
            Box::new(ParentOrder { parents, rows })
        })
    }

    /// For about so many lookups. In a store a few only search, so that a point query reads little.
    pub fn child_offsets(&self, lookups: usize) -> ChildOffsets<'_> {
        /// In a store, an index of offsets is built for one lookup in this many rows, and may be this sparse.
        const WORTH_INDEXING: usize = 64;
        const SPARSEST: u32 = 16;
        let order = (!self.labels.parents_sorted).then(|| self.parent_order());
        let mut found = ChildOffsets { column: self, order, way: Way::Search(0, 0) };
        let index = &self.derived.child_offsets;
        if let Some(first) = self.aligned_from() {
            found.way = Way::Aligned(first);
        } else if index.get().is_some()
            || lookups * WORTH_INDEXING >= self.rows as usize
            || lookups > 0 && !self.heap.is_checked()
        {
            let (first, last) = (found.parent_at(0), found.parent_at(self.rows - 1));
            if (last - first) / SPARSEST <= self.rows {
                let offsets = index.get_or_init(|| self.count_children(first, last));
                found.way = Way::Offsets(first, offsets);
            }
        }
        found
    }

    fn count_children(&self, first: u32, last: u32) -> Box<[u32]> {
        let mut offsets = vec![0; (last - first) as usize + 2];
        for row in 0..self.rows {
            offsets[(self.labels.parents.get_u32(row) - first) as usize + 1] += 1;
        }
        for index in 1..offsets.len() {
            offsets[index] += offsets[index - 1];
        }
        offsets.into()
    }
}

#[inline(always)]
fn offset_of(parent: u32, first: u32, offsets: &[u32]) -> u32 {
    offsets[(parent.saturating_sub(first) as usize).min(offsets.len() - 1)]
}

impl ChildOffsets<'_> {
    /// The places of the children of these parents.
    #[inline(always)]
    pub fn of(&mut self, parents: Range<u32>) -> Range<u32> {
        self.seek(parents.start)..self.seek(parents.end)
    }

    #[inline(always)]
    pub fn row_at(&self, place: u32) -> u32 {
        self.order.map_or(place, |order| order.rows[place as usize])
    }

    /// The rows of the children of each parent, end to end, and where each parent's end.
    ///
    /// No loop here depends on how many children a parent has, which no processor can guess.
    #[inline]
    pub fn of_each(&mut self, parents: impl Iterator<Item = u32>) -> (Vec<u32>, Vec<u32>) {
        let siblings: Vec<_> = match self.way {
            Way::Offsets(first, offsets) => {
                let place = |parent| offset_of(parent, first, offsets);
                parents.map(|parent| place(parent)..place(parent + 1)).collect()
            }
            _ => parents.map(|parent| self.of(parent..parent + 1)).collect(),
        };
        let mut total = 0;
        let end = |places: &Range<u32>| {
            total += places.end - places.start;
            total
        };
        let ends: Vec<_> = siblings.iter().map(end).collect();
        // Each parent leaves its first place where its children start, unless a later one does.
        let mut rows = vec![u32::MAX; total as usize + 1];
        for (places, end) in siblings.iter().zip(&ends) {
            rows[(end - (places.end - places.start)) as usize] = places.start;
        }
        rows.pop();
        if self.column.labels.repeats {
            let mut place = 0;
            for row in &mut rows {
                place = std::hint::select_unpredictable(*row == u32::MAX, place + 1, *row);
                *row = place;
            }
        }
        if let Some(order) = self.order {
            rows.iter_mut().for_each(|row| *row = order.rows[*row as usize]);
        }
        (rows, ends)
    }

    /// From the first to the last of these parents that has children.
    pub fn with_children(&mut self, parents: Range<u32>) -> Range<u32> {
        match self.of(parents.clone()) {
            none if none.is_empty() => parents.end..parents.end,
            places => self.parents_at(&places),
        }
    }

    /// [`Self::with_children`], and the place of the first child, if each of those has exactly one.
    pub fn with_one_child(&mut self, parents: Range<u32>) -> Option<(Range<u32>, u32)> {
        if self.column.labels.repeats {
            return None;
        }
        let places = Some(self.of(parents)).filter(|places| !places.is_empty())?;
        let parents = self.parents_at(&places);
        (parents.len() == places.len()).then_some((parents, places.start))
    }

    /// The row at each place, unless they are the same.
    pub fn rows_by_place(&self) -> Option<&[u32]> {
        self.order.map(|order| &order.rows[..])
    }

    fn parents_at(&self, places: &Range<u32>) -> Range<u32> {
        self.parent_at(places.start)..self.parent_at(places.end - 1) + 1
    }

    #[inline(always)]
    fn parent_at(&self, place: u32) -> u32 {
        match self.order {
            Some(order) => order.parents[place as usize],
            None => self.column.labels.parents.get_u32(place),
        }
    }

    /// How many rows have a parent before this one.
    #[inline(always)]
    fn seek(&mut self, parent: u32) -> u32 {
        match self.way {
            Way::Aligned(first) => parent.saturating_sub(first).min(self.column.rows),
            Way::Offsets(first, offsets) => offset_of(parent, first, offsets),
            Way::Search(last, place) => self.search(parent, if parent < last { 0 } else { place }),
        }
    }

    fn search(&mut self, parent: u32, from: u32) -> u32 {
        let place = gallop(from, self.column.rows, |place| self.parent_at(place) < parent);
        self.way = Way::Search(parent, place);
        place
    }
}
