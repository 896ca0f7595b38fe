//! The hash strategy.

use std::sync::Arc;

use vertq_semantic::keys::{Interner, KeyIndex};
use vertq_values::{Comparison, Result};

use super::candidates::{Arrangement, Candidates, Keyed, Sides};

struct Table {
    keys: Interner,
    arrangement: Arc<Arrangement>,
}

impl Table {
    fn new(Keyed { runs, values, .. }: Keyed) -> Self {
        let owners = runs.owners();
        let KeyIndex { keys, buckets } = values.index(|at| owners[at]);
        Self { keys, arrangement: Arrangement::new(buckets, true) }
    }
}

/// By the equality that has the most distinct values.
pub fn candidates(sides: &Sides<'_>) -> Result<Option<Candidates>> {
    let mut tables = Vec::new();
    for index in sides.open_keys(|comparison| comparison == Comparison::Equal) {
        tables.extend(sides.indexed(index, Table::new)?.map(|found| (index, found)));
    }
    let Some((index, (table, given))) =
        tables.into_iter().max_by_key(|(_, (table, _))| table.keys.len())
    else {
        return Ok(None);
    };
    let (buckets, owners) = (&table.arrangement.buckets, given.runs.owners());
    let mut ranges = vec![0..0; owners.len()];
    given.values.for_each_key(|at, key| {
        let Some(found) = table.keys.find(0, key) else { return };
        let (mut bucket, allowed) =
            (buckets.range(found as usize), sides.ranges.get(owners[at] as usize));
        if allowed.len() < sides.pool.items.len() {
            let places = &buckets.items[bucket.clone()];
            let from = |bound| bucket.start + places.partition_point(|&place| place < bound);
            bucket = from(allowed.start)..from(allowed.end);
        }
        ranges[at] = bucket.start as u32..bucket.end as u32;
    });
    Ok(Some(Candidates {
        arrangement: Some(table.arrangement.clone()),
        runs: given.runs,
        ranges,
        keys: vec![index],
    }))
}
