//! VERT on sets of nodes: content search on the tables, then a structural match by semi-joins.

pub mod content;
mod edges;
pub mod select;
pub mod twig;
