//! `distinct` over rows of any shape.

use arrow_array::cast::AsArray;
use arrow_array::{Array, downcast_primitive_array};
use arrow_buffer::ToByteSlice;
use arrow_schema::DataType;
use vertq_plan::Field;
use vertq_semantic::keys::Interner;
use vertq_values::Result;

use crate::context::Context;
use crate::project::{arrow_fields, columns};
use crate::rows::Rows;

pub fn run(cx: &Context<'_>, rows: Rows, fields: &[Field], enough: usize) -> Result<Rows> {
    let (timing, types, len) = (cx.timing(), arrow_fields(fields), rows.batch.len);
    let (mut seen, mut is_new, mut key) = (Interner::default(), Vec::new(), Vec::new());
    while is_new.len() < len && seen.len() < enough {
        cx.runtime().check_cancelled();
        let end = len.min(is_new.len() + cx.runtime().thresholds.batch_rows);
        let morsel = Rows::all_of(rows.batch.slice(is_new.len()..end));
        let columns = columns(cx, fields, &types, &morsel)?;
        is_new.extend((0..morsel.batch.len).map(|row| {
            key.clear();
            columns.iter().for_each(|column| encode(column, row, &mut key));
            let known = seen.len();
            seen.intern(0, &key) as usize == known
        }));
    }
    timing.done(seen.len(), |_| "distinct".to_owned());
    is_new.resize(len, false);
    Ok(rows.filtered(&is_new))
}

/// Appends bytes that differ between any two values of one type, and say where they end.
fn encode(array: &dyn Array, row: usize, key: &mut Vec<u8>) {
    key.push(array.is_valid(row).into());
    if array.is_null(row) {
        return;
    }
    downcast_primitive_array! {
        array => key.extend(array.value(row).to_byte_slice()),
        DataType::Boolean => key.push(array.as_boolean().value(row).into()),
        DataType::Utf8View => {
            key.extend(array.as_string_view().value(row).as_bytes());
            key.push(0xFF);
        }
        DataType::List(_) => {
            let list = array.as_list::<i32>();
            key.extend(list.value_length(row).to_le_bytes());
            let offsets = list.value_offsets();
            (offsets[row]..offsets[row + 1]).for_each(|item| encode(list.values(), item as usize, key));
        }
        _ => array.as_struct().columns().iter().for_each(|column| encode(column, row, key)),
    }
}
