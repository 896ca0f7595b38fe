//! A typed column of results, on its way to Arrow, an ordering or a grouping.

use std::cmp::Ordering;
use std::fmt::Write;

use vertq_semantic::runs::NO_ROW;
use vertq_values::{Atomic, Number, ValueType, temporal};

use super::numbers::{Numbers, append_valid};
use super::texts::Texts;

#[derive(Clone, Debug)]
pub struct Cells {
    pub value_type: ValueType,
    pub data: Data,
    /// `None` if there are no nulls.
    pub valid: Option<Vec<bool>>,
}

#[derive(Clone, Debug)]
pub enum Data {
    Text(Texts),
    /// Integers, decimals in units of their last place, booleans, dates and times.
    Narrow(Vec<i64>),
    /// Decimals that need more than 64 bits.
    Wide(Vec<i128>),
    Float(Vec<f64>),
}

impl Cells {
    /// From values that may be missing.
    pub fn collect<T: Default>(
        value_type: ValueType,
        values: impl Iterator<Item = Option<T>>,
        data: fn(Vec<T>) -> Data,
    ) -> Self {
        let (valid, values): (Vec<_>, _) =
            values.map(|value| (value.is_some(), value.unwrap_or_default())).unzip();
        Self { value_type, data: data(values), valid: valid.contains(&false).then_some(valid) }
    }

    pub fn new(value_type: ValueType, data: Data) -> Self {
        Self { value_type, data, valid: None }
    }

    /// NaN and the infinities become nulls.
    pub fn floats(values: impl Iterator<Item = f64>) -> Self {
        let finite = values.map(|value| value.is_finite().then_some(value));
        Self::collect(ValueType::Float, finite, Data::Float)
    }

    pub fn nulls(value_type: ValueType, len: usize) -> Self {
        let data = match value_type {
            ValueType::Text => Data::Text(vec![""; len].into()),
            ValueType::Float => Data::Float(vec![0.0; len]),
            _ => Data::Narrow(vec![0; len]),
        };
        Self { value_type, data, valid: Some(vec![false; len]) }
    }

