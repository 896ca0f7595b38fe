use std::io::{Cursor, Write};

use arrow_array::Array;
use arrow_array::cast::AsArray;
use arrow_ipc::reader::FileReader;
use arrow_schema::DataType;
use parquet::arrow::arrow_reader::ParquetRecordBatchReader;

use super::*;
use crate::output::plain;

fn read_back(format: Format, rows: &RecordBatch) -> Vec<RecordBatch> {
    let bytes = bytes_and_notes(format, rows).0;
    if format == Format::Arrow {
        return FileReader::try_new(Cursor::new(bytes), None)
            .unwrap()
            .map(Result::unwrap)
            .collect();
    }
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(&bytes).unwrap();
    ParquetRecordBatchReader::try_new(file, 1024).unwrap().map(Result::unwrap).collect()
}

#[test]
fn values_read_back_with_plain_strings() {
    for format in [Format::Arrow, Format::Parquet] {
        for rows in [every_type(), groups(), groups().slice(1, 1)] {
            let back = &read_back(format, &rows)[0];
            assert_eq!(written(Format::Json, back), written(Format::Json, &rows));
            assert_eq!(back.column(0).data_type(), &DataType::Utf8);
            let schema = format!("{:?}", back.schema());
            assert!(!schema.contains("Utf8View") && !schema.contains("vertq:"), "{schema}");
        }
        assert!(read_back(format, &groups().slice(0, 0)).is_empty());
    }
}

#[test]
fn text_that_no_row_shows_stays_out_of_the_file() {
    let views = texts(&[&"x".repeat(1 << 20), "longer than an inline view"]);
    let rows = batch(vec![named("a", views.clone()), named("b", list(&[1, 1], views))]);
    assert!(bytes_and_notes(Format::Arrow, &rows.slice(1, 1)).0.len() < 4096);
}

#[test]
fn a_text_repeated_by_views_is_copied_in_pieces() {
    let once = texts(&[&"x".repeat(1 << 20)]);
    let repeated = arrow_select::take::take(&once, &ints(&[0; 65]), None).unwrap();
    let rows = batch(vec![named("a", list(&[1; 65], repeated))]);
    let mut sizes = Vec::new();
    plain::for_each_piece(&rows, &plain::schema(&rows.schema()), &mut |piece| {
        sizes.push(piece.column(0).as_list::<i32>().values().len());
        Ok(())
    })
    .unwrap();
    assert_eq!(sizes, [32, 33]);
}
