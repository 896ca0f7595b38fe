//! The other engines: finding them, and the form in which each is asked.

mod driver;
mod install;
mod peer;

pub use driver::{Driver, Failure};
pub use install::Installed;
pub use peer::Peer;