    /// All parts have this type.
    pub fn concat(value_type: ValueType, mut parts: Vec<Self>) -> Self {
        if parts.len() <= 1 {
            return parts.pop().unwrap_or_else(|| Self::nulls(value_type, 0));
        }
        let (mut valid, mut len) = (None, 0);
        let is_wide = parts.iter().any(|part| matches!(part.data, Data::Wide(_)));
        let (mut texts, mut narrow, mut wide, mut floats) = (vec![], vec![], vec![], vec![]);
        for part in parts {
            let more = part.len();
            append_valid(&mut valid, len, part.valid, more);
            len += more;
            match part.data {
                Data::Text(values) => texts.push(values),
                Data::Narrow(values) if is_wide => wide.extend(values.into_iter().map(i128::from)),
                Data::Narrow(values) => narrow.extend(values),
                Data::Wide(values) => wide.extend(values),
                Data::Float(values) => floats.extend(values),
            }
        }
        let data = match value_type {
            ValueType::Text => Data::Text(Texts::concat(texts)),
            ValueType::Float => Data::Float(floats),
            _ if is_wide => Data::Wide(wide),
            _ => Data::Narrow(narrow),
        };
        Self { value_type, data, valid }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn len(&self) -> usize {
        match &self.data {
            Data::Text(values) => values.len(),
            Data::Narrow(values) => values.len(),
            Data::Wide(values) => values.len(),
            Data::Float(values) => values.len(),
        }
    }

    #[inline]
    pub fn is_valid(&self, index: usize) -> bool {
        self.valid.as_ref().is_none_or(|valid| valid[index])
    }

    /// Numbers, or booleans, which count as 0 and 1.
    pub fn is_numeric(&self) -> bool {
        self.value_type.is_number() || self.value_type == ValueType::Boolean
    }

    pub fn scale(&self) -> u8 {
        if let ValueType::Decimal { scale } = self.value_type { scale } else { 0 }
    }

    /// An index may be [`NO_ROW`].
    pub fn take(&self, indices: &[u32]) -> Self {
        fn take<T: Copy + Default>(values: &[T], indices: &[u32]) -> Vec<T> {
            indices
                .iter()
                .map(|&index| values.get(index as usize).copied().unwrap_or_default())
                .collect()
        }
        let data = match &self.data {
            Data::Text(values) => Data::Text(values.take(indices)),
            Data::Narrow(values) => Data::Narrow(take(values, indices)),
            Data::Wide(values) => Data::Wide(take(values, indices)),
            Data::Float(values) => Data::Float(take(values, indices)),
        };
        let valid = match &self.valid {
            Some(valid) => Some(take(valid, indices)),
            None => indices
                .contains(&NO_ROW)
                .then(|| indices.iter().map(|&index| index != NO_ROW).collect()),
        };
        Self { value_type: self.value_type, data, valid }
    }

    /// The order of two values that are not null.
    #[inline]
    pub fn compare(&self, a: usize, b: usize) -> Ordering {
        match &self.data {
            Data::Text(values) => values[a].cmp(&values[b]),
            Data::Narrow(values) => values[a].cmp(&values[b]),
            Data::Wide(values) => values[a].cmp(&values[b]),
            Data::Float(values) => values[a].partial_cmp(&values[b]).unwrap_or(Ordering::Equal),
        }
    }

    pub fn number(&self, index: usize) -> Number {
        match &self.data {
            _ if !self.is_valid(index) => Number::NAN,
            Data::Text(values) => Number::parse(&values[index]),
            Data::Narrow(values) => {
                Number::Exact { units: values[index].into(), scale: self.scale() }
            }
            Data::Wide(values) => Number::Exact { units: values[index], scale: self.scale() },
            Data::Float(values) => Number::Float(values[index]),
        }
    }

    pub fn numbers(&self) -> Numbers {
        match &self.data {
            Data::Narrow(units) => Numbers::Fixed {
                units: units.clone(),
                scale: self.scale(),
                valid: self.valid.clone(),
            },
            Data::Float(values) if self.valid.is_none() => Numbers::Doubles(values.clone()),
            _ => Numbers::Each((0..self.len()).map(|index| self.number(index)).collect()),
        }
    }

    /// The values as they would be written in XML; a null is empty.
    pub fn texts(&self) -> Texts {
        match &self.data {
            Data::Text(texts) if self.valid.is_none() => texts.clone(),
            _ => Texts::build(self.len(), |index, out| self.write(index, out)),
        }
    }

    /// A date or a time is untyped, so that a function reads it as it would a node.
    pub fn atomic(&self, index: usize) -> Atomic {
        match (&self.data, self.value_type) {
            (Data::Text(values), _) => Atomic::string(&values[index]),
            (Data::Narrow(values), ValueType::Boolean) => Atomic::Boolean(values[index] != 0),
            _ if self.value_type.is_number() => self.number(index).into(),
            _ => {
                let mut text = String::new();
                self.write(index, &mut text);
                Atomic::untyped(text)
            }
        }
    }

    fn write(&self, index: usize, out: &mut String) {
        match (&self.data, self.value_type) {
            _ if !self.is_valid(index) => {}
            (Data::Text(values), _) => out.push_str(&values[index]),
            (Data::Narrow(values), ValueType::Boolean) => _ = write!(out, "{}", values[index] != 0),
            (Data::Narrow(values), ValueType::Date) => temporal::write_date(values[index], out),
            (Data::Narrow(values), ValueType::Time(unit)) => {
                temporal::write_time(values[index], unit.per_second(), out)
            }
            (Data::Narrow(values), ValueType::Timestamp { unit, zoned }) => {
                let tick = 1_000_000_000 / i128::from(unit.per_second());
                temporal::Moment::of_nanoseconds(i128::from(values[index]) * tick, zoned).write(out)
            }
            _ => _ = write!(out, "{}", self.number(index)),
        }
    }
}
