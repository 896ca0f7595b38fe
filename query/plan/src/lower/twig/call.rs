//! Calls of functions. Those of XPath 1.0, and their like, convert their arguments as it does.

use vertq_functions::aggregates::find_aggregate;
use vertq_functions::operators::Conversion;
use vertq_functions::{Digits, Focus, Function, Intrinsic, compile_pattern, find_function};
use vertq_semantic::ids::identified_columns;
use vertq_syntax::{ItemType, Occurrence, SequenceType, Span, twig as syntax};
use vertq_values::{AtomicType, Error, Result, counted, namespace};

use super::binder::{Binder, Place, Scope};
use super::library::is_usable;
use super::partition::refuse_doc;
use super::spellings::unknown_function;
use crate::tree::{Expr, Kind, Op, Places};
use crate::uses::{POSITION, SIZE};

/// The language's own function comes before a standard one of the same name.
pub fn resolve(name: &str) -> Option<&'static Function> {
    match name.split_once(':') {
        Some(("xs", local)) => find_function(namespace::XS, local),
        Some(("math", local)) => find_function(namespace::MATH, local),
        Some(("map", local)) => find_function(namespace::MAP, local),
        Some(("array", local)) => find_function(namespace::ARRAY, local),
        Some((_, local)) => find_function(namespace::FN, local),
        None => {
            find_function(namespace::VERTQ, name).or_else(|| find_function(namespace::FN, name))
        }
    }
}

/// Whether a missing argument is empty text or NaN to it.
fn is_of_xpath_1(function: &Function) -> bool {
    const TEXTUAL: &str = "concat contains starts-with ends-with substring substring-before \
        substring-after normalize-space translate lower-case upper-case string-join name \
        local-name namespace-uri";
    function.intrinsic.is_some()
        || function.digits != Digits::Unbounded
        || matches!(function.name, "vertq:source" | "vertq:matches" | "vertq:lang")
        || TEXTUAL.split(' ').any(|name| function.name.strip_prefix("fn:") == Some(name))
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
        if let Some(aggregate) = find_aggregate(name.trim_start_matches("fn:")) {
            return self.aggregate_of_row(name, aggregate, distinct, written, span, scope);
        } else if distinct {
            let message = format!("`{name}` is no aggregate, so it takes no `distinct`");
            return Err(Error::query(&span, message));
        }
        let takes = |fewest, most| check_arity(name, written.len(), fewest, most, &span);
        match name {
            "doc" | "fn:doc" => {
                return takes(1, 1).and_then(|()| self.named_documents(&written[0], &span));
            }
            "coalesce" => {
                return takes(1, usize::MAX)
                    .and_then(|()| self.coalesce(written, span.clone(), scope));
            }
            "current" if scope.place == Place::Group => return Err(self.not_a_total(&span)),
            "current" => return takes(0, 0).and_then(|()| self.current(&span, scope)),
            "row-number" => return takes(0, 0).and_then(|()| self.row_number(&span)),
            _ => {}
        }
        let Some(function) = resolve(name).filter(|own| is_usable(own)) else {
            let message = match resolve(name) {
                Some(_) => format!("`{name}` can be called only in XQuery"),
                None => unknown_function(name),
            };
            return Err(Error::query(&(span.start..span.start + name.len()), message));
        };
        let (fewest, most) = (*function.arity.start(), *function.arity.end());
        // No real call has as many as a variadic function can take.
        takes(fewest, if most > 16 { usize::MAX } else { most })?;
        if !function.takes(written.len()) {
            let message =
                format!("`{name}` takes {fewest} or {most} arguments, not {}", written.len());
            return Err(Error::query(&span, message));
        }

        let mut arguments = Vec::new();
        for (index, argument) in written.iter().enumerate() {
            arguments.push(match (function.intrinsic, function.parameter(index)) {
                (Some(Intrinsic::Not), _) => self.condition(argument, scope)?,
                (_, SequenceType::Of(ItemType::Node(_), _)) => self.nodes(argument, scope)?,
                (_, SequenceType::Of(ItemType::Atomic(own), _))
                    if *own == AtomicType::Numeric
                        || own.is_numeric() && !is_of_xpath_1(function) =>
                {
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
                arguments.push(self.root(&span, scope)?)
            }
            _ if matches!(function.parameter(most - 1), SequenceType::Of(ItemType::Node(_), _))
                && scope.context.is_some_and(|context| !context.is_nodes()) =>
            {
                return Err(Error::query(
                    &span,
                    format!("`{name}` needs a node, and a computed value is at hand here"),
                ));
            }
            _ => arguments.push(self.context(&span, scope)?),
        }
        while function.name == "fn:substring"
            && let Op::Convert(Conversion::Text, _, inner) = &mut arguments[0].op
            && (inner.is_nodes() || matches!(inner.op, Op::Convert(Conversion::Text, ..)))
        {
            arguments[0] = inner.take();
        }
        if function.name == "vertq:matches" {
            self.check_pattern(&arguments)?;
        } else if function.name == "fn:substring"
            && arguments[0].is_nodes()
            && !self.settings.strict
        {
            arguments[0] = self.converted(arguments[0].take(), Conversion::Positioned);
        } else if !is_of_xpath_1(function) {
            return Ok(Expr {
                span: span.clone(),
                ..self.library_call(function, arguments, span)?
            });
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
                    arguments[0] = self.converted(arguments[0].take(), Conversion::Texts);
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
