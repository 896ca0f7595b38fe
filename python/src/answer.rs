//! Rows, handed over through the Arrow C stream interface.

use std::path::PathBuf;

use arrow_array::ffi::FFI_ArrowSchema;
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{RecordBatch, RecordBatchIterator};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use vertq::arrow::schema::SchemaRef;
use vertq::{Delimiter, Format, Writer, bindings};

use crate::work::interruptible;

#[pyclass(frozen, module = "vertq._native")]
pub struct Answer {
    schema: SchemaRef,
    batches: Vec<RecordBatch>,
    notes: Vec<String>,
}

impl From<vertq::Answer> for Answer {
    fn from(answer: vertq::Answer) -> Self {
        let (batches, notes) = (answer.batches().to_vec(), answer.notes().to_vec());
        Self { schema: answer.schema().clone(), batches, notes }
    }
}

impl Answer {
    /// These rows, with plain strings for views.
    pub fn plain_of(schema: &SchemaRef, batches: &[RecordBatch]) -> vertq::Result<Self> {
        let (schema, batches) = bindings::with_plain_strings(schema, batches)?;
        Ok(Self { schema, batches, notes: Vec::new() })
    }
}

#[pymethods]
impl Answer {
    fn rows(&self) -> usize {
        self.batches.iter().map(RecordBatch::num_rows).sum()
    }

    fn columns(&self) -> Vec<String> {
        self.schema.fields().iter().map(|field| field.name().clone()).collect()
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    fn plain(&self, py: Python<'_>) -> PyResult<Self> {
        let (schema, batches) = (self.schema.clone(), self.batches.clone());
        interruptible(py, move |_| Self::plain_of(&schema, &batches))
    }

    /// The first `rows` rows, in a text format.
    fn head(&self, mut rows: usize, format: &str) -> PyResult<String> {
        let mut text = Vec::new();
        let mut writer = Writer::new(&mut text, format.parse()?, self.schema.clone())?;
        for batch in &self.batches {
            let taken = rows.min(batch.num_rows());
            writer.write(&batch.slice(0, taken))?;
            rows -= taken;
            if rows == 0 {
                break;
            }
        }
        writer.finish()?;
        Ok(String::from_utf8(text)?)
    }

    /// Returns the writer's notes.
    fn write_csv(
        &self,
        py: Python<'_>,
        path: PathBuf,
        delimiter: &str,
        bom: bool,
        formula_guard: bool,
    ) -> PyResult<Vec<String>> {
        let delimiter =
            delimiter.parse::<Delimiter>().map_err(|it| PyValueError::new_err(it.to_string()))?;
        let writer = Writer::create(path, Format::Csv, self.schema.clone())?;
        let mut writer =
            writer.delimiter(delimiter).byte_order_mark(bom).guard_formulas(formula_guard);
        for batch in &self.batches {
            py.detach(|| writer.write(batch))?;
            py.check_signals()?;
        }
        Ok(py.detach(|| writer.finish())?)
    }

    fn __arrow_c_schema__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        let schema = FFI_ArrowSchema::try_from(&*self.schema)
            .map_err(|error| PyValueError::new_err(error.to_string()))?;
        PyCapsule::new_with_value(py, schema, c"arrow_schema")
    }

    /// The protocol lets a producer pass over `requested_schema`; the consumer then casts.
    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        drop(requested_schema);
        let batches = self.batches.clone().into_iter().map(Ok);
        let reader = RecordBatchIterator::new(batches, self.schema.clone());
        let stream = FFI_ArrowArrayStream::new(Box::new(reader));
        PyCapsule::new_with_value(py, stream, c"arrow_array_stream")
    }
}
