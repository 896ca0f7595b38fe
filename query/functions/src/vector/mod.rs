//! The value of an expression for a whole batch of rows: a sequence for each row, in typed columns.

mod cells;
mod items;
mod numbers;
mod sequences;
mod texts;
mod unboxed;
mod values;

pub use cells::{Cells, Data};
pub use items::Items;
pub use numbers::{Numbers, both_valid, factor, numbers_compare, size_bound};
pub use sequences::{Pool, Ranges, Sequences};
pub use texts::Texts;
pub use unboxed::{Piece, Unboxed};
pub use values::Lent;
