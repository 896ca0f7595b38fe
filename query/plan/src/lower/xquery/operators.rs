//! Truth, comparisons, arithmetic, casts, and the operators on sequences.

use vertq_functions::operators::{Coercion, Conversion};
use vertq_syntax::xquery::{self as syntax, CastTarget, ExprKind, SetOperator};
use vertq_syntax::{Axis, ItemType, Occurrence, SequenceType, Span};
use vertq_values::{Arithmetic, Atomic, AtomicType, Collation, Comparison, Result};

use super::binder::Binder;
use super::types::{NODE, Type, Typed, exprs, occurrence};
use crate::operation::Operation;
use crate::tree::{Expr, Kind, Op, Places, Step, Unlabelled};

/// An expression whose truth the executor knows how to take: a boolean, or nodes.
pub fn truth(value: Typed) -> Expr {
    match value.expr.kind {
        Kind::Boolean | Kind::Nodes(_) => value.expr,
        _ => boolean(value.expr).expr,
    }
}

/// The effective boolean value.
pub fn boolean(value: Expr) -> Typed {
    let span = value.span.clone();
    match value.kind {
        Kind::Boolean => Typed { expr: value, of: Type::atomic(AtomicType::Boolean) },
        _ => Typed::boolean(
            Op::Convert(Conversion::Boolean, Coercion::Standard, Box::new(value)),
            &span,
        ),
    }
}

pub fn not(test: Expr, span: &Span) -> Typed {
    match test.op {
        Op::Not(inner) => boolean(*inner).at(span),
        _ => Typed::boolean(Op::Not(Box::new(test)), span),
    }
}

/// Whether there is any item, as a test.
pub fn exists(value: Typed) -> Expr {
    if value.of.holds(&NODE) {
        return truth(value);
    }
    let span = value.expr.span.clone();
    let sides = [count(value, &span).expr, Typed::literal(Atomic::integer(0), &span).expr];
    Typed::boolean(Op::Compare(Comparison::Greater, Coercion::Standard, sides.into()), &span).expr
}

pub fn count(value: Typed, span: &Span) -> Typed {
    Typed::new(Op::Count(Box::new(value.expr)), Type::atomic(AtomicType::Integer), span)
}

pub fn sequence(mut parts: Vec<Typed>, span: &Span) -> Typed {
    parts.retain(
        |part| !matches!(&part.expr.op, Op::Apply(Operation::Sequence, none) if none.is_empty()),
    );
    match parts.iter().map(|part| part.of.clone()).reduce(|all, next| all.then(&next)) {
        Some(of) if parts.len() > 1 => Typed::apply(Operation::Sequence, parts, of, span),
        _ => parts.pop().unwrap_or_else(|| Typed::empty(span)),
    }
}

pub fn instance_of(value: Typed, wanted: &SequenceType) -> Typed {
    value.through(Operation::InstanceOf(wanted.clone().into()), Type::atomic(AtomicType::Boolean))
}

pub fn cast(value: Typed, target: CastTarget, span: &Span) -> Typed {
    let resolver = &|prefix: &str| target.namespaces.resolve(prefix).map(Into::into);
    let literal = value.expr.as_literal().filter(|_| !target.is_list);
    if let Some(Ok(value)) = literal.map(|literal| literal.cast_with(target.atomic, resolver)) {
        return Typed::literal(value, span);
    }
    let allows_empty = target.allows_empty && value.of.atomized().allows_empty();
    let count = occurrence(allows_empty, target.is_list);
    let of = SequenceType::Of(ItemType::Atomic(target.atomic), count).into();
    let value = if target.atomic == AtomicType::Double { doubles(value) } else { value };
    Typed::apply(Operation::Cast(target), [value], of, span)
}

/// Nodes that are going to be read as doubles are read from the tables.
pub fn doubles(value: Typed) -> Typed {
    let of = value.of.with_item(ItemType::Atomic(AtomicType::Double));
    if value.of.is_stored_untyped() { value.through(Operation::Doubles, of) } else { value }
}

/// A side of a value comparison, which a general comparison then treats alike.
pub fn comparand(value: Typed) -> Typed {
    let atomized = value.of.atomized();
    let is_typed = !AtomicType::UntypedAtomic.derives_from(atomic_type(&atomized));
    if is_typed && !atomized.allows_many() {
        return value.atomized();
    }
    let is_text = atomized.holds_atomic(AtomicType::UntypedAtomic);
    let of =
        if is_text { atomized.with_item(ItemType::Atomic(AtomicType::String)) } else { atomized };
    value.through(Operation::Comparand, of.counted(of.allows_empty(), false))
}

fn atomic_type(of: &Type) -> AtomicType {
    if let ItemType::Atomic(own) = of.item() { *own } else { AtomicType::AnyAtomicType }
}

