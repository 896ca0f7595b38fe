//! One run of one query, which gives its result a few batches at a time.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::{Schema, SchemaRef};
use vertq_syntax::twig as syntax;
use vertq_values::excerpt;

use super::distinct::SeenRows;
use super::eval::{Arena, Frame, MORSEL, set_indices};
use super::extract::arrow_fields;
use super::parallel::WORTH_SHARING;
use super::rows::kept;
use super::trace::Trace;
use super::{Context, Executor, Scratch, arrays, group, memory};
use crate::Result;
use crate::plan::bind::bind;
use crate::plan::expr::Expr;
use crate::plan::tree::{Block, Field, Output, Plan};

const BATCH_ROWS: usize = 8192;

pub struct Execution {
    context: Context,
    /// Boxed, since the scratch knows expressions by their address.
    plan: Box<Plan>,
    scratch: Scratch,
    schema: SchemaRef,
    rows: Frame<'static>,
    extracted: usize,
    /// How long the first batch took, which tells whether others are worth sharing.
    batch_time: Option<Duration>,
    ready: VecDeque<RecordBatch>,
}

impl Execution {
    /// Plans the query and finds its rows. Their values are extracted as batches are asked for.
    pub fn start(context: Context, query: &syntax::Query, traced: bool) -> Result<Self> {
        memory::keep_freed_memory();
        let (plan, notes) = bind(
            query,
            &context.text,
            crate::plan::rules::Knowledge::of(&context.corpus),
            &context.settings,
            &context,
        )?;
        let plan = Box::new(plan);
        let scratch = Scratch {
            notes: notes.into(),
            trace: traced.then(Trace::default),
            ..Scratch::default()
        };
        let schema = Arc::new(Schema::new(match &plan.output {
            Output::Rows(block) => arrow_fields(&block.fields),
            Output::Groups(grouping) => group::arrow_fields(grouping),
        }));
        let arena = Arena::default();
        let executor = Executor::new(&context, &scratch, &arena);
        let (mut rows, filters) = executor.rows(&plan)?;
        let mut ready = VecDeque::new();
        match &plan.output {
            Output::Rows(block) => {
                executor.heading("Extraction");
                rows = executor.final_rows(block, &schema, rows, &filters)?;
            }
            Output::Groups(grouping) => {
                executor.heading("Grouping");
                let matched = filters
                    .into_iter()
                    .try_fold(std::mem::take(&mut rows), |rows, f| executor.filtered(rows, f))?;
                ready.push_back(batch(
                    &schema,
                    executor.group(grouping, schema.fields(), &matched)?,
                )?);
            }
        }
        Ok(Self { context, plan, scratch, schema, rows, extracted: 0, batch_time: None, ready })
    }

    pub fn schema(&self) -> &SchemaRef {
        &self.schema
    }

    pub fn notes(&self) -> Vec<String> {
        self.scratch.notes()
    }

    pub fn trace(&self) -> String {
        self.scratch.trace.as_ref().map(Trace::text).unwrap_or_default()
    }

