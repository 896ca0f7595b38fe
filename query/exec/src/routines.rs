//! Calls of the query's own functions, and its global variables.
//!
//! A function is called once for all the rows that reach it. A call that is the last thing that a
//! function does takes its place in a loop, with the other rows that go on to the same function.

use std::sync::OnceLock;

use vertq_functions::typing::coerce;
use vertq_functions::vector::Sequences;
use vertq_functions::{Caller, Environment, FunctionItem, Item, invoke};
use vertq_plan::{Expr, Op, Operation, Operator, Program, Routine, Variable};
use vertq_semantic::runs::taken;
use vertq_values::{Error, QName, Result, stack};

use crate::batch::Batch;
use crate::context::Context;
use crate::expressions::branches::{Choice, choose};
use crate::operators::filter::passing;

/// How deeply calls may nest, and how many bytes of stack they may take.
const MOST_DEPTH: usize = 100_000;
const MOST_STACK: usize = 1 << 30;
/// How many tail calls may follow each other.
const MOST_TAIL_CALLS: usize = 20_000_000;

/// One call in progress.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    outer: Context<'a>,
    program: &'a Program,
    globals: &'a [OnceLock<Sequences>],
    depth: usize,
    /// The rows of this call and those around it, and about how many bytes of stack they take.
    rows: usize,
    stack: usize,
    /// The global that is being computed, and the frame that asked for it.
    defining: Option<(u32, &'a Frame<'a>)>,
}

/// What is left to do once a function's body has been evaluated up to its tail calls.
enum Rest {
    Done(Sequences),
    /// A routine, and the values of its variables.
    Call(u32, Vec<Sequences>),
    Split(Vec<(Vec<u32>, Rest)>),
}

/// The rows of one call, once they have gone different ways. Each has its number in that call.
#[derive(Default)]
struct Parted {
    done: Vec<(Vec<u32>, Sequences)>,
    /// Each routine, with the rows that go on to it and the parts of each variable's value.
    calls: Vec<(u32, Vec<u32>, Vec<Vec<Sequences>>)>,
}

impl Parted {
    fn add(&mut self, rows: Vec<u32>, rest: Rest) {
        match rest {
            Rest::Done(value) => self.done.push((rows, value)),
            Rest::Split(parts) => {
                parts.into_iter().for_each(|(own, rest)| self.add(taken(&rows, &own), rest))
            }
            Rest::Call(routine, values) => {
                match self.calls.iter_mut().find(|call| call.0 == routine) {
                    Some((_, all, parts)) => {
                        all.extend(rows);
                        parts.iter_mut().zip(values).for_each(|(parts, value)| parts.push(value));
                    }
                    None => self.calls.push((
                        routine,
                        rows,
                        values.into_iter().map(|value| vec![value]).collect(),
                    )),
                }
            }
        }
    }
}

fn endless(routine: &Routine, cause: &str) -> Error {
    let message = format!("the function {routine} {cause}; does its recursion ever end?");
    Error::coded("XPDY0130", message).made_final()
}

impl<'a> Frame<'a> {
    /// `globals` has a place for each of the program's.
    pub fn outermost(
        outer: Context<'a>,
        program: &'a Program,
        globals: &'a [OnceLock<Sequences>],
    ) -> Self {
        Self { outer, program, globals, depth: 0, rows: 0, stack: 0, defining: None }
    }

    /// For the expressions of a module.
    pub fn context(&self, module: usize) -> Context<'_> {
        let environment =
            self.program.libraries.environment(module).unwrap_or(self.outer.environment);
        Context { caller: self, environment, ..self.outer }
    }

    #[inline]
    fn inner(&self, routine: u32, rows: usize) -> Result<Self> {
        /// A greater distance is that to another piece of the stack.
        const MOST_FRAME: usize = 256 << 10;
        const ROW_BYTES: usize = 256;
        let distance = (&raw const rows).addr().abs_diff(std::ptr::from_ref(self).addr());
        let (depth, rows, stack) =
            (self.depth + 1, self.rows + rows, self.stack + distance.min(MOST_FRAME));
        let is_full = || {
            rows.leading_zeros() < self.rows.leading_zeros()
                && self.outer.runtime().check_fits(rows, ROW_BYTES, "rows").is_err()
        };
        let cause = match depth {
            _ if depth > MOST_DEPTH => format!("is called more than {MOST_DEPTH} deep"),
            _ if stack > MOST_STACK || depth > 2 && is_full() => {
                format!("is called {depth} deep, which takes too much memory")
            }
            _ => return Ok(Self { depth, rows, stack, ..*self }),
        };
        Err(endless(&self.program.routines[routine as usize], &cause))
    }

    fn enter(
        &self,
        routine: u32,
        rows: usize,
        values: Vec<Sequences>,
        batch: &mut Batch,
    ) -> Result<Rest> {
        let routine = &self.program.routines[routine as usize];
        let cx = self.context(routine.module);
        cx.runtime().check_cancelled();
        batch.refill(
            rows,
            routine.variables.iter().copied().zip(values.into_iter().map(Sequences::shared)),
        );
        stack::with_room(routine.levels, || until_tail(&cx, &routine.body, batch))
    }
}

