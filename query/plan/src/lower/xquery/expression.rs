//! Each kind of expression, and those that need no file of their own.

use vertq_functions::construct::Template;
use vertq_functions::tree::Kind as NodeKind;
use vertq_syntax::xquery::{Clause, Constructor, Expr, ExprKind, Postfix};
use vertq_syntax::{ItemType, KindTest, NameTest, SequenceType, Span};
use vertq_values::{Atomic, AtomicType, Result};

use super::binder::Binder;
use super::operators::{cast, instance_of, sequence};
use super::types::{Type, Typed, occurrence};
use crate::operation::Operation;
use crate::tree::Op;

impl<'a> Binder<'a> {
    pub fn expression(&mut self, written: &'a Expr) -> Result<Typed> {
        self.returned(written, None)
    }

    pub fn expressions(&mut self, all: impl IntoIterator<Item = &'a Expr>) -> Result<Vec<Typed>> {
        all.into_iter().map(|one| self.expression(one)).collect()
    }

    /// Converted to the `result` of a function. Each branch is converted by itself, so a call that
    /// needs no conversion stays a tail call.
    pub fn returned(&mut self, written: &'a Expr, result: Option<&SequenceType>) -> Result<Typed> {
        let span = &self.span(&written.span);
        let chain = match &written.kind {
            ExprKind::Arithmetic(_, rest) => rest.len(),
            ExprKind::IntersectExcept(_, rest) => rest.len(),
            ExprKind::Postfix(_, rest) => rest
                .iter()
                .map(|one| if let Postfix::Filter(all) = one { all.len() } else { 1 })
                .sum(),
            ExprKind::SimpleMap(parts) | ExprKind::Path(parts) => parts.len(),
            _ => 1,
        };
        let is_let = |clause: &Clause| matches!(clause, Clause::Let(..));
        self.nested(chain, span, |binder| match (&written.kind, result) {
            (ExprKind::If(branches, otherwise), _) => {
                binder.conditional(branches, otherwise, result, span)
            }
            (ExprKind::Switch { operand, cases, default }, _) => {
                binder.switch(operand, cases, default, result, span)
            }
            (ExprKind::Typeswitch(operand, cases), _) => {
                binder.typeswitch(operand, cases, result, span)
            }
            (ExprKind::Flwor(clauses, body), Some(_)) if clauses.iter().all(is_let) => {
                binder.flwor(clauses, body, result, span)
            }
            (kind, Some(wanted)) => Ok(binder.value(kind, span)?.coerced(wanted)),
            (kind, None) => binder.value(kind, span),
        })
    }

