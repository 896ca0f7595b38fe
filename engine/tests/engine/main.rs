//! The engine through its public API.

mod api;
mod declared;
mod differential;
mod expressions;
mod input;
mod language;
mod lossless;
mod manual;
mod partitions;
mod plans;
#[cfg(feature = "polars")]
mod polars;
mod projection;
mod relationships;
mod schema;
mod spill;
mod support;
mod thesis;
mod twins;
mod valid;
mod xquery;
mod xquery_items;
mod xquery_nodes;
