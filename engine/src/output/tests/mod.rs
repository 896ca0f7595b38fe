//! Batches to test with, built as the engine builds them.

mod binary;
mod files;
mod flat;
mod table;
mod text;

use std::sync::Arc;

use arrow_array::{
    ArrayRef, BooleanArray, Date32Array, Decimal128Array, Float64Array, Int64Array, ListArray,
    RecordBatch, StringViewArray, StructArray, Time64NanosecondArray, TimestampMicrosecondArray,
};
use arrow_buffer::OffsetBuffer;
use arrow_schema::{Field, Schema};

use super::{Format, KEY_METADATA, Writer};

const FORMATS: [Format; 8] = [
    Format::Table,
    Format::Csv,
    Format::Tsv,
    Format::JsonLines,
    Format::Json,
    Format::Xml,
    Format::Arrow,
    Format::Parquet,
];

type Named = (Field, ArrayRef);

fn named(name: &str, array: ArrayRef) -> Named {
    (Field::new(name, array.data_type().clone(), true), array)
}

fn marked(mark: &str, (mut field, array): Named) -> Named {
    field.metadata_mut().insert(mark.to_owned(), "true".to_owned());
    (field, array)
}

fn key(name: &str, array: ArrayRef) -> Named {
    marked(KEY_METADATA, named(name, array))
}

fn texts(values: &[&str]) -> ArrayRef {
    Arc::new(StringViewArray::from_iter_values(values))
}

fn ints(values: &[i64]) -> ArrayRef {
    Arc::new(Int64Array::from(values.to_vec()))
}

fn list(lengths: &[usize], items: ArrayRef) -> ArrayRef {
    let item = Arc::new(Field::new_list_field(items.data_type().clone(), true));
    let offsets = OffsetBuffer::from_lengths(lengths.iter().copied());
    Arc::new(ListArray::new(item, offsets, items, None))
}

fn batch(columns: Vec<Named>) -> RecordBatch {
    let (fields, arrays): (Vec<_>, _) = columns.into_iter().unzip();
    RecordBatch::try_new(Arc::new(Schema::new(fields)), arrays).unwrap()
}

fn structs(columns: Vec<Named>) -> ArrayRef {
    Arc::new(StructArray::from(batch(columns)))
}

/// A row of every type, and a row of nulls.
fn every_type() -> RecordBatch {
    let decimals = Decimal128Array::from(vec![Some(1234567890123456789012345), None]);
    let stamps = TimestampMicrosecondArray::from(vec![Some(-500_000), None]);
    let part = structs(vec![named("tags", list(&[2, 0], texts(&["a", "b"])))]);
    batch(vec![
        named("text", Arc::new(StringViewArray::from(vec![Some("é \"q\", <&>"), None]))),
        named("int", Arc::new(Int64Array::from(vec![Some(i64::MIN), None]))),
        named("decimal", Arc::new(decimals.with_precision_and_scale(38, 2).unwrap())),
        named("float", Arc::new(Float64Array::from(vec![Some(0.1), None]))),
        named("bool", Arc::new(BooleanArray::from(vec![Some(true), None]))),
        named("date", Arc::new(Date32Array::from(vec![Some(11_016), None]))),
        named("time", Arc::new(Time64NanosecondArray::from(vec![Some(3_723_000_000_001), None]))),
        named("stamp", Arc::new(stamps.with_timezone("UTC"))),
        named("parts", list(&[2, 0], part)),
    ])
}

/// Two publishers, grouped by year and then by binding, and beside that by city.
fn groups() -> RecordBatch {
    let bindings = structs(vec![
        key("binding", texts(&["cloth", "paper", "paper"])),
        named("sum", ints(&[5, 30, 7])),
    ]);
    let years = structs(vec![
        key("year", ints(&[2003, 2005])),
        named("count", ints(&[2, 1])),
        named("by_binding", list(&[2, 1], bindings)),
    ]);
    let cities = structs(vec![key("city", texts(&["Oslo"])), named("count", ints(&[4]))]);
    batch(vec![
        key("publisher", texts(&["Alder", "Birch"])),
        named("count", ints(&[3, 4])),
        named("by_year", list(&[2, 0], years)),
        named("by_city", list(&[0, 1], cities)),
    ])
}

fn bytes_and_notes(format: Format, batch: &RecordBatch) -> (Vec<u8>, Vec<String>) {
    let mut out = Vec::new();
    let mut writer = Writer::new(&mut out, format, batch.schema()).unwrap();
    writer.write(batch).unwrap();
    let notes = writer.finish().unwrap();
    (out, notes)
}

fn written(format: Format, batch: &RecordBatch) -> String {
    String::from_utf8(bytes_and_notes(format, batch).0).unwrap()
}
