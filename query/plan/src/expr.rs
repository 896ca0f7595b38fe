//! Making expressions, and asking about them.

use std::sync::Arc;

use vertq_functions::Intrinsic;
use vertq_syntax::{Axis, ItemType, Occurrence, SequenceType, Span};
use vertq_values::{Atomic, AtomicType, Comparison, Number, ValueType};

use crate::tree::{Columns, Content, Expr, Field, Join, Kind, Op, Operator, Places, RowScan, Step};
use crate::uses::{EFFECT, FOCUS, POSITION, ROOT, SIZE, Uses, Variable};
use crate::walk::Place;

/// A predicate that takes one item by its position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pick {
    /// Counted from zero.
    Nth(usize),
    Last,
}

impl Kind {
    pub fn of(value_type: ValueType) -> Self {
        match value_type {
            ValueType::Boolean => Self::Boolean,
            number if number.is_number() => Self::Number,
            _ => Self::Text,
        }
    }

    pub fn is_nodes(&self) -> bool {
        matches!(self, Self::Nodes(_))
    }

    /// Whether a value of this kind can be a number.
    pub fn may_be_number(&self) -> bool {
        match self {
            Self::Number | Self::Other(SequenceType::Of(ItemType::Item, _)) => true,
            Self::Other(SequenceType::Of(ItemType::Atomic(own), _)) => {
                own.is_numeric() || *own == AtomicType::AnyAtomicType
            }
            _ => false,
        }
    }
}

impl Op {
    fn uses(&self) -> Uses {
        let mut uses = match self {
            Self::Variable(variable) => Uses::of(*variable),
            Self::Root => Uses::of(ROOT),
            Self::AtPosition(..) => Uses::of(POSITION),
            Self::Call(function, _) if function.has_effect => Uses::of(EFFECT),
            Self::Apply(operation, _) if operation.has_effect() => Uses::of(EFFECT),
            _ => Uses::default(),
        };
        self.for_each_child(&mut |child, place| match place {
            Place::Operand | Place::InLoop => uses.add(&child.uses),
            Place::PerItem(variable) => uses.add(&child.uses.without(variable)),
        });
        if let Self::Loop(operators, _) = self {
            uses =
                operators.iter().flat_map(Operator::bound).fold(uses, |all, own| all.without(own));
        }
        uses
    }
}

impl Expr {
    pub fn new(op: Op, kind: Kind, span: Span) -> Self {
        Self { uses: op.uses(), op, kind, span, is_ordered: true, id: 0 }
    }

    pub fn text(text: &str, span: &Span) -> Self {
        Self::new(Op::Literal(Atomic::string(text)), Kind::Text, span.clone())
    }

    pub fn number(number: Number, span: &Span) -> Self {
        Self::new(Op::Literal(number.into()), Kind::Number, span.clone())
    }

    pub fn boolean(value: bool, span: &Span) -> Self {
        Self::new(Op::Literal(Atomic::Boolean(value)), Kind::Boolean, span.clone())
    }

    pub fn focus(kind: Kind, span: &Span) -> Self {
        Self::new(Op::Variable(FOCUS), kind, span.clone())
    }

    /// An expression with this one inside it, at the same place in the query.
    pub fn wrapped(self, kind: Kind, op: impl FnOnce(Box<Self>) -> Op) -> Self {
        let span = self.span.clone();
        Self::new(op(Box::new(self)), kind, span)
    }

