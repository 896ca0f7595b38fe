//! A column's values as packed integers, for scans and arithmetic.

use vertq_values::{Number, Profile, temporal};

use super::Column;
use crate::buffer::Ints;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypedKind {
    /// Units of `10^-scale`.
    Number { scale: u8 },
    /// Days since 1970; every value is a date.
    Date,
    /// Seconds of the day; every value is a time without a fraction.
    Time,
}

#[derive(Debug)]
pub struct Typed {
    pub kind: TypedKind,
    pub values: Ints,
    pub min: i64,
    pub max: i64,
    /// Some rows are not numbers. They hold `max + 1`, which every range scan leaves out.
    pub has_gaps: bool,
}

impl Typed {
    pub(super) fn build(column: &Column) -> Option<Self> {
        let profile = column.profile();
        let values = (0..column.rows).map(|row| column.value_for_typing(row));
        let (kind, values): (_, Vec<Option<i64>>) = match profile.flags {
            Profile::DATE => (TypedKind::Date, values.map(temporal::date).collect()),
            Profile::TIME => {
                let seconds = |text| temporal::time(text).map(|moment| moment.seconds);
                (TypedKind::Time, values.map(seconds).collect())
            }
            _ if profile.numbers == 0 || profile.has(Profile::INEXACT) => return None,
            _ => {
                let scale = profile.scale as u8;
                let units = |text| match Number::parse(text) {
                    number if number.is_nan() => Some(None),
                    number => i64::try_from(number.units_at(scale)?).ok().map(Some),
                };
                (TypedKind::Number { scale }, values.map(units).collect::<Option<_>>()?)
            }
        };
        let (min, max) = (*values.iter().flatten().min()?, *values.iter().flatten().max()?);
        let gap = max.checked_add(1)?;
        let has_gaps = values.contains(&None);
        let values: Vec<_> = values.into_iter().map(|value| value.unwrap_or(gap)).collect();
        Some(Self { kind, values: Ints::pack(&values), min, max, has_gaps })
    }
}
