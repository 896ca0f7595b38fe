//! Element content to tokens. Nothing here depends on which elements are open, so a scan can
//! start at any `<`.

mod content;
mod name_cache;
mod plain;
mod speculate;
mod tags;
mod tokens;

pub use speculate::{Speculation, split_point};
pub use tokens::{Stop, Tokens};

use crate::dtd::Dtd;
use crate::entities::{Budget, Expander};
use crate::options::Tolerance;
use crate::qnames::QNames;
use name_cache::NameCache;

/// What a scan is told about the place where it starts.
#[derive(Clone, Copy)]
pub struct Context<'d> {
    pub dtd: &'d Dtd,
    /// How many elements are open. The scan stops when none is.
    pub depth: usize,
    pub in_cdata: bool,
    pub budget: Budget,
}

/// One thread's scanner.
pub struct Scanner<'q> {
    names: NameCache<'q>,
    tolerance: Tolerance,
}

/// A scan in progress.
struct Scan<'s, 'q, 'd> {
    names: &'s mut NameCache<'q>,
    strict: bool,
    dtd: &'d Dtd,
    expander: Expander<'d>,
    depth: usize,
    out: Tokens,
}

impl<'q> Scanner<'q> {
    pub fn new(qnames: &'q QNames, tolerance: Tolerance) -> Self {
        Self { names: NameCache::new(qnames), tolerance }
    }

    /// Scans whole tokens from `start` into `out`, whose old contents are dropped.
    pub fn scan(
        &mut self,
        text: &str,
        start: usize,
        context: Context<'_>,
        out: &mut Tokens,
    ) -> Stop {
        out.reset(start, context.in_cdata);
        let mut scan = Scan {
            names: &mut self.names,
            strict: self.tolerance.strict,
            dtd: context.dtd,
            expander: Expander::new(&context.dtd.entities, context.budget, self.tolerance),
            depth: context.depth,
            out: std::mem::take(out),
        };
        let stop = scan.content(text, start);
        *out = scan.out;
        let Expander { repairs, budget, .. } = scan.expander;
        (out.repairs, out.wasted) = (repairs, budget.spent - budget.settled);
        stop
    }
}