/// The type of a number that these take part in, or `None` if they need not be numbers.
fn number_type(of: &Type) -> Option<AtomicType> {
    use AtomicType::{Decimal, Double, Float, Integer, Numeric, UntypedAtomic};
    let atomized = of.atomized();
    let own = [Integer, Decimal, Float, Double, Numeric]
        .into_iter()
        .find(|&it| atomized.holds_atomic(it));
    own.or(atomized.holds_atomic(UntypedAtomic).then_some(Double))
}

fn result_type(operator: Arithmetic, left: &Type, right: &Type) -> Type {
    use AtomicType::{AnyAtomicType, Decimal, Double, Integer, Numeric};
    let item = match (number_type(left), number_type(right)) {
        _ if operator == Arithmetic::IntegerDivide => Integer,
        (Some(Integer), Some(Integer)) if operator != Arithmetic::Divide => Integer,
        (Some(Integer | Decimal), Some(Integer | Decimal)) => Decimal,
        (Some(Double), Some(_)) | (Some(_), Some(Double)) => Double,
        (Some(_), Some(_)) => Numeric,
        _ => AnyAtomicType,
    };
    Type::atomic(item)
        .counted(left.atomized().allows_empty() || right.atomized().allows_empty(), false)
}

impl<'a> Binder<'a> {
    /// Where only its truth matters.
    pub fn condition(&mut self, written: &'a syntax::Expr) -> Result<Expr> {
        self.tested(written).map(truth)
    }

    /// Where an empty sequence means the same as false.
    pub fn tested(&mut self, written: &'a syntax::Expr) -> Result<Typed> {
        let span = &self.span(&written.span);
        match &written.kind {
            ExprKind::ValueComparison(comparison, sides) => self
                .nested(1, span, |binder| binder.value_comparison(*comparison, sides, true, span)),
            _ => self.expression(written),
        }
    }

    pub fn junction(
        &mut self,
        terms: &'a [syntax::Expr],
        op: fn(Vec<Expr>) -> Op,
        span: &Span,
    ) -> Result<Typed> {
        let terms = terms.iter().map(|term| self.condition(term)).collect::<Result<_>>()?;
        Ok(Typed::boolean(op(terms), span))
    }

    fn sides(&mut self, [left, right]: &'a [syntax::Expr; 2]) -> Result<[Typed; 2]> {
        Ok([self.expression(left)?, self.expression(right)?])
    }

    /// Nodes of the database stay as they are, for the rules and the tables, which compare by code
    /// point.
    fn operand(&self, value: Typed) -> Expr {
        let is_plain = self.unit().prolog.settings.default_collation == Collation::Codepoint;
        if is_plain && value.of.is_stored_untyped() {
            self.without_text_step(value)
        } else {
            value.atomized()
        }
        .expr
    }

    /// For where only the number and the values of nodes matter: `a/text()` is `a`, which the tables
    /// know, if each `a` holds one text.
    pub fn without_text_step(&self, mut value: Typed) -> Typed {
        let Op::Path(base, steps) = &mut value.expr.op else { return value };
        let [before @ .., last] = &steps[..] else { return value };
        let Some(owners) = before.last().map(Step::places).or(base.places().cloned()) else {
            return value;
        };
        let is_text = last.axis == Axis::Child
            && matches!(last.unlabelled, Some(Unlabelled::Text))
            && last.predicates.is_empty();
        if !is_text
            || owners.unlabelled
            || !owners.columns.iter().all(|&id| self.data.holds_one_text(id))
        {
            return value;
        }
        steps.pop();
        let expr = Expr::path(base.take(), std::mem::take(steps), value.expr.span.clone());
        Typed {
            expr,
            of: Type { stored: Some(owners), is_sorted: true, ..value.of.with_item(NODE) },
        }
    }

    fn compare(&self, comparison: Comparison, [left, right]: [Typed; 2], span: &Span) -> Typed {
        let (left_type, right_type) = (left.of.clone(), right.of.clone());
        let sides = [self.as_nodes(left, &right_type), self.as_nodes(right, &left_type)];
        let sides = sides.map(|side| self.operand(side));
        Typed::boolean(Op::Compare(comparison, Coercion::Standard, sides.into()), span)
    }

    /// Whether the tables show that every node there is a number.
    pub fn are_numbers(&self, places: &Places) -> bool {
        let mut columns = places.columns.iter().map(|&id| self.data.column(id));
        !places.unlabelled
            && columns.all(|column| column.profile().numbers == u64::from(column.rows))
    }

