//! Paths, predicates and `!`.

use vertq_functions::operators::{Coercion, Conversion};
use vertq_syntax::xquery::{self as syntax, ExprKind};
use vertq_syntax::{Axis, ItemType, KindTest, Occurrence, SequenceType, Span};
use vertq_values::{AtomicType, Result};

use super::binder::{Binder, Focus};
use super::operators::{instance_of, truth};
use super::types::{NODE, Type, Typed};
use crate::operation::Operation;
use crate::tree::{Expr, Kind, Navigation, Op, Step};
use crate::uses::{FOCUS, POSITION};

const NODES: SequenceType = SequenceType::Of(NODE, Occurrence::Any);

/// `each` with every item of `base` as its focus.
fn map(base: Typed, each: Typed, span: &Span) -> Typed {
    let of = each.of.for_each_of(&base.of);
    let of_all = match &each.expr.op {
        Op::Convert(Conversion::Text, _, item) if item.is_focus() => Some(Conversion::Texts),
        Op::Convert(Conversion::Number, _, item) if item.is_focus() => Some(Conversion::Numbers),
        _ => None,
    };
    let op = match of_all {
        Some(conversion) => Op::Convert(conversion, Coercion::Standard, Box::new(base.expr)),
        None => Op::Map(FOCUS, [base.expr, each.expr].into()),
    };
    Typed::new(op, of, span)
}

fn is_any_depth(written: &syntax::Expr) -> bool {
    matches!(&written.kind, ExprKind::Step(step)
        if step.axis == Axis::DescendantOrSelf && step.test == KindTest::Node && step.predicates.is_empty())
}

fn keeps_one(predicate: &Expr) -> bool {
    let is_number = matches!(&predicate.kind, Kind::Other(SequenceType::Of(ItemType::Atomic(own), _)) if own.is_numeric());
    let uses = &predicate.uses;
    is_number && !uses.needs(FOCUS) && !uses.has(POSITION) && !uses.has_effect()
}

fn as_predicate(value: Typed) -> Expr {
    if value.expr.kind.may_be_number() { value.expr } else { truth(value) }
}

fn filter(base: Typed, predicates: Vec<Expr>, span: &Span) -> Typed {
    if predicates.is_empty() {
        return base;
    }
    let of = base.of.counted(true, base.of.allows_many() && !predicates.iter().any(keeps_one));
    Typed::new(Op::Filter(Box::new(base.expr), predicates), of, span)
}

impl<'a> Binder<'a> {
    /// With each of `items` as the focus.
    fn for_each<T>(&mut self, items: &Type, work: impl FnOnce(&mut Self) -> T) -> T {
        self.with_focus(Focus::Each(items.member()), work)
    }

    pub fn simple_map(&mut self, parts: &'a [syntax::Expr]) -> Result<Typed> {
        let mut value = self.expression(&parts[0])?;
        for part in &parts[1..] {
            let each = self.for_each(&value.of, |binder| binder.expression(part))?;
            value = map(value, each, &self.span(&(parts[0].span.start..part.span.end)));
        }
        Ok(value)
    }

    pub fn filtered(
        &mut self,
        mut base: Typed,
        written: &'a [syntax::Expr],
        span: &Span,
    ) -> Result<Typed> {
        let mut predicates = Vec::new();
        for one in written {
            let value = self.for_each(&base.of, |binder| binder.tested(one))?;
            let (uses, is_number) = (
                &value.expr.uses,
                value.of.holds_atomic(AtomicType::Numeric) && !value.of.allows_many(),
            );
            // If it turns out to be a position, the items need not be tested one by one.
            if value.expr.kind.may_be_number()
                && !is_number
                && !uses.has_focus()
                && !uses.has_effect()
            {
                base = filter(base, std::mem::take(&mut predicates), span);
                let of = base.of.part();
                base = Typed::apply(Operation::Select, [base, value], of, span);
            } else {
                predicates.push(as_predicate(value));
            }
        }
        Ok(filter(base, predicates, span))
    }

    pub fn root(&mut self, span: &Span) -> Result<Typed> {
        let item = self.context_item(span)?.treated(&NODES, "XPTY0020");
        let document = ItemType::Node(KindTest::Document(None));
        Ok(match &item.of.stored {
            _ if item.of.holds(&document) => item,
            Some(_) if self.data.documents().len() == 1 => self.documents(None, span),
            Some(_) if item.expr.is_focus() => {
                Typed::new(Op::Root, self.documents(None, span).of.member(), span)
            }
            _ => item.through(Operation::Root, Type::one(document)),
        })
    }

