//! Dates and timestamps: the types of computed ones, and how they compare.

use vertq_functions::epoch_places;
use vertq_functions::operators::{Coercion, Conversion};
use vertq_values::temporal::leading_year;
use vertq_values::{
    AtomicType, Comparison, Error, Number, Profile, Result, TimeUnit, ValueType, WrittenTime,
    namespace,
};

use super::binder::{Binder, Scope};
use super::computed::{is_computed, item_type, may_be_many, values_kind};
use super::library::call_of;
use crate::tree::{Expr, Kind, Op};
use crate::uses::FOCUS;

const DATED: u32 = Profile::DATE | Profile::TIMESTAMP | Profile::ZONED_TIMESTAMP;

fn is_moment(expr: &Expr) -> bool {
    matches!(item_type(expr).primitive(), AtomicType::Date | AtomicType::DateTime)
}

/// A computed value whose text is not in the order of the values.
fn needs_its_type(expr: &Expr) -> bool {
    matches!(item_type(expr).primitive(), AtomicType::Duration | AtomicType::Time)
}

fn flags_of(value_type: ValueType) -> u32 {
    let ValueType::Timestamp { unit, zoned } = value_type else { return Profile::DATE };
    Profile::FRACTION
        | if zoned { Profile::ZONED_TIMESTAMP } else { Profile::TIMESTAMP }
        | if unit == TimeUnit::Nanosecond { Profile::NANOSECONDS } else { 0 }
}

