//! Arrays downcast once per batch, so that the text formats read a value with one `match`.

use std::io;
use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::types::{
    Date32Type, Decimal128Type, Float64Type, Int64Type, Time64MicrosecondType,
    Time64NanosecondType, TimestampMicrosecondType, TimestampNanosecondType,
};
use arrow_array::{Array, ArrayRef, BooleanArray, RecordBatch, StringArray, StringViewArray};
use arrow_buffer::NullBuffer;
use arrow_schema::{DataType, Field, Fields, TimeUnit};
use vertq_values::escape_for_terminal;

use super::json_string;
use super::scalar::{Scalar, Ticks};

pub(super) struct Column<'a> {
    pub(super) name: &'a str,
    /// `"name":`, escaped once for all rows.
    pub(super) json_key: Vec<u8>,
    nulls: Option<&'a NullBuffer>,
    values: Values<'a>,
}

enum Values<'a> {
    Null,
    View(&'a StringViewArray),
    Text(&'a StringArray),
    Bool(&'a BooleanArray),
    Int(&'a [i64]),
    Decimal(&'a [i128], u8),
    Float(&'a [f64]),
    Date(&'a [i32]),
    Time(&'a [i64], Ticks),
    Timestamp { values: &'a [i64], ticks: Ticks, utc: bool },
    List(&'a [i32], Box<Column<'a>>),
    Struct(Vec<Column<'a>>),
}

/// One row's value in a [`Column`].
pub(super) enum Value<'a> {
    Null,
    Text(&'a str),
    Scalar(Scalar),
    /// These rows of the column of items.
    List(&'a Column<'a>, Range<usize>),
    /// The same row of each of these columns.
    Struct(&'a [Column<'a>]),
}

impl<'a> Column<'a> {
    /// The columns of `batch`, or an error for a type that no answer has.
    pub(super) fn of_batch(batch: &'a RecordBatch) -> io::Result<Vec<Self>> {
        Self::of_fields(batch.schema_ref().fields(), batch.columns())
    }

    fn of_fields(fields: &'a Fields, arrays: &'a [ArrayRef]) -> io::Result<Vec<Self>> {
        let pairs = fields.iter().zip(arrays);
        pairs.map(|(field, array)| Self::new(field, array)).collect()
    }

    fn new(field: &'a Field, array: &'a ArrayRef) -> io::Result<Self> {
        use TimeUnit::{Microsecond, Nanosecond};
        let values = match array.data_type() {
            DataType::Null => Values::Null,
            DataType::Utf8View => Values::View(array.as_string_view()),
            DataType::Utf8 => Values::Text(array.as_string()),
            DataType::Boolean => Values::Bool(array.as_boolean()),
            DataType::Int64 => Values::Int(array.as_primitive::<Int64Type>().values()),
            DataType::Decimal128(_, scale @ 0..) => Values::Decimal(
                array.as_primitive::<Decimal128Type>().values(),
                scale.unsigned_abs(),
            ),
            DataType::Float64 => Values::Float(array.as_primitive::<Float64Type>().values()),
            DataType::Date32 => Values::Date(array.as_primitive::<Date32Type>().values()),
            DataType::Time64(Microsecond) => {
                Values::Time(array.as_primitive::<Time64MicrosecondType>().values(), Ticks::Micro)
            }
            DataType::Time64(Nanosecond) => {
                Values::Time(array.as_primitive::<Time64NanosecondType>().values(), Ticks::Nano)
            }
            // Arrow stores every zoned timestamp in UTC, whatever its zone.
            DataType::Timestamp(Microsecond, zone) => Values::Timestamp {
                values: array.as_primitive::<TimestampMicrosecondType>().values(),
                ticks: Ticks::Micro,
                utc: zone.is_some(),
            },
            DataType::Timestamp(Nanosecond, zone) => Values::Timestamp {
                values: array.as_primitive::<TimestampNanosecondType>().values(),
                ticks: Ticks::Nano,
                utc: zone.is_some(),
            },
            DataType::List(item) => {
                let list = array.as_list::<i32>();
                Values::List(list.value_offsets(), Box::new(Self::new(item, list.values())?))
            }
            DataType::Struct(fields) => {
                Values::Struct(Self::of_fields(fields, array.as_struct().columns())?)
            }
            other => {
                let name = escape_for_terminal(field.name());
                return Err(io::Error::new(
                    io::ErrorKind::Unsupported,
                    format!("column `{name}` has type {other}, which has no text form"),
                ));
            }
        };
        let mut json_key = Vec::new();
        json_string::push_string(&mut json_key, field.name());
        json_key.push(b':');
        Ok(Self { name: field.name(), json_key, nulls: array.nulls(), values })
    }

    #[inline]
    pub(super) fn value(&self, row: usize) -> Value<'_> {
        if self.nulls.is_some_and(|nulls| nulls.is_null(row)) {
            return Value::Null;
        }
        Value::Scalar(match &self.values {
            Values::Null => return Value::Null,
            Values::View(array) => return Value::Text(array.value(row)),
            Values::Text(array) => return Value::Text(array.value(row)),
            Values::List(offsets, items) => {
                return Value::List(items, offsets[row] as usize..offsets[row + 1] as usize);
            }
            Values::Struct(columns) => return Value::Struct(columns),
            Values::Bool(array) => Scalar::Bool(array.value(row)),
            Values::Int(values) => Scalar::Int(values[row]),
            Values::Decimal(values, scale) => Scalar::Decimal(values[row], *scale),
            Values::Float(values) => Scalar::Float(values[row]),
            Values::Date(values) => Scalar::Date(values[row]),
            Values::Time(values, ticks) => Scalar::Time(values[row], *ticks),
            &Values::Timestamp { values, ticks, utc } => {
                Scalar::Timestamp { value: values[row], ticks, utc }
            }
        })
    }
}

/// The fields of the rows that a list of structs holds; `None` for any other type.
pub(super) fn nested_rows(field: &Field) -> Option<&Fields> {
    match field.data_type() {
        DataType::List(item) => match item.data_type() {
            DataType::Struct(fields) => Some(fields),
            _ => None,
        },
        _ => None,
    }
}
