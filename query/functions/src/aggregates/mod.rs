//! The registry of aggregates.

mod accumulator;
mod count;
mod members;
mod ranked;
mod sum;

pub use accumulator::{Accumulator, Setup};
use count::Count;
pub use members::Members;
use ranked::{Needed, Ranked};
use sum::Sum;

/// No aggregate depends on the order of its values.
#[derive(Debug)]
pub struct AggregateFunction {
    pub name: &'static str,
    pub help: &'static str,
    pub typing: Typing,
    /// It takes a length as its second argument, and gives a list.
    pub gives_list: bool,
    pub trend: Trend,
    /// Its state does not grow with the number of values.
    pub is_small: bool,
    pub start: fn(Setup) -> Box<dyn Accumulator>,
}

/// How the values are read, and the type of the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Typing {
    /// Of any values, or with no argument of the rows: an integer.
    Count,
    /// Of numbers: as exact as they are.
    Total,
    /// Of numbers: a double.
    Statistic,
    /// Of any values that have an order: some of them.
    Choice,
}

/// How the result moves as values are added, which early pruning relies on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trend {
    Any,
    Rises,
    Falls,
    /// It rises if no value is negative.
    AddsUp,
}

const fn entry(
    name: &'static str,
    help: &'static str,
    typing: Typing,
    trend: Trend,
    start: fn(Setup) -> Box<dyn Accumulator>,
) -> AggregateFunction {
    AggregateFunction { name, help, typing, gives_list: false, trend, is_small: true, start }
}

pub static COUNT: AggregateFunction =
    entry("count", "The number of rows, or of values.", Typing::Count, Trend::Rises, Count::start);

pub static SUM: AggregateFunction =
    entry("sum", "The total.", Typing::Total, Trend::AddsUp, |setup| Sum::start(setup, false));

static OTHERS: [AggregateFunction; 7] = [
    entry("avg", "The mean.", Typing::Statistic, Trend::Any, |setup| Sum::start(setup, true)),
    entry("min", "The least value.", Typing::Choice, Trend::Falls, |setup| {
        Ranked::start(setup, Needed::Least(1), ranked::all_of)
    }),
    entry("max", "The greatest value.", Typing::Choice, Trend::Rises, |setup| {
        Ranked::start(setup, Needed::Greatest(1), ranked::all_of)
    }),
    AggregateFunction {
        is_small: false,
        ..entry("median", "The middle value.", Typing::Statistic, Trend::Any, |setup| {
            Ranked::start(setup, Needed::All, ranked::median)
        })
    },
    AggregateFunction {
        is_small: false,
        ..entry("mode", "The most frequent value.", Typing::Choice, Trend::Any, |setup| {
            Ranked::start(setup, Needed::All, ranked::mode)
        })
    },
    AggregateFunction {
        gives_list: true,
        ..entry("maxN", "So many of the greatest values.", Typing::Choice, Trend::Any, |setup| {
            Ranked::start(setup, Needed::Greatest(setup.length), ranked::all_of)
        })
    },
    AggregateFunction {
        gives_list: true,
        ..entry("minN", "So many of the least values.", Typing::Choice, Trend::Any, |setup| {
            Ranked::start(setup, Needed::Least(setup.length), ranked::all_of)
        })
    },
];

pub fn aggregates() -> impl Iterator<Item = &'static AggregateFunction> {
    [&COUNT, &SUM].into_iter().chain(&OTHERS)
}

/// Names can be in any letter case.
pub fn find_aggregate(name: &str) -> Option<&'static AggregateFunction> {
    aggregates().find(|known| known.name.eq_ignore_ascii_case(name))
}
