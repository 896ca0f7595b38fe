//! Vectors of numbers, and arithmetic on them.

use std::cmp::Ordering;

use std::ops::Range;

use vertq_semantic::runs::taken;
use vertq_values::{Arithmetic, Comparison, MAX_DIGITS, Number, power_of_ten};

/// As items, exact numbers of scale zero are integers, other exact ones decimals, the rest doubles.
#[derive(Clone, Debug)]
pub enum Numbers {
    /// Multiples of `10^-scale`. A value that is not a number is a zero that is not `valid`.
    Fixed {
        units: Vec<i64>,
        scale: u8,
        valid: Option<Vec<bool>>,
    },
    Doubles(Vec<f64>),
    Each(Vec<Number>),
}

impl Numbers {
    /// A total order, in which NaN comes last.
    #[inline(always)]
    pub fn order(&self, at: usize, other: &Self, other_at: usize) -> Ordering {
        let is_valid =
            |valid: &Option<Vec<bool>>, at: usize| valid.as_ref().is_none_or(|it| it[at]);
        match (self, other) {
            (
                Self::Fixed { units, scale, valid },
                Self::Fixed { units: others, scale: same, valid: also },
            ) if scale == same && is_valid(valid, at) && is_valid(also, other_at) => {
                units[at].cmp(&others[other_at])
            }
            _ => self.order_any(at, other, other_at),
        }
    }

    fn order_any(&self, at: usize, other: &Self, other_at: usize) -> Ordering {
        let (a, b) = (self.get(at), other.get(other_at));
        a.compare(b).unwrap_or_else(|| a.is_nan().cmp(&b.is_nan()))
    }

    pub fn integers(values: impl Iterator<Item = impl Into<i64>>) -> Self {
        Self::Fixed { units: values.map(Into::into).collect(), scale: 0, valid: None }
    }