impl Binder<'_> {
    /// What the values of `expr` are like when they are read as timestamps.
    pub fn time_profile(&self, expr: &Expr, scope: Scope<'_>) -> Result<Profile> {
        let mut flags = 0;
        self.for_each_source(expr, scope, &mut |source, scope| {
            self.time_flags(source, scope).map(|own| flags |= own)
        })?;
        Ok(Profile { flags, ..Profile::default() })
    }

    fn time_flags(&self, source: &Expr, scope: Scope<'_>) -> Result<u32> {
        let add = |profile: &mut Profile, text: &str| {
            profile.flags |= WrittenTime::parse(text).map_or(0, WrittenTime::flags)
        };
        if let Some(typed) = self.total_type(source)
            && matches!(typed.value_type, ValueType::Date | ValueType::Timestamp { .. })
        {
            return Ok(flags_of(typed.value_type));
        } else if let Op::Call(function, arguments) = &source.op {
            match (function.name, arguments.get(1).map(Expr::as_text)) {
                ("vertq:date", _) => return Ok(Profile::DATE),
                ("vertq:timestamp" | "xs:dateTime", None) => {
                    return Ok(self.time_profile(&arguments[0], scope)?.flags);
                }
                ("vertq:timestamp", Some(Some(format)))
                    if let Some(flags) = format_flags(format) =>
                {
                    return Ok(flags);
                }
                ("vertq:from-epoch", unit) => {
                    return self.epoch_flags(&arguments[0], unit.flatten(), scope);
                }
                _ => {}
            }
        }
        if !source.is_nodes() {
            return Ok(self.surveyed(source, scope, "times", &add)?.flags);
        }
        let reach = self.reach(source, scope);
        let find = || {
            let stored = self.survey.profile(&reach, false)?;
            let focus = Expr::focus(reach.kind.clone(), &reach.span);
            match stored.kinds() & !DATED {
                0 => Ok(stored),
                _ => self.survey.computed(Some((&reach, FOCUS)), &focus, &add),
            }
        };
        Ok(self.computed_fact(&[&reach], "times", find)?.flags)
    }

    fn epoch_flags(&self, count: &Expr, unit: Option<&str>, scope: Scope<'_>) -> Result<u32> {
        let scale = self.numeric(count, scope)?.scale();
        let places = scale
            .map_or(6, |scale| scale + u16::from(epoch_places(unit.unwrap_or("s")).unwrap_or(0)));
        Ok(Profile::ZONED_TIMESTAMP
            | if places > 0 { Profile::FRACTION } else { 0 }
            | if places > 6 { Profile::NANOSECONDS } else { 0 })
    }

    /// Whether the tables have a value that starts with a date where these nodes can be.
    fn may_have_dates(&self, nodes: &Expr) -> bool {
        let has_date = |&id: &u32| {
            let column = self.data.column(id);
            let is_dated = |&row: &u32| leading_year(column.value(row)).is_some();
            column.profile().has(DATED) || column.not_numbers().iter().any(is_dated)
        };
        nodes
            .places()
            .is_some_and(|places| places.unlabelled || places.columns.iter().any(has_date))
    }

    /// The comparison, if it is one of dates, times or durations that their text does not settle.
    pub fn time_comparison(&self, comparison: Comparison, sides: &mut [Expr; 2]) -> Option<Op> {
        if sides.iter().any(|side| side.kind == Kind::Boolean) {
            return None;
        } else if sides.iter().any(needs_its_type) {
            let sides = sides.each_mut().map(|side| self.filled(side.take()));
            return Some(Op::Compare(comparison, Coercion::Standard, sides.into()));
        }
        let is_partial = |side: &Expr| {
            item_type(side).is_numeric()
                || side.as_text().is_some_and(|text| WrittenTime::parse(text).is_none())
        };
        if sides.iter().any(is_moment) && !sides.iter().any(is_partial) {
            let sides = sides.each_mut().map(|side| self.instants(side.take()));
            return Some(Op::Compare(comparison, Coercion::Trimmed, sides.into()));
        }
        let is_year =
            |text: &&str| text.len() == 4 && text.bytes().all(|byte| byte.is_ascii_digit());
        let (at, year) =
            (0..2).find_map(|at| Some((at, sides[at].as_text().filter(is_year)?.to_owned())))?;
        let (comparison, other) =
            (if at == 1 { comparison } else { comparison.flipped() }, &mut sides[1 - at]);
        let is_dated = if other.is_nodes() {
            self.may_have_dates(other)
        } else {
            !item_type(other).is_numeric()
        };
        if comparison.is_equality() || self.settings.strict || !is_dated {
            return None;
        }
        let (other, span) = (other.take(), &sides[at].span);
        let is_all_dates = |&id: &u32| {
            let profile = self.data.column(id).profile();
            profile.kinds() & !DATED == 0
                && !profile.has(Profile::EMPTY)
                && !self.data.keeps_padding(id)
        };
        // Against the first day of the year, the tables can answer.
        if other
            .places()
            .is_some_and(|places| !places.unlabelled && places.columns.iter().all(is_all_dates))
        {
            let is_after = comparison.accepts(std::cmp::Ordering::Greater);
            let comparison = if is_after { Comparison::GreaterOrEqual } else { Comparison::Less };
            let sides = [other, Expr::text(&format!("{year}-01-01"), span)];
            return Some(Op::Compare(comparison, self.coercion, sides.into()));
        }
        let years = self.each(other, Conversion::Years, AtomicType::Numeric);
        Some(Op::Compare(
            comparison,
            self.coercion,
            [years, Expr::number(Number::parse(&year), span)].into(),
        ))
    }

    /// Each value as seconds since 1970.
    fn instants(&self, value: Expr) -> Expr {
        let span = value.span.clone();
        let since = |value| {
            call_of(
                namespace::VERTQ,
                "seconds-between",
                vec![Expr::text("1970-01-01", &span), value],
                &span,
            )
        };
        if !may_be_many(&value) {
            return since(value);
        }
        let each = since(Expr::focus(values_kind(AtomicType::AnyAtomicType, false), &span));
        let sides = [self.values(value), each];
        Expr::new(
            Op::Map(FOCUS, sides.into()),
            values_kind(AtomicType::Decimal, true),
            span.clone(),
        )
    }

    /// As numbers, dates would give NaN. Stored ones are refused only in a difference of two.
    pub fn refuse_date_arithmetic(
        &self,
        is_difference: bool,
        sides: &[Expr; 2],
        scope: Scope<'_>,
    ) -> Result<()> {
        let is_dated = |side: &Expr| -> Result<bool> {
            if !side.is_nodes() {
                let typed = self.total_type(side).map(|typed| typed.value_type);
                return Ok(matches!(typed, Some(ValueType::Date | ValueType::Timestamp { .. }))
                    || side.as_text().and_then(leading_year).is_some());
            }
            // Most operands are numbers, which the tables show at once.
            let reach = self.may_have_dates(side).then(|| self.reach(side, scope));
            let Some(reach) = reach else { return Ok(false) };
            Ok(self.survey.profile(&reach, false)?.numbers == 0
                && self.survey.passing(&reach, &|value| leading_year(value).is_some())?.is_some())
        };
        let is_typed = |side: &Expr| is_computed(side) && (is_moment(side) || needs_its_type(side));
        if sides.iter().any(is_typed)
            || is_difference
                && !self.settings.strict
                && is_dated(&sides[0])?
                && is_dated(&sides[1])?
        {
            let message = "dates take no arithmetic; for `b - a`, write `days-between(a, b)` or `seconds-between(a, b)`";
            return Err(Error::query(&(sides[0].span.start..sides[1].span.end), message));
        }
        Ok(())
    }
}

/// What a format says of all the timestamps that fit it. Only the data can tell of a fraction.
fn format_flags(format: &str) -> Option<u32> {
    let format = format.replace("%%", "");
    let mut letters =
        format.split('%').skip(1).filter_map(|rest| rest.chars().find(char::is_ascii_alphabetic));
    letters
        .try_fold(0, |flags, letter| match letter {
            'f' | 'N' => None,
            'z' | 'Q' | 's' => Some(flags | Profile::ZONED_TIMESTAMP),
            _ => Some(flags),
        })
        .map(|flags| flags.max(Profile::TIMESTAMP))
}