/// The rest of a FLWOR of `let` and `where` clauses, which leaves its result in tail position.
fn until_result(
    cx: &Context<'_>,
    mut operators: &[Operator],
    result: &Expr,
    batch: &mut Batch,
) -> Result<Rest> {
    while let Some(operator) = operators.split_off_first() {
        if let Operator::Bind { value, variable } = operator {
            batch.bind(*variable, cx.evaluate(value, batch)?.shared());
        } else if let Operator::Filter { conditions, .. } = operator {
            let keep = passing(cx, conditions, batch.clone())?.0;
            if !keep.contains(&true) {
                return Ok(Rest::Done(Sequences::empty(batch.len)));
            } else if keep.contains(&false) {
                let (kept, dropped): (Vec<_>, Vec<_>) =
                    (0..batch.len as u32).partition(|&row| keep[row as usize]);
                let rest = until_result(cx, operators, result, &mut batch.take(&kept))?;
                let none = Rest::Done(Sequences::empty(dropped.len()));
                return Ok(Rest::Split(vec![(kept, rest), (dropped, none)]));
            }
        }
    }
    until_tail(cx, result, batch)
}

fn until_tail(cx: &Context<'_>, mut expr: &Expr, batch: &mut Batch) -> Result<Rest> {
    let keeps_tail =
        |one: &Operator| matches!(one, Operator::Bind { .. } | Operator::Filter { .. });
    loop {
        expr = match &expr.op {
            Op::If(branches, otherwise) => match choose(cx, branches, otherwise, batch)? {
                Choice::All(result) => result,
                Choice::Split(parts) => {
                    let own = |(rows, result): (Vec<u32>, &Expr)| {
                        until_tail(cx, result, &mut batch.take_for(&result.uses, &rows))
                            .map(|rest| (rows, rest))
                    };
                    return parts.into_iter().map(own).collect::<Result<_>>().map(Rest::Split);
                }
            },
            Op::Loop(operators, result) if operators.iter().all(keeps_tail) => {
                return until_result(cx, operators, result, batch);
            }
            Op::Apply(Operation::Call { routine, .. }, arguments) => {
                return Ok(Rest::Call(*routine, last_values(cx, arguments, batch)?));
            }
            _ if extended(expr).is_some() => {
                return Ok(Rest::Done(
                    last_values(cx, std::slice::from_ref(expr), batch)?.remove(0),
                ));
            }
            Op::Apply(Operation::Invoke, operands) => {
                let (function, arguments) =
                    (cx.evaluate(&operands[0], batch)?, cx.evaluate_all(&operands[1..], batch)?);
                return dynamic_call(cx, function, arguments).map_err(|error| error.at(&expr.span));
            }
            _ => return cx.evaluate(expr, batch).map(Rest::Done),
        }
    }
}

/// The variable and the rest of `($variable, rest)`.
fn extended(expr: &Expr) -> Option<(Variable, &[Expr])> {
    let Op::Apply(Operation::Sequence, parts) = &expr.op else { return None };
    let [Expr { op: Op::Variable(variable), .. }, rest @ ..] = &parts[..] else { return None };
    Some((*variable, rest))
}

