//! From a syntax tree to a plan: every language lowers to one tree of operators, and all rewriting
//! happens here, before anything runs.
//!
//! This crate is internal: it changes without notice. Use the `vertq` crate.

mod axes;
pub mod draw;
pub mod estimate;
mod expr;
mod height;
pub mod lower;
mod numeric;
mod operation;
mod partition;
mod program;
mod rule;
pub mod rules;
mod settings;
mod tree;
mod twig;
mod uses;
mod walk;

pub use expr::Pick;
pub use numeric::Numeric;
pub use operation::Operation;
pub use partition::{Facts, Partition};
pub use program::{Global, Libraries, Program, Routine};
pub use rule::Rule;
pub use settings::Settings;
pub use tree::*;
pub use uses::{FOCUS, POSITION, SIZE, Uses, Variable};
