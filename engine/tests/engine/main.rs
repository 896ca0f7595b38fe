//! The engine through its public API.

mod differential;
mod language;
mod support;
mod thesis;