/// The last that a batch is needed for. It gives up the sequences that are extended, so an
/// accumulator grows in place.
fn last_values(cx: &Context<'_>, exprs: &[Expr], batch: &mut Batch) -> Result<Vec<Sequences>> {
    let (mut values, mut rests) = (Vec::with_capacity(exprs.len()), Vec::new());
    for (index, expr) in exprs.iter().enumerate() {
        values.push(match extended(expr) {
            Some((variable, rest)) if let Some(first) = batch.get(variable) => {
                rests.push((index, cx.evaluate_all(rest, batch)?));
                first.clone()
            }
            _ => cx.evaluate(expr, batch)?,
        });
    }
    batch.refill(batch.len, std::iter::empty());
    for (index, mut parts) in rests {
        parts.insert(0, std::mem::replace(&mut values[index], Sequences::empty(0)));
        values[index] = Sequences::chain(parts, batch.len, cx.runtime())?;
    }
    Ok(values)
}

/// It is a tail call if all rows have the same function of the plan.
fn dynamic_call(cx: &Context<'_>, functions: Sequences, arguments: Vec<Sequences>) -> Result<Rest> {
    if let Sequences::Constant(Some(Item::Function(function)), rows) = &functions
        && let Some((routine, captured)) = function.as_plan()
        && function.arity() == arguments.len()
    {
        let pairs = arguments.into_iter().zip(&function.signature().parameters);
        let converted = pairs.map(|(argument, wanted)| coerce(cx.environment, argument, wanted));
        let captured = captured.iter().map(|value| Ok(Sequences::from_value(value, *rows)));
        return Ok(Rest::Call(routine, converted.chain(captured).collect::<Result<_>>()?));
    }
    invoke(cx.environment, cx.caller, functions, arguments).map(Rest::Done)
}

impl Caller for Frame<'_> {
    fn call(
        &self,
        mut routine: u32,
        mut rows: usize,
        mut values: Vec<Sequences>,
        captured: Vec<Sequences>,
    ) -> Result<Sequences> {
        let (runtime, frame) = (self.outer.runtime(), self.inner(routine, rows)?);
        values.extend(captured);
        let (mut batch, mut parted, mut numbers) = (Batch::default(), Parted::default(), None);
        for _ in 0..MOST_TAIL_CALLS {
            match frame.enter(routine, rows, values, &mut batch)? {
                Rest::Done(value) if numbers.is_none() => return Ok(value),
                Rest::Call(next, given) if parted.calls.is_empty() => {
                    (routine, values) = (next, given);
                    continue;
                }
                rest => parted.add(numbers.unwrap_or_else(|| (0..rows as u32).collect()), rest),
            }
            if parted.calls.is_empty() {
                return Sequences::interleaved(parted.done, runtime);
            }
            let (next, own, parts) = parted.calls.remove(0);
            values = parts
                .into_iter()
                .map(|parts| Sequences::concat(parts, runtime))
                .collect::<Result<_>>()?;
            (routine, rows, numbers) = (next, own.len(), Some(own));
        }
        let cause = format!("is called more than {MOST_TAIL_CALLS} times in a row");
        Err(endless(&self.program.routines[routine as usize], &cause))
    }

    fn declared(
        &self,
        environment: &Environment,
        name: &QName,
        arity: usize,
    ) -> Option<FunctionItem> {
        let module = self.program.libraries.module_of(environment);
        let is_it = |routine: &&Routine| {
            routine.seen_from.contains(&module)
                && routine.name.as_ref() == Some(name)
                && routine.variables.len() == arity
        };
        let (routine, number) =
            self.program.routines.iter().zip(0..).find(|(routine, _)| is_it(routine))?;
        Some(FunctionItem::plan(
            routine.name.clone(),
            routine.signature.clone(),
            number,
            Vec::new(),
        ))
    }

    fn global(&self, index: u32) -> Result<Sequences> {
        let (global, known) =
            (&self.program.globals[index as usize], &self.globals[index as usize]);
        if let Some(value) = known.get() {
            return Ok(value.clone());
        }
        let mut chain = std::iter::successors(self.defining, |(_, outer)| outer.defining);
        if global.is_declared && chain.any(|(own, _)| own == index) {
            return Err(Error::coded(
                "XQDY0054",
                format!("the value of {} depends on itself", global.name),
            )
            .made_final());
        }
        let frame = Frame { defining: Some((index, self)), ..*self };
        let value = stack::with_room(self.program.levels, || {
            frame.context(global.module).evaluate(&global.value, &Batch::of_len(1))
        });
        let value =
            value.map_err(|error| if global.is_declared { error.made_final() } else { error })?;
        // Threads may compute it side by side. All keep the same nodes.
        Ok(known.get_or_init(|| value.shared()).clone())
    }
}
