//! The state of one aggregate, for many groups.

use std::any::Any;

use vertq_values::{Result, ValueType};

use super::members::Members;
use crate::vector::{Cells, Sequences};

#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub groups: usize,
    /// The type of the values.
    pub input: ValueType,
    pub output: ValueType,
    /// The second argument, as in `maxN(price, 3)`.
    pub length: usize,
    /// The texts of a group rank as numbers if they all are.
    pub ranks_numerals: bool,
}

/// Accumulators merge, so rows can be added in parts, on any number of threads.
pub trait Accumulator: Any + Send + Sync {
    /// `values` pairs cells that are not null with groups.
    fn add(&mut self, cells: &Cells, values: &Members) -> Result<()>;

    /// `pairs` pairs groups of `other`, which has the same kind and is sealed, with groups of this.
    fn merge(&mut self, other: &dyn Accumulator, pairs: &Members) -> Result<()>;

    /// Ends the adding, before this one is merged into others.
    fn seal(&mut self) {}

    /// A sequence for each group; a null is empty.
    fn finish(self: Box<Self>) -> Result<Sequences>;
}

pub(super) fn same_kind<T: Accumulator>(other: &dyn Accumulator) -> &T {
    (other as &dyn Any).downcast_ref().expect("only accumulators of one aggregate are merged")
}