    fn value(&mut self, kind: &'a ExprKind, span: &Span) -> Result<Typed> {
        let one =
            |operation, operands, item| Typed::apply(operation, operands, Type::one(item), span);
        Ok(match kind {
            ExprKind::Literal(value) => Typed::literal(value.clone(), span),
            ExprKind::Variable(name) => self.variable(name, span)?,
            ExprKind::ContextItem => self.context_item(span)?,
            ExprKind::Sequence(parts) => sequence(self.expressions(parts)?, span),

            ExprKind::Flwor(clauses, body) => self.flwor(clauses, body, None, span)?,
            ExprKind::Quantified { is_every, bindings, test } => {
                self.quantified(*is_every, bindings, test, span)?
            }
            ExprKind::If(..) | ExprKind::Switch { .. } | ExprKind::Typeswitch(..) => {
                unreachable!("`returned` lowers the branches")
            }
            ExprKind::Try(body, catches) => self.attempt(body, catches, span)?,

            ExprKind::Or(terms) => self.junction(terms, Op::Or, span)?,
            ExprKind::And(terms) => self.junction(terms, Op::And, span)?,
            ExprKind::GeneralComparison(comparison, sides) => {
                self.general_comparison(*comparison, sides, span)?
            }
            ExprKind::ValueComparison(comparison, sides) => {
                self.value_comparison(*comparison, sides, false, span)?
            }
            ExprKind::NodeComparison(comparison, sides) => {
                let of = Type::atomic(AtomicType::Boolean).part();
                Typed::apply(
                    Operation::CompareNodes(*comparison),
                    self.expressions(&**sides)?,
                    of,
                    span,
                )
            }
            ExprKind::Concat(parts) => {
                let parts = self.expressions(parts)?;
                self.call_standard("concat", parts, span)?
            }
            ExprKind::Range(sides) => {
                let of = Type::atomic(AtomicType::Integer).counted(true, true);
                Typed::apply(Operation::Range, self.expressions(&**sides)?, of, span)
            }
            ExprKind::Arithmetic(first, rest) => self.arithmetic(first, rest)?,
            ExprKind::Negate(operand) => self.signed(operand, true, span)?,
            ExprKind::Plus(operand) => self.signed(operand, false, span)?,
            ExprKind::Union(parts) => self.union(parts, span)?,
            ExprKind::IntersectExcept(first, rest) => self.intersect_except(first, rest, span)?,
            ExprKind::InstanceOf(operand, wanted) => {
                instance_of(self.expression(operand)?, wanted).at(span)
            }
            ExprKind::Treat(operand, wanted) => {
                self.expression(operand)?.treated(wanted, "XPDY0050")
            }
            ExprKind::Castable(operand, target) => {
                let operands = vec![self.expression(operand)?];
                one(
                    Operation::Castable(target.clone()),
                    operands,
                    ItemType::Atomic(AtomicType::Boolean),
                )
            }
            ExprKind::Cast(operand, target) => {
                cast(self.expression(operand)?, target.clone(), span)
            }
            ExprKind::SimpleMap(parts) => self.simple_map(parts)?,

            ExprKind::Root => self.root(span)?,
            ExprKind::Path(parts) => self.path(parts)?,
            ExprKind::Step(step) => self.first_step(step, span)?,
            ExprKind::Postfix(base, postfixes) => self.postfixes(base, postfixes, span)?,

            ExprKind::Call { name, arguments, namespaces } => {
                self.call(name, arguments, namespaces, span)?
            }
            ExprKind::FunctionReference { name, arity, .. } => {
                self.function_item(name, *arity, span)?
            }
            ExprKind::InlineFunction(function) => self.inline_function(function, span)?,
            ExprKind::Map(entries) => {
                let parts =
                    self.expressions(entries.iter().flat_map(|(key, value)| [key, value]))?;
                one(Operation::Map, parts, ItemType::Map(None))
            }
            ExprKind::SquareArray(members) => {
                one(Operation::SquareArray, self.expressions(members)?, ItemType::Array(None))
            }
            ExprKind::CurlyArray(items) => {
                one(Operation::CurlyArray, vec![self.expression(items)?], ItemType::Array(None))
            }
            ExprKind::Template(parts) => self.template(parts, span)?,
            ExprKind::Constructor(constructor) => self.constructor(constructor, span)?,
        })
    }

    fn postfixes(
        &mut self,
        base: &'a Expr,
        postfixes: &'a [Postfix],
        span: &Span,
    ) -> Result<Typed> {
        let mut value = self.expression(base)?;
        for postfix in postfixes {
            value = match postfix {
                Postfix::Filter(predicates) => self.filtered(value, predicates, span)?,
                Postfix::Call(arguments, span) => {
                    self.invoke(value, arguments, &self.span(span))?
                }
                Postfix::Lookup(key, span) => {
                    let operands = std::iter::once(value).chain(self.expressions(key)?);
                    Typed::apply(Operation::Lookup, operands, Type::any(), &self.span(span))
                }
            };
        }
        Ok(value)
    }

    fn template(&mut self, parts: &'a [Expr], span: &Span) -> Result<Typed> {
        let text = Type::atomic(AtomicType::String);
        let spaced = |part: Typed| match part.of.sequence == text.sequence {
            true => part,
            false => part.through(Operation::Spaced, text.clone()),
        };
        let mut parts: Vec<_> = self.expressions(parts)?.into_iter().map(spaced).collect();
        match parts.len() {
            0 | 1 => Ok(parts.pop().unwrap_or_else(|| Typed::literal(Atomic::string(""), span))),
            _ => self.call_standard("concat", parts, span),
        }
    }

    fn constructor(&mut self, constructor: &'a Constructor, span: &Span) -> Result<Typed> {
        let unit = self.unit();
        let (template, holes) =
            Template::new(constructor, &unit.prolog.settings, unit.base_uri.clone());
        let name = template.name().cloned().map_or(NameTest::Any, NameTest::Name);
        let test = match template.kind() {
            NodeKind::Document => KindTest::Document(None),
            NodeKind::Element => KindTest::Element(name, None),
            NodeKind::Attribute => KindTest::Attribute(name, None),
            NodeKind::Text => KindTest::Text,
            NodeKind::Comment => KindTest::Comment,
            NodeKind::Instruction => KindTest::Instruction(None),
            NodeKind::Namespace => KindTest::Namespace,
        };
        let count = occurrence(test == KindTest::Text, false);
        let of = SequenceType::Of(ItemType::Node(test), count).into();
        Ok(Typed::apply(Operation::Construct(template), self.expressions(holes)?, of, span))
    }
}
