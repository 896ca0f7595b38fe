//! The state of lowering: what is in scope, and what has been made so far.

use std::sync::Arc;

use vertq_functions::Environment;
use vertq_semantic::Collection;
use vertq_syntax::xquery::{self as syntax, FunctionDeclaration, VariableDeclaration};
use vertq_syntax::{FunctionType, Span};
use vertq_values::{Atomic, AtomicType, Error, QName, Result, stack};

use super::modules::Unit;
use super::types::{Type, Typed};
use crate::height::levels;
use crate::operation::Operation;
use crate::program::{Global, Routine};
use crate::settings::Settings;
use crate::tree::{Expr, Op, Operator};
use crate::uses::{FIRST_VARIABLE, FOCUS, POSITION, SIZE, Variable};

/// How deeply a plan may nest. A chain of operators nests as deeply as it is long.
const MOST_DEPTH: usize = 10_000;

pub struct Binder<'a> {
    pub environment: &'a Environment,
    pub data: &'a Collection,
    pub settings: &'a Settings,
    pub units: &'a [Unit<'a>],
    pub functions: Vec<Declared<'a, FunctionDeclaration, Callee>>,
    pub variables: Vec<Declared<'a, VariableDeclaration, Typed>>,
    /// The first are those of `functions`.
    pub routines: Vec<Option<Routine>>,
    /// The first are those of `variables`, and then that of the context item.
    pub globals: Vec<Option<Global>>,
    /// The context item of the query.
    pub initial: Progress<Option<Typed>>,
    pub scope: Scope,
    pub next_variable: Variable,
    pub depth: usize,
    /// How many expressions have been lowered, and how many of them are `try`.
    pub size: usize,
    pub tries: usize,
}

pub struct Declared<'a, D, T> {
    pub declaration: &'a D,
    pub unit: usize,
    pub progress: Progress<T>,
}

/// A declaration is lowered when it is first used, so that more is known of it there.
#[derive(Clone)]
pub enum Progress<T> {
    Waiting,
    Started,
    Done(T),
}

/// What a call can know of a declared function.
#[derive(Clone)]
pub struct Callee {
    pub signature: Arc<FunctionType>,
    pub result: Type,
    pub has_effect: bool,
    pub is_inlined: bool,
}

#[derive(Default)]
pub struct Scope {
    pub unit: usize,
    /// The innermost last, each with what stands for it.
    pub variables: Vec<(QName, Typed)>,
    pub focus: Focus,
    /// The global variable whose value this is, which cannot see itself.
    pub defining: Option<usize>,
}

#[derive(Clone, Default)]
pub enum Focus {
    #[default]
    Absent,
    /// That of the query.
    Initial,
    Each(Type),
}

/// Whether a variable with this value is best replaced by it.
pub fn is_plain(value: &Expr) -> bool {
    let (start, steps) = value.as_path();
    match &start.op {
        Op::Documents(_) => steps.iter().all(|step| step.predicates.is_empty() && step.fits_twig()),
        Op::Variable(variable) => *variable >= FIRST_VARIABLE && steps.is_empty(),
        Op::Literal(_) | Op::Apply(Operation::Global(_), _) => steps.is_empty(),
        _ => false,
    }
}

impl<'a> Binder<'a> {
    pub fn unit(&self) -> &'a Unit<'a> {
        &self.units[self.scope.unit]
    }

    pub fn span(&self, span: &Span) -> Span {
        self.unit().span(span)
    }

    /// Lowers what lies so much deeper in the plan.
    pub fn nested<T>(
        &mut self,
        more: usize,
        span: &Span,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.environment.runtime.check_cancelled();
        self.depth += more;
        self.size += more;
        if self.depth > MOST_DEPTH {
            let message = format!("operators and calls nest more than {MOST_DEPTH} deep here");
            return Err(Error::coded("XPDY0130", message).at(span));
        }
        let result = stack::with_room(levels(more), || work(self));
        self.depth -= more;
        result
    }

