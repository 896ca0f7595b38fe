//! `count`

use vertq_values::Result;

use super::accumulator::{Accumulator, Setup, same_kind};
use super::members::Members;
use crate::vector::{Cells, Data, Sequences};

pub struct Count(Vec<i64>, Setup);

impl Count {
    pub fn start(setup: Setup) -> Box<dyn Accumulator> {
        Box::new(Self(vec![0; setup.groups], setup))
    }
}

impl Accumulator for Count {
    fn add(&mut self, _: &Cells, values: &Members) -> Result<()> {
        values.add_sizes(&mut self.0);
        Ok(())
    }

    fn merge(&mut self, other: &dyn Accumulator, pairs: &Members) -> Result<()> {
        let other: &Self = same_kind(other);
        pairs.for_each(|group, part| self.0[group] += other.0[part]);
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<Sequences> {
        Ok(Cells::new(self.1.output, Data::Narrow(self.0)).into())
    }
}
