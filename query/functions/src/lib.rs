//! What a query computes with: vectors of sequences, and the registries of functions and aggregates.
//!
//! This crate is internal: it changes without notice. Use the `vertq` crate.

mod call;
mod environment;
mod function;
mod item;
mod library;
mod node;
mod registry;
mod resources;
pub mod tree;
pub mod vector;

pub use call::Call;
pub use environment::Environment;
pub use function::{Digits, Focus, Function, Intrinsic};
pub use item::Item;
pub use library::twig::compile_pattern;
pub use node::{NodeRef, OrderKey};
pub use registry::{find_function, functions};
pub use resources::{Resources, file_path, file_uri};
