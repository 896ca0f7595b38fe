//! Queries on one partition of a collection, as Spark runs them: which ones may be split.

use vertq_syntax::Span;
use vertq_syntax::twig::{self as syntax, ExprKind, Grouping, Shape, Total};
use vertq_values::{Error, Result, excerpt};

use crate::tree::{Expr, Op};

/// Refuses the clauses that need all rows at once.
pub fn check_clauses(query: &syntax::Query, text: &str) -> Result<()> {
    let rows = excerpt(&text[query.pattern.span.clone()]);
    let (span, message) = if let Some(join) = query.joins.first() {
        let other = excerpt(&text[join.path.span.clone()]);
        let advice = format!(
            "read `{rows} {{ ... }}` and `{other} {{ ... }}` as two DataFrames and use `join`; within a document, write `id()` or a predicate"
        );
        (&join.path.span, format!("a join would miss pairs that lie in two partitions: {advice}"))
    } else if let Shape::Groups(grouping) = &query.shape {
        let mut columns = Vec::new();
        used_by(grouping, text, &mut columns);
        let block = if columns.is_empty() { "...".to_owned() } else { columns.join(", ") };
        let method = if grouping.keys.is_empty() { "agg" } else { "groupBy" };
        let advice = format!("read `{rows} {{ {block} }}` and use the DataFrame's `{method}`");
        (&grouping.span, format!("this would give each partition's own totals: {advice}"))
    } else if query.distinct {
        (&query.pattern.span, in_each_partition("distinct", "distinct"))
    } else if let Some(key) = query.order.first() {
        (&key.value.span, in_each_partition("order by", "orderBy"))
    } else if let Some(limit) = &query.limit {
        (&limit.span, in_each_partition("limit", "limit"))
    } else {
        return Ok(());
    };
    Err(Error::query(span, message))
}

fn in_each_partition(clause: &str, method: &str) -> String {
    format!(
        "`{clause}` would apply to each partition alone: leave it out, and use the DataFrame's `{method}`"
    )
}

/// The fields of a block that would give the keys and the aggregates' arguments.
fn used_by(grouping: &Grouping, text: &str, fields: &mut Vec<String>) {
    let mut values: Vec<_> = grouping.keys.iter().map(|key| &key.value).collect();
    let mut inner = Vec::new();
    for item in &grouping.items {
        match item {
            Total::Grouping(grouping) => inner.push(grouping),
            Total::Value { value, .. } => {
                if let ExprKind::Call { arguments, .. } = &value.kind {
                    values.extend(arguments.first());
                }
            }
        }
    }
    for value in values {
        let optional = if matches!(value.kind, ExprKind::Path(..)) { "?" } else { "" };
        let field = format!("{}{optional}", excerpt(&text[value.span.clone()]));
        if !fields.contains(&field) {
            fields.push(field);
        }
    }
    inner.into_iter().for_each(|grouping| used_by(grouping, text, fields));
}

/// Refuses a query that is not a path, or whose nodes in one document depend on other documents.
pub fn check_pattern(pattern: Option<&Expr>, span: &Span) -> Result<()> {
    let message = "this would give one value for each partition: select the rows with a path, and use the DataFrame's `count` or `agg`";
    check_path(pattern.ok_or_else(|| Error::query(span, message))?)
}

fn check_path(pattern: &Expr) -> Result<()> {
    let message = match &pattern.op {
        Op::Documents(_) => return Ok(()),
        Op::Path(base, _) => return check_path(base),
        Op::Union(paths) => return paths.iter().try_for_each(check_path),
        Op::Call(_, arguments) if arguments[0].as_text().is_some() => {
            return Ok(());
        }
        Op::Filter(base, tests) if !tests.iter().any(Expr::is_positional) => {
            return check_path(base);
        }
        Op::Filter(..) => {
            "this position would be counted in each partition alone: leave it out, and use the DataFrame's `limit`"
        }
        _ => {
            "this would look in each partition alone: make the references the rows, and follow them with `id(.)` in the block"
        }
    };
    Err(Error::query(&pattern.span, message))
}

pub fn refuse_doc(span: &Span) -> Error {
    let message =
        "`doc()` names a document that only one partition has: read it as a DataFrame of its own";
    Error::query(span, message)
}

/// Documents in another partition may bind the prefix, or bind it differently.
pub fn refuse_prefix(prefix: &str, span: &Span) -> Error {
    let option = format!(r#".option("namespaces", '{{"{prefix}": "URI"}}')"#);
    let message =
        format!("partitions must agree on the prefix `{prefix}`: leave it out, or give {option}");
    Error::query(span, message)
}
