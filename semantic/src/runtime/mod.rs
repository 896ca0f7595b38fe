//! Threads, the memory budget and caches.

mod cache;
mod cancel;
mod lock;
pub mod memory;
mod run;
mod thresholds;
mod workers;

pub use cache::Cache;
pub use cancel::Cancel;
pub use lock::locked;
pub use run::Runtime;
pub use thresholds::Thresholds;
pub use workers::Workers;
