//! What every part of the executor is given.

use vertq_functions::typing::effective_booleans;
use vertq_functions::vector::Sequences;
use vertq_functions::{Caller, Environment, Item};
use vertq_plan::{Expr, Kind, Operator};
use vertq_semantic::Collection;
use vertq_semantic::runtime::Runtime;
use vertq_values::{Atomic, Result};

use crate::batch::Batch;
use crate::rows::Rows;
use crate::trace::{Timing, Trace};

/// Expressions hold operators, which hold expressions. Their parts reach each other through here,
/// and so need not import each other.
pub struct Dispatch {
    pub evaluate: fn(&Context<'_>, &Expr, &Batch) -> Result<Sequences>,
    pub count: fn(&Context<'_>, &Expr, &Batch) -> Result<Vec<u32>>,
    pub run: fn(&Context<'_>, &[Operator], Rows) -> Result<Rows>,
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub environment: &'a Environment,
    pub caller: &'a dyn Caller,
    pub trace: Option<&'a Trace>,
    pub dispatch: &'static Dispatch,
}

impl<'a> Context<'a> {
    #[inline]
    pub fn data(&self) -> &'a Collection {
        self.environment.data()
    }

    #[inline]
    pub fn runtime(&self) -> &'a Runtime {
        &self.environment.runtime
    }

    /// A sequence for each row.
    #[inline]
    pub fn evaluate(&self, expr: &Expr, batch: &Batch) -> Result<Sequences> {
        (self.dispatch.evaluate)(self, expr, batch)
    }

    pub fn evaluate_all(&self, exprs: &[Expr], batch: &Batch) -> Result<Vec<Sequences>> {
        let mut values = Vec::with_capacity(exprs.len());
        for expr in exprs {
            values.push(self.evaluate(expr, batch)?);
        }
        Ok(values)
    }

    /// As [`Self::evaluate`], a morsel at a time and in parallel.
    pub fn evaluate_morsels(&self, expr: &Expr, batch: &Batch) -> Result<Sequences> {
        if batch.len == 1 {
            return self.evaluate(expr, batch);
        }
        let parts = self.in_morsels(expr, batch, |morsel| self.evaluate(expr, morsel))?;
        Sequences::concat(parts, self.runtime())
    }

    /// The number of items in each row.
    pub fn count(&self, expr: &Expr, batch: &Batch) -> Result<Vec<u32>> {
        (self.dispatch.count)(self, expr, batch)
    }

    /// The effective boolean value in each row.
    pub fn truths(&self, test: &Expr, batch: &Batch) -> Result<Vec<bool>> {
        if test.is_nodes() {
            return Ok(self.count(test, batch)?.into_iter().map(|count| count > 0).collect());
        }
        effective_booleans(self.evaluate(test, batch)?).map_err(|error| error.at(&test.span))
    }

    /// As [`Self::truths`], for a batch of one row.
    pub fn truth(&self, test: &Expr, batch: &Batch) -> Result<bool> {
        match test.kind {
            Kind::Boolean => Ok(matches!(
                self.evaluate(test, batch)?.item(0, 0),
                Some(Item::Atomic(Atomic::Boolean(true)))
            )),
            _ => Ok(self.truths(test, batch)?[0]),
        }
    }

    /// As [`Self::truths`], a morsel at a time and in parallel.
    pub fn test_rows(&self, test: &Expr, batch: &Batch) -> Result<Vec<bool>> {
        let mut parts = self.in_morsels(test, batch, |morsel| self.truths(test, morsel))?;
        Ok(if parts.len() == 1 { parts.swap_remove(0) } else { parts.concat() })
    }

    fn in_morsels<T: Send>(
        &self,
        expr: &Expr,
        batch: &Batch,
        work: impl Fn(&Batch) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        self.runtime().map_morsels(batch.len, |rows| match rows.len() == batch.len {
            true => work(batch),
            false => work(&batch.slice_for(&expr.uses, rows)),
        })
    }

    pub fn run(&self, operators: &[Operator], input: Rows) -> Result<Rows> {
        (self.dispatch.run)(self, operators, input)
    }

    pub fn heading(&self, heading: &str) {
        self.trace.iter().for_each(|trace| trace.heading(heading));
    }

    #[inline]
    pub fn timing(&self) -> Timing<'a> {
        Timing::start(self.trace)
    }
}
