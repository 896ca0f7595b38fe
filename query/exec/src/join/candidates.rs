//! What the strategies of a join are given, and what they give.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use vertq_functions::operators::{Comparands, Domain};
use vertq_functions::vector::{Pool, Ranges, Sequences};
use vertq_plan::Join;
use vertq_semantic::keys::Buckets;
use vertq_semantic::runs::Runs;
use vertq_values::{Comparison, Result};

use crate::batch::Batch;
use crate::context::Context;
use crate::expressions::map::tentative;

pub struct Sides<'a> {
    pub cx: &'a Context<'a>,
    pub join: &'a Join,
    /// The join's list, and each row's range of it.
    pub pool: &'a Arc<Pool>,
    pub ranges: &'a Ranges,
    /// The rows' side of each key.
    pub given: &'a [Sequences],
    /// The keys that all items in the ranges meet already.
    pub met: &'a [usize],
}

/// The values of one side of a key, and which belong to each item or row.
pub struct Keyed {
    pub runs: Runs,
    pub values: Comparands,
    pub domain: Domain,
}

impl Sides<'_> {
    /// The indices of the keys that are still to be met, and whose comparison passes.
    pub fn open_keys(&self, passes: fn(Comparison) -> bool) -> impl Iterator<Item = usize> {
        let keys = &self.join.keys;
        (0..keys.len()).filter(move |at| !self.met.contains(at) && passes(keys[*at].comparison))
    }

    /// A structure over the list's side of a key, which is built once for the pool; and the rows'
    /// side. `None` if the values can only be compared pair by pair.
    pub fn indexed<T: Send + Sync + 'static>(
        &self,
        index: usize,
        build: impl FnOnce(Keyed) -> T,
    ) -> Result<Option<(Arc<T>, Keyed)>> {
        let Self { cx, join, pool, .. } = *self;
        let (key, given) = (&join.keys[index], &self.given[index]);
        let own = pool.derived.get_or_build(key.own.id, || {
            tentative(
                cx.evaluate_morsels(&key.own, &Batch::of_items(join.variable, pool.items.clone())),
            )
        })?;
        let Some(own) = &*own else { return Ok(None) };
        let domain = Domain::of(cx.environment, [own, given], key.comparison, key.coercion);
        let read = |side: &Sequences, span| {
            let (runs, items) = side.clone().packed(cx.runtime())?;
            let values = Comparands::new(cx.environment, items, domain, key.coercion);
            Ok(Keyed { runs, domain, values: values.map_err(|error| error.at(span))? })
        };
        if domain == Domain::Atomics {
            return Ok(None);
        }
        let build = || read(own, &key.own.span).map(build);
        let table = pool.derived.get_or_build(domain.cache_key(key.own.id), build)?;
        Ok(Some((table, read(given, &key.given.span)?)))
    }
}

/// The items of a pool in another order, in which a row's candidates lie together.
pub struct Arrangement {
    /// The items' places in the pool.
    pub buckets: Buckets,
    /// Each bucket is in the order of the pool.
    pub is_in_order: bool,
    items: OnceLock<Arc<Pool>>,
}

impl Arrangement {
    pub fn new(buckets: Buckets, is_in_order: bool) -> Arc<Self> {
        Arc::new(Self { buckets, is_in_order, items: OnceLock::new() })
    }

    pub fn of(&self, pool: &Pool) -> Arc<Pool> {
        let Buckets { offsets, items } = &self.buckets;
        let arrange = || Pool::new(Runs::from_offsets(offsets.clone()), pool.items.take(items));
        self.items.get_or_init(arrange).clone()
    }
}

pub struct Candidates {
    /// What the ranges refer to, if not the pool itself.
    pub arrangement: Option<Arc<Arrangement>>,
    /// Which ranges belong to each row. Those of one row may share items.
    pub runs: Runs,
    pub ranges: Vec<Range<u32>>,
    /// The keys that the candidates meet.
    pub keys: Vec<usize>,
}

impl Candidates {
    pub fn all(ranges: &Ranges) -> Self {
        let runs = Runs::Single(ranges.rows());
        Self { arrangement: None, runs, ranges: ranges.iter().collect(), keys: Vec::new() }
    }
}
