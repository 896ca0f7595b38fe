//! Functions and aggregates.

use regex::Regex;
use vertq_semantic::NameKind;
use vertq_syntax::twig as syntax;
use vertq_values::{MAX_DIGITS, ValueType, excerpt, nearest};

use super::{Binder, Place, Scope};
use crate::plan::expr::{
    Aggregate, Distinct, Expr, Function, Kind, Numeric, Op, Places, Reading, Reducer, Span,
};
use crate::{Error, Result};

const MANY: usize = usize::MAX;

/// Name, function, fewest and most arguments, result.
const FUNCTIONS: [(&str, Function, usize, usize, Kind); 30] = [
    ("last", Function::Last, 0, 0, Kind::Number),
    ("position", Function::Position, 0, 0, Kind::Number),
    ("id", Function::Id, 1, 1, Kind::Text),
    ("local-name", Function::LocalName, 0, 1, Kind::Text),
    ("namespace-uri", Function::NamespaceUri, 0, 1, Kind::Text),
    ("name", Function::Name, 0, 1, Kind::Text),
    ("string", Function::String, 0, 1, Kind::Text),
    ("concat", Function::Concat, 2, MANY, Kind::Text),
    ("starts-with", Function::StartsWith, 2, 2, Kind::Boolean),
    ("ends-with", Function::EndsWith, 2, 2, Kind::Boolean),
    ("contains", Function::Contains, 2, 2, Kind::Boolean),
    ("substring-before", Function::SubstringBefore, 2, 2, Kind::Text),
    ("substring-after", Function::SubstringAfter, 2, 2, Kind::Text),
    ("substring", Function::Substring, 2, 3, Kind::Text),
    ("string-length", Function::StringLength, 0, 1, Kind::Number),
    ("normalize-space", Function::NormalizeSpace, 0, 1, Kind::Text),
    ("translate", Function::Translate, 3, 3, Kind::Text),
    ("lower-case", Function::LowerCase, 1, 1, Kind::Text),
    ("upper-case", Function::UpperCase, 1, 1, Kind::Text),
    ("matches", Function::Matches, 2, 3, Kind::Boolean),
    ("string-join", Function::StringJoin, 1, 2, Kind::Text),
    ("xml", Function::Xml, 0, 1, Kind::Text),
    ("source", Function::Source, 0, 1, Kind::Text),
    ("boolean", Function::Boolean, 1, 1, Kind::Boolean),
    ("not", Function::Not, 1, 1, Kind::Boolean),
    ("lang", Function::Lang, 1, 1, Kind::Boolean),
    ("number", Function::Number, 0, 1, Kind::Number),
    ("floor", Function::Floor, 1, 1, Kind::Number),
    ("ceiling", Function::Ceiling, 1, 1, Kind::Number),
    ("round", Function::Round, 1, 1, Kind::Number),
];

const REDUCERS: [(&str, Reducer); 9] = [
    ("count", Reducer::Count),
    ("sum", Reducer::Sum),
    ("avg", Reducer::Average),
    ("min", Reducer::Min),
    ("max", Reducer::Max),
    ("median", Reducer::Median),
    ("mode", Reducer::Mode),
    ("maxN", Reducer::Largest(0)),
    ("minN", Reducer::Smallest(0)),
];

pub fn reducer(name: &str) -> Option<Reducer> {
    REDUCERS.iter().find(|known| known.0.eq_ignore_ascii_case(name)).map(|known| known.1)
}

