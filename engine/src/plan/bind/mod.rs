//! Binding: resolves a query's names against the data, and gives each result column its type.

mod block;
mod call;
mod conform;
mod expression;
mod facts;
mod grouping;
mod partition;
mod path;
mod reach;
mod rows;
mod star;
mod traps;
mod types;

use vertq_semantic::Collection;
use vertq_semantic::model::Model;
use vertq_semantic::table::ColumnId;
use vertq_syntax::twig as syntax;
use vertq_values::Profile;

use super::Settings;
use super::expr::{Columns, Expr, Span};
use super::rules::Knowledge;
use super::tree::{Binding, Output, Plan};
use crate::{Error, Result};

pub use call::compile_pattern;
pub use facts::Facts;
pub use partition::Partition;
pub use star::is_nil;

/// Exact facts about all the nodes that a path reaches. Types and shapes rest on these, and never
/// on the path summary alone, whose precision depends on how the data is split into segments.
///
/// Each `path` starts from the documents.
pub trait Survey {
    /// The columns that hold any of the nodes, in the order of their first.
    fn columns(&self, path: &Expr) -> Result<Vec<ColumnId>>;
    /// Whether any of the nodes has text of its own that is not blank.
    fn has_text(&self, path: &Expr) -> Result<bool>;
    /// With `until_text`, the survey may stop once the type is known, and its counts mean nothing.
    fn profile(&self, path: &Expr, until_text: bool) -> Result<Profile>;
    /// How many values are neither numbers nor empty, and the first.
    fn non_numbers(&self, path: &Expr) -> Result<Option<(usize, String)>>;
    /// How many values pass a test, and the first.
    fn passing(&self, path: &Expr, test: &dyn Fn(&str) -> bool) -> Result<Option<(usize, String)>>;
    /// Whether `relative` gives two nodes for any one node of `path`.
    fn repeats(&self, path: &Expr, relative: &Expr) -> Result<bool>;
    /// The columns of the elements that `id()` can find.
    fn identified(&self) -> Columns;
}

/// The plan of `query`, whose text is `text`, and notes for the user.
pub fn bind(
    query: &syntax::Query,
    text: &str,
    Knowledge { data, model }: Knowledge<'_>,
    settings: &Settings,
    survey: &dyn Survey,
) -> Result<(Plan, Vec<String>)> {
    let mut binder = Binder {
        text,
        data,
        model,
        settings,
        survey,
        notes: Vec::new(),
        checked_for_numbers: Vec::new(),
        variables: Vec::new(),
        pattern: None,
        named_steps: Vec::new(),
        allowance: (1 << 16) + 64 * text.len(),
        group: None,
    };
    if settings.partition.is_some() {
        partition::check_clauses(query, text)?;
    }
    let mut plan = binder.query(query)?;
    if let (Some(partition), Output::Rows(block)) = (&settings.partition, &mut plan.output) {
        partition::check_pattern(plan.pattern.as_ref(), &query.pattern.span)?;
        match partition {
            Partition::Surveyed(_) => {}
            Partition::Pooled(_) => conform::to_pooled(&mut block.fields),
            Partition::Given(schema) => {
                let fields = std::mem::take(&mut block.fields);
                block.fields = binder.conformed(fields, schema.fields())?;
            }
        }
    }
    Ok((plan, binder.notes))
}

struct Binder<'a> {
    text: &'a str,
    data: &'a Collection,
    model: &'a Model,
    settings: &'a Settings,
    survey: &'a dyn Survey,
    notes: Vec<String>,
    checked_for_numbers: Vec<(&'a str, Columns)>,
    variables: Vec<Variable>,
    /// The main path, without the predicates of its steps.
    pattern: Option<Expr>,
    /// The names and indices of its steps that fields can name. They become variables when one does.
    named_steps: Vec<(String, usize)>,
    /// How many more expressions may be bound; see [`Binder::spend`].
    allowance: usize,
    /// The grouping whose totals are being bound.
    group: Option<grouping::Slots<'a>>,
}

#[derive(Clone)]
struct Variable {
    name: String,
    binding: Binding,
    /// A path to every node that it can stand for.
    reach: Expr,
}

/// Where an expression stands.
#[derive(Clone, Copy)]
struct Scope<'s> {
    /// A path to every node that can be the context; `None` at the top of a query.
    context: Option<&'s Expr>,
    place: Place,
    /// The step of the pattern that the context matched, if the context is one of its rows.
    own_step: Option<Binding>,
    /// Result columns that a bare name means.
    columns: &'s [(String, Expr)],
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Predicate,
    /// The context is a row: in a field, key, aggregate, `where`, `on` or `order by`.
    Row,
    /// Among the totals of a group, outside any aggregate.
    Group,
}

impl<'s> Scope<'s> {
    const TOP: Self = Self { context: None, place: Place::Row, own_step: None, columns: &[] };

    fn at(place: Place, context: &'s Expr) -> Self {
        Self { context: Some(context), place, own_step: None, columns: &[] }
    }
}

impl<'a> Binder<'a> {
    fn source(&self, span: &Span) -> &'a str {
        &self.text[span.clone()]
    }

    /// A path with `?` is bound twice, and each side of a `|` copies the path to its context. So a
    /// short query can double in size with each level that nests either.
    fn spend(&mut self, expressions: usize, span: &Span) -> Result<()> {
        let message = "the query is too complex: nest fewer `?` or `|` inside each other";
        self.allowance =
            self.allowance.checked_sub(expressions).ok_or_else(|| Error::query(span, message))?;
        Ok(())
    }

    fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }
}
