//! Calls, and functions as items.

use vertq_functions::documents::find_source;
use vertq_functions::operators::{Coercion, Conversion};
use vertq_functions::{Focus, Function, Intrinsic, find_function, functions};
use vertq_syntax::xquery::{Arguments, CastTarget, Namespaces};
use vertq_syntax::{ItemType, SchemaType, SequenceType, Span};
use vertq_values::{
    Atomic, AtomicType, Error, QName, Result, counted, namespace, nearest, split_qname,
};

use super::binder::Binder;
use super::flwor::sort_only_first;
use super::operators::{boolean, cast, count, doubles, exists, not, truth};
use super::types::{Type, Typed, exprs};
use crate::operation::Operation;
use crate::tree::Op;

enum Target {
    Declared(usize),
    Library(&'static Function),
}

impl<'a> Binder<'a> {
    fn target(&self, name: &QName, arity: usize, span: &Span) -> Result<Target> {
        let declared = &self.unit().functions;
        let known = find_function(name.namespace(), name.local());
        let message = match (declared.get(&(name, arity)), known) {
            (Some(&index), _) => return Ok(Target::Declared(index)),
            (_, Some(function)) if function.takes(arity) => return Ok(Target::Library(function)),
            _ if known.is_some() || declared.keys().any(|key| key.0 == name) => {
                format!("{name}() does not take {}", counted(arity, "argument"))
            }
            _ => {
                let own =
                    functions().iter().map(|one| one.name.trim_start_matches("fn:").to_owned());
                let mut names: Vec<_> =
                    declared.keys().map(|key| key.0.to_string()).chain(own).collect();
                names.sort();
                let near = nearest(
                    name.to_string().trim_start_matches("fn:"),
                    names.iter().map(String::as_str),
                );
                let hint =
                    near.map(|near| format!("; the nearest is {near}()")).unwrap_or_default();
                format!("there is no function {name}(){hint}")
            }
        };
        Err(Error::coded("XPST0017", message).at(span))
    }

    pub fn call(
        &mut self,
        name: &QName,
        written: &'a Arguments,
        namespaces: &Namespaces,
        span: &Span,
    ) -> Result<Typed> {
        if written.iter().any(Option::is_none) {
            let function = self.function_item(name, written.len(), span)?;
            return self.invoke(function, written, span);
        }
        let target = self.target(name, written.len(), span)?;
        let is_test = matches!(target, Target::Library(function)
            if matches!(function.intrinsic, Some(Intrinsic::Not | Intrinsic::Boolean)));
        let lower = |one| if is_test { self.tested(one) } else { self.expression(one) };
        let mut arguments: Vec<_> = written.iter().flatten().map(lower).collect::<Result<_>>()?;
        // The kernel knows only the prolog's prefixes.
        if let (Target::Library(Function { name: "fn:format-number", .. }), [_, _, format]) =
            (&target, &mut arguments[..])
            && let Some((prefix, local)) =
                format.expr.as_text().and_then(split_qname).filter(|name| !name.0.is_empty())
            && let Some(uri) = namespaces.resolve(prefix)
        {
            *format = Typed::literal(
                Atomic::string(QName::new(uri, prefix, local).expanded()),
                &format.expr.span,
            );
        }
        match (target, SchemaType::from_name(name)) {
            (Target::Declared(index), _) => self.call_declared(index, arguments, span),
            (_, Some(to @ (SchemaType::Atomic(atomic) | SchemaType::List(atomic)))) => {
                let (is_list, namespaces) = (to == SchemaType::List(atomic), namespaces.clone());
                Ok(cast(
                    arguments.remove(0),
                    CastTarget { atomic, is_list, allows_empty: true, namespaces },
                    span,
                ))
            }
            (Target::Library(function), _) => self.call_library(function, arguments, span),
        }
    }

    /// Of a function in the namespace `fn`.
    pub fn call_standard(
        &mut self,
        local: &str,
        arguments: Vec<Typed>,
        span: &Span,
    ) -> Result<Typed> {
        let function =
            find_function(namespace::FN, local).expect("lowering names only functions that exist");
        self.call_library(function, arguments, span)
    }

