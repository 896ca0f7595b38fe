//! `Answer::to_polars`.

use std::io::Cursor;

use vertq::polars::core::prelude::*;
use vertq::polars::io::prelude::{ParquetReader, ParquetWriter, SerReader};
use vertq::{Database, Format, Writer};

const TYPES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../bench-data/samples/types.xml");

fn read_parquet(bytes: Vec<u8>) -> DataFrame {
    ParquetReader::new(Cursor::new(bytes)).finish().unwrap()
}

#[test]
fn types_are_intact_with_rows_and_without() {
    use DataType::{Boolean, Date, Datetime, Decimal, Float64, Int64, List, String, Struct, Time};
    let field = |name: &str, of| Field::new(name.into(), of);
    let line = vec![
        field("price", Decimal(38, 2)),
        field("due", Date),
        field("size", List(Box::new(Int64))),
    ];
    let wanted = [
        Int64,
        String,
        Decimal(38, 2),
        Float64,
        Boolean,
        Date,
        Time,
        Datetime(TimeUnit::Microseconds, None),
        Datetime(TimeUnit::Microseconds, Some(TimeZone::UTC)),
        String,
        List(Box::new(String)),
        Struct(vec![field("name", String), field("since", Date)]),
        List(Box::new(Struct(line))),
    ];
    let database = Database::open(TYPES).unwrap();
    for (query, rows) in [("//order { * }", 2), ("//order[@code = 'none'] { * }", 0)] {
        let frame = database.query(query).unwrap().to_polars().unwrap();
        assert_eq!((frame.height(), frame.dtypes()), (rows, wanted.to_vec()));
    }
}

#[test]
fn values_are_those_that_the_command_writes_and_survive_parquet() {
    let answer = Database::open(TYPES).unwrap().query("//order { * }").unwrap();
    let mut ours = Vec::new();
    let mut writer = Writer::new(&mut ours, Format::Parquet, answer.schema().clone()).unwrap();
    answer.batches().iter().for_each(|batch| writer.write(batch).unwrap());
    writer.finish().unwrap();

    let mut frame = answer.to_polars().unwrap();
    assert_eq!(frame["total"].get(0).unwrap().to_string(), "1234567890123456789.50");
    assert_eq!(frame["sent"].get(0).unwrap().to_string(), "2020-03-01 10:00:00 UTC");
    assert_eq!(frame, read_parquet(ours));
    let mut theirs = Vec::new();
    ParquetWriter::new(&mut theirs).finish(&mut frame).unwrap();
    assert_eq!(frame, read_parquet(theirs));
}

#[test]
fn text_is_shared_across_batches_and_outlives_the_database() {
    let text = |row: usize| format!("the long text of row {row}");
    let rows: String = (0..20_000).map(|row| format!("<a>{}</a>", text(row))).collect();
    let database = Database::from_bytes("many.xml", format!("<r>{rows}</r>")).unwrap();
    let answer = database.query("//a").unwrap();
    assert!(answer.batches().len() > 1);
    let first = vertq::arrow::array::cast::AsArray::as_string_view(answer.batches()[0].column(0));
    let (address, frame) = (first.value(0).as_ptr(), answer.to_polars().unwrap());
    drop((answer, database));
    let texts = frame["a"].str().unwrap();
    assert_eq!(texts.get(0).unwrap().as_ptr(), address);
    assert!((0..20_000).all(|row| texts.get(row) == Some(&text(row))));
}
