//! From each language's syntax tree to a plan. The languages differ here and nowhere else.

mod survey;
pub mod twig;
pub mod xquery;

pub use survey::{AddValue, Survey};
