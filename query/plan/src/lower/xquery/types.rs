//! What is known of a value before the query runs. It spares checks, and never causes an error.

use vertq_semantic::summary;
use vertq_syntax::{ItemType, KindTest, Occurrence, SequenceType, Span};
use vertq_values::{Atomic, AtomicType};

use crate::operation::Operation;
use crate::tree::{Expr, Kind, Op, Places};

pub const NODE: ItemType = ItemType::Node(KindTest::Node);
pub const ATOMIC: ItemType = ItemType::Atomic(AtomicType::AnyAtomicType);

#[derive(Clone, Debug)]
pub struct Type {
    pub sequence: SequenceType,
    /// If all items are nodes of the database, where they can be.
    pub stored: Option<Places>,
    /// The items are distinct nodes in document order.
    pub is_sorted: bool,
}

#[derive(Clone, Debug)]
pub struct Typed {
    pub expr: Expr,
    pub of: Type,
}

pub fn occurrence(allows_empty: bool, allows_many: bool) -> Occurrence {
    match (allows_empty, allows_many) {
        (false, false) => Occurrence::One,
        (true, false) => Occurrence::Optional,
        (true, true) => Occurrence::Any,
        (false, true) => Occurrence::AtLeastOne,
    }
}

impl From<SequenceType> for Type {
    fn from(sequence: SequenceType) -> Self {
        Self { sequence, stored: None, is_sorted: false }
    }
}

impl Type {
    pub fn any() -> Self {
        SequenceType::ANY.into()
    }

    /// Of what raises an error: it is a subtype of all.
    pub fn never() -> Self {
        Self::atomic(AtomicType::Error)
    }

    pub fn one(item: ItemType) -> Self {
        SequenceType::Of(item, Occurrence::One).into()
    }

    pub fn atomic(atomic: AtomicType) -> Self {
        Self::one(ItemType::Atomic(atomic))
    }

    /// `xs:error` if there is none.
    pub fn item(&self) -> &ItemType {
        match &self.sequence {
            SequenceType::Of(item, _) => item,
            SequenceType::Empty => &ItemType::Atomic(AtomicType::Error),
        }
    }

    pub fn has_no_items(&self) -> bool {
        *self.item() == ItemType::Atomic(AtomicType::Error)
    }

    pub fn allows_empty(&self) -> bool {
        self.sequence.allows_empty()
    }

    pub fn allows_many(&self) -> bool {
        matches!(self.sequence, SequenceType::Of(_, occurrence) if occurrence.allows_many())
    }

    pub fn is_one(&self) -> bool {
        !self.allows_empty() && !self.allows_many()
    }

    /// Whether all items are of a type.
    pub fn holds(&self, item: &ItemType) -> bool {
        self.item().is_subtype_of(item)
    }

    pub fn holds_atomic(&self, atomic: AtomicType) -> bool {
        self.holds(&ItemType::Atomic(atomic))
    }

    pub fn is_in_order(&self) -> bool {
        self.is_sorted || !self.allows_many() && self.holds(&NODE)
    }

    /// Whether the items are nodes of the database whose typed values are untyped.
    pub fn is_stored_untyped(&self) -> bool {
        self.stored.as_ref().is_some_and(|places| {
            !places.unlabelled || *self.item() == ItemType::Node(KindTest::Text)
        })
    }

    /// The same items in the same order, in another number.
    pub fn counted(&self, allows_empty: bool, allows_many: bool) -> Self {
        let sequence = match &self.sequence {
            SequenceType::Empty if allows_empty => SequenceType::Empty,
            _ => SequenceType::Of(self.item().clone(), occurrence(allows_empty, allows_many)),
        };
        Self { sequence, stored: self.stored.clone(), is_sorted: self.is_in_order() }
    }

    /// Some of the items, in their order.
    pub fn part(&self) -> Self {
        self.counted(true, self.allows_many())
    }

    /// One of the items.
    pub fn member(&self) -> Self {
        self.counted(false, false)
    }

    pub fn unsorted(self) -> Self {
        Self { is_sorted: false, ..self }
    }

    /// This for each item of `source`, end to end.
    pub fn for_each_of(&self, source: &Self) -> Self {
        let allows_many = self.allows_many() || source.allows_many();
        let all = self.counted(self.allows_empty() || source.allows_empty(), allows_many);
        if source.allows_many() { all.unsorted() } else { all }
    }

    pub fn with_item(&self, item: ItemType) -> Self {
        SequenceType::Of(item, occurrence(self.allows_empty(), self.allows_many())).into()
    }

    /// Either this or the other.
    pub fn or(&self, other: &Self) -> Self {
        let allows_empty = self.allows_empty() || other.allows_empty();
        let allows_many = self.allows_many() || other.allows_many();
        match (self.has_no_items(), other.has_no_items()) {
            (true, _) => return other.counted(allows_empty, other.allows_many()),
            (_, true) => return self.counted(allows_empty, self.allows_many()),
            _ => {}
        }
        let wider = [ItemType::Atomic(AtomicType::Numeric), ATOMIC, NODE];
        let mut items = [self.item(), other.item()].into_iter().chain(&wider);
        let item = items.find(|item| self.holds(item) && other.holds(item));
        let stored = self.stored.as_ref().zip(other.stored.as_ref()).map(|(a, b)| Places {
            columns: summary::sorted([&a.columns[..], &b.columns[..]].concat()).into(),
            unlabelled: a.unlabelled || b.unlabelled,
        });
        let item = item.cloned().unwrap_or(ItemType::Item);
        let sequence = SequenceType::Of(item, occurrence(allows_empty, allows_many));
        Self { sequence, stored, is_sorted: self.is_in_order() && other.is_in_order() }
    }

