//! What only vertq's own Python package needs. None of it is a promise.

use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;

use crate::output::plain;
use crate::{Error, ErrorKind, Result};

/// The same rows with plain strings for views, which keep all the database's text alive.
pub fn with_plain_strings(
    schema: &SchemaRef,
    batches: &[RecordBatch],
) -> Result<(SchemaRef, Vec<RecordBatch>)> {
    let (schema, mut pieces) = (plain::schema(schema), Vec::new());
    let mut keep = |piece: &RecordBatch| {
        pieces.push(piece.clone());
        Ok(())
    };
    for batch in batches {
        plain::for_each_piece(batch, &schema, &mut keep)
            .map_err(|error| Error::new(ErrorKind::Limit, error.to_string()))?;
    }
    Ok((schema, pieces))
}