    pub fn first_step(&mut self, written: &'a syntax::Step, span: &Span) -> Result<Typed> {
        let item = self.context_item(span)?.treated(&NODES, "XPTY0020");
        self.step(item, written, false, span)
    }

    pub fn path(&mut self, parts: &'a [syntax::Expr]) -> Result<Typed> {
        let (mut value, mut rest) = (self.expression(&parts[0])?, &parts[1..]);
        while let Some(mut part) = rest.split_off_first() {
            let descends = is_any_depth(part)
                && matches!(rest.first(), Some(syntax::Expr { kind: ExprKind::Step(next), .. }) if next.axis.is_direct());
            if descends && let Some(next) = rest.split_off_first() {
                part = next;
            }
            let (base, span) = (
                value.treated(&NODES, "XPTY0019"),
                &self.span(&(parts[0].span.start..part.span.end)),
            );
            value = match &part.kind {
                ExprKind::Step(step) => self.step(base, step, descends, span)?,
                _ => {
                    let each = self.for_each(&base.of, |binder| binder.expression(part))?;
                    let all = if each.expr.is_focus() { base } else { map(base, each, span) };
                    let (of, item) = (all.of.clone().unsorted(), all.of.item());
                    match item {
                        ItemType::Node(_) => all.in_document_order(),
                        ItemType::Item if !rest.is_empty() => {
                            all.treated(&NODES, "XPTY0019").in_document_order()
                        }
                        ItemType::Item => all.through(Operation::PathResult, of),
                        _ => all,
                    }
                }
            };
        }
        Ok(value)
    }

    /// With `descends`, it comes after `//` and leads one level down.
    fn step(
        &mut self,
        base: Typed,
        written: &'a syntax::Step,
        descends: bool,
        span: &Span,
    ) -> Result<Typed> {
        let mut base = if base.of.stored.is_some() { base.in_document_order() } else { base };
        // `//x` is `descendant::x`, unless a predicate counts among the children of each parent.
        let is_descendant = descends && written.axis == Axis::Child;
        if descends && !is_descendant {
            base = self.parents_below(base, None, span);
        }
        let axis = if is_descendant { Axis::Descendant } else { written.axis };
        let (mut step, mut of) = self.node_test(&base.of, axis, &written.test);
        let lower = |one| self.for_each(&of, |binder| binder.tested(one)).map(as_predicate);
        let mut predicates: Vec<_> = written.predicates.iter().map(lower).collect::<Result<_>>()?;
        if let KindTest::Document(Some(_)) = written.test {
            let item = Typed::new(Op::Variable(FOCUS), Type::one(NODE), span);
            let wanted = Type::one(ItemType::Node(written.test.clone())).sequence;
            predicates.insert(0, instance_of(item, &wanted).expr);
        }
        let is_positional = predicates.iter().any(Expr::is_positional);
        if is_descendant && is_positional {
            step.axis = Axis::Child;
            base = self.parents_below(base, Some(&step), span);
        }
        if !base.of.allows_many() && predicates.iter().any(keeps_one) {
            of = of.counted(true, false);
        }
        if base.of.stored.is_some() {
            step.predicates = predicates;
            return Ok(follow(base, step, &written.test, of, span));
        } else if !is_positional {
            return Ok(filter(follow(base, step, &written.test, of, span), predicates, span));
        }
        let (item, is_reverse) =
            (Typed::new(Op::Variable(FOCUS), base.of.member(), span), step.axis.is_reverse());
        let mut each = follow(item, step, &written.test, of.counted(true, true), span);
        if is_reverse {
            each = self.call_standard("reverse", vec![each], span)?;
        }
        Ok(map(base, filter(each, predicates, span), span).in_document_order())
    }

    /// `descendant-or-self::node()`, but only the nodes that can have the `next` step's children.
    fn parents_below(&self, base: Typed, next: Option<&Step>, span: &Span) -> Typed {
        let (mut step, mut of) = self.node_test(&base.of, Axis::DescendantOrSelf, &KindTest::Node);
        if of.stored.is_some() {
            self.keep_parents(&mut step, next);
            of.stored = Some(step.places());
        }
        follow(base, step, &KindTest::Node, of, span)
    }
}

fn follow(base: Typed, step: Step, test: &KindTest, of: Type, span: &Span) -> Typed {
    if base.of.stored.is_some() {
        return Typed { expr: base.expr.then(step, span.clone()), of };
    }
    let navigation = Navigation { from: base.expr, step, test: test.clone() };
    Typed::new(Op::Navigate(Box::new(navigation)), of, span)
}