    /// Finds any value that does not fit its pinned type now, so that no rows come before the error.
    pub fn check_pins(&mut self) -> Result<()> {
        if matches!(&self.plan.output, Output::Rows(block) if block.fields.iter().any(Field::has_pin))
        {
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
        BATCH_ROWS * self.context.workers.threads()
    }

    fn extract(&mut self, most: usize) -> Result<()> {
        let (start, count) = (self.extracted, most.min(self.rows.len - self.extracted));
        let (Output::Rows(block), 1..) = (&self.plan.output, count) else { return Ok(()) };
        let arena = Arena::default();
        let executor = Executor::new(&self.context, &self.scratch, &arena);
        let timing = executor.timing();
        let batch_at = |index: usize| {
            executor.check_cancelled();
            let rows = self
                .rows
                .slice(start + index * BATCH_ROWS..start + count.min((index + 1) * BATCH_ROWS));
            let executor = Executor { arena: &Arena::default(), ..executor };
            batch(&self.schema, executor.extract(&block.fields, self.schema.fields(), &rows)?)
        };
        let (total, mut batches) = (count.div_ceil(BATCH_ROWS), Vec::new());
        if self.batch_time.is_none() && total > 1 {
            let started = Instant::now();
            batches.push(batch_at(0)?);
            self.batch_time = Some(started.elapsed());
        }
        let (done, rest) = (batches.len(), total - batches.len());
        let worth_it = self.batch_time.is_some_and(|time| time * rest as u32 > WORTH_SHARING);
        batches.extend(executor.map_tasks(rest, worth_it, |index| batch_at(done + index))?);
        timing.done(count, |_| {
            let names: Vec<_> = block.fields.iter().map(|field| excerpt(&field.name)).collect();
            format!("values of {}", names.join(", "))
        });
        self.ready.extend(batches);
        self.extracted += count;
        Ok(())
    }
}

fn batch(schema: &SchemaRef, columns: Vec<ArrayRef>) -> Result<RecordBatch> {
    RecordBatch::try_new(schema.clone(), columns).map_err(arrays::too_large)
}

impl Executor<'_> {
    /// The rows after `where`, required fields, `order by`, `distinct` and `limit`.
    fn final_rows(
        self,
        block: &Block,
        schema: &Schema,
        mut rows: Frame<'static>,
        filters: &[&Expr],
    ) -> Result<Frame<'static>> {
        let limit = block.limit.unwrap_or(usize::MAX);
        if !filters.is_empty() || block.fields.iter().any(|field| field.required) {
            let enough = if block.order.is_empty() && !block.distinct { limit } else { usize::MAX };
            rows = self.qualifying(&block.fields, rows, filters, enough)?;
        }
        if !block.order.is_empty() {
            let timing = self.timing();
            rows = rows.take(&self.ordered(
                &block.order,
                &rows,
                if block.distinct { usize::MAX } else { limit },
            )?);
            timing.done(rows.len, |_| {
                if block.limit.is_some() { "order by, keeping the top rows" } else { "order by" }
                    .to_owned()
            });
        }
        if block.distinct {
            let (timing, mut seen, mut new) = (self.timing(), SeenRows::default(), Vec::new());
            let mut found = 0;
            while new.len() < rows.len && found < limit {
                self.check_cancelled();
                let morsel = rows.slice(new.len()..rows.len.min(new.len() + BATCH_ROWS));
                let columns = Executor { arena: &Arena::default(), ..self }.extract(
                    &block.fields,
                    schema.fields(),
                    &morsel,
                )?;
                let are_new = seen.are_new(&columns, morsel.len);
                found += are_new.iter().filter(|new| **new).count();
                new.extend(are_new);
            }
            rows = rows.take(&set_indices(&new));
            timing.done(rows.len, |_| "distinct".to_owned());
        }
        Ok(if rows.len > limit { rows.take(&(0..limit as u32).collect::<Vec<_>>()) } else { rows })
    }

    /// The rows that pass `filters` and have their required fields; it may stop once it has `enough`.
    fn qualifying(
        self,
        fields: &[Field],
        rows: Frame<'static>,
        filters: &[&Expr],
        enough: usize,
    ) -> Result<Frame<'static>> {
        let timing = self.timing();
        let (mut keep, mut dropped, mut found) = (Vec::new(), vec![0; fields.len()], 0);
        while keep.len() < rows.len && found < enough {
            let next = rows.slice(
                keep.len()
                    ..rows.len.min(keep.len().saturating_add(enough.max(keep.len()).max(MORSEL))),
            );
            let morsels = self.map_ranges(next.len, self.morsel_for(next.len), |range| {
                let executor = Executor { arena: &Arena::default(), ..self };
                let (mut morsel, mut flags) = (next.slice(range.clone()), vec![true; range.len()]);
                let mut narrow = |passes: &[bool]| {
                    flags
                        .iter_mut()
                        .filter(|flag| **flag)
                        .zip(passes)
                        .for_each(|(flag, passes)| *flag = *passes);
                };
                for filter in filters {
                    let passes = executor.booleans(filter, &morsel)?;
                    narrow(&passes);
                    morsel = kept(morsel, &passes);
                }
                let mut dropped = vec![0; fields.len()];
                narrow(&executor.complete_rows(fields, &morsel, &mut dropped)?);
                Ok((flags, dropped))
            })?;
            for (flags, counts) in morsels {
                found += flags.iter().filter(|flag| **flag).count();
                dropped.iter_mut().zip(counts).for_each(|(total, count)| *total += count);
                keep.extend(flags);
            }
        }
        for (field, count) in fields.iter().zip(dropped) {
            self.note_dropped(field, count, keep.len() < rows.len);
        }
        timing.done(found, |pen| {
            let parts = filters.iter().map(|filter| format!("where {}", pen.source(&filter.span)));
            let required = fields
                .iter()
                .filter(|field| field.required)
                .map(|field| format!("has {}", excerpt(&field.name)));
            parts.chain(required).collect::<Vec<_>>().join(", ")
        });
        keep.resize(rows.len, false);
        Ok(kept(rows, &keep))
    }
}
