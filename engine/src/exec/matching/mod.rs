//! VERT on sets of nodes: content search on the tables, then a structural match by semi-joins.

mod containment;
mod content;
mod node_set;
mod rows;
mod scan;
mod select;
mod structure;
mod twig;

pub use content::{Probe, units_that_pass};
pub use node_set::NodeSet;
