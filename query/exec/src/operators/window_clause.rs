//! XQuery's tumbling and sliding windows.

use std::ops::Range;
use std::sync::Arc;

use vertq_functions::vector::{Numbers, Pool, Ranges, Sequences};
use vertq_plan::{Edge, Windows};
use vertq_semantic::runs::{Runs, set_indices, taken};
use vertq_values::Result;

use crate::batch::Batch;
use crate::context::Context;
use crate::rows::Rows;

/// The items of all rows, by their places.
struct Source {
    pool: Arc<Pool>,
    owners: Vec<u32>,
}

impl Source {
    /// The places of the sequence that an item is in.
    fn list(&self, place: u32) -> Range<u32> {
        self.pool.list(self.owners[place as usize] as usize)
    }

    /// Binds the variables that describe an item for each row.
    fn bind(&self, batch: &mut Batch, edge: &Edge, places: &[u32]) {
        for (variable, step) in [(edge.current, 0), (edge.previous, -1), (edge.next, 1)] {
            let Some(variable) = variable else { continue };
            let beside = |&place: &u32| {
                place.checked_add_signed(step).filter(|at| self.list(place).contains(at))
            };
            let runs =
                Runs::from_lengths(places.iter().map(|place| usize::from(beside(place).is_some())));
            let items = self.pool.items.take(&places.iter().filter_map(beside).collect::<Vec<_>>());
            batch.bind(variable, Sequences::Packed(runs, items));
        }
        if let Some(variable) = edge.position {
            batch.bind(
                variable,
                Numbers::integers(places.iter().map(|&at| at - self.list(at).start + 1)).into(),
            );
        }
    }

    /// The places, of these, at which `edge` holds. `start` is the edge and the first item of the
    /// window that they may end.
    fn passing(
        &self,
        cx: &Context<'_>,
        outer: &Batch,
        edge: &Edge,
        places: Range<u32>,
        start: Option<(&Edge, u32)>,
    ) -> Result<Vec<u32>> {
        let places: Vec<_> = places.collect();
        let mut batch = outer.take_for(&edge.when.uses, &taken(&self.owners, &places));
        start
            .into_iter()
            .for_each(|(edge, first)| self.bind(&mut batch, edge, &vec![first; places.len()]));
        self.bind(&mut batch, edge, &places);
        Ok(taken(&places, &set_indices(&cx.test_rows(&edge.when, &batch)?)))
    }

    /// Tests twice as many items each time, so a window costs about its length.
    fn end_of(
        &self,
        cx: &Context<'_>,
        outer: &Batch,
        [start, end]: [&Edge; 2],
        first: u32,
    ) -> Result<Option<u32>> {
        let (mut from, last) = (first, self.list(first).end);
        while from < last {
            let to = last.min(from.saturating_add(from - first + 4));
            if let Some(&found) =
                self.passing(cx, outer, end, from..to, Some((start, first)))?.first()
            {
                return Ok(Some(found));
            }
            from = to;
        }
        Ok(None)
    }
}

pub fn run(cx: &Context<'_>, rows: Rows, windows: &Windows) -> Result<Rows> {
    let Windows { variable, is_sliding, start, end, needs_end, .. } = windows;
    let (runs, items) = cx.evaluate_morsels(&windows.source, &rows.batch)?.packed(cx.runtime())?;
    let (outer, all) = (&rows.batch, 0..items.len() as u32);
    let source = Source { owners: runs.owners(), pool: Pool::new(runs, items) };
    let starts = source.passing(cx, outer, start, all.clone(), None)?;
    let is_apart = |end: &&Edge| !start.bound().any(|variable| end.when.uses.has(variable));
    let ends = end
        .as_ref()
        .filter(is_apart)
        .map(|end| source.passing(cx, outer, end, all, None))
        .transpose()?;
    let mut ranges: Vec<Range<u32>> = Vec::new();
    let mut covered = 0;
    for (index, &first) in starts.iter().enumerate() {
        cx.runtime().check_cancelled();
        if first < covered && !is_sliding {
            continue;
        }
        let last = match (end, &ends) {
            (_, Some(ends)) => ends.get(ends.partition_point(|&place| place < first)).copied(),
            (Some(end), None) => source.end_of(cx, outer, [start, end], first)?,
            (None, None) => starts.get(index + 1).map(|next| next - 1),
        };
        let list = source.list(first);
        let last = last.filter(|last| list.contains(last));
        covered = last.map_or(list.end, |last| last + 1);
        if last.is_some() || !needs_end {
            ranges.push(first..covered);
        }
    }
    let firsts: Vec<_> = ranges.iter().map(|range| range.start).collect();
    let owners = taken(&source.owners, &firsts);
    let mut batch = outer.take(&owners);
    source.bind(&mut batch, start, &firsts);
    if let Some(end) = end {
        source.bind(&mut batch, end, &ranges.iter().map(|range| range.end - 1).collect::<Vec<_>>());
    }
    batch.bind(*variable, Sequences::Sliced(source.pool, Ranges::Each(ranges)));
    let before = |row| owners.partition_point(|&owner| (owner as usize) < row) as u32;
    let made = Runs::from_offsets((0..=outer.len).map(before).collect());
    Ok(Rows { batch, runs: rows.runs.then(made), groups: None })
}
