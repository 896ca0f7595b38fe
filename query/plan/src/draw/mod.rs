//! Plans as text, for `explain`.

mod operators;
mod outline;
mod pen;

pub use pen::{Pen, table_name};
