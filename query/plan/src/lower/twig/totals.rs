//! Aggregates, of a row's own nodes or of a group's rows, and their types.

use vertq_functions::aggregates::{AggregateFunction, SUM, Trend, Typing};
use vertq_semantic::NameKind;
use vertq_syntax::{Span, twig as syntax};
use vertq_values::{Error, MAX_DIGITS, Result, ValueType};

use super::binder::{Binder, Place, Scope};
use super::call::check_arity;
use crate::numeric::Numeric;
use crate::tree::{Aggregate, Distinct, Expr, Kind, Op};

impl<'a> Binder<'a> {
    pub fn aggregate_of_row(
        &mut self,
        name: &str,
        function: &'static AggregateFunction,
        distinct: bool,
        written: &'a [syntax::Expr],
        span: Span,
        scope: Scope<'_>,
    ) -> Result<Expr> {
        if written.is_empty() && function.typing == Typing::Count {
            return Err(Error::query(
                &span,
                "`count()` counts the rows of a group: use it in `aggregate { ... }` or after `group by`",
            ));
        } else if function.gives_list {
            let message = format!("`{name}` gives a list, so it can only be a column of a group");
            return Err(Error::query(&span, message));
        }
        // XQuery's `sum(x, 0)` says what `sum(x)` means.
        let has_zero = function.typing == Typing::Total
            && matches!(written, [_, zero] if self.source(&zero.span) == "0");
        check_arity(name, written.len() - usize::from(has_zero), 1, 1, &span)?;
        let argument = self.sequence(&written[0], scope)?;
        if function.typing == Typing::Count && !distinct {
            return Ok(Expr::new(Op::Count(Box::new(argument)), Kind::Number, span));
        }
        let mut aggregate = self.typed_aggregate(function, distinct, Some(argument), scope)?;
        aggregate.is_spoilt_by_nan = self.settings.strict && function.typing == Typing::Total;
        let kind = Kind::of(aggregate.output.value_type);
        Ok(Expr::new(Op::Aggregate(Box::new(aggregate)), kind, span))
    }

    /// An aggregate over the rows of a group.
    pub fn aggregate(
        &mut self,
        name: &str,
        function: &'static AggregateFunction,
        distinct: bool,
        written: &'a [syntax::Expr],
        span: &Span,
        scope: Scope<'_>,
    ) -> Result<Aggregate> {
        let is_count = function.typing == Typing::Count && !distinct;
        let most = 1 + usize::from(function.gives_list);
        check_arity(name, written.len(), most - usize::from(is_count), most, span)?;
        let length = self.limit(written.get(1))?.unwrap_or(0);
        let argument = written.first().map(|argument| self.expr(argument, scope)).transpose()?;
        let mut aggregate =
            Aggregate { length, ..self.typed_aggregate(function, distinct, argument, scope)? };
        if is_count || function.trend == Trend::AddsUp && !distinct {
            aggregate.argument.iter().for_each(|argument| self.note_repeated_argument(argument));
        }
        // Nodes are counted for each row, which needs neither their values nor a list of them.
        if let Some(nodes) = aggregate.argument.take_if(|argument| is_count && argument.is_nodes())
        {
            aggregate.argument = Some(nodes.wrapped(Kind::Number, Op::Count));
            (aggregate.function, aggregate.input.value_type) = (&SUM, ValueType::Integer);
            aggregate.is_never_negative = true;
        }
        Ok(aggregate)
    }

    fn typed_aggregate(
        &mut self,
        function: &'static AggregateFunction,
        distinct: bool,
        argument: Option<Expr>,
        scope: Scope<'_>,
    ) -> Result<Aggregate> {
        let mut distinct = if distinct { Distinct::Values } else { Distinct::No };
        let mut input = Numeric::other(ValueType::Text);
        match (function.typing, &argument) {
            (_, None) => {}
            (Typing::Count, Some(nodes)) if nodes.is_nodes() && distinct == Distinct::No => {}
            (Typing::Count, Some(nodes)) if self.are_objects(nodes, scope)? => {
                distinct = Distinct::Objects
            }
            (Typing::Count, Some(value)) => {
                input.value_type = self.cast(value, None, scope)?.value_type
            }
            (Typing::Total | Typing::Statistic, Some(value)) => {
                input = self.numeric(value, scope)?
            }
            (Typing::Choice, Some(value)) => {
                input = self.ordered_type(value, scope)?;
                self.note_ranking(value, input.value_type, scope)?;
            }
        }
        if let Some(value) = argument.as_ref().filter(|_| input.value_type.is_number()) {
            self.note_non_numbers(value, scope)?;
        }
        let output = match (function.typing, input.scale()) {
            (Typing::Count, _) => self.count_type(),
            (Typing::Total, Some(scale)) => {
                // A sum stays exact even where the bound is past 38 digits: a real overflow is an error.
                let digits = input.whole_digits + self.count_type().whole_digits;
                Numeric::exact(digits.min(u16::from(MAX_DIGITS) - scale), scale)
            }
            (Typing::Total | Typing::Statistic, _) => Numeric::FLOAT,
            (Typing::Choice, _) => input,
        };
        let ranks_numerals = match &argument {
            Some(value)
                if function.typing == Typing::Choice && input.value_type == ValueType::Text =>
            {
                self.may_rank_numerals(value, scope)?
            }
            _ => false,
        };
        let cast = |value| self.cast_to(value, input.value_type);
        Ok(Aggregate {
            input: argument.as_ref().map_or(self.inferred(input.value_type), cast),
            ranks_numerals,
            function,
            argument,
            distinct,
            output,
            length: 0,
            is_never_negative: false,
            as_written: false,
            is_spoilt_by_nan: false,
        })
    }

    /// As [`Self::ranks_numerals`], unless the data has no number there.
    pub fn may_rank_numerals(&self, value: &Expr, scope: Scope<'_>) -> Result<bool> {
        Ok(self.ranks_numerals(value, scope)?
            && (!value.is_nodes() || self.profile(&self.reach(value, scope), false)?.numbers > 0))
    }

    /// The type in which values are ranked: a column of mostly numbers is ranked by its numbers.
    pub fn ordered_type(&self, value: &Expr, scope: Scope<'_>) -> Result<Numeric> {
        let cast = self.cast(value, None, scope)?;
        let mut value_type = cast.value_type;
        if value.is_nodes() && value_type == ValueType::Text && !cast.pinned {
            let profile = self.profile(&self.reach(value, scope), false)?;
            if profile.numbers > profile.others && !profile.may_be_codes() {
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
