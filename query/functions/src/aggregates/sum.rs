//! `sum` and `avg`: exact, or of doubles with twice their precision, so that the order in which
//! values are added does not show.

use vertq_values::{Error, ErrorKind, MAX_DIGITS, Number, Result, ValueType, power_of_ten};

use super::accumulator::{Accumulator, Setup, same_kind};
use super::members::Members;
use crate::vector::{Cells, Data, Sequences};

pub struct Sum {
    setup: Setup,
    units: Vec<i128>,
    /// Takes the place of `units` if the values are doubles.
    doubles: Vec<Compensated>,
    /// Only for an average.
    counts: Option<Vec<i64>>,
}

/// A sum, and what rounding has taken from it.
#[derive(Clone, Copy, Default)]
struct Compensated(f64, f64);

impl Compensated {
    #[inline]
    fn add(&mut self, value: f64) {
        let sum = self.0 + value;
        let taken = sum - self.0;
        self.1 += (self.0 - (sum - taken)) + (value - taken);
        self.0 = sum;
    }
}

impl Sum {
    pub fn start(setup: Setup, is_average: bool) -> Box<dyn Accumulator> {
        let doubles = if setup.input == ValueType::Float { setup.groups } else { 0 };
        Box::new(Self {
            setup,
            units: vec![0; setup.groups - doubles],
            doubles: vec![Compensated::default(); doubles],
            counts: is_average.then(|| vec![0; setup.groups]),
        })
    }

    #[inline]
    fn add_units(&mut self, values: &Members, units: impl Fn(usize) -> i128) -> Result<()> {
        let (sums, mut wrapped) = (&mut self.units[..], false);
        values.for_each(|group, value| {
            let (sum, wraps) = sums[group].overflowing_add(units(value));
            (sums[group], wrapped) = (sum, wrapped | wraps);
        });
        if wrapped { Err(overflow()) } else { Ok(()) }
    }

    fn as_double(&self, group: usize) -> f64 {
        match (self.doubles.get(group), self.setup.input) {
            (Some(sum), _) => sum.0 + sum.1,
            (None, ValueType::Decimal { scale }) => {
                Number::Exact { units: self.units[group], scale }.to_f64()
            }
            (None, _) => self.units[group] as f64,
        }
    }
}

impl Accumulator for Sum {
    fn add(&mut self, cells: &Cells, values: &Members) -> Result<()> {
        self.counts.iter_mut().for_each(|counts| values.add_sizes(counts));
        match &cells.data {
            Data::Narrow(units) => self.add_units(values, |value| units[value].into()),
            Data::Wide(units) => self.add_units(values, |value| units[value]),
            _ => {
                values
                    .for_each(|group, value| self.doubles[group].add(cells.number(value).to_f64()));
                Ok(())
            }
        }
    }

    fn merge(&mut self, other: &dyn Accumulator, pairs: &Members) -> Result<()> {
        let other: &Self = same_kind(other);
        if let (Some(counts), Some(more)) = (&mut self.counts, &other.counts) {
            pairs.for_each(|group, part| counts[group] += more[part]);
        }
        if self.setup.input != ValueType::Float {
            return self.add_units(pairs, |part| other.units[part]);
        }
        pairs.for_each(|group, part| {
            self.doubles[group].add(other.doubles[part].0);
            self.doubles[group].1 += other.doubles[part].1;
        });
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<Sequences> {
        let value_type = self.setup.output;
        if value_type == ValueType::Float {
            let count =
                |group: usize| self.counts.as_ref().map_or(1.0, |counts| counts[group] as f64);
            let values = (0..self.setup.groups).map(|group| self.as_double(group) / count(group));
            return Ok(Cells::floats(values).into());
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
            Err(_) => return Err(overflow()),
        };
        Ok(Cells::new(value_type, data).into())
    }
}

fn overflow() -> Error {
    let message =
        "the sum of these has more digits than its column holds; multiply by 1e0 to sum doubles";
    Error::new(ErrorKind::Query, message)
}