    pub fn repeated(number: Number, count: usize) -> Self {
        match number {
            Number::Exact { units, scale } if let Ok(units) = i64::try_from(units) => {
                Self::Fixed { units: vec![units; count], scale, valid: None }
            }
            Number::Float(value) => Self::Doubles(vec![value; count]),
            _ => Self::Each(vec![number; count]),
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Fixed { units, .. } => units.len(),
            Self::Doubles(values) => values.len(),
            Self::Each(numbers) => numbers.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn into_doubles(self) -> Vec<f64> {
        const EXACT: i64 = 1 << 53;
        match self {
            Self::Doubles(values) => values,
            // Both operands are exact doubles, so the quotient is correctly rounded.
            Self::Fixed { units, scale, valid: None }
                if let Some(one) = factor(scale)
                    && size_bound(&units).is_some_and(|size| size < EXACT) =>
            {
                match one {
                    1 => units.into_iter().map(|units| units as f64).collect(),
                    _ => units.into_iter().map(|units| units as f64 / one as f64).collect(),
                }
            }
            other => other.iter().map(Number::to_f64).collect(),
        }
    }

    pub fn slice(&self, range: Range<usize>) -> Self {
        match self {
            Self::Doubles(values) => Self::Doubles(values[range].to_vec()),
            Self::Each(numbers) => Self::Each(numbers[range].to_vec()),
            Self::Fixed { units, scale, valid } => {
                let valid = valid.as_ref().map(|valid| valid[range.clone()].to_vec());
                Self::Fixed { units: units[range].to_vec(), scale: *scale, valid }
            }
        }
    }

    pub fn append(&mut self, other: Self) {
        match (&mut *self, other) {
            (Self::Doubles(values), Self::Doubles(more)) => values.extend(more),
            (
                Self::Fixed { units, scale, valid },
                Self::Fixed { units: more, scale: same, valid: more_valid },
            ) if *scale == same => {
                append_valid(valid, units.len(), more_valid, more.len());
                units.extend(more);
            }
            (Self::Each(numbers), other) => numbers.extend(other.iter()),
            (_, other) => *self = Self::Each(self.iter().chain(other.iter()).collect()),
        }
    }

    #[inline]
    pub fn get(&self, index: usize) -> Number {
        match self {
            Self::Fixed { valid: Some(valid), .. } if !valid[index] => Number::NAN,
            Self::Fixed { units, scale, .. } => {
                Number::Exact { units: units[index].into(), scale: *scale }
            }
            Self::Doubles(values) => Number::Float(values[index]),
            Self::Each(numbers) => numbers[index],
        }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Number> {
        (0..self.len()).map(|index| self.get(index))
    }

    pub fn map(&self, function: impl Fn(Number) -> Number) -> Self {
        Self::Each(self.iter().map(function).collect())
    }

    pub fn take(&self, indices: &[u32]) -> Self {
        match self {
            Self::Doubles(values) => Self::Doubles(taken(values, indices)),
            Self::Each(numbers) => Self::Each(taken(numbers, indices)),
            Self::Fixed { units, scale, valid } => {
                let valid = valid.as_ref().map(|valid| taken(valid, indices));
                Self::Fixed { units: taken(units, indices), scale: *scale, valid }
            }
        }
    }

    /// Exact where it can be, but a quotient is a double, and nothing is an error.
    pub fn arithmetic(mut self, operator: Arithmetic, other: Self) -> Self {
        if self.apply_fixed(operator, &other).is_some() {
            return self;
        } else if operator == Arithmetic::Divide
            || matches!((&self, &other), (Self::Doubles(_), _) | (_, Self::Doubles(_)))
        {
            let (mut left, right) = (self.into_doubles(), other.into_doubles());
            left.iter_mut().zip(right).for_each(|(a, b)| *a = operator.on_doubles(*a, b));
            return Self::Doubles(left);
        }
        Self::Each(self.iter().zip(other.iter()).map(|(a, b)| calculate(a, operator, b)).collect())
    }

    /// In place and in 64 bits, if the sizes of the operands show that nothing can overflow.
    pub(crate) fn apply_fixed(&mut self, operator: Arithmetic, other: &Self) -> Option<()> {
        let (
            Self::Fixed { units, scale, valid },
            Self::Fixed { units: right, scale: right_scale, valid: right_valid },
        ) = (self, other)
        else {
            return None;
        };
        let (left_size, right_size) = (size_bound(units), size_bound(right));
        match operator {
            Arithmetic::Add | Arithmetic::Subtract => {
                let common = (*scale).max(*right_scale);
                let (left_by, right_by) =
                    (factor(common - *scale)?, factor(common - *right_scale)?);
                left_size?.checked_mul(left_by)?.checked_add(right_size?.checked_mul(right_by)?)?;
                let right_by = if operator == Arithmetic::Add { right_by } else { -right_by };
                units.iter_mut().zip(right).for_each(|(a, b)| *a = *a * left_by + b * right_by);
                *scale = common;
            }
            Arithmetic::Multiply if *scale + right_scale <= MAX_DIGITS => {
                left_size?.checked_mul(right_size?)?;
                units.iter_mut().zip(right).for_each(|(a, b)| *a *= b);
                *scale += right_scale;
            }
            _ => return None,
        }
        *valid = both_valid(valid.take(), right_valid);
        Some(())
    }

    /// `nan_differs`: whether `!=` holds for what is not a number, as in XPath 1.0.
    pub fn compare(&self, comparison: Comparison, other: &Self, nan_differs: bool) -> Vec<bool> {
        if let (
            Self::Fixed { units: a, scale, valid },
            Self::Fixed { units: b, scale: right_scale, valid: right_valid },
        ) = (self, other)
            && let (Some(left_by), Some(right_by)) = (
                factor(right_scale.saturating_sub(*scale)),
                factor(scale.saturating_sub(*right_scale)),
            )
            && !nan_differs
        {
            let widened = |units: i64, by: i64| i128::from(units) * i128::from(by);
            let holds = a
                .iter()
                .zip(b)
                .map(|(&a, &b)| comparison.accepts(widened(a, left_by).cmp(&widened(b, right_by))));
            return both_valid(both_valid(Some(holds.collect()), valid), right_valid)
                .unwrap_or_default();
        } else if let (Self::Doubles(a), Self::Doubles(b)) = (self, other) {
            let holds = |(&a, &b)| {
                numbers_compare(Number::Float(a), comparison, Number::Float(b), nan_differs)
            };
            return a.iter().zip(b).map(holds).collect();
        }
        self.iter()
            .zip(other.iter())
            .map(|(a, b)| numbers_compare(a, comparison, b, nan_differs))
            .collect()
    }
}

#[inline]
pub fn numbers_compare(a: Number, comparison: Comparison, b: Number, nan_differs: bool) -> bool {
    a.compare(b).map_or(nan_differs && comparison == Comparison::NotEqual, |order| {
        comparison.accepts(order)
    })
}

/// `10^exponent`
pub fn factor(exponent: u8) -> Option<i64> {
    power_of_ten(exponent)?.try_into().ok()
}

/// At least the size of every value, and at most twice the largest.
pub fn size_bound(units: &[i64]) -> Option<i64> {
    units.iter().fold(0, |bits, &value| bits | (value ^ (value >> 63))).checked_add(1)
}

pub fn both_valid(left: Option<Vec<bool>>, right: &Option<Vec<bool>>) -> Option<Vec<bool>> {
    match (left, right) {
        (Some(mut left), Some(right)) => {
            left.iter_mut().zip(right).for_each(|(a, b)| *a &= b);
            Some(left)
        }
        (left, right) => left.or_else(|| right.clone()),
    }
}

/// Exact where both operands are and 128 bits hold the result. A column in which they might not
/// has the type Float64.
fn calculate(a: Number, operator: Arithmetic, b: Number) -> Number {
    let exact = || {
        let (Number::Exact { units: x, scale: left }, Number::Exact { units: y, scale: right }) =
            (a, b)
        else {
            return None;
        };
        let scale = if operator == Arithmetic::Multiply { left + right } else { left.max(right) };
        let units = match operator {
            Arithmetic::Multiply => x.checked_mul(y),
            Arithmetic::Add => a.units_at(scale)?.checked_add(b.units_at(scale)?),
            Arithmetic::Subtract => a.units_at(scale)?.checked_sub(b.units_at(scale)?),
            Arithmetic::Modulo => a.units_at(scale)?.checked_rem(b.units_at(scale)?),
            Arithmetic::Divide | Arithmetic::IntegerDivide => None,
        };
        units
            .filter(|units| scale <= MAX_DIGITS && *units != i128::MIN)
            .map(|units| Number::Exact { units, scale })
    };
    exact().unwrap_or_else(|| Number::Float(operator.on_doubles(a.to_f64(), b.to_f64())))
}

/// Extends the flags of `len` values with those of `more_len` others. `None` means all are valid.
pub(super) fn append_valid(
    valid: &mut Option<Vec<bool>>,
    len: usize,
    more: Option<Vec<bool>>,
    more_len: usize,
) {
    if valid.is_some() || more.is_some() {
        let valid = valid.get_or_insert_with(|| vec![true; len]);
        valid.extend(more.unwrap_or_else(|| vec![true; more_len]));
    }
}
