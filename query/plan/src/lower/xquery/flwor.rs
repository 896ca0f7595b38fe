//! FLWOR and quantified expressions: each clause is an operator of a loop.

use vertq_syntax::xquery::{self as syntax, Clause, GroupKey, WindowCondition};
use vertq_syntax::{ItemType, Occurrence, SequenceType, Span};
use vertq_values::{Atomic, AtomicType, Collation, Result};

use super::binder::{Binder, conditions};
use super::members::ordered_variable;
use super::operators::{boolean, comparand, exists, not};
use super::types::{ATOMIC, Type, Typed};
use crate::tree::{Edge, Expr, GroupingKey, Kind, Op, Operator, OrderKey, Windows};

/// A loop while its clauses are lowered.
struct Pipeline {
    operators: Vec<Operator>,
    /// Its occurrence is the number of rows that one outer row becomes.
    rows: Type,
    /// Where its variables start in the scope.
    first: usize,
    tries: usize,
}

/// Tells a loop that ends in `order by` that only so many of its first items are needed.
pub fn sort_only_first(value: &mut Expr, items: usize) {
    if let Op::Loop(operators, result) = &mut value.op
        && let Some(Operator::OrderBy { limit, .. }) =
            operators.iter_mut().rfind(|one| !matches!(one, Operator::Bind { .. }))
        && matches!(&result.kind, Kind::Other(sequence) if !sequence.allows_empty())
    {
        *limit = Some(items);
    }
}

/// The paths that must have nodes if a loop is to have rows. As tests, a twig can answer them first.
fn filled_sources(operators: &[Operator]) -> Vec<Expr> {
    let is_branch = |value: &&Expr| {
        let (start, steps) = value.as_path();
        let tests = || steps.iter().flat_map(|step| &step.predicates);
        matches!(start.op, Op::Variable(_))
            && tests().next().is_some()
            && tests().all(|test| matches!(&test.op, Op::Compare(_, _, sides) if sides[1].as_literal().is_some()))
            && !value.uses.has_effect()
            && !operators.iter().flat_map(Operator::bound).any(|own| value.uses.has(own))
    };
    let sources = operators.iter().filter_map(|one| {
        if let Operator::Unnest { value, .. } = one { Some(value) } else { None }
    });
    sources.filter(is_branch).cloned().collect()
}

impl<'a> Binder<'a> {
    fn pipeline(&self) -> Pipeline {
        let (rows, first) = (Type::one(ItemType::Item), self.scope.variables.len());
        Pipeline { operators: Vec::new(), rows, first, tries: self.tries }
    }

    pub fn flwor(
        &mut self,
        clauses: &'a [Clause],
        body: &'a syntax::Expr,
        result: Option<&SequenceType>,
        span: &Span,
    ) -> Result<Typed> {
        let mut pipeline = self.pipeline();
        let result = self.scoped(|binder| {
            clauses.iter().try_for_each(|clause| binder.clause(clause, &mut pipeline))?;
            binder.returned(body, result)
        })?;
        Ok(self.finish(pipeline, result, span))
    }

    pub fn quantified(
        &mut self,
        is_every: bool,
        bindings: &'a [(syntax::Variable, syntax::Expr)],
        test: &'a syntax::Expr,
        span: &Span,
    ) -> Result<Typed> {
        let mut pipeline = self.pipeline();
        let witness = self.scoped(|binder| {
            for (variable, source) in bindings {
                binder.unnest(variable, source, None, false, &mut pipeline)?;
            }
            let test = binder.condition(test)?;
            pipeline.operators.push(conditions(if is_every {
                vec![not(test, span).expr]
            } else {
                test.into_conjuncts()
            }));
            pipeline.rows = pipeline.rows.part();
            match bindings {
                [(only, _)] => binder.variable(&only.name, span),
                _ => Ok(Typed::literal(Atomic::Boolean(true), span)),
            }
        })?;
        let mut tests =
            if bindings.len() > 1 { filled_sources(&pipeline.operators) } else { Vec::new() };
        let mut found = exists(self.finish(pipeline, witness, span));
        if !tests.is_empty() {
            tests.push(found);
            found = Typed::boolean(Op::And(tests), span).expr;
        }
        Ok(if is_every { not(found, span) } else { boolean(found).at(span) })
    }

    /// A loop that only chooses among the items of a sequence is a join, which keeps their order.
    fn finish(&mut self, pipeline: Pipeline, mut result: Typed, span: &Span) -> Typed {
        let Pipeline { mut operators, rows, tries, .. } = pipeline;
        self.read_before_grouping(&mut operators, &mut result);
        let of = result.of.for_each_of(&rows);
        let mut whole = self.looped(operators, result, of, tries, span);
        let Op::Loop(operators, result) = &mut whole.expr.op else { return whole };
        let [
            Operator::Unnest { value, variable, position: None, keeps_empty: false },
            filters @ ..,
        ] = &mut operators[..]
        else {
            return whole;
        };
        let is_test = |one: &Operator| match one {
            Operator::Filter { conditions, .. } => {
                conditions.iter().all(|one| !one.test.uses.has_effect())
            }
            _ => false,
        };
        if !matches!(result.op, Op::Variable(own) if own == *variable)
            || !filters.iter().all(is_test)
        {
            return whole;
        }
        let mut tests = Vec::new();
        filters
            .iter_mut()
            .for_each(|filter| filter.for_each_expr_mut(&mut |test| tests.push(test.take())));
        let of = Type { is_sorted: value.is_nodes(), ..whole.of.clone() };
        let expr = if tests.is_empty() {
            value.take()
        } else {
            Expr::join(value.take(), *variable, tests)
        };
        Typed { expr, of: of.clone() }.known_as(of).at(span)
    }

