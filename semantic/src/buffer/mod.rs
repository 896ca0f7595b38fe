//! Arrow buffers that are used as they lie, in memory or mapped from a file.

mod array;
mod ints;
mod region;

pub use array::Array;
pub use ints::{Ints, Width};
pub use region::{PAGE_BYTES, Region};
