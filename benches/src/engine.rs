//! Running vertq as the benchmarks time it.

use vertq::{Answer, Database, Query, QueryOptions, Rule};

use crate::Result;
use crate::rows::{self, Value};
use crate::timing::Task;
pub use crate::vertq_driver::read_values;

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
