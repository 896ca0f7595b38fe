//! Answers as Polars frames. Polars has an Arrow library of its own, so buffers cross by the
//! Arrow C interface.

use std::mem::transmute;

use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema};
use arrow_array::{ArrayRef, new_empty_array};
use arrow_schema::Field;
use polars_arrow::ffi::{ArrowArray, ArrowSchema, import_array_from_c, import_field_from_c};
use polars_core::error::to_compute_err;
use polars_core::prelude::{Column, DataFrame, PolarsResult, Series};

use crate::{Answer, Error, ErrorKind, Result};

impl Answer {
    /// The rows as a Polars frame, with lists, structs, decimals and dates intact. Text is not
    /// copied. Needs the feature `polars`.
    ///
    /// ```
    /// # fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let db = vertq::Database::from_bytes("shop.xml", "<shop><n>2</n><n>3</n></shop>")?;
    /// let frame = db.query("//n")?.to_polars()?;
    /// assert_eq!(frame["n"].i64()?.get(1), Some(3));
    /// # Ok(())
    /// # }
    /// ```
    pub fn to_polars(&self) -> Result<DataFrame> {
        let columns = self.schema().fields().iter().enumerate().map(|(index, field)| {
            let mut arrays: Vec<_> =
                self.batches().iter().map(|batch| batch.column(index).clone()).collect();
            if arrays.is_empty() {
                arrays.push(new_empty_array(field.data_type()));
            }
            series(field, &arrays).map(Column::from)
        });
        let frame =
            columns.collect::<PolarsResult<_>>().and_then(|all| DataFrame::new(self.rows(), all));
        frame.map_err(|error| {
            Error::new(ErrorKind::Output, format!("Polars cannot hold the answer: {error}"))
        })
    }
}

fn series(field: &Field, arrays: &[ArrayRef]) -> PolarsResult<Series> {
    let exported = FFI_ArrowSchema::try_from(field).map_err(to_compute_err)?;
    // SAFETY: both types are the C interface's `ArrowSchema`, and arrow has made a valid one.
    let field =
        unsafe { import_field_from_c(&transmute::<FFI_ArrowSchema, ArrowSchema>(exported)) }?;
    let import = |array: &ArrayRef| {
        let exported = FFI_ArrowArray::new(&array.to_data());
        // SAFETY: both types are the C interface's `ArrowArray`, and arrow has made a valid one of
        // the field's type. It is moved, so only Polars releases it.
        unsafe {
            let array = transmute::<FFI_ArrowArray, ArrowArray>(exported);
            import_array_from_c(array, field.dtype().clone())
        }
    };
    Series::try_from((&field, arrays.iter().map(import).collect::<PolarsResult<Vec<_>>>()?))
}