    fn call_library(
        &mut self,
        function: &'static Function,
        mut arguments: Vec<Typed>,
        span: &Span,
    ) -> Result<Typed> {
        let mut whole = Vec::new();
        match function.focus {
            _ if !function.needs_focus(arguments.len()) => {}
            Focus::None => {}
            Focus::Item => arguments.push(self.context_item(span)?),
            Focus::Text => arguments.push(self.call_standard("string", Vec::new(), span)?),
            Focus::Position => return self.part_of_focus(1, span),
            Focus::Size => return self.part_of_focus(2, span),
            Focus::Whole => whole
                .extend(self.focus(span)?.unwrap_or_else(|| [(); 3].map(|()| Typed::empty(span)))),
        }
        if let Some(known) = self.planned(function, &mut arguments, span)? {
            return Ok(known);
        }
        let coerced =
            |(index, argument): (usize, Typed)| argument.coerced(function.parameter(index));
        let mut arguments: Vec<_> = arguments.into_iter().enumerate().map(coerced).collect();
        let of = result_type(function, &arguments);
        arguments.extend(whole);
        Ok(Typed::new(Op::Call(function, exprs(arguments)), of, span))
    }

    /// What takes the place of a call, if the plan has something better.
    fn planned(
        &mut self,
        function: &Function,
        arguments: &mut Vec<Typed>,
        span: &Span,
    ) -> Result<Option<Typed>> {
        let reads_values = matches!(
            function.intrinsic,
            Some(Intrinsic::Exists | Intrinsic::Empty | Intrinsic::Count | Intrinsic::Number)
        ) || matches!(function.name, "fn:sum" | "fn:avg" | "fn:min" | "fn:max");
        if reads_values {
            let nodes = self.without_text_step(arguments.remove(0));
            arguments.insert(0, nodes);
        }
        let first = arguments.first();
        let is_one_node = first.is_some_and(|it| it.of.is_stored_untyped() && !it.of.allows_many());
        Ok(Some(match (function.intrinsic, function.name) {
            (Some(Intrinsic::True), _) => Typed::literal(Atomic::Boolean(true), span),
            (Some(Intrinsic::False), _) => Typed::literal(Atomic::Boolean(false), span),
            (Some(Intrinsic::Boolean), _) => boolean(arguments.remove(0).expr).at(span),
            (Some(Intrinsic::Not), _) => not(truth(arguments.remove(0)), span),
            (Some(Intrinsic::Exists), _) => boolean(exists(arguments.remove(0))).at(span),
            (Some(Intrinsic::Empty), _) => not(exists(arguments.remove(0)), span),
            (Some(Intrinsic::Count), _) => count(arguments.remove(0), span),
            (Some(Intrinsic::Number), _) if is_one_node => {
                let op = Op::Convert(
                    Conversion::Number,
                    Coercion::Standard,
                    Box::new(arguments.remove(0).expr),
                );
                Typed::new(op, Type::atomic(AtomicType::Double), span)
            }
            (Some(Intrinsic::String), _)
                if first.is_some_and(|it| it.of.stored.is_some() && !it.of.allows_many()) =>
            {
                let node = Box::new(arguments.remove(0).expr);
                let op = Op::Convert(Conversion::Text, Coercion::Standard, node);
                Typed::new(op, Type::atomic(AtomicType::String), span)
            }
            (_, "fn:root")
                if first.is_some_and(|it| it.of.stored.is_some() && it.of.is_one())
                    && matches!(arguments[0].expr.op, Op::Variable(_))
                    && self.data.documents().len() == 1 =>
            {
                self.documents(None, span)
            }
            (_, "fn:data") => arguments.remove(0).atomized(),
            (_, "fn:unordered") => arguments.remove(0),
            (_, "fn:zero-or-one") if first.is_some_and(|it| !it.of.allows_many()) => {
                arguments.remove(0)
            }
            (_, "fn:exactly-one") if first.is_some_and(|it| it.of.is_one()) => arguments.remove(0),
            (_, "fn:sum" | "fn:avg" | "fn:min" | "fn:max") => {
                let values = doubles(arguments.remove(0));
                arguments.insert(0, values);
                return Ok(None);
            }
            (_, "fn:head" | "fn:subsequence") => {
                let bound = |index: usize| arguments.get(index)?.expr.as_literal()?.to_f64();
                let end = if arguments.len() == 1 {
                    Some(1.0)
                } else {
                    bound(1).zip(bound(2)).map(|(start, length)| start.ceil() + length.ceil() - 1.0)
                };
                end.into_iter()
                    .for_each(|end| sort_only_first(&mut arguments[0].expr, end as usize));
                return Ok(None);
            }
            (_, "fn:static-base-uri") => match &self.unit().base_uri {
                Some(uri) => Typed::literal(Atomic::uri(uri.clone()), span),
                None => Typed::empty(span),
            },
            (_, "fn:collection") if first.is_none() && !self.data.documents().is_empty() => {
                self.documents(None, span)
            }
            (_, "fn:doc")
                if let Some(name) = first.and_then(|it| it.expr.as_text())
                    && let Some(index) = find_source(self.environment, name)? =>
            {
                self.documents(Some(index), span)
            }
            _ => return Ok(None),
        }))
    }

