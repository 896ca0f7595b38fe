//! Calls of functions. Arguments are converted as in XPath 1.0, to the types of the signature.

use vertq_functions::aggregates::{aggregates, find_aggregate};
use vertq_functions::operators::Conversion;
use vertq_functions::{Focus, Function, Intrinsic, compile_pattern, find_function, functions};
use vertq_semantic::ids::identified_columns;
use vertq_syntax::{ItemType, Occurrence, SequenceType, Span, twig as syntax};
use vertq_values::{AtomicType, Error, Result, counted, namespace, nearest};

use super::binder::{Binder, Place, Scope};
use super::partition::refuse_doc;
use crate::tree::{Expr, Kind, Op, Places};
use crate::uses::{POSITION, SIZE};

/// The language's own function comes before a standard one of the same name.
fn resolve(name: &str) -> Option<&'static Function> {
    find_function(namespace::VERTQ, name).or_else(|| find_function(namespace::FN, name))
}

pub fn check_arity(
    name: &str,
    given: usize,
    fewest: usize,
    most: usize,
    span: &Span,
) -> Result<()> {
    let wanted = match (fewest, most) {
        _ if (fewest..=most).contains(&given) => return Ok(()),
        (_, usize::MAX) => format!("at least {fewest} arguments"),
        _ if fewest == most => counted(fewest, "argument"),
        _ if fewest + 1 == most => format!("{fewest} or {most} arguments"),
        _ => format!("{fewest} to {most} arguments"),
    };
    Err(Error::query(span, format!("`{name}` takes {wanted}, not {given}")))
}

/// The kind of a function's result, if the language has one for it.
fn result_kind(function: &Function) -> Option<Kind> {
    let SequenceType::Of(ItemType::Atomic(result), occurrence) = function.signature().result else {
        return None;
    };
    match (result, occurrence) {
        (AtomicType::Numeric, _) | (AtomicType::Integer, Occurrence::One) => Some(Kind::Number),
        (AtomicType::String | AtomicType::AnyUri, Occurrence::One) => Some(Kind::Text),
        (AtomicType::Boolean, Occurrence::One) => Some(Kind::Boolean),
        _ => None,
    }
}

impl<'a> Binder<'a> {
    pub fn call(
        &mut self,
        name: &str,
        distinct: bool,
        written: &'a [syntax::Expr],
        span: Span,
        scope: Scope<'_>,
    ) -> Result<Expr> {
        if let Some(aggregate) = find_aggregate(name) {
            return self.aggregate_of_row(name, aggregate, distinct, written, span, scope);
        } else if distinct {
            let message = format!("`{name}` is no aggregate, so it takes no `distinct`");
            return Err(Error::query(&span, message));
        } else if name == "doc" {
            check_arity(name, written.len(), 1, 1, &span)?;
            return self.named_documents(&written[0], &span);
        }
        let is_usable = |own: &&Function| own.intrinsic.is_some() || result_kind(own).is_some();
        let Some(function) = resolve(name).filter(is_usable) else {
            let known = functions().iter().filter(is_usable).map(Function::local_name);
            let known = known.chain(aggregates().map(|known| known.name)).chain(["doc"]);
            let near = nearest(name, known).unwrap_or_default();
            let message = format!("there is no function `{name}`; the nearest is `{near}`");
            return Err(Error::query(&(span.start..span.start + name.len()), message));
        };
        let (fewest, most) = (*function.arity.start(), *function.arity.end());
        check_arity(name, written.len(), fewest, most, &span)?;

        let mut arguments = Vec::new();
        for (index, argument) in written.iter().enumerate() {
            arguments.push(match (function.intrinsic, function.parameter(index)) {
                (Some(Intrinsic::Not), _) => self.condition(argument, scope)?,
                (_, SequenceType::Of(ItemType::Node(_), _)) => self.nodes(argument, scope)?,
                (_, SequenceType::Of(ItemType::Atomic(AtomicType::Numeric), _)) => {
                    self.operand(argument, scope)?
                }
                _ => self.expr(argument, scope)?,
            });
        }
        let needs_focus = match function.focus {
            Focus::None => false,
            Focus::Item | Focus::Text => written.len() < most,
            Focus::Position | Focus::Size | Focus::Whole => true,
        };
        match function.focus {
            _ if !needs_focus => {}
            _ if scope.place == Place::Group => return Err(self.not_a_total(&span)),
            Focus::Position | Focus::Size if scope.place != Place::Predicate => {
                return Err(Error::query(
                    &span,
                    format!("`{name}()` has a meaning only inside `[...]`"),
                ));
            }
            Focus::Position => return Ok(Expr::new(Op::Variable(POSITION), Kind::Number, span)),
            Focus::Size => return Ok(Expr::new(Op::Variable(SIZE), Kind::Number, span)),
            _ if function.intrinsic == Some(Intrinsic::Id) => {
                arguments.push(self.root(&span, scope))
            }
            _ => arguments.push(self.context(&span, scope)?),
        }
        if function.name == "vertq:matches" {
            self.check_pattern(&arguments)?;
        }
        Ok(Expr { span: span.clone(), ..self.applied(function, arguments, span) })
    }

