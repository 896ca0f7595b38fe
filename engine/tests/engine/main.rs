//! The engine through its public API.

mod differential;
mod support;
