//! Calls of the functions that XPath 1.0 lacks. An argument takes the type of its parameter, and a
//! missing one stays missing.

use vertq_functions::operators::Conversion;
use vertq_functions::{Function, epoch_places, find_function};
use vertq_syntax::{Axis, ItemType, Occurrence, SequenceType, Span};
use vertq_values::{AtomicType, Error, Number, Result, namespace};

use super::binder::Binder;
use super::computed::{is_computed, item_type, values_kind};
use crate::operation::Operation;
use crate::tree::{Expr, Kind, Op, Step};

/// They give some of their first argument's items, in their order.
const SELECTING: [&str; 10] = [
    "fn:head",
    "fn:tail",
    "fn:subsequence",
    "fn:remove",
    "fn:unordered",
    "fn:zero-or-one",
    "fn:one-or-more",
    "fn:exactly-one",
    "fn:innermost",
    "fn:outermost",
];
/// They give its values.
const PASSING: [&str; 6] =
    ["fn:data", "fn:reverse", "fn:sort", "fn:distinct-values", "fn:insert-before", "fn:trace"];
/// They read more than the query's sources, or give maps in the guise of items.
const LEFT_TO_XQUERY: [&str; 11] = [
    "fn:doc-available",
    "fn:collection",
    "fn:uri-collection",
    "fn:unparsed-text",
    "fn:unparsed-text-lines",
    "fn:unparsed-text-available",
    "fn:environment-variable",
    "fn:available-environment-variables",
    "fn:json-doc",
    "fn:parse-json",
    "fn:static-base-uri",
];

/// The arguments whose values a call gives, if it makes none of its own.
pub fn passed<'e>(
    function: &Function,
    arguments: &'e [Expr],
) -> Option<impl Iterator<Item = &'e Expr>> {
    let inserted = arguments.get(2).filter(|_| function.name == "fn:insert-before");
    (SELECTING.contains(&function.name) || PASSING.contains(&function.name))
        .then(|| arguments.first().into_iter().chain(inserted))
}

fn is_plain(own: &SequenceType) -> bool {
    !matches!(
        own,
        SequenceType::Of(ItemType::Map(_) | ItemType::Array(_) | ItemType::Function(_), _)
    )
}

/// Whether it can be called on plain values and nodes, and gives such.
pub fn is_usable(function: &Function) -> bool {
    let mut required = function.signature().parameters.iter().take(*function.arity.start());
    required.all(is_plain)
        && is_plain(&function.signature().result)
        && !LEFT_TO_XQUERY.contains(&function.name)
}

/// A call that lowering makes up, of a function that gives one atomic value or none.
pub fn call_of(space: &str, local: &str, arguments: Vec<Expr>, span: &Span) -> Expr {
    let function = find_function(space, local).expect("lowering names only functions that exist");
    Expr::new(
        Op::Call(function, arguments),
        Kind::Other(function.signature().result.clone()),
        span.clone(),
    )
}