fn check_arity(name: &str, given: usize, fewest: usize, most: usize, span: &Span) -> Result<()> {
    let wanted = match (fewest, most) {
        _ if (fewest..=most).contains(&given) => return Ok(()),
        (_, MANY) => format!("at least {fewest} arguments"),
        _ if fewest == most => vertq_values::counted(fewest, "argument"),
        _ => format!("{fewest} or {most} arguments"),
    };
    Err(Error::query(span, format!("`{name}` takes {wanted}, not {given}")))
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
        if let Some(reducer) = reducer(name) {
            return self.aggregate_of_row(name, reducer, distinct, written, span, scope);
        } else if distinct {
            return Err(Error::query(
                &span,
                format!("`{name}` is no aggregate, so it takes no `distinct`"),
            ));
        } else if name == "true" || name == "false" {
            check_arity(name, written.len(), 0, 0, &span)?;
            return Ok(Expr::new(Op::Boolean(name == "true"), Kind::Boolean, span));
        } else if name == "doc" {
            check_arity(name, written.len(), 1, 1, &span)?;
            return self.named_documents(&written[0], &span);
        }
        let Some((_, function, fewest, most, kind)) =
            FUNCTIONS.into_iter().find(|known| known.0 == name)
        else {
            let known =
                FUNCTIONS.map(|known| known.0).into_iter().chain(REDUCERS.map(|known| known.0));
            let near = nearest(name, known.chain(["doc", "true", "false"])).unwrap_or_default();
            let place = span.start..span.start + name.len();
            return Err(Error::query(
                &place,
                format!("there is no function `{name}`; the nearest is `{near}`"),
            ));
        };
        check_arity(name, written.len(), fewest, most, &span)?;

        use Function::{Ceiling, Floor, LocalName, Name, NamespaceUri, Not, Round, Source, Xml};
        let bind = |argument| match function {
            LocalName | NamespaceUri | Name | Xml | Source => self.nodes(argument, scope),
            Floor | Ceiling | Round => self.operand(argument, scope),
            Not => self.condition(argument, scope),
            _ => self.expr(argument, scope),
        };
        let mut arguments: Vec<_> = written.iter().map(bind).collect::<Result<_>>()?;
        let needs_context = arguments.is_empty() || function == Function::Lang;
        if scope.place == Place::Group && (needs_context || function == Function::Id) {
            return Err(self.not_a_total(&span));
        } else if needs_context {
            if most == 0 && scope.place != Place::Predicate {
                return Err(Error::query(
                    &span,
                    format!("`{name}()` has a meaning only inside `[...]`"),
                ));
            }
            arguments.push(self.context(&span, scope)?);
        }
        Ok(match function {
            Function::Id => {
                arguments.push(self.root(&span, scope));
                let places = Places { columns: self.survey.identified(), unlabelled: false };
                Expr::new(Op::Call(function, arguments), Kind::Nodes(places), span)
            }
            Function::Matches => Expr::new(matches_call(arguments)?, kind, span),
            Function::Number => match self.numeric_literal(&arguments[0]) {
                Some(literal) => Expr { span, ..literal },
                None => Expr::new(Op::Call(function, arguments), kind, span),
            },
            _ => Expr::new(Op::Call(function, arguments), kind, span),
        })
    }

    /// `doc('name')`: by the path as it was given, or by an end of it that only one source has.
    fn named_documents(&mut self, name: &'a syntax::Expr, span: &Span) -> Result<Expr> {
        if self.settings.partition.is_some() {
            return Err(super::partition::refuse_doc(span));
        }
        let Op::Text(wanted) = self.expr(name, Scope::TOP)?.op else {
            return Err(Error::query(&name.span, "`doc` takes a quoted name or a parameter"));
        };
        let sources = || self.data.documents().iter().map(|document| &*document.source);
        let source = vertq_store::names::resolve(&wanted, sources())
            .map_err(|cause| Error::query(&name.span, cause))?;
        let chosen = sources().enumerate().filter(|found| found.1 == source).map(|found| found.0);
        Ok(self.documents(Some(chosen.collect()), span))
    }

    fn aggregate_of_row(
        &mut self,
        name: &str,
        reducer: Reducer,
        distinct: bool,
        written: &'a [syntax::Expr],
        span: Span,
        scope: Scope<'_>,
    ) -> Result<Expr> {
        if written.is_empty() && reducer == Reducer::Count {
            return Err(Error::query(
                &span,
                "`count()` counts the rows of a group: use it in `aggregate { ... }` or after `group by`",
            ));
        } else if matches!(reducer, Reducer::Largest(_) | Reducer::Smallest(_)) {
            return Err(Error::query(
                &span,
                format!("`{name}` gives a list, so it can only be a column of a group"),
            ));
        }
        check_arity(name, written.len(), 1, 1, &span)?;
        let argument = self.nodes(&written[0], scope)?;
        if reducer == Reducer::Count && !distinct {
            return Ok(Expr::new(Op::Call(Function::Count, vec![argument]), Kind::Number, span));
        }
        let aggregate = self.typed_aggregate(reducer, distinct, Some(argument), scope)?;
        let kind = Kind::of(aggregate.output.value_type);
        Ok(Expr::new(Op::Aggregate(Box::new(aggregate)), kind, span))
    }

    /// An aggregate over the rows of a group.
    pub fn aggregate(
        &mut self,
        name: &str,
        mut reducer: Reducer,
        distinct: bool,
        written: &'a [syntax::Expr],
        span: &Span,
        scope: Scope<'_>,
    ) -> Result<Aggregate> {
        if let Reducer::Largest(count) | Reducer::Smallest(count) = &mut reducer {
            check_arity(name, written.len(), 2, 2, span)?;
            *count = self.limit(written.get(1))?.unwrap_or(0);
        } else {
            check_arity(
                name,
                written.len(),
                usize::from(reducer != Reducer::Count || distinct),
                1,
                span,
            )?;
        }
        let argument = written.first().map(|argument| self.expr(argument, scope)).transpose()?;
        self.typed_aggregate(reducer, distinct, argument, scope)
    }

    fn typed_aggregate(
        &mut self,
        function: Reducer,
        distinct: bool,
        argument: Option<Expr>,
        scope: Scope<'_>,
    ) -> Result<Aggregate> {
        let mut distinct = if distinct { Distinct::Values } else { Distinct::No };
        let mut input = Numeric::other(ValueType::Text);
        match (function, &argument) {
            (_, None) => {}
            (Reducer::Count, Some(nodes)) if nodes.is_nodes() && distinct == Distinct::No => {}
            (Reducer::Count, Some(nodes)) if self.are_objects(nodes, scope)? => {
                distinct = Distinct::Objects
            }
            (Reducer::Count, Some(value)) => {
                input.value_type = self.reading(value, None, scope)?.value_type
            }
            (Reducer::Sum | Reducer::Average | Reducer::Median, Some(value)) => {
                input = self.numeric(value, scope)?
            }
            (_, Some(value)) => {
                input = self.ordered_type(value, scope)?;
                self.note_ranking(value, input.value_type, scope)?;
            }
        }
        if let Some(value) = argument.as_ref().filter(|_| input.value_type.is_number()) {
            self.note_non_numbers(value, scope)?;
        }
        let output = match (function, input.scale()) {
            (Reducer::Count, _) => self.count_type(),
            (Reducer::Sum, Some(scale)) => {
                // A sum stays exact even where the bound is past 38 digits: a real overflow is an error.
                let digits = input.whole_digits + self.count_type().whole_digits;
                Numeric::exact(digits.min(u16::from(MAX_DIGITS) - scale), scale)
            }
            (Reducer::Sum | Reducer::Average | Reducer::Median, _) => Numeric::FLOAT,
            _ => input,
        };
        Ok(Aggregate {
            function,
            argument,
            distinct,
            input: Reading::inferred(input.value_type),
            output,
        })
    }

    /// The type in which values are ranked: a column of mostly numbers is ranked by its numbers.
    pub fn ordered_type(&self, value: &Expr, scope: Scope<'_>) -> Result<Numeric> {
        let reading = self.reading(value, None, scope)?;
        let mut value_type = reading.value_type;
        if value.is_nodes() && value_type == ValueType::Text && !reading.pinned {
            let profile = self.profile(&self.reach(value, scope), false)?;
            if profile.numbers > profile.others {
                value_type = profile.number_type();
            }
        }
        let whole_digits =
            if value_type.is_number() { self.numeric(value, scope)?.whole_digits } else { 0 };
        Ok(Numeric { value_type, whole_digits })
    }

    /// Elements with properties and no text of their own have an identity, not a value.
    fn are_objects(&self, nodes: &Expr, scope: Scope<'_>) -> Result<bool> {
        let Some(places) = nodes.places() else { return Ok(false) };
        let is_document = |&column: &u32| self.data.name_of(column).kind == NameKind::Document;
        let reach = self.reach(nodes, scope);
        let inner = Scope::at(Place::Row, &reach);
        self.survey_context(&self.context(&nodes.span, inner)?, inner)?;
        let has = |kind| self.child_names(kind, &nodes.span, inner).map(|names| !names.is_empty());
        Ok(places.columns.iter().any(is_document)
            || (has(NameKind::Element)? || has(NameKind::Attribute)?) && !self.has_text(&reach)?)
    }
}

