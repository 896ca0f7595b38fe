//! A column as arrays in a file, and an entry that tells where they lie.

mod codec;
mod entry;

pub use codec::{decode, encode, encode_bare};
pub use entry::ColumnEntry;
