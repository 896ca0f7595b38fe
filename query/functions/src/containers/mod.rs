//! What holds items: sequences, arrays, maps and functions. None changes, and all are cheap to
//! clone. They are generic only so that items can in turn be made of them.

mod array;
mod function;
mod keys;
mod kinds;
mod map;
mod nested;
mod value;

pub use array::Array;
pub use function::FunctionItem;
pub use keys::Keys;
pub use kinds::{Kinded, Kinds};
pub use map::{Map, MapBuilder};
pub use nested::deeper;
pub use value::{Shared, Value};

#[cfg(test)]
mod tests;