impl Binder<'_> {
    pub fn library_call(
        &self,
        function: &'static Function,
        mut arguments: Vec<Expr>,
        span: Span,
    ) -> Result<Expr> {
        let is_of_nodes = arguments.first().is_some_and(Expr::is_nodes);
        match function.name {
            "fn:head" if is_of_nodes => return Ok(first_node(arguments.remove(0))),
            "fn:root" if is_of_nodes => {
                return Ok(self.document_of(first_node(arguments.remove(0))));
            }
            // The day as written, which the timestamp has forgotten.
            "vertq:date"
                if let [Expr { op: Op::Call(inner, written), .. }] = &mut arguments[..]
                    && inner.name == "vertq:timestamp" =>
            {
                return Ok(call_of(namespace::VERTQ, "date", std::mem::take(written), &span));
            }
            "vertq:from-epoch" if let Some(unit) = arguments.get(1) => {
                let text = unit.as_text().ok_or_else(|| {
                    Error::query(&unit.span, "expected a quoted unit, such as 'ms'")
                })?;
                epoch_places(text).map_err(|error| error.at(&unit.span))?;
            }
            "fn:insert-before" => {
                let mut parts = [arguments[0].take(), arguments[2].take()];
                self.unified(&mut parts);
                [arguments[0], arguments[2]] = parts;
            }
            name if PASSING.contains(&name) => arguments[0] = self.values(arguments[0].take()),
            _ => {}
        }
        let convert =
            |(index, argument)| self.coerced(argument, function, function.parameter(index));
        let arguments: Vec<_> =
            arguments.into_iter().enumerate().map(convert).collect::<Result<_>>()?;
        let SequenceType::Of(item, occurrence) = &function.signature().result else {
            return Ok(Expr::new(
                Op::Call(function, arguments),
                Kind::Other(SequenceType::Empty),
                span,
            ));
        };
        let is_many = occurrence.allows_many();
        let kind = match (item, occurrence) {
            _ if is_of_nodes && SELECTING.contains(&function.name) => arguments[0].kind.clone(),
            _ if passed(function, &arguments).is_some() => {
                values_kind(item_type(&arguments[0]), is_many)
            }
            _ if function.name == "fn:error" => Kind::Other(SequenceType::Empty),
            (ItemType::Atomic(AtomicType::String), Occurrence::One) => Kind::Text,
            (ItemType::Atomic(AtomicType::Boolean), Occurrence::One) => Kind::Boolean,
            (ItemType::Atomic(own), _) => values_kind(*own, is_many),
            // Nodes that no path reaches count by their values.
            _ => {
                let nodes = Expr::new(
                    Op::Call(function, arguments),
                    values_kind(AtomicType::UntypedAtomic, is_many),
                    span,
                );
                return Ok(self.each(nodes, Conversion::Values, AtomicType::UntypedAtomic));
            }
        };
        Ok(Expr::new(Op::Call(function, arguments), kind, span))
    }

    pub fn document_of(&self, node: Expr) -> Expr {
        let (step, span) =
            (Step::to(Axis::AncestorOrSelf, self.data.document_columns(), "/"), node.span.clone());
        Expr::path(node, vec![step], span)
    }

    /// Where one value is wanted, the first is taken, as in XPath 1.0.
    fn coerced(&self, value: Expr, function: &Function, wanted: &SequenceType) -> Result<Expr> {
        if !is_plain(wanted) {
            let message = format!("`{}` takes this argument only in XQuery", function.local_name());
            return Err(Error::query(&value.span, message));
        }
        let SequenceType::Of(item, occurrence) = wanted else { return Ok(value) };
        let (is_one, span) = (*occurrence == Occurrence::One, value.span.clone());
        let value = if occurrence.allows_many() { value } else { self.first(value) };
        let value = match *item {
            ItemType::Item => return Ok(value),
            ItemType::Atomic(AtomicType::String) if is_one => {
                return Ok(self.converted(value, Conversion::Text));
            }
            ItemType::Atomic(AtomicType::String)
                if value.kind == Kind::Text && self.total_type(&value).is_none() =>
            {
                return Ok(value);
            }
            ItemType::Atomic(AtomicType::String) => {
                return Ok(self.each(value, Conversion::Texts, AtomicType::String));
            }
            ItemType::Atomic(AtomicType::AnyAtomicType) => {
                let keeps_empty = matches!(function.signature().result, SequenceType::Of(ItemType::Atomic(own), _)
                    if matches!(own.primitive(), AtomicType::String | AtomicType::UntypedAtomic));
                return Ok(match function.namespace() {
                    namespace::XS if !keeps_empty => self.filled(value),
                    _ if is_one && value.is_nodes() => self.converted(value, Conversion::Text),
                    _ => self.values(value),
                });
            }
            ItemType::Atomic(number) if number.is_numeric() => {
                let is_literal = value.as_number().is_some();
                let numbers = if is_literal {
                    value
                } else {
                    self.each(value, Conversion::Numbers, AtomicType::Numeric)
                };
                match number {
                    AtomicType::Integer if !occurrence.allows_many() => {
                        call_of(namespace::XS, "integer", vec![self.filled(numbers)], &span)
                    }
                    // A position or an exponent that is missing is NaN.
                    _ if is_one => self.converted(numbers, Conversion::Number),
                    _ => self.filled(numbers),
                }
            }
            ItemType::Atomic(_) => self.filled(value),
            _ => value,
        };
        let kind =
            if is_computed(&value) { Kind::Other(wanted.clone()) } else { value.kind.clone() };
        Ok(value.wrapped(kind, |value| {
            Op::Apply(Operation::Coerce(wanted.clone().into()), vec![*value])
        }))
    }
}

fn first_node(nodes: Expr) -> Expr {
    let one = Expr::number(Number::integer(1), &nodes.span);
    nodes.filtered(vec![one])
}
