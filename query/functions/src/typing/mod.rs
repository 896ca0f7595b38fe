//! Sequence types at run time, on whole vectors: testing, converting and casting.

mod atomize;
mod cast;
mod coerce;
mod matching;
mod truth;

pub use atomize::{atomize, atomize_into, string_of};
pub use cast::{Cast, cast, castable};
pub use coerce::coerce;
pub use matching::{described, instance_of, item_matches, treat};
pub use truth::{effective_boolean, effective_booleans};
