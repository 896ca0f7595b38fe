//! Blocks: one record for each row, unless a required field selects nothing.

use super::aggregate::Aggregate;
use super::column::{Column, computed, selects_nodes};
use super::reach::{is_list, reached, without_last_predicates};
use super::records::refuse_repeated_names;
use super::rows::Universe;
use super::{Cell, types};
use crate::Result;
use crate::axis::Axis;
use crate::syntax::{Expr, Field, Member, Pin, Start, Step, Term, Test};
use crate::tree::{Id, Kind};
use crate::xpath::{Context, Evaluator};

pub struct Block(Vec<Output>);

struct Output {
    name: String,
    content: Content,
    /// For `all`: the path as written, which must select something.
    guard: Option<Expr>,
    optional: bool,
    is_list: bool,
    ranks_as_text: bool,
}

enum Content {
    Values(Column),
    Records(Expr, Block),
    /// `min` or `max` of the row's nodes, in their column's type.
    Extreme(Aggregate),
    Computed(Expr, Option<Pin>),
}

impl Block {
    pub fn new(evaluator: &Evaluator, members: &[Member], universe: &Universe) -> Result<Block> {
        let mut outputs = Vec::new();
        for member in members {
            match member {
                Member::Field(field) => outputs.push(Output::new(evaluator, field, universe)?),
                Member::Star => outputs
                    .extend(Block::new(evaluator, &properties(evaluator, universe)?, universe)?.0),
            }
        }
        refuse_repeated_names(outputs.iter().map(|output| output.name.as_str()))?;
        Ok(Block(outputs))
    }

    pub fn single(evaluator: &Evaluator, term: &Term, universe: &Universe) -> Result<Block> {
        Block::new(evaluator, &[optional_field(term.clone(), None)], universe)
    }

    pub fn has_column(&self, name: &str) -> bool {
        self.0.iter().any(|output| output.name == name)
    }

    pub fn ranks_as_text(&self, name: &str) -> bool {
        self.0.iter().any(|output| output.name == name && output.ranks_as_text)
    }

    pub fn record(&self, evaluator: &Evaluator, row: &Context) -> Result<Option<Cell>> {
        let mut columns = Vec::new();
        for output in &self.0 {
            let mut cells = output.cells(evaluator, row)?;
            if cells.is_empty() && !output.optional {
                return Ok(None);
            }
            let cell =
                if output.is_list { Cell::List(cells) } else { cells.pop().unwrap_or(Cell::Null) };
            columns.push((output.name.clone(), cell));
        }
        Ok(Some(Cell::Struct(columns)))
    }
}

impl Output {
    fn new(evaluator: &Evaluator, field: &Field, universe: &Universe) -> Result<Output> {
        let Term { name, expr: written } = &field.term;
        let expr = if field.all { without_last_predicates(written) } else { written.clone() };
        let is_path = selects_nodes(evaluator, &expr);
        let rows = if is_path { universe.rows_for(&expr) } else { Vec::new() };
        let is_list =
            field.pin == Some(Pin::List) || (is_path && is_list(evaluator, &expr, &rows)?);
        let content = match (&field.block, &expr) {
            (Some(members), _) if is_path => {
                let inner = Universe {
                    rows: reached(evaluator, &expr, &rows)?,
                    joins: universe.joins.clone(),
                };
                Content::Records(expr, Block::new(evaluator, members, &inner)?)
            }
            (Some(_), _) => return Err(format!("{name} is not a path, so it cannot have a block")),
            (None, _) if is_path => {
                let mut column = Column::new(evaluator, &expr, universe)?;
                if let Some(Pin::Type(pinned)) = field.pin {
                    column.kind = Some(pinned);
                }
                Content::Values(column)
            }
            (None, Expr::Call { name, distinct, arguments })
                if (name == "min" || name == "max") && field.pin.is_none() =>
            {
                Content::Extreme(Aggregate::new(evaluator, name, *distinct, arguments, universe)?)
            }
            (None, _) => Content::Computed(expr, field.pin),
        };
        Ok(Output {
            name: name.clone(),
            content,
            guard: field.all.then(|| written.clone()),
            optional: field.optional,
            is_list,
            ranks_as_text: written.ranks_as_text() || matches!(field.pin, Some(Pin::Type(_))),
        })
    }

    fn cells(&self, evaluator: &Evaluator, row: &Context) -> Result<Vec<Cell>> {
        if let Some(guard) = &self.guard
            && evaluator.nodes(guard, row)?.is_empty()
        {
            return Ok(Vec::new());
        }
        match &self.content {
            Content::Values(column) => column.cells(evaluator, row),
            Content::Records(path, block) => {
                let nodes = evaluator.nodes(path, row)?.into_iter();
                nodes
                    .filter_map(|node| block.record(evaluator, &row.at(node)).transpose())
                    .collect()
            }
            Content::Extreme(aggregate) => {
                Ok(vec![aggregate.over(evaluator, std::slice::from_ref(row))?])
            }
            Content::Computed(expr, pin) => {
                let value = evaluator.value(expr, row)?;
                let text = evaluator.text(&value);
                Ok(vec![match (computed(evaluator, value), pin) {
                    (cell, Some(Pin::Type(pinned))) if cell != Cell::Null => {
                        types::convert(&text, *pinned)?
                    }
                    (cell, _) => cell,
                }])
            }
        }
    }
}

fn optional_field(term: Term, block: Option<Vec<Member>>) -> Member {
    Member::Field(Field { term, all: false, optional: true, block, pin: None })
}

/// The fields that `*` stands for, in order of first appearance.
///
/// The language does not name the column for an object's own text, so that is refused here.
fn properties(evaluator: &Evaluator, universe: &Universe) -> Result<Vec<Member>> {
    let tree = evaluator.tree;
    let objects: Vec<Id> = universe.rows.iter().filter_map(|row| row.node).collect();
    if objects.iter().any(|&object| tree.has_own_text(object)) {
        return Err("the reference does not expand * on elements with text of their own".into());
    }
    let mut found: Vec<(Kind, &str, bool)> = Vec::new();
    for property in objects.iter().flat_map(|&object| tree.properties(object)) {
        let node = &tree.nodes[property];
        let is_object = !tree.is_nil(property) && !tree.properties(property).is_empty();
        match found
            .iter_mut()
            .find(|(kind, name, _)| *kind == node.kind && *name == node.local_name())
        {
            Some((_, _, nests)) => *nests |= is_object,
            None => found.push((node.kind, node.local_name(), is_object)),
        }
    }
    let field = |(kind, name, nests): (Kind, &str, bool)| {
        let axis = if kind == Kind::Attribute { Axis::Attribute } else { Axis::Child };
        let expr = Expr::Path(
            Start::Context,
            vec![Step::new(axis, Test::Name { uri: None, local: Some(name.into()) })],
        );
        optional_field(Term { name: name.into(), expr }, nests.then(|| vec![Member::Star]))
    };
    Ok(found.into_iter().map(field).collect())
}
