//! The last step: from rows to Arrow arrays.

mod arrays;
mod extract;
mod inference;
mod schema;
mod table;

pub use arrays::{array, data_type, text_array, too_large};
pub use extract::columns;
pub use schema::{KEY_METADATA, XML_METADATA, arrow_fields};
pub use table::table;