    fn applied(&self, function: &'static Function, mut arguments: Vec<Expr>, span: Span) -> Expr {
        let mut only = || arguments.swap_remove(0);
        let count = |items: Expr| items.wrapped(Kind::Number, Op::Count);
        match function.intrinsic {
            Some(Intrinsic::True) => Expr::boolean(true, &span),
            Some(Intrinsic::False) => Expr::boolean(false, &span),
            Some(Intrinsic::Boolean) => self.converted(only(), Conversion::Boolean),
            Some(Intrinsic::Not) => only().wrapped(Kind::Boolean, Op::Not),
            Some(Intrinsic::Count) => count(only()),
            Some(Intrinsic::Exists) => self.converted(count(only()), Conversion::Boolean),
            Some(Intrinsic::Empty) => count(only()).wrapped(Kind::Boolean, Op::Not),
            // The conversion stays even where it does nothing, so that the result is no literal.
            Some(Intrinsic::String) => self
                .converted(only(), Conversion::Text)
                .wrapped(Kind::Text, |text| Op::Convert(Conversion::Text, self.coercion, text)),
            Some(Intrinsic::Number) => {
                let value = only();
                self.numeric_literal(&value).unwrap_or_else(|| {
                    value.wrapped(Kind::Number, |value| {
                        Op::Convert(Conversion::Number, self.coercion, value)
                    })
                })
            }
            Some(Intrinsic::Id) => {
                if !arguments[0].is_nodes() {
                    arguments[0] = self.converted(arguments[0].take(), Conversion::Text);
                }
                let columns = identified_columns(self.data, self.model).into();
                let kind = Kind::Nodes(Places { columns, unlabelled: false });
                Expr::new(Op::Call(function, arguments), kind, span)
            }
            Some(Intrinsic::Markup) | None => {
                let convert =
                    |(index, argument)| self.argument(argument, function.parameter(index));
                let arguments = arguments.into_iter().enumerate().map(convert).collect();
                Expr::new(
                    Op::Call(function, arguments),
                    result_kind(function).unwrap_or(Kind::Text),
                    span,
                )
            }
        }
    }

    fn argument(&self, value: Expr, wanted: &SequenceType) -> Expr {
        let SequenceType::Of(item, occurrence) = wanted else { return value };
        let conversion = match (item, occurrence.allows_many()) {
            (ItemType::Atomic(number), false) if number.is_numeric() => Conversion::Number,
            (ItemType::Atomic(AtomicType::Boolean), false) => Conversion::Boolean,
            (ItemType::Atomic(_), false) => Conversion::Text,
            (ItemType::Atomic(_), true) => Conversion::Texts,
            (_, false) => Conversion::First,
            (_, true) => return value,
        };
        self.converted(value, conversion)
    }

    /// A pattern that is written out is checked even if no row comes to it.
    fn check_pattern(&self, arguments: &[Expr]) -> Result<()> {
        let is_valid = |flags: &&str| flags.chars().all(|flag| "imsx".contains(flag));
        let flags = arguments.get(2).map_or(Ok(""), |flags| {
            let message = "the flags are quoted letters among i, m, s and x";
            flags.as_text().filter(is_valid).ok_or_else(|| Error::query(&flags.span, message))
        })?;
        if let Some(pattern) = arguments[1].as_text() {
            compile_pattern(self.runtime, pattern, flags)
                .map_err(|error| error.at(&arguments[1].span))?;
        }
        Ok(())
    }

    /// `doc('name')`: by the path as it was given, or by an end of it that only one source has.
    fn named_documents(&mut self, name: &'a syntax::Expr, span: &Span) -> Result<Expr> {
        if self.settings.partition.is_some() {
            return Err(refuse_doc(span));
        }
        let written = self.expr(name, Scope::TOP)?;
        let Some(wanted) = written.as_text() else {
            return Err(Error::query(&name.span, "`doc` takes a quoted name or a parameter"));
        };
        let sources = || self.data.documents().iter().map(|document| &*document.source);
        let source = vertq_store::names::resolve(wanted, sources())
            .map_err(|cause| Error::query(&name.span, cause))?;
        let chosen = sources().enumerate().filter(|found| found.1 == source).map(|found| found.0);
        Ok(self.documents(Some(chosen.collect()), span))
    }
}