    pub fn function_item(&mut self, name: &QName, arity: usize, span: &Span) -> Result<Typed> {
        match self.target(name, arity, span)? {
            Target::Declared(index) => Ok(self.declared_item(index, span)),
            Target::Library(function) => {
                let focus = if function.needs_focus(arity) { self.focus(span)? } else { None };
                let of = Type::one(ItemType::Function(None));
                Ok(Typed::apply(
                    Operation::Named(function, arity),
                    focus.into_iter().flatten(),
                    of,
                    span,
                ))
            }
        }
    }

    pub fn invoke(
        &mut self,
        function: Typed,
        written: &'a Arguments,
        span: &Span,
    ) -> Result<Typed> {
        let mut operands = vec![function];
        operands.extend(self.expressions(written.iter().flatten())?);
        if operands.len() <= written.len() {
            let given = Operation::PartiallyApply(written.iter().map(Option::is_some).collect());
            return Ok(Typed::apply(given, operands, Type::one(ItemType::Function(None)), span));
        }
        let key = match operands[0].of.item() {
            ItemType::Map(_) => AtomicType::AnyAtomicType,
            ItemType::Array(_) => AtomicType::Integer,
            ItemType::Function(Some(signature)) => {
                let of = signature.result.clone().into();
                return Ok(Typed::apply(Operation::Invoke, operands, of, span));
            }
            _ => AtomicType::Error,
        };
        if key == AtomicType::Error || operands.len() != 2 || !operands[0].of.is_one() {
            return Ok(Typed::apply(Operation::Invoke, operands, Type::any(), span));
        }
        let key = operands.remove(1).coerced(&Type::atomic(key).sequence);
        Ok(Typed::apply(Operation::Lookup, [operands.remove(0), key], Type::any(), span))
    }
}

/// That of the signature, unless the arguments tell more.
fn result_type(function: &Function, arguments: &[Typed]) -> Type {
    let declared = &function.signature().result;
    let Some(Typed { of: first, .. }) = arguments.first() else {
        return if function.name == "fn:error" { Type::never() } else { declared.clone().into() };
    };
    let exact = [AtomicType::Integer, AtomicType::Decimal, AtomicType::Double];
    let number = exact.into_iter().find(|&it| first.holds_atomic(it)).map(Type::atomic);
    match (function.name, number) {
        ("fn:error", _) => Type::never(),
        ("fn:trace", _) => first.clone(),
        ("fn:zero-or-one" | "fn:exactly-one" | "fn:one-or-more", _) => first.narrowed(declared),
        ("fn:head", _) => first.counted(first.allows_empty(), false),
        ("fn:tail" | "fn:subsequence" | "fn:remove" | "fn:filter" | "fn:distinct-values", _) => {
            first.part()
        }
        ("fn:reverse" | "fn:sort", _) => first.clone().unsorted(),
        ("fn:abs" | "fn:floor" | "fn:ceiling" | "fn:round" | "fn:min" | "fn:max", Some(number)) => {
            number.counted(first.allows_empty(), false)
        }
        ("fn:sum", Some(number)) if arguments.len() == 1 => {
            number.or(&Type::atomic(AtomicType::Integer))
        }
        ("fn:avg", Some(_)) => {
            Type::atomic(AtomicType::Numeric).counted(first.allows_empty(), false)
        }
        _ => SequenceType::clone(declared).into(),
    }
}
