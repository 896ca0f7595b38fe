//! Temporary trees: the nodes that a query constructs or parses, which are not in the database.
//!
//! A constructor keeps its arguments as columns, and its nodes are written straight from them. They
//! become a block only when the query navigates them.

mod builder;
mod copier;
mod event;
mod temporary;

pub use builder::TreeBuilder;
pub(crate) use copier::{Binding, Copier, Mode, Part, in_scope_namespaces};
pub use event::{Event, Name};
pub use temporary::{Kind, Temporary, Tree};
pub(crate) use temporary::{Lazy, Origin};