fn matches_call(mut arguments: Vec<Expr>) -> Result<Op> {
    let flags = match arguments.get(2) {
        None => "".into(),
        Some(Expr { op: Op::Text(flags), .. })
            if flags.chars().all(|flag| "imsx".contains(flag)) =>
        {
            flags.clone()
        }
        Some(other) => {
            return Err(Error::query(
                &other.span,
                "the flags are quoted letters among i, m, s and x",
            ));
        }
    };
    let flags = if flags.is_empty() { String::new() } else { format!("(?{flags})") };
    if let Op::Text(pattern) = &arguments[1].op {
        let regex = compile_pattern(&flags, pattern, &arguments[1].span)?;
        return Ok(Op::Matches(Box::new(arguments.swap_remove(0)), regex));
    }
    let span = arguments[1].span.clone();
    arguments.truncate(2);
    arguments.push(Binder::text_literal(&flags, &span));
    Ok(Op::Call(Function::Matches, arguments))
}

pub fn compile_pattern(flags: &str, pattern: &str, span: &Span) -> Result<Regex> {
    Regex::new(&format!("{flags}{pattern}")).map_err(|error| {
        let cause = error.to_string();
        let cause = cause.lines().last().unwrap_or_default().trim_start_matches("error: ");
        Error::query(span, format!("'{}' is not a valid pattern: {cause}", excerpt(pattern)))
    })
}
