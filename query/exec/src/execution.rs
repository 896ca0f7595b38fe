//! One run of one query, which gives its result a few batches at a time.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use arrow_array::RecordBatch;
use vertq_plan::Field;
use vertq_values::{Result, excerpt};

use crate::batch::Batch;
use crate::evaluate::context;
use crate::planned::Planned;
use crate::project::{columns, too_large};
use crate::rows::Rows;
use crate::trace::Trace;

pub struct Execution {
    pub planned: Planned,
    trace: Option<Trace>,
    rows: Batch,
    extracted: usize,
    /// How long the first batch took, which tells whether others are worth sharing.
    batch_time: Option<Duration>,
    ready: VecDeque<RecordBatch>,
}

impl Execution {
    /// Finds the rows. Their values are extracted as batches are asked for.
    pub fn start(planned: Planned) -> Result<Self> {
        let trace = planned.explanation.as_ref().map(|_| Trace::new(planned.text.clone()));
        let cx = context(&planned.environment, trace.as_ref());
        let mut rows = cx.run(&planned.plan.operators, Rows::each_of(Batch::of_len(1)))?;
        cx.heading("Extraction");
        let mut ready = VecDeque::new();
        // Nested groupings split the members of all groups at once.
        if rows.groups.is_some() {
            let columns = columns(&cx, &planned.plan.fields, planned.schema.fields(), &rows)?;
            ready.push_back(
                RecordBatch::try_new(planned.schema.clone(), columns).map_err(too_large)?,
            );
            rows.batch = Batch::default();
        }
        Ok(Self { planned, trace, rows: rows.batch, extracted: 0, batch_time: None, ready })
    }

    /// Each step so far, if the query is being explained.
    pub fn trace(&self) -> String {
        self.trace.as_ref().map(Trace::text).unwrap_or_default()
    }

    /// Finds any value that does not fit its pinned type now, so that no rows come before the error.
    pub fn check_pins(&mut self) -> Result<()> {
        if self.planned.plan.fields.iter().any(Field::has_pin) {
            while self.extracted < self.rows.len {
                self.ready.clear();
                self.extract(self.rows_at_once())?;
            }
            if self.rows.len > self.rows_at_once() {
                self.ready.clear();
                self.extracted = 0;
            }
        }
        Ok(())
    }

    pub fn next_batch(&mut self) -> Result<Option<RecordBatch>> {
        if self.ready.is_empty() {
            self.extract(self.rows_at_once())?;
        }
        Ok(self.ready.pop_front())
    }

    pub fn all_batches(&mut self) -> Result<Vec<RecordBatch>> {
        self.extract(self.rows.len)?;
        Ok(self.ready.drain(..).collect())
    }

    fn rows_at_once(&self) -> usize {
        let runtime = &self.planned.environment.runtime;
        runtime.thresholds.batch_rows * runtime.workers.threads()
    }

    fn extract(&mut self, most: usize) -> Result<()> {
        let (start, count @ 1..) = (self.extracted, most.min(self.rows.len - self.extracted))
        else {
            return Ok(());
        };
        let Planned { environment, plan, schema, .. } = &self.planned;
        let cx = context(environment, self.trace.as_ref());
        let (timing, thresholds) = (cx.timing(), cx.runtime().thresholds);
        let size = thresholds.batch_rows;
        let batch_at = |index: usize| {
            cx.runtime().check_cancelled();
            let rows = self.rows.slice(start + index * size..start + count.min((index + 1) * size));
            let columns = columns(&cx, &plan.fields, schema.fields(), &Rows::all_of(rows))?;
            RecordBatch::try_new(schema.clone(), columns).map_err(too_large)
        };
        let (total, mut batches) = (count.div_ceil(size), Vec::new());
        if self.batch_time.is_none() && total > 1 {
            let started = Instant::now();
            batches.push(batch_at(0)?);
            self.batch_time = Some(started.elapsed());
        }
        let (done, rest) = (batches.len(), total - batches.len());
        let worth_it =
            self.batch_time.is_some_and(|time| time * rest as u32 > thresholds.worth_sharing);
        batches.extend(cx.runtime().map_tasks(rest, worth_it, |index| batch_at(done + index))?);
        timing.done(count, |_| {
            let names: Vec<_> = plan.fields.iter().map(|field| excerpt(&field.name)).collect();
            format!("values of {}", names.join(", "))
        });
        self.ready.extend(batches);
        self.extracted += count;
        Ok(())
    }
}