    /// Lowers with other variables and another focus.
    pub fn within<T>(&mut self, scope: Scope, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, scope);
        let result = work(self);
        self.scope = outer;
        result
    }

    /// Likewise for what is run apart from the rest, and so can number its variables anew.
    pub fn apart<T>(&mut self, scope: Scope, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (std::mem::replace(&mut self.next_variable, FIRST_VARIABLE), self.size);
        let result = self.within(scope, work);
        (self.next_variable, self.size) = outer;
        result
    }

    pub fn with_focus<T>(&mut self, focus: Focus, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope.focus, focus);
        let result = work(self);
        self.scope.focus = outer;
        result
    }

    /// Forgets the variables that `work` declares.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.variables.len();
        let result = work(self);
        self.scope.variables.truncate(outer);
        result
    }

    /// A new variable of the plan, and its value.
    pub fn fresh(&mut self, of: Type, span: &Span) -> (Variable, Typed) {
        self.next_variable += 1;
        (self.next_variable - 1, Typed::new(Op::Variable(self.next_variable - 1), of, span))
    }

    /// Brings a variable of the query into scope, as a new one of the plan.
    pub fn declare(&mut self, written: &syntax::Variable, of: Type) -> Variable {
        let (variable, value) = self.fresh(of, &self.span(&written.span));
        self.scope.variables.push((written.name.clone(), value));
        variable
    }

    /// What stands for `value` from here on: itself if it is cheap or can be part of a twig, a global
    /// if it is the same for all rows, and else a variable that `operators` bind.
    pub fn keep(&mut self, value: Typed, operators: &mut Vec<Operator>) -> Typed {
        if is_plain(&value.expr) {
            return value;
        }
        let (of, span) = (value.of.clone(), value.expr.span.clone());
        let (variable, bound) = self.fresh(of.clone(), &span);
        if !value.expr.uses.is_empty() {
            operators.push(Operator::Bind { value: value.expr, variable });
            return bound;
        }
        let global = Typed::apply(Operation::Global(self.globals.len() as u32), [], of, &span);
        self.globals.push(Some(Global {
            name: String::new(),
            value: value.expr,
            is_declared: false,
            module: self.scope.unit,
        }));
        // Unless it is dropped, this raises the value's errors where the query has them.
        operators.push(Operator::Bind { value: global.expr.clone(), variable });
        global
    }

    /// `result` for the rows of `operators`, without the variables that nothing uses. `tries` is
    /// their count from before the operators were lowered.
    pub fn looped(
        &self,
        mut operators: Vec<Operator>,
        result: Typed,
        of: Type,
        tries: usize,
        span: &Span,
    ) -> Typed {
        let mut needed = result.expr.uses.clone();
        operators.reverse();
        operators.retain_mut(|operator| {
            match operator {
                Operator::Bind { value, variable } => {
                    let is_check = matches!(
                        value.op,
                        Op::Apply(Operation::Treat(..) | Operation::Coerce(_), _)
                    );
                    if !needed.has(*variable)
                        && !value.uses.has_effect()
                        && !is_check
                        && tries == self.tries
                    {
                        return false;
                    }
                }
                Operator::GroupBy { members, .. } => members.retain(|member| needed.has(member.0)),
                _ => {}
            }
            operator.for_each_expr(&mut |expr| needed.add(&expr.uses));
            true
        });
        operators.reverse();
        match operators.is_empty() {
            true => result,
            false => Typed::new(Op::Loop(operators, Box::new(result.expr)), of, span),
        }
    }

    /// `body` of what stands for each of the values.
    pub fn with_values(
        &mut self,
        values: Vec<Typed>,
        span: &Span,
        body: impl FnOnce(&mut Self, Vec<Typed>) -> Result<Typed>,
    ) -> Result<Typed> {
        let (mut operators, tries) = (Vec::new(), self.tries);
        let kept = values.into_iter().map(|value| self.keep(value, &mut operators)).collect();
        let result = body(self, kept)?;
        let of = result.of.clone();
        Ok(self.looped(operators, result, of, tries, span))
    }

    /// The context item, position and size, if there is a focus.
    pub fn focus(&mut self, span: &Span) -> Result<Option<[Typed; 3]>> {
        let number =
            |variable| Typed::new(Op::Variable(variable), Type::atomic(AtomicType::Integer), span);
        let one = || Typed::literal(Atomic::integer(1), span);
        Ok(match &self.scope.focus {
            Focus::Absent => None,
            Focus::Initial => self.initial_item()?.map(|item| [item.at(span), one(), one()]),
            Focus::Each(of) => Some([
                Typed::new(Op::Variable(FOCUS), of.clone(), span),
                number(POSITION),
                number(SIZE),
            ]),
        })
    }

    /// The context item, position or size by its index, or else an error for the rows that need it.
    pub fn part_of_focus(&mut self, index: usize, span: &Span) -> Result<Typed> {
        let is_circular = index > 0
            && matches!((&self.scope.focus, &self.initial), (Focus::Initial, Progress::Started));
        let part = self.focus(span)?.and_then(|parts| parts.into_iter().nth(index));
        let part = part.filter(|_| !is_circular);
        let message = match self.scope.focus {
            _ if is_circular => "the context item cannot depend on its own position or size",
            Focus::Initial => "there is no context item: the query has no source",
            _ => "there is no context item inside a function",
        };
        Ok(part.unwrap_or_else(|| Typed::failure("XPDY0002", message, span)))
    }

    pub fn context_item(&mut self, span: &Span) -> Result<Typed> {
        self.part_of_focus(0, span)
    }
}

pub fn conditions(tests: Vec<Expr>) -> Operator {
    let condition = |test| crate::tree::Condition { test, field: None };
    Operator::Filter { conditions: tests.into_iter().map(condition).collect(), enough: None }
}
