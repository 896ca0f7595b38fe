//! What a query computes with: vectors of sequences, and the registries of functions and aggregates.
//!
//! This crate is internal: it changes without notice. Use the `vertq` crate.

pub mod aggregates;
mod call;
mod closure;
pub mod construct;
mod containers;
pub mod documents;
mod environment;
mod function;
mod invoke;
mod item;
mod json;
mod layout;
mod library;
mod lookup;
mod node;
pub mod operators;
pub mod order;
mod pattern;
mod range;
mod registry;
mod resources;
pub mod serialize;
pub mod tree;
pub mod typing;
pub mod vector;

pub use call::{Call, Caller, NoPlan};
pub use closure::{Context, arity_of, closures};
pub use containers::{FunctionItem, Keys, deeper};
pub use environment::Environment;
pub use function::{Digits, Focus, Function, Intrinsic};
pub use invoke::{invoke, partially_apply};
pub use item::{Array, Item, Map, MapBuilder, Value};
pub use layout::{Columns, Layout};
pub use library::diagnostics::error_value;
pub use library::equality::deep_equal;
pub use library::twig::compile_pattern;
pub use library::twig_dates::epoch_places;
pub use lookup::{construct_map, curly_array, lookup, square_array};
pub use node::{NodeRef, OrderKey};
pub use range::range;
pub use registry::{find_function, functions};
pub use resources::{Resources, file_path, file_uri};
