//! `if`, `switch`, `typeswitch` and `try`.

use vertq_syntax::xquery::{self as syntax, Catch, TypeCase};
use vertq_syntax::{ItemType, SequenceType, Span};
use vertq_values::{Atomic, QName, Result, namespace};

use super::binder::Binder;
use super::operators::{comparand, instance_of};
use super::types::{Type, Typed};
use crate::operation::Operation;
use crate::tree::{ERROR_PARTS, Expr, Op};

fn choice(branches: Vec<(Expr, Typed)>, otherwise: Typed, span: &Span) -> Typed {
    let of = branches.iter().fold(otherwise.of.clone(), |all, branch| all.or(&branch.1.of));
    let branches = branches.into_iter().map(|(test, result)| [test, result.expr]).collect();
    Typed::new(Op::If(branches, Box::new(otherwise.expr)), of, span)
}

fn any_of(mut tests: Vec<Expr>, span: &Span) -> Expr {
    if tests.len() == 1 { tests.remove(0) } else { Typed::boolean(Op::Or(tests), span).expr }
}

impl<'a> Binder<'a> {
    pub fn conditional(
        &mut self,
        branches: &'a [(syntax::Expr, syntax::Expr)],
        otherwise: &'a syntax::Expr,
        result: Option<&SequenceType>,
        span: &Span,
    ) -> Result<Typed> {
        let lower =
            |(test, then): &'a (_, _)| Ok((self.condition(test)?, self.returned(then, result)?));
        let branches = branches.iter().map(lower).collect::<Result<_>>()?;
        Ok(choice(branches, self.returned(otherwise, result)?, span))
    }

    pub fn switch(
        &mut self,
        operand: &'a syntax::Expr,
        cases: &'a [(Vec<syntax::Expr>, syntax::Expr)],
        default: &'a syntax::Expr,
        result: Option<&SequenceType>,
        span: &Span,
    ) -> Result<Typed> {
        let operand = comparand(self.expression(operand)?);
        self.with_values(vec![operand], span, |binder, operand| {
            let mut branches = Vec::new();
            for (values, then) in cases {
                let equals = |value: &'a syntax::Expr| {
                    let sides = vec![operand[0].clone(), comparand(binder.expression(value)?)];
                    Ok(binder.call_standard("deep-equal", sides, &binder.span(&value.span))?.expr)
                };
                let tests = values.iter().map(equals).collect::<Result<_>>()?;
                branches.push((any_of(tests, span), binder.returned(then, result)?));
            }
            Ok(choice(branches, binder.returned(default, result)?, span))
        })
    }

    pub fn typeswitch(
        &mut self,
        operand: &'a syntax::Expr,
        cases: &'a [TypeCase],
        result: Option<&SequenceType>,
        span: &Span,
    ) -> Result<Typed> {
        let operand = self.expression(operand)?;
        self.with_values(vec![operand], span, |binder, operand| {
            let (operand, mut branches) = (&operand[0], Vec::new());
            for TypeCase { variable, types, result: then } in cases {
                let tests = types.iter().map(|wanted| instance_of(operand.clone(), wanted).expr);
                let of =
                    types.iter().fold(Type::never(), |all, one| all.or(&operand.of.narrowed(one)));
                let then = binder.scoped(|binder| {
                    let value =
                        |one: &syntax::Variable| (one.name.clone(), operand.clone().known_as(of));
                    binder.scope.variables.extend(variable.as_ref().map(value));
                    binder.returned(then, result)
                })?;
                branches.push((any_of(tests.collect(), span), then));
            }
            let default = branches.pop().map_or_else(|| Typed::empty(span), |last| last.1);
            Ok(choice(branches, default, span))
        })
    }

    pub fn attempt(
        &mut self,
        body: &'a syntax::Expr,
        catches: &'a [Catch],
        span: &Span,
    ) -> Result<Typed> {
        self.tries += 1;
        let Typed { expr: body, mut of } = self.expression(body)?;
        let (variable, error) = self.fresh(Type::one(ItemType::Array(None)), span);
        let catches = self.scoped(|binder| {
            for (name, position) in ERROR_PARTS.into_iter().zip(1..) {
                let operands = [error.clone(), Typed::literal(Atomic::integer(position), span)];
                let part = Typed::apply(Operation::Lookup, operands, Type::any(), span);
                binder.scope.variables.push((QName::new(namespace::ERR, "err", name), part));
            }
            let lower = |Catch { codes, result }: &'a Catch| {
                let result = binder.expression(result)?;
                of = of.or(&result.of);
                Ok((codes.clone(), result.expr))
            };
            catches.iter().map(lower).collect::<Result<_>>()
        })?;
        Ok(Typed::new(Op::Try(Box::new(body), variable, catches), of, span))
    }
}