    /// The nodes behind `nodes/string()` or `nodes/number()`, if they compare with the
    /// `other` side in the same way.
    fn as_nodes(&self, value: Typed, other: &Type) -> Typed {
        let nodes = match &value.expr.op {
            Op::Convert(conversion, _, nodes)
                if let Some(places) = nodes.places().filter(|it| !it.unlabelled) =>
            {
                let is_same = match conversion {
                    Conversion::Texts => other.holds_atomic(AtomicType::String),
                    Conversion::Numbers => {
                        other.holds_atomic(AtomicType::Numeric) && self.are_numbers(places)
                    }
                    _ => false,
                };
                is_same.then_some((&**nodes, places))
            }
            _ => None,
        };
        let Some((nodes, places)) = nodes else { return value };
        let of = Type { stored: Some(places.clone()), is_sorted: true, ..value.of.with_item(NODE) };
        Typed { expr: nodes.clone(), of }
    }

    pub fn general_comparison(
        &mut self,
        comparison: Comparison,
        sides: &'a [syntax::Expr; 2],
        span: &Span,
    ) -> Result<Typed> {
        let sides = self.sides(sides)?;
        Ok(self.compare(comparison, sides, span))
    }

    /// With `is_tested`, false will do for an empty sequence.
    pub fn value_comparison(
        &mut self,
        comparison: Comparison,
        sides: &'a [syntax::Expr; 2],
        is_tested: bool,
        span: &Span,
    ) -> Result<Typed> {
        let sides = self.sides(sides)?;
        let is_text = |side: &Typed| {
            let atomized = side.of.atomized();
            atomized.holds_atomic(AtomicType::String)
                || atomized.holds_atomic(AtomicType::UntypedAtomic)
        };
        let are_texts = sides.iter().all(is_text);
        let sides = sides
            .map(|side| if are_texts && !side.of.allows_many() { side } else { comparand(side) });
        if is_tested || sides.iter().all(|side| side.of.is_one()) {
            return Ok(self.compare(comparison, sides, span));
        }
        let of = Type::atomic(AtomicType::Boolean).part();
        Ok(Typed::apply(Operation::CompareValues(comparison), sides.map(Typed::atomized), of, span))
    }

    pub fn arithmetic(
        &mut self,
        first: &'a syntax::Expr,
        rest: &'a [(Arithmetic, syntax::Expr)],
    ) -> Result<Typed> {
        let mut left = self.expression(first)?;
        for (operator, written) in rest {
            let (span, right) =
                (self.span(&(first.span.start..written.span.end)), self.expression(written)?);
            let (of, timezone) = (
                result_type(*operator, &left.of, &right.of),
                self.environment.comparing.implicit_timezone,
            );
            let literals = left.expr.as_literal().zip(right.expr.as_literal());
            left = match literals.map(|(a, b)| operator.apply(a, b, timezone)) {
                Some(Ok(value)) => Typed::literal(value, &span),
                _ => {
                    let sides = [left, right].map(|side| self.operand(side));
                    Typed::new(
                        Op::Arithmetic(*operator, Coercion::Standard, sides.into()),
                        of,
                        &span,
                    )
                }
            };
        }
        Ok(left)
    }

    pub fn signed(
        &mut self,
        operand: &'a syntax::Expr,
        is_negated: bool,
        span: &Span,
    ) -> Result<Typed> {
        let operand = self.expression(operand)?;
        if let Some(Ok(value)) =
            operand.expr.as_literal().filter(|_| is_negated).map(Atomic::negate)
        {
            return Ok(Typed::literal(value, span));
        }
        let of = Type::atomic(number_type(&operand.of).unwrap_or(AtomicType::Numeric));
        let of = of.counted(operand.of.atomized().allows_empty(), false);
        let operand = operand.coerced(&SequenceType::Of(
            ItemType::Atomic(AtomicType::Numeric),
            Occurrence::Optional,
        ));
        Ok(Typed::apply(
            if is_negated { Operation::Negate } else { Operation::Plus },
            [operand],
            of,
            span,
        ))
    }

    pub fn union(&mut self, parts: &'a [syntax::Expr], span: &Span) -> Result<Typed> {
        let parts = self.expressions(parts)?;
        if !parts.iter().all(|part| part.expr.is_nodes()) {
            return Ok(sequence(parts, span).in_document_order());
        }
        let of = parts.iter().fold(Type::never(), |all, part| all.then(&part.of)).part();
        Ok(Typed::new(Op::Union(exprs(parts)), Type { is_sorted: true, ..of }, span))
    }

    pub fn intersect_except(
        &mut self,
        first: &'a syntax::Expr,
        rest: &'a [(SetOperator, syntax::Expr)],
        span: &Span,
    ) -> Result<Typed> {
        let mut left = self.expression(first)?;
        for (operator, right) in rest {
            let of = Type {
                is_sorted: true,
                ..left.of.narrowed(&SequenceType::Of(NODE, Occurrence::Any)).part()
            };
            left = Typed::apply(
                Operation::Combine(*operator),
                [left, self.expression(right)?],
                of,
                span,
            );
        }
        Ok(left)
    }
}
