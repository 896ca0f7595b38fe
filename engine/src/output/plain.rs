//! Turns string views into plain strings for Arrow and Parquet files.
//!
//! A view points into a buffer that holds a whole document's text, all of which Arrow IPC would
//! write out. Plain strings are also what every reader understands.

use std::io;
use std::sync::Arc;

use arrow_array::builder::StringBuilder;
use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, ListArray, RecordBatch, RecordBatchOptions, StructArray};
use arrow_buffer::OffsetBuffer;
use arrow_schema::{ArrowError, DataType, Field, Fields, Schema, SchemaRef};

use super::{KEY_METADATA, XML_METADATA};

/// Views can repeat a long text many times, so a batch is copied in pieces of this size.
const PIECE_BYTES: usize = 64 << 20;

pub(crate) fn schema(schema: &Schema) -> SchemaRef {
    Arc::new(Schema::new_with_metadata(plain_fields(schema.fields()), schema.metadata().clone()))
}

fn plain_fields(fields: &Fields) -> Fields {
    fields.iter().map(|field| plain_field(field)).collect()
}

fn plain_field(field: &Field) -> Field {
    let data_type = match field.data_type() {
        DataType::Utf8View => DataType::Utf8,
        DataType::List(item) => DataType::List(Arc::new(plain_field(item))),
        DataType::Struct(fields) => DataType::Struct(plain_fields(fields)),
        other => other.clone(),
    };
    let mut plain = field.clone().with_data_type(data_type);
    plain.metadata_mut().remove(KEY_METADATA);
    plain.metadata_mut().remove(XML_METADATA);
    plain
}

/// Passes the rows of `batch` to `write` as one or more batches of `plain_schema`.
pub(crate) fn for_each_piece(
    batch: &RecordBatch,
    plain_schema: &SchemaRef,
    write: &mut impl FnMut(&RecordBatch) -> io::Result<()>,
) -> io::Result<()> {
    let rows = batch.num_rows();
    if rows == 0 {
        return Ok(());
    }
    if rows > 1 && batch.columns().iter().map(text_bytes).sum::<usize>() > PIECE_BYTES {
        for_each_piece(&batch.slice(0, rows / 2), plain_schema, write)?;
        return for_each_piece(&batch.slice(rows / 2, rows - rows / 2), plain_schema, write);
    }
    let options = RecordBatchOptions::new().with_row_count(Some(rows));
    let piece = copy_all(batch.columns(), plain_schema.fields()).and_then(|arrays| {
        RecordBatch::try_new_with_options(plain_schema.clone(), arrays, &options)
    });
    write(&piece.map_err(io_error)?)
}

/// Keeps the kind of an I/O error, by which a caller knows a closed pipe.
pub(super) fn io_error(error: ArrowError) -> io::Error {
    match error {
        ArrowError::IoError(_, error) => error,
        other => io::Error::other(other),
    }
}

fn text_bytes(array: &ArrayRef) -> usize {
    match array.data_type() {
        DataType::Utf8View => array.as_string_view().lengths().map(|length| length as usize).sum(),
        DataType::List(_) => text_bytes(&used_items(array.as_list())),
        DataType::Struct(_) => array.as_struct().columns().iter().map(text_bytes).sum(),
        _ => 0,
    }
}

/// A sliced list keeps the items of the rows that were cut off.
fn used_items(list: &ListArray) -> ArrayRef {
    let offsets = list.value_offsets();
    let (start, end) = (offsets[0] as usize, offsets[list.len()] as usize);
    list.values().slice(start, end - start)
}

fn copy_all(arrays: &[ArrayRef], fields: &Fields) -> Result<Vec<ArrayRef>, ArrowError> {
    arrays.iter().zip(fields).map(|(array, field)| copy(array, field)).collect()
}

fn copy(array: &ArrayRef, plain: &Field) -> Result<ArrayRef, ArrowError> {
    Ok(match (array.data_type(), plain.data_type()) {
        (DataType::Utf8View, _) => {
            let bytes = text_bytes(array);
            if i32::try_from(bytes).is_err() {
                return Err(ArrowError::InvalidArgumentError(
                    "one row has over 2 GiB of text in a column; write JSON, CSV or XML".to_owned(),
                ));
            }
            let mut strings = StringBuilder::with_capacity(array.len(), bytes);
            strings.extend(array.as_string_view());
            Arc::new(strings.finish())
        }
        (_, DataType::List(item)) => {
            let list = array.as_list::<i32>();
            let offsets = OffsetBuffer::from_lengths(list.offsets().lengths());
            let items = copy(&used_items(list), item)?;
            Arc::new(ListArray::try_new(item.clone(), offsets, items, list.nulls().cloned())?)
        }
        (_, DataType::Struct(fields)) => Arc::new(StructArray::try_new_with_length(
            fields.clone(),
            copy_all(array.as_struct().columns(), fields)?,
            array.nulls().cloned(),
            array.len(),
        )?),
        _ => array.clone(),
    })
}