    /// This and then the other.
    pub fn then(&self, other: &Self) -> Self {
        self.or(other).counted(self.allows_empty() && other.allows_empty(), true).unsorted()
    }

    /// Once it has been found to be `wanted` too.
    pub fn narrowed(&self, wanted: &SequenceType) -> Self {
        let SequenceType::Of(item, allowed) = wanted else { return wanted.clone().into() };
        let item = if self.holds(item) { self.item() } else { item };
        let allows_empty = self.allows_empty() && allowed.allows_empty();
        let count = occurrence(allows_empty, self.allows_many() && allowed.allows_many());
        let is_node = item.is_subtype_of(&NODE);
        let stored = self.stored.clone().filter(|_| is_node);
        Self { sequence: SequenceType::Of(item.clone(), count), stored, is_sorted: self.is_sorted }
    }

    pub fn atomized(&self) -> Self {
        use KindTest::{Attribute, Document, Element, Text};
        match self.item() {
            ItemType::Atomic(_) => self.sequence.clone().into(),
            ItemType::Node(test)
                if self.is_stored_untyped()
                    || matches!(test, Document(_) | Element(..) | Attribute(..) | Text) =>
            {
                self.with_item(ItemType::Atomic(AtomicType::UntypedAtomic))
            }
            ItemType::Node(_) => self.with_item(ATOMIC),
            _ => SequenceType::Of(ATOMIC, Occurrence::Any).into(),
        }
    }

    pub fn kind(&self) -> Kind {
        match (&self.stored, &self.sequence) {
            (Some(places), _) if self.is_in_order() => Kind::Nodes(places.clone()),
            (_, SequenceType::Of(ItemType::Atomic(AtomicType::Boolean), Occurrence::One)) => {
                Kind::Boolean
            }
            (_, sequence) => Kind::Other(sequence.clone()),
        }
    }
}

impl Typed {
    pub fn new(op: Op, of: Type, span: &Span) -> Self {
        Self { expr: Expr::new(op, of.kind(), span.clone()), of }
    }

    pub fn literal(value: Atomic, span: &Span) -> Self {
        let of = Type::atomic(value.atomic_type());
        Self::new(Op::Literal(value), of, span)
    }

    pub fn boolean(op: Op, span: &Span) -> Self {
        Self::new(op, Type::atomic(AtomicType::Boolean), span)
    }

    pub fn empty(span: &Span) -> Self {
        Self::apply(Operation::Sequence, [], SequenceType::Empty.into(), span)
    }

    /// Raises an error, if any row comes to it.
    pub fn failure(code: &'static str, message: &str, span: &Span) -> Self {
        Self::apply(Operation::Fail((code, message.into()).into()), [], Type::never(), span)
    }

    pub fn apply(
        operation: Operation,
        operands: impl IntoIterator<Item = Self>,
        of: Type,
        span: &Span,
    ) -> Self {
        Self::new(Op::Apply(operation, exprs(operands)), of, span)
    }

    /// An operation on this value, at the same place in the query.
    pub fn through(self, operation: Operation, of: Type) -> Self {
        let span = self.expr.span.clone();
        Self::apply(operation, [self], of, &span)
    }

    /// The same expression, of which more is known.
    pub fn known_as(self, of: Type) -> Self {
        Self { expr: Expr { kind: of.kind(), ..self.expr }, of }
    }

    pub fn at(self, span: &Span) -> Self {
        Self { expr: Expr { span: span.clone(), ..self.expr }, ..self }
    }

    pub fn atomized(self) -> Self {
        let of = self.of.atomized();
        if self.of.holds(&ATOMIC) { self } else { self.through(Operation::Atomize, of) }
    }

    /// Checked to be of a type, or else an error with this code.
    pub fn treated(self, wanted: &SequenceType, code: &'static str) -> Self {
        if self.of.sequence.is_subtype_of(wanted) {
            return self;
        }
        let of = self.of.narrowed(wanted);
        self.through(Operation::Treat((wanted.clone(), code).into()), of)
    }

    /// Converted as the argument of a function is.
    pub fn coerced(self, wanted: &SequenceType) -> Self {
        let of = match wanted {
            // A function is wrapped even in a signature that it fits.
            SequenceType::Of(ItemType::Function(Some(_)), _) => wanted.clone().into(),
            _ if self.of.sequence.is_subtype_of(wanted) => return self,
            SequenceType::Of(ItemType::Atomic(to), _) => {
                if let Some(Ok(value)) = self.expr.as_literal().map(|value| value.promote(*to)) {
                    return Self::literal(value, &self.expr.span);
                }
                self.of.atomized().narrowed(wanted)
            }
            _ => return self.treated(wanted, "XPTY0004"),
        };
        self.through(Operation::Coerce(wanted.clone().into()), of)
    }

    pub fn in_document_order(self) -> Self {
        if self.of.is_in_order() {
            return self;
        }
        let of = self.of.narrowed(&SequenceType::Of(NODE, Occurrence::Any));
        self.through(Operation::DocumentOrder, Type { is_sorted: true, ..of })
    }
}

pub fn exprs(values: impl IntoIterator<Item = Typed>) -> Vec<Expr> {
    values.into_iter().map(|value| value.expr).collect()
}
