//! Opening sources, and running queries.

use std::path::PathBuf;

use pyo3::prelude::*;
use vertq::{Query, Store, XQuery};

use crate::answer::Answer;
use crate::options::{Querying, Reading};
use crate::source;
use crate::work::interruptible;

/// Adds to a store, and returns the notes.
#[pyfunction]
pub fn load(
    py: Python<'_>,
    store: PathBuf,
    sources: Vec<Bound<'_, PyAny>>,
    reading: Reading,
) -> PyResult<Vec<String>> {
    source::loading(py, &sources, reading, |sources, options, _| {
        Store::new(store).load(sources, options)
    })
}

#[pyfunction]
pub fn query(
    py: Python<'_>,
    text: String,
    sources: Vec<Bound<'_, PyAny>>,
    reading: Reading,
    querying: Querying,
) -> PyResult<Answer> {
    source::loading(py, &sources, reading, move |sources, options, cancel| {
        Ok(Query::parse(&text)?
            .run_on(sources, options, &querying.options().cancel(cancel))?
            .into())
    })
}

#[pyclass(frozen, module = "vertq._native")]
pub struct Database(vertq::Database);

#[pymethods]
impl Database {
    #[new]
    fn open(py: Python<'_>, sources: Vec<Bound<'_, PyAny>>, reading: Reading) -> PyResult<Self> {
        source::loading(py, &sources, reading, |sources, options, _| {
            vertq::Database::open_with(sources, options).map(Self)
        })
    }

    fn notes(&self) -> Vec<String> {
        self.0.notes().to_vec()
    }

    /// The tree, and the JSON.
    fn schema(&self, py: Python<'_>) -> PyResult<(String, String)> {
        let database = self.0.clone();
        interruptible(py, move |_| {
            database.schema().map(|found| (found.to_string(), found.to_json()))
        })
    }

    fn query(&self, py: Python<'_>, text: String, querying: Querying) -> PyResult<Answer> {
        let database = self.0.clone();
        interruptible(py, move |cancel| {
            let answer = database.run(&Query::parse(&text)?, &querying.options().cancel(cancel))?;
            Ok(answer.into())
        })
    }

    fn xquery(&self, py: Python<'_>, text: String, querying: Querying) -> PyResult<Answer> {
        let database = self.0.clone();
        interruptible(py, move |cancel| {
            let items =
                database.evaluate(&XQuery::parse(&text)?, &querying.options().cancel(cancel))?;
            Ok(items.to_answer()?.into())
        })
    }

    /// The text, and the notes.
    fn serialize(
        &self,
        py: Python<'_>,
        text: String,
        querying: Querying,
    ) -> PyResult<(String, Vec<String>)> {
        let database = self.0.clone();
        interruptible(py, move |cancel| {
            let items =
                database.evaluate(&XQuery::parse(&text)?, &querying.options().cancel(cancel))?;
            Ok((items.to_text()?, items.notes()))
        })
    }

    fn explain(&self, py: Python<'_>, text: String, querying: Querying) -> PyResult<String> {
        let database = self.0.clone();
        interruptible(py, move |cancel| {
            database.explain(&Query::parse(&text)?, &querying.options().cancel(cancel))
        })
    }

    fn explain_plan(&self, py: Python<'_>, text: String, querying: Querying) -> PyResult<String> {
        let database = self.0.clone();
        interruptible(py, move |cancel| {
            database.explain_plan(&Query::parse(&text)?, &querying.options().cancel(cancel))
        })
    }
}
