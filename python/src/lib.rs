//! `vertq._native`: the engine for Python. The package in `vertq/` puts the public API around it.

#![cfg(feature = "extension")]

mod answer;
mod database;
mod options;
mod partition;
mod source;
mod spelling;
mod work;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the `vertq` command, and returns its exit status.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| vertq_cli::run(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<answer::Answer>()?;
    module.add_class::<database::Database>()?;
    module.add_class::<partition::Rows>()?;
    module.add_function(wrap_pyfunction!(database::load, module)?)?;
    module.add_function(wrap_pyfunction!(database::query, module)?)?;
    module.add_function(wrap_pyfunction!(partition::pieces, module)?)?;
    module.add_function(wrap_pyfunction!(partition::survey, module)?)?;
    module.add_function(wrap_pyfunction!(partition::columns, module)?)?;
    module.add_function(wrap_pyfunction!(command, module)?)
}
