//! Vectors of numbers, and arithmetic on them.

use vertq_values::{MAX_DIGITS, Number, power_of_ten};

use super::taken;
use crate::plan::expr::{Comparison, Operator};

#[derive(Clone, Debug)]
pub enum Numbers {
    /// Multiples of `10^-scale`. A value that is not a number is a zero that is not `valid`.
    Fixed {
        units: Vec<i64>,
        scale: u8,
        valid: Option<Vec<bool>>,
    },
    Each(Vec<Number>),
}

impl Numbers {
    pub fn integers(values: impl Iterator<Item = impl Into<i64>>) -> Self {
        Self::Fixed { units: values.map(Into::into).collect(), scale: 0, valid: None }
    }

    pub fn repeated(number: Number, count: usize) -> Self {
        match number {
            Number::Exact { units, scale } if let Ok(units) = i64::try_from(units) => {
                Self::Fixed { units: vec![units; count], scale, valid: None }
            }
            _ => Self::Each(vec![number; count]),
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Fixed { units, .. } => units.len(),
            Self::Each(numbers) => numbers.len(),
        }
    }

    #[inline]
    pub fn get(&self, index: usize) -> Number {
        match self {
            Self::Fixed { valid: Some(valid), .. } if !valid[index] => Number::NAN,
            Self::Fixed { units, scale, .. } => {
                Number::Exact { units: units[index].into(), scale: *scale }
            }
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
            Self::Each(numbers) => Self::Each(taken(numbers, indices)),
            Self::Fixed { units, scale, valid } => {
                let valid = valid.as_ref().map(|valid| taken(valid, indices));
                Self::Fixed { units: taken(units, indices), scale: *scale, valid }
            }
        }
    }

    pub fn arithmetic(mut self, operator: Operator, other: &Self) -> Self {
        if self.apply_fixed(operator, other).is_some() {
            return self;
        }
        Self::Each(self.iter().zip(other.iter()).map(|(a, b)| calculate(a, operator, b)).collect())
    }

    /// In place and in 64 bits, if the sizes of the operands show that nothing can overflow.
    fn apply_fixed(&mut self, operator: Operator, other: &Self) -> Option<()> {
        let (
            Self::Fixed { units, scale, valid },
            Self::Fixed { units: right, scale: right_scale, valid: right_valid },
        ) = (self, other)
        else {
            return None;
        };
        let (left_size, right_size) = (size_bound(units), size_bound(right));
        match operator {
            Operator::Add | Operator::Subtract => {
                let common = (*scale).max(*right_scale);
                let (left_by, right_by) =
                    (factor(common - *scale)?, factor(common - *right_scale)?);
                left_size?.checked_mul(left_by)?.checked_add(right_size?.checked_mul(right_by)?)?;
                let right_by = if operator == Operator::Add { right_by } else { -right_by };
                units.iter_mut().zip(right).for_each(|(a, b)| *a = *a * left_by + b * right_by);
                *scale = common;
            }
            Operator::Multiply if *scale + right_scale <= MAX_DIGITS => {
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
fn calculate(a: Number, operator: Operator, b: Number) -> Number {
    let exact = || {
        let (Number::Exact { units: x, scale: left }, Number::Exact { units: y, scale: right }) =
            (a, b)
        else {
            return None;
        };
        let scale = if operator == Operator::Multiply { left + right } else { left.max(right) };
        let units = match operator {
            Operator::Multiply => x.checked_mul(y),
            Operator::Add => a.units_at(scale)?.checked_add(b.units_at(scale)?),
            Operator::Subtract => a.units_at(scale)?.checked_sub(b.units_at(scale)?),
            Operator::Remainder => a.units_at(scale)?.checked_rem(b.units_at(scale)?),
            Operator::Divide => None,
        };
        units
            .filter(|units| scale <= MAX_DIGITS && *units != i128::MIN)
            .map(|units| Number::Exact { units, scale })
    };
    exact().unwrap_or_else(|| {
        let (a, b) = (a.to_f64(), b.to_f64());
        Number::Float(match operator {
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => a * b,
            Operator::Divide => a / b,
            Operator::Remainder => a % b,
        })
    })
}
