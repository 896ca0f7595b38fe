//! Sets of nodes, and the structural semi-joins between them.

mod containment;
mod node_set;
mod rows;
mod scan;
pub mod structure;
pub mod texts;

pub use node_set::{LOOKUP_COST, NodeSet};
pub use rows::Rows;
pub use scan::rows_between;