    fn clause(&mut self, clause: &'a Clause, pipeline: &mut Pipeline) -> Result<()> {
        let operator = match clause {
            Clause::For { variable, allows_empty, position, source } => {
                return self.unnest(variable, source, position.as_ref(), *allows_empty, pipeline);
            }
            Clause::Let(variable, value) => {
                let value = self.expression(value)?;
                self.bind(variable, value, pipeline);
                return Ok(());
            }
            Clause::Window(window) => return self.windows(window, pipeline),
            Clause::Where(test) => {
                pipeline.rows = pipeline.rows.part();
                conditions(self.condition(test)?.into_conjuncts())
            }
            Clause::GroupBy(keys) => self.group_by(keys, pipeline)?,
            Clause::OrderBy(keys) => {
                let lower = |key: &'a syntax::SortKey| {
                    let syntax::SortKey { is_descending, empty_is_greatest, collation, .. } = *key;
                    let value = comparand(self.expression(&key.value)?).expr;
                    Ok(OrderKey {
                        value,
                        is_descending,
                        empty_is_greatest,
                        collation: self.collation(collation),
                    })
                };
                Operator::OrderBy {
                    keys: keys.iter().map(lower).collect::<Result<_>>()?,
                    limit: None,
                }
            }
            Clause::Count(variable) => {
                Operator::Number(self.declare(variable, Type::atomic(AtomicType::Integer)))
            }
        };
        pipeline.operators.push(operator);
        Ok(())
    }

    fn collation(&self, named: Option<Collation>) -> Collation {
        named.unwrap_or(self.unit().prolog.settings.default_collation)
    }

    fn bind(&mut self, variable: &syntax::Variable, value: Typed, pipeline: &mut Pipeline) {
        let value =
            value.treated(variable.declared.as_ref().unwrap_or(&SequenceType::ANY), "XPTY0004");
        let value = self.keep(value, &mut pipeline.operators);
        self.scope.variables.push((variable.name.clone(), value));
    }

    fn unnest(
        &mut self,
        written: &syntax::Variable,
        source: &'a syntax::Expr,
        position: Option<&syntax::Variable>,
        keeps_empty: bool,
        pipeline: &mut Pipeline,
    ) -> Result<()> {
        let Typed { expr: value, of } = self.expression(source)?;
        let (variable, item) =
            self.fresh(of.counted(keeps_empty, false), &self.span(&written.span));
        let position =
            position.map(|position| self.declare(position, Type::atomic(AtomicType::Integer)));
        pipeline.operators.push(Operator::Unnest { value, variable, position, keeps_empty });
        pipeline.rows = pipeline.rows.for_each_of(&of);
        self.bind(written, item, pipeline);
        Ok(())
    }

    fn group_by(&mut self, written: &[GroupKey], pipeline: &Pipeline) -> Result<Operator> {
        let (mut keys, mut members, mut bound) = (Vec::new(), Vec::new(), Vec::new());
        for GroupKey { variable: name, collation, span } in written {
            let span = self.span(span);
            let Typed { expr: value, of } = self
                .variable(name, &span)?
                .coerced(&SequenceType::Of(ATOMIC, Occurrence::Optional));
            let (variable, key) = self.fresh(of, &span);
            keys.push(GroupingKey { variable, value, collation: self.collation(*collation) });
            bound.push((name.clone(), key));
        }
        let ordered = ordered_variable(&pipeline.operators);
        for (name, value) in self.scope.variables.split_off(pipeline.first) {
            let is_sorted = matches!(value.expr.op, Op::Variable(own) if Some(own) == ordered);
            let of = Type { is_sorted, ..value.of.counted(value.of.allows_empty(), true) };
            let (variable, all) = self.fresh(of, &value.expr.span);
            members.push((variable, value.expr));
            self.scope.variables.push((name, all));
        }
        self.scope.variables.extend(bound);
        Ok(Operator::GroupBy { keys, members })
    }

    fn windows(&mut self, window: &'a syntax::Window, pipeline: &mut Pipeline) -> Result<()> {
        let Typed { expr: source, of } = self.expression(&window.source)?;
        let start = self.edge(&window.start, &of)?;
        let end = window.end.as_ref().map(|end| self.edge(end, &of)).transpose()?;
        let (variable, items) =
            self.fresh(of.counted(false, true), &self.span(&window.variable.span));
        let syntax::Window { is_sliding, needs_end, .. } = *window;
        pipeline.operators.push(Operator::Windows(Box::new(Windows {
            source,
            variable,
            is_sliding,
            start,
            end,
            needs_end,
        })));
        pipeline.rows = Type::any();
        self.bind(&window.variable, items, pipeline);
        Ok(())
    }

    fn edge(&mut self, written: &'a WindowCondition, items: &Type) -> Result<Edge> {
        let mut declare = |variable: &Option<syntax::Variable>, of| {
            variable.as_ref().map(|one| self.declare(one, of))
        };
        Ok(Edge {
            current: declare(&written.current, items.member()),
            position: declare(&written.position, Type::atomic(AtomicType::Integer)),
            previous: declare(&written.previous, items.member().part()),
            next: declare(&written.next, items.member().part()),
            when: self.condition(&written.when)?,
        })
    }
}
