//! One call of a template.

use std::sync::Arc;

use vertq_semantic::runs::{Runs, set_indices};
use vertq_syntax::xquery::Namespaces;
use vertq_values::{Atomic, Error, QName, Result};

use super::content::Content;
use super::elements::Elements;
use super::leaves::{Leaves, join_atomized, with_ids_collapsed};
use super::names::{checked, computed_name, instruction_target, namespace_prefix};
use super::template::{Root, Template, Use};
use crate::environment::Environment;
use crate::item::Item;
use crate::tree::{Kind, Lazy, Origin, Tree};
use crate::typing::atomize;
use crate::vector::{Items, Sequences};

impl Template {
    /// New nodes for each row. The arguments are taken as they are: nothing need be atomized.
    pub fn construct(
        self: &Arc<Self>,
        environment: &Environment,
        rows: usize,
        arguments: Vec<Sequences>,
    ) -> Result<Sequences> {
        if rows == 0 {
            return Ok(Sequences::empty(0));
        }
        let (kind, mut runs) = (self.kind(), Runs::Single(rows));
        let fixed = self.name().map(|name| checked(kind, name)).transpose()?;
        let (mut names, mut values, mut contents) = (Vec::new(), Vec::new(), Vec::new());
        for (used, argument) in self.uses.iter().zip(arguments) {
            match used {
                Use::Content => contents.push(Content::new(environment, argument)?),
                Use::Name(namespaces) => names = self.names(environment, argument, namespaces)?,
                Use::Value(is_id) => {
                    let mut value = atomize(environment, argument)?;
                    if kind == Kind::Text {
                        let keep: Vec<_> = value.lengths().iter().map(|&items| items > 0).collect();
                        if keep.contains(&false) {
                            (runs, value) = (runs.filtered(&keep), value.take(&set_indices(&keep)));
                        }
                    } else if kind == Kind::Namespace {
                        check_uris(&value)?;
                    }
                    let texts = join_atomized(environment, value)?;
                    values.push(if *is_id { with_ids_collapsed(texts, |_| true) } else { texts });
                }
            }
        }
        let mut origin = Origin { preserves_types: self.preserves_types, ..Origin::default() };
        let lazy: Box<dyn Lazy> = if let Root::Leaf(..) = self.root {
            names.extend(fixed);
            Box::new(Leaves::new(kind, names, values.pop().unwrap_or_default())?)
        } else {
            origin.base_uri = self.base_uri.clone();
            let (template, renamed) = (self.clone(), Default::default());
            let mut elements = Elements { template, names, values, contents, renamed };
            elements.check(environment, rows)?;
            Box::new(elements)
        };
        let tree = Tree::lazy(kind, origin, runs.total(), lazy);
        let mut roots = (0..runs.total()).map(|row| Item::Temporary(tree.root(row)));
        Ok(match rows {
            1 => Sequences::Constant(roots.next(), 1),
            _ => Sequences::Packed(runs.clone(), Items::Mixed(roots.collect())),
        })
    }

    fn names(
        &self,
        environment: &Environment,
        argument: Sequences,
        namespaces: &Namespaces,
    ) -> Result<Vec<QName>> {
        let (atomics, kind) = (atomize(environment, argument)?, self.kind());
        let mut last: Option<(Option<Atomic>, QName)> = None;
        let name = |row| {
            let value = atomics.item(row, 0).and_then(|item| item.as_atomic().cloned());
            // Two QNames can be equal and yet have different prefixes.
            let is_text = value.as_ref().is_some_and(|value| value.as_str().is_some());
            let name = match (atomics.length(row), &value, &last) {
                (1, _, Some((known, name))) if is_text && *known == value => {
                    return Ok(name.clone());
                }
                (0 | 1, _, _) if kind == Kind::Namespace => namespace_prefix(value.as_ref())?,
                (1, Some(value), _) if kind == Kind::Instruction => instruction_target(value)?,
                (1, Some(value), _) => computed_name(kind, value, namespaces)?,
                (count, ..) => {
                    let message =
                        format!("the name of a new {kind} must be one value, not {count}");
                    return Err(Error::coded("XPTY0004", message));
                }
            };
            last = Some((value, name.clone()));
            Ok(name)
        };
        (0..atomics.rows()).map(name).collect()
    }
}

fn check_uris(atomics: &Sequences) -> Result<()> {
    let is_text = |row| atomics.item(row, 0).is_none_or(|item| item.as_str().is_some());
    match (0..atomics.rows()).all(|row| atomics.length(row) <= 1 && is_text(row)) {
        true => Ok(()),
        false => Err(Error::coded("XPTY0004", "the URI of a namespace node must be one string")),
    }
}
