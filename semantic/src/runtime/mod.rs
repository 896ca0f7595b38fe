//! Threads, the memory budget and caches.

mod cache;
mod cancel;
pub mod memory;
mod workers;

pub use cache::locked;
pub use cancel::Cancel;
pub use workers::Workers;
