//! Node constructors. A [`Template`] is compiled once, and called for a batch of rows at a time.

mod call;
mod content;
mod elements;
mod leaves;
mod names;
mod template;

pub(crate) use content::for_each_flat;
pub use leaves::join_atomized;
pub use names::{computed_name, instruction_target};
pub use template::Template;
