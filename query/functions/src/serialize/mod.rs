//! Items as text (XSLT and XQuery Serialization 3.1), and in the items form.

mod adaptive;
mod characters;
mod formatter;
mod html;
mod items;
mod json;
mod layout;
mod markup;
mod methods;
mod output;
mod parameters;
mod reading;
mod sequence;
mod tags;

pub use items::write_items;
pub use methods::{serialize, serialize_to};
pub use parameters::Parameters;
