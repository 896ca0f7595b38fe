//! Arrays for callers that choose the nodes themselves, typed as a query's are.

use arrow_array::ArrayRef;
use vertq_semantic::Node;
use vertq_values::ValueType;

use super::eval::{Arena, Cells, Data};
use super::{Context, Executor, Scratch};
use crate::Result;
use crate::plan::expr::{Expr, Kind, Op, Reading};

pub use super::arrays::data_type;
pub use super::memory::check_fits;

impl Context {
    /// [`Node::NULL`] gives a null. A value that does not fit is an error.
    pub fn values(&self, nodes: &[Node], value_type: ValueType) -> Result<ArrayRef> {
        let (scratch, arena) = (Scratch::default(), Arena::default());
        let executor = Executor::new(self, &scratch, &arena);
        let nowhere = Expr::new(Op::Context, Kind::Text, 0..0);
        executor.array(executor.read_nodes(
            nodes,
            Reading { value_type, pinned: true },
            &nowhere,
        )?)
    }

    pub fn texts<'t>(&self, texts: impl Iterator<Item = Option<&'t str>>) -> Result<ArrayRef> {
        let cells = Cells::collect(ValueType::Text, texts, Data::Text);
        Executor::new(self, &Scratch::default(), &Arena::default()).array(cells)
    }
}
