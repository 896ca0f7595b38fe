//! One partition of a collection at a time, for `vertq.spark`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use arrow_array::ffi::FFI_ArrowSchema;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use vertq::arrow::schema::Schema;
use vertq::bindings::{self, Facts, Piece, Typing};
use vertq::{AnswerStream, Query};

use crate::answer::Answer;
use crate::options::{Querying, Reading};
use crate::spelling::respelled;
use crate::work::{exception, interruptible};

/// A [`Piece`] that Python can pickle: its path, bytes, whether it is in a folder, and segment.
/// The path is a `str` there, since `pathlib` would take a slash out of a URL.
type Listed = (OsString, u64, bool, Option<u64>);

fn to_pieces(listed: Vec<Listed>) -> Vec<Piece> {
    let piece = |(path, bytes, in_folder, segment): Listed| Piece {
        path: path.into(),
        bytes,
        in_folder,
        segment,
    };
    listed.into_iter().map(piece).collect()
}

#[pyfunction]
pub fn pieces(py: Python<'_>, path: PathBuf) -> PyResult<Vec<Listed>> {
    let listed = |piece: Piece| (piece.path.into(), piece.bytes, piece.in_folder, piece.segment);
    interruptible(py, move |_| Ok(bindings::pieces(&path)?.into_iter().map(listed).collect()))
}

/// The merged facts of the partitions, as JSON, and the number of documents.
#[pyfunction]
pub fn survey(
    py: Python<'_>,
    partitions: Vec<Vec<Listed>>,
    reading: Reading,
    text: String,
    querying: Querying,
) -> PyResult<(String, u64)> {
    interruptible(py, move |cancel| {
        let query = Query::parse(&text)?;
        let loading = reading.options().cancel(cancel.clone());
        let options = querying.options().cancel(cancel);
        // A query that cannot be split should not cost a load.
        let mut facts = Facts::default();
        bindings::schema(&query, &options, Typing::Facts(Arc::default()))?;
        for partition in partitions {
            let database = bindings::open(to_pieces(partition), &loading)?;
            facts.merge(bindings::survey(&database, &query, &options)?);
        }
        Ok((facts.to_json(), facts.documents))
    })
}

/// No rows, in the columns that every partition gives.
#[pyfunction]
pub fn columns(
    py: Python<'_>,
    text: String,
    querying: Querying,
    typing: Bound<'_, PyAny>,
) -> PyResult<Answer> {
    let typing = to_typing(&typing)?;
    interruptible(py, move |_| {
        let (query, options) = (Query::parse(&text)?, querying.options());
        let schema = bindings::schema(&query, &options, respelled(typing, &query, &options, None))?;
        Answer::plain_of(&schema, &[])
    })
}

/// From the JSON of a survey, or from anything that has an Arrow schema.
fn to_typing(given: &Bound<'_, PyAny>) -> PyResult<Typing> {
    if let Ok(json) = given.extract::<String>() {
        let facts = Facts::from_json(&json).map_err(|error| exception(given.py(), &error))?;
        return Ok(Typing::Facts(facts.into()));
    }
    let capsule = given.call_method0("__arrow_c_schema__")?.cast_into::<PyCapsule>()?;
    let pointer = capsule.pointer_checked(Some(c"arrow_schema"))?;
    // SAFETY: a capsule of this name holds an `ArrowSchema`, and `capsule` outlives the borrow.
    let schema = Schema::try_from(unsafe { pointer.cast::<FFI_ArrowSchema>().as_ref() });
    Ok(Typing::Schema(schema.map_err(|error| PyValueError::new_err(error.to_string()))?.into()))
}

/// A partition's rows, extracted as they are asked for.
#[pyclass(module = "vertq._native")]
pub struct Rows {
    // A class must be `Sync`; `&mut self` reaches the stream without locking.
    stream: Mutex<AnswerStream>,
    load_notes: Vec<String>,
}

impl Rows {
    fn stream(&mut self) -> &mut AnswerStream {
        self.stream.get_mut().expect("it is never locked")
    }
}

#[pymethods]
impl Rows {
    #[new]
    fn start(
        py: Python<'_>,
        pieces: Vec<Listed>,
        reading: Reading,
        text: String,
        querying: Querying,
        typing: Bound<'_, PyAny>,
    ) -> PyResult<Self> {
        let typing = to_typing(&typing)?;
        interruptible(py, move |cancel| {
            let loading = reading.options().cancel(cancel.clone());
            let database = bindings::open(to_pieces(pieces), &loading)?;
            let (query, options) = (Query::parse(&text)?, querying.options().cancel(cancel));
            let typing = respelled(typing, &query, &options, Some(&database));
            let stream = bindings::rows(&database, &query, &options, typing)?;
            Ok(Self { stream: stream.into(), load_notes: database.notes().to_vec() })
        })
    }

    fn next(&mut self, py: Python<'_>) -> PyResult<Option<Answer>> {
        let stream = self.stream();
        let plain = |batch: arrow_array::RecordBatch| Answer::plain_of(&batch.schema(), &[batch]);
        py.detach(|| stream.next_batch()?.map(plain).transpose())
            .map_err(|error| exception(py, &error))
    }

    fn notes(&mut self) -> Vec<String> {
        [self.load_notes.clone(), self.stream().notes()].concat()
    }
}
