//! vertq behind the protocol of src/peers/driver.rs. It uses only the released API, so that it
//! builds in the tree of any release.

use std::error::Error;
use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

use vertq::arrow::array::Array;
use vertq::arrow::array::cast::AsArray;
use vertq::{Answer, Database, Format, Writer};

/// Copies all text of the answer, as the other engines must. Its text columns are only views,
/// while its numbers and dates have been written out already.
pub fn read_values(answer: &Answer, buffer: &mut Vec<u8>) {
    buffer.clear();
    let columns = answer.batches().iter().flat_map(|batch| batch.columns());
    columns.for_each(|column| copy_text(column, buffer));
    black_box(buffer);
}

fn copy_text(array: &dyn Array, buffer: &mut Vec<u8>) {
    if let Some(texts) = array.as_string_view_opt() {
        texts.bytes_iter().for_each(|text| buffer.extend_from_slice(text));
    } else if let Some(lists) = array.as_list_opt::<i32>() {
        copy_text(lists.values(), buffer);
    } else if let Some(structs) = array.as_struct_opt() {
        structs.columns().iter().for_each(|field| copy_text(field, buffer));
    }
}

pub fn serve(data: &Path) -> Result<(), Box<dyn Error>> {
    let (database, mut buffer) = (Database::open(data)?, Vec::new());
    println!("ok null");
    for request in std::io::stdin().lines() {
        match reply(&database, &request?, &mut buffer) {
            Ok(json) => println!("ok {}", json.replace('\n', " ")),
            Err(error) => println!("error {}", error.to_string().replace('\n', " ")),
        }
    }
    Ok(())
}

fn reply(
    database: &Database,
    request: &str,
    buffer: &mut Vec<u8>,
) -> Result<String, Box<dyn Error>> {
    let (seconds, file) = request.split_once(' ').ok_or("expected seconds and a file")?;
    let (seconds, query): (f64, _) = (seconds.parse()?, std::fs::read_to_string(file)?);
    if seconds == 0.0 {
        let (answer, mut json) = (database.query(&query)?, Vec::new());
        let mut writer = Writer::new(&mut json, Format::Json, answer.schema().clone())?;
        answer.batches().iter().try_for_each(|batch| writer.write(batch))?;
        writer.finish()?;
        return Ok(String::from_utf8(json)?);
    }
    let (began, mut samples) = (Instant::now(), Vec::new());
    while samples.is_empty() || began.elapsed().as_secs_f64() < seconds {
        let started = Instant::now();
        read_values(&database.query(&query)?, buffer);
        samples.push(started.elapsed().as_secs_f64());
    }
    Ok(format!("{samples:?}"))
}
