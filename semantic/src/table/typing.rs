//! Finds the type of a column's values, and packs them as integers.

use vertq_values::{Number, Profile, temporal, trim};

use super::{Column, Typed, TypedKind};
use crate::buffer::Ints;

impl Column {
    /// The start of a value: enough to tell its type, without reading all of a huge element.
    pub fn value_for_typing(&self, row: u32) -> &str {
        const ENOUGH: usize = 512;
        let span = self.span(row);
        if span.len() > ENOUGH {
            let head = self.heap.bytes(span.start..span.start + ENOUGH);
            if head.iter().any(|byte| byte.is_ascii_alphabetic() && !b"eETZtrufals".contains(byte))
            {
                return "text";
            }
        }
        trim(self.heap.text(span))
    }

    pub fn profile(&self) -> &Profile {
        self.derived.profile.get_or_init(|| {
            let mut profile = Profile::default();
            for row in 0..self.rows {
                profile.add(self.value_for_typing(row));
            }
            profile
        })
    }

    /// The values as integers, if they are numbers, dates or times that fit.
    pub fn typed(&self) -> Option<&Typed> {
        self.derived.typed.get_or_init(|| Typed::build(self).map(Box::new)).as_deref()
    }

    /// The rows whose value is neither a number nor empty.
    pub fn not_numbers(&self) -> &[u32] {
        if self.profile().others == 0 {
            return &[];
        }
        self.derived.not_numbers.get_or_init(|| {
            // The typed form spares reading the text of the numbers.
            let typed = self.typed().filter(|typed| matches!(typed.kind, TypedKind::Number { .. }));
            let is_dirty = |&row: &u32| {
                typed.is_none_or(|typed| typed.values.get(row) > typed.max) && {
                    let value = self.value_for_typing(row);
                    !value.is_empty() && Number::parse(value).is_nan()
                }
            };
            (0..self.rows).filter(is_dirty).collect()
        })
    }
}

impl Typed {
    fn build(column: &Column) -> Option<Self> {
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
