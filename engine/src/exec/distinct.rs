//! `distinct` over rows of any shape.

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, downcast_primitive_array};
use arrow_buffer::ToByteSlice;
use arrow_schema::DataType;

use super::keys::Interner;

/// The rows seen so far.
#[derive(Default)]
pub struct SeenRows(Interner);

impl SeenRows {
    /// For each row of these columns, whether no row so far was equal to it.
    pub fn are_new(&mut self, columns: &[ArrayRef], rows: usize) -> Vec<bool> {
        let mut key = Vec::new();
        let is_new = |row| {
            key.clear();
            columns.iter().for_each(|column| encode(column, row, &mut key));
            let known = self.0.len();
            self.0.intern(0, &key) as usize == known
        };
        (0..rows).map(is_new).collect()
    }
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
