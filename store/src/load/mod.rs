//! From checked XML events to segments.

mod copy;
mod events;
mod loader;
mod memory;
mod projector;
mod source;
mod spill;
mod tree;

pub use copy::{Keep, add_markup, copy_documents};
pub use loader::{Destination, Loaded, Loader};
pub use memory::into_memory;
pub use source::Source;
pub use tree::from_tree;
