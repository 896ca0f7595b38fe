//! Python's paths, bytes and binary files as sources.

use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use vertq::{Cancel, LoadOptions, Source};

use crate::options::Reading;
use crate::work::interruptible;

/// The exception that a file's `read` raised, of which the engine would keep only the text.
type Failure = Arc<Mutex<Option<PyErr>>>;

enum Given {
    Ready(Source),
    File(String, Py<PyAny>),
}

/// Runs `load` on the sources, as [`interruptible`] work.
pub fn loading<T: Send + 'static>(
    py: Python<'_>,
    sources: &[Bound<'_, PyAny>],
    reading: Reading,
    load: impl FnOnce(Vec<Source>, &LoadOptions, Cancel) -> vertq::Result<T> + Send + 'static,
) -> PyResult<T> {
    let sources: Vec<_> = sources.iter().map(given).collect::<PyResult<_>>()?;
    let failure = Failure::default();
    let shared = failure.clone();
    let outcome = interruptible(py, move |cancel| {
        let source = |given| match given {
            Given::Ready(source) => source,
            Given::File(name, file) => {
                Source::reader(name, File { file, failure: shared.clone(), cancel: cancel.clone() })
            }
        };
        let sources = sources.into_iter().map(source).collect();
        load(sources, &reading.options().cancel(cancel.clone()), cancel)
    });
    let failure = failure.lock().unwrap_or_else(PoisonError::into_inner).take();
    failure.map_or(outcome, Err)
}

fn given(source: &Bound<'_, PyAny>) -> PyResult<Given> {
    if let Ok(bytes) = source.cast::<PyBytes>() {
        Ok(Given::Ready(Source::bytes("<bytes>", bytes.as_bytes())))
    } else if let Ok(path) = source.extract::<PathBuf>() {
        Ok(Given::Ready(path.into()))
    } else if source.hasattr("read")? {
        let name = source.getattr("name").and_then(|name| name.extract::<String>()).ok();
        let name = name.filter(|name| !name.is_empty()).unwrap_or_else(|| "<file>".to_owned());
        Ok(Given::File(name, source.clone().unbind()))
    } else {
        let found = source.get_type().name()?;
        let message = format!("a source is a path, bytes or a binary file, not {found}");
        Err(PyTypeError::new_err(message))
    }
}

struct File {
    file: Py<PyAny>,
    failure: Failure,
    cancel: Cancel,
}

impl File {
    fn fill(&self, py: Python<'_>, buffer: &mut [u8]) -> PyResult<usize> {
        let read = self.file.bind(py).call_method1("read", (buffer.len(),))?;
        let bytes = read
            .cast::<PyBytes>()
            .map_err(|_| PyTypeError::new_err("`read` gave no bytes; open the file with 'rb'"))?
            .as_bytes();
        let too_much = || PyValueError::new_err("`read` gave more bytes than were asked for");
        buffer.get_mut(..bytes.len()).ok_or_else(too_much)?.copy_from_slice(bytes);
        Ok(bytes.len())
    }
}

impl Read for File {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // The engine looks only between chunks, which a slow file may take long to fill.
        if self.cancel.is_cancelled() {
            return Err(io::Error::other("cancelled"));
        }
        match Python::try_attach(|py| self.fill(py, buffer)) {
            Some(Ok(length)) => Ok(length),
            Some(Err(error)) => {
                *self.failure.lock().unwrap_or_else(PoisonError::into_inner) = Some(error);
                // With `recover`, a load would go on, and commit to its store.
                self.cancel.cancel();
                Err(io::Error::other("`read` raised an exception"))
            }
            None => Err(io::Error::other("Python is shutting down")),
        }
    }
}
