//! What lowering may ask about the data.

use vertq_semantic::table::ColumnId;
use vertq_values::{Profile, Result};

use crate::tree::Expr;
use crate::uses::Variable;

/// Takes one value, as text, into a profile.
pub type AddValue<'a> = &'a (dyn Fn(&mut Profile, &str) + Sync);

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
    /// Of all that `value` gives with each node of a path in a variable, or else once. A row for
    /// which it fails gives nothing: a filter may keep that row from the query.
    fn computed(
        &self,
        rows: Option<(&Expr, Variable)>,
        value: &Expr,
        add: AddValue<'_>,
    ) -> Result<Profile>;
    /// How many values are neither numbers nor empty, and the first.
    fn non_numbers(&self, path: &Expr) -> Result<Option<(usize, String)>>;
    /// How many values pass a test, and the first.
    fn passing(&self, path: &Expr, test: &dyn Fn(&str) -> bool) -> Result<Option<(usize, String)>>;
    /// Whether `relative` gives two nodes for any one node of `path`.
    fn repeats(&self, path: &Expr, relative: &Expr) -> Result<bool>;
}
