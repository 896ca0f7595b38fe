//! vertq's benchmarks. docs/benchmarks.md gives the method.

pub mod copies;
pub mod data;
pub mod engine;
pub mod experiments;
pub mod heap;
pub mod peers;
pub mod process;
pub mod release;
pub mod report;
pub mod rows;
pub mod session;
pub mod studies;
pub mod timing;
pub mod twigstack;
#[path = "../peers/vertq_driver.rs"]
pub mod vertq_driver;
pub mod workload;

/// An error is only ever shown to the person who runs the benchmark.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Makes an error start with the file that it is about.
pub fn about<T, E: std::fmt::Display>(
    path: &std::path::Path,
    result: std::result::Result<T, E>,
) -> Result<T> {
    result.map_err(|error| format!("{}: {error}", path.display()).into())
}
