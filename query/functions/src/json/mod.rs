//! JSON, as `fn:parse-json` and its relatives read it. A general parser would not do: they keep
//! duplicate keys, unpaired surrogates, and the spelling of numbers and escapes.

mod escapes;
mod from_xml;
mod reader;
mod to_items;
mod to_xml;

pub use escapes::Escapes;
pub use from_xml::from_xml;
pub use reader::Duplicates;
pub use to_items::to_items;
pub use to_xml::to_xml;
