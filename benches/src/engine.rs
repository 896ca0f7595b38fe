//! Running vertq as the benchmarks time it.

use std::hint::black_box;

use vertq::arrow::array::Array;
use vertq::arrow::array::cast::AsArray;
use vertq::{Answer, Database, Query, QueryOptions, Rule};

use crate::Result;
use crate::rows::{self, Value};
use crate::timing::Task;

/// The thesis's table levels. Each has its own rule and those before it.
pub const LEVELS: [(&str, Rule); 4] = [
    ("VERT", Rule::PropertyTables),
    ("Opt 1", Rule::ObjectPropertyTables),
    ("Opt 2", Rule::ObjectTables),
    ("Opt 3", Rule::RelationshipTables),
];

/// The options for a place in [`LEVELS`].
pub fn at_level(level: usize) -> QueryOptions {
    let above = LEVELS[level + 1..].iter();
    above.fold(QueryOptions::new(), |options, &(_, rule)| options.without_rule(rule))
}

/// From query text to Arrow batches.
pub fn answer(database: &Database, query: &str, options: &QueryOptions) -> Result<Answer> {
    Ok(database.run(&Query::parse(query)?, options)?)
}

pub fn rows(database: &Database, query: &str, options: &QueryOptions) -> Result<Vec<Value>> {
    rows::of_answer(&answer(database, query, options)?)
}

/// The timed work: from query text to every value read.
pub fn task<'a>(database: &'a Database, query: &'a str, options: QueryOptions) -> Task<'a> {
    let mut buffer = Vec::new();
    Box::new(move || {
        read_values(&answer(database, query, &options)?, &mut buffer);
        Ok(())
    })
}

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
