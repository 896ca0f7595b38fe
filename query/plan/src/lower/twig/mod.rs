//! The twig language: its names are resolved against the data, and each result column gets its type.

mod binder;
mod block;
mod call;
mod computed;
mod conform;
mod dates;
mod declared;
mod expression;
mod facts;
mod grouping;
mod library;
mod partition;
mod path;
mod projection;
mod reach;
mod rows;
mod sources;
mod spellings;
mod star;
mod totals;
mod traps;
mod types;
mod windows;

use vertq_functions::Environment;
use vertq_syntax::twig as syntax;
use vertq_values::Result;

use self::binder::Binder;
pub use self::projection::project;
use super::survey::Survey;
use crate::settings::Settings;
use crate::tree::Plan;

/// The plan of `query`, whose text is `text`, before any rewrite; and notes for the user.
pub fn lower(
    query: &syntax::Query,
    text: &str,
    environment: &Environment,
    settings: &Settings,
    survey: &dyn Survey,
) -> Result<(Plan, Vec<String>)> {
    if settings.partition.is_some() {
        partition::check_clauses(query, text)?;
    }
    let mut binder = Binder::new(text, environment, settings, survey);
    let plan = binder.query(query)?;
    Ok((plan, binder.notes))
}