    /// Moves the expression out, to be replaced.
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::boolean(false, &(0..0)))
    }

    /// After a change inside it.
    pub fn refresh(&mut self) {
        self.uses = self.op.uses();
    }

    /// `base` followed by `steps`, as one flat path.
    pub fn path(base: Expr, steps: Vec<Step>, span: Span) -> Self {
        let Some(last) = steps.last() else { return Self { span, ..base } };
        let kind = Kind::Nodes(last.places());
        match base.op {
            Op::Path(base, mut earlier) => {
                earlier.extend(steps);
                Self::new(Op::Path(base, earlier), kind, span)
            }
            _ => Self::new(Op::Path(Box::new(base), steps), kind, span),
        }
    }

    /// As [`Self::path`], for one more step.
    pub fn then(mut self, step: Step, span: Span) -> Self {
        if !matches!(self.op, Op::Path(..)) {
            self = self.wrapped(Kind::Boolean, |base| Op::Path(base, Vec::with_capacity(4)));
        }
        step.predicates.iter().for_each(|test| self.uses.add(&test.uses.without(FOCUS)));
        (self.kind, self.span, self.is_ordered) = (Kind::Nodes(step.places()), span, true);
        if let Op::Path(_, steps) = &mut self.op {
            steps.push(step);
        }
        self
    }

    /// The items of `right` for which the conditions hold, with each in `variable`.
    pub fn join(right: Expr, variable: Variable, conditions: Vec<Expr>) -> Self {
        right.narrowed(|right| {
            Op::Join(Box::new(Join {
                right: *right,
                variable,
                keys: Vec::new(),
                conditions,
                index: None,
            }))
        })
    }

    /// The items for which the predicates hold.
    pub fn filtered(self, predicates: Vec<Expr>) -> Self {
        self.narrowed(|base| Op::Filter(base, predicates))
    }

    /// As [`Self::wrapped`], for an expression that gives some of this one's items.
    pub fn narrowed(self, op: impl FnOnce(Box<Self>) -> Op) -> Self {
        let kind = match &self.kind {
            Kind::Nodes(_) => self.kind.clone(),
            Kind::Other(SequenceType::Of(item, _)) => {
                Kind::Other(SequenceType::Of(item.clone(), Occurrence::Any))
            }
            _ => Kind::Other(SequenceType::ANY),
        };
        self.wrapped(kind, op)
    }

    pub fn places(&self) -> Option<&Places> {
        match &self.kind {
            Kind::Nodes(places) => Some(places),
            _ => None,
        }
    }

    pub fn is_nodes(&self) -> bool {
        self.kind.is_nodes()
    }

    pub fn is_focus(&self) -> bool {
        matches!(self.op, Op::Variable(FOCUS))
    }

    pub fn is_call_of(&self, intrinsic: Intrinsic) -> bool {
        matches!(self.op, Op::Call(function, _) if function.intrinsic == Some(intrinsic))
    }

    pub fn as_literal(&self) -> Option<&Atomic> {
        if let Op::Literal(value) = &self.op { Some(value) } else { None }
    }

    pub fn as_text(&self) -> Option<&str> {
        self.as_literal()?.as_str()
    }

    pub fn as_number(&self) -> Option<Number> {
        self.as_literal()?.to_number()
    }

    /// The start of a path and its steps; any other expression is a path of no steps.
    pub fn as_path(&self) -> (&Expr, &[Step]) {
        match &self.op {
            Op::Path(base, steps) => (base, steps),
            _ => (self, &[]),
        }
    }

    /// As a predicate, it depends on where an item stands among the others.
    pub fn is_positional(&self) -> bool {
        self.uses.has_position() || self.kind.may_be_number()
    }

    /// As a predicate, it tests each item on its own, whatever that was reached from.
    pub fn is_free(&self) -> bool {
        !self.is_positional() && !self.uses.has_variables()
    }

    pub fn as_pick(&self) -> Option<Pick> {
        match &self.op {
            Op::Variable(SIZE) => Some(Pick::Last),
            Op::AtPosition(Comparison::Equal, position) => position.as_pick(),
            _ => {
                usize::try_from(self.as_number()?.units_at(0)?).ok()?.checked_sub(1).map(Pick::Nth)
            }
        }
    }

    /// Appends the conditions that must all hold for this one to.
    pub fn split_conjuncts(self, out: &mut Vec<Self>) {
        match self.op {
            Op::And(terms) => terms.into_iter().for_each(|term| term.split_conjuncts(out)),
            _ => out.push(self),
        }
    }

    pub fn into_conjuncts(self) -> Vec<Self> {
        let mut conjuncts = Vec::new();
        self.split_conjuncts(&mut conjuncts);
        conjuncts
    }
}

impl Step {
    /// To nodes that have labels.
    pub fn to(axis: Axis, columns: impl Into<Columns>, label: impl Into<Arc<str>>) -> Self {
        let (columns, label, predicates) = (columns.into(), label.into(), Vec::new());
        Self { axis, columns, unlabelled: None, skips_blank: false, predicates, label, id: 0 }
    }

    pub fn places(&self) -> Places {
        Places { columns: self.columns.clone(), unlabelled: self.unlabelled.is_some() }
    }

    pub fn without_predicates(&self) -> Self {
        let (unlabelled, skips_blank) = (self.unlabelled.clone(), self.skips_blank);
        Self {
            unlabelled,
            skips_blank,
            ..Self::to(self.axis, self.columns.clone(), self.label.clone())
        }
    }

    /// The leading predicates that are free.
    pub fn free_predicates(&self) -> &[Expr] {
        &self.predicates[..self.predicates.iter().take_while(|one| one.is_free()).count()]
    }

    pub fn is_context_free(&self) -> bool {
        self.predicates.iter().all(Expr::is_free)
    }

    pub fn has_variables(&self) -> bool {
        self.predicates.iter().any(|predicate| predicate.uses.has_variables())
    }

    pub fn fits_twig(&self) -> bool {
        self.axis.is_downward() && self.unlabelled.is_none() && self.is_context_free()
    }
}

impl RowScan {
    pub fn new(path: Expr, variable: Variable) -> Self {
        let (steps, reductions, required) = Default::default();
        Self { path, variable, steps, reductions, required }
    }
}

impl Field {
    /// Whether some value may turn out not to fit its type.
    pub fn has_pin(&self) -> bool {
        match &self.content {
            Content::Value(cast) => cast.pinned,
            Content::Markup | Content::Rows(_) => false,
            Content::Struct(fields) => fields.iter().any(Self::has_pin),
        }
    }
}
