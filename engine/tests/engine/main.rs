//! The engine through its public API.

mod declared;
mod differential;
mod input;
mod language;
mod lossless;
mod relationships;
mod schema;
mod support;
mod thesis;
