//! Running sums, one for each group: exact, or of doubles added in the order of the rows.

use vertq_values::{MAX_DIGITS, Number, ValueType, power_of_ten};

use super::members::Members;
use crate::exec::eval::{Cells, Data};
use crate::plan::expr::Expr;
use crate::{Error, Result};

pub struct Sums {
    units: Vec<i128>,
    scale: u8,
    /// Takes the place of `units` if the values are doubles.
    doubles: Option<Vec<f64>>,
}

impl Sums {
    pub fn new(groups: usize) -> Self {
        Self { units: vec![0; groups], scale: 0, doubles: None }
    }

    /// The cells of every call must have one type.
    pub fn add(&mut self, cells: &Cells<'_>, values: &Members, argument: &Expr) -> Result<()> {
        let (sums, mut wrapped) = (&mut self.units[..], false);
        self.scale = cells.scale();
        match &cells.data {
            Data::Narrow(units) => values.for_each(|group, value| {
                let (sum, wraps) = sums[group].overflowing_add(units[value].into());
                (sums[group], wrapped) = (sum, wrapped | wraps);
            }),
            Data::Wide(units) => values.for_each(|group, value| {
                let (sum, wraps) = sums[group].overflowing_add(units[value]);
                (sums[group], wrapped) = (sum, wrapped | wraps);
            }),
            _ => {
                let sums = self.doubles.get_or_insert_with(|| vec![0.0; sums.len()]);
                values.for_each(|group, value| sums[group] += cells.number(value).to_f64());
            }
        }
        if wrapped { Err(overflow(argument)) } else { Ok(()) }
    }

    /// As values to add to other sums; `value_type` is that of the values that were added here.
    pub fn into_cells<'a>(self, value_type: ValueType) -> Cells<'a> {
        let data = self.doubles.map_or(Data::Wide(self.units), Data::Float);
        Cells { value_type, data, valid: None }
    }

    pub fn doubles(&self) -> impl Iterator<Item = f64> {
        self.units.iter().enumerate().map(|(group, &units)| match &self.doubles {
            Some(doubles) => doubles[group],
            None => Number::Exact { units, scale: self.scale }.to_f64(),
        })
    }

    pub fn typed<'a>(self, value_type: ValueType, argument: &Expr) -> Result<Cells<'a>> {
        if value_type == ValueType::Float {
            return Ok(floats(self.doubles()));
        }
        let limit = power_of_ten(MAX_DIGITS).unwrap_or(i128::MAX).unsigned_abs();
        let data = match self.units.iter().map(|&sum| i64::try_from(sum)).collect() {
            Ok(narrow) => Data::Narrow(narrow),
            Err(_)
                if value_type != ValueType::Integer
                    && self.units.iter().all(|sum| sum.unsigned_abs() < limit) =>
            {
                Data::Wide(self.units)
            }
            Err(_) => return Err(overflow(argument)),
        };
        Ok(Cells { value_type, data, valid: None })
    }
}

pub fn floats<'a>(values: impl Iterator<Item = f64>) -> Cells<'a> {
    Cells::collect(
        ValueType::Float,
        values.map(|value| value.is_finite().then_some(value)),
        Data::Float,
    )
}

fn overflow(argument: &Expr) -> Error {
    Error::query(
        &argument.span,
        "the sum of these has more digits than its column holds; multiply by 1e0 to sum doubles",
    )
}
