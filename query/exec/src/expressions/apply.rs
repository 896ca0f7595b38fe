//! The operations of XQuery, each of which is a kernel on the values of its operands.

use vertq_functions::construct::join_atomized;
use vertq_functions::operators::{Coercion, comparand, compare_values, doubles, signed};
use vertq_functions::order::{compare_nodes, document_order, intersect_or_except};
use vertq_functions::tree::Kind;
use vertq_functions::typing::{self, atomize, coerce, effective_booleans, instance_of, treat};
use vertq_functions::vector::{Items, Numbers, Ranges, Sequences};
use vertq_functions::{
    self as functions, Environment, FunctionItem, Item, NodeRef, closures, construct_map,
    curly_array, invoke, lookup, partially_apply, range, square_array,
};
use vertq_plan::{Expr, Operation};
use vertq_semantic::runs::set_indices;
use vertq_syntax::SchemaType;
use vertq_syntax::xquery::CastTarget;
use vertq_values::{Error, Result};

use super::logic::for_rows;
use crate::batch::Batch;
use crate::context::Context;

pub fn evaluate(
    cx: &Context<'_>,
    id: u32,
    operation: &Operation,
    operands: &[Expr],
    batch: &Batch,
) -> Result<Sequences> {
    let (environment, rows) = (cx.environment, batch.len);
    let operand = |index: usize| cx.evaluate(&operands[index], batch);
    let from = |first: usize| cx.evaluate_all(&operands[first..], batch);
    match operation {
        Operation::Sequence => Sequences::chain(from(0)?, rows, cx.runtime()),
        Operation::Range => range(environment, operand(0)?, operand(1)?),
        Operation::CompareValues(comparison) => {
            compare_values(environment, id, [operand(0)?, operand(1)?], *comparison)
        }
        Operation::CompareNodes(comparison) => {
            compare_nodes(environment, *comparison, operand(0)?, operand(1)?)
        }
        Operation::Comparand => comparand(environment, operand(0)?),
        Operation::Negate => signed(environment, operand(0)?, true),
        Operation::Plus => signed(environment, operand(0)?, false),
        Operation::Spaced => Ok(join_atomized(environment, operand(0)?)?.into()),
        Operation::Atomize => atomize(environment, operand(0)?),
        Operation::Doubles => operand(0)?.map(cx.runtime(), |nodes| {
            Ok(Items::Numbers(Numbers::Doubles(doubles(environment, nodes, Coercion::Standard)?)))
        }),
        Operation::Coerce(wanted) => coerce(environment, operand(0)?, wanted),
        Operation::Treat(wanted) => treat(environment, operand(0)?, &wanted.0, wanted.1),
        Operation::InstanceOf(wanted) => Ok(instance_of(environment, &operand(0)?, wanted)?.into()),
        Operation::Cast(target) => {
            casting(target, |cast| typing::cast(environment, operand(0)?, cast))
        }
        Operation::Castable(target) => {
            casting(target, |cast| Ok(typing::castable(environment, operand(0)?, cast)?.into()))
        }

        Operation::DocumentOrder => document_order(environment, operand(0)?),
        Operation::PathResult => path_result(environment, operand(0)?),
        Operation::Combine(operator) => {
            intersect_or_except(environment, *operator, operand(0)?, operand(1)?)
        }
        Operation::Root => operand(0)?.map(cx.runtime(), |nodes| documents(environment, nodes)),
        Operation::Select => select(cx, operand(0)?, &operands[1], batch),

        Operation::Construct(template) => template.construct(environment, rows, from(0)?),
        Operation::Map => {
            let entry = |index| Ok((operand(index)?, operand(index + 1)?));
            construct_map(
                environment,
                (0..operands.len()).step_by(2).map(entry).collect::<Result<_>>()?,
                rows,
            )
        }
        Operation::SquareArray => Ok(square_array(from(0)?, rows)),
        Operation::CurlyArray => curly_array(environment, operand(0)?),
        Operation::Lookup => {
            lookup(environment, operand(0)?, (operands.len() > 1).then(|| operand(1)).transpose()?)
        }

        Operation::Global(index) => Ok(cx.caller.global(*index)?.repeated(rows)),
        Operation::Call { routine, .. } => cx.caller.call(*routine, rows, from(0)?, Vec::new()),
        Operation::Invoke => invoke(environment, cx.caller, operand(0)?, from(1)?),
        Operation::PartiallyApply(given) => {
            let (function, mut fixed) = (operand(0)?, from(1)?.into_iter());
            let arguments =
                given.iter().map(|&is_given| if is_given { fixed.next() } else { None });
            partially_apply(environment, function, arguments.collect())
        }
        Operation::Closure(routine, name, signature) => {
            Ok(closures(name.as_ref(), signature, *routine, from(0)?, rows))
        }
        Operation::Named(function, arity) => {
            let item = |focus| Item::from(FunctionItem::library(function, *arity, focus));
            Ok(match &from(0)?[..] {
                [items, positions, sizes] => {
                    let focus = |row| functions::Context::of_row([items, positions, sizes], row);
                    Sequences::from_items((0..rows).map(focus).map(item).collect())
                }
                _ => Sequences::constant(item(None), rows),
            })
        }
        Operation::Fail(error) => Err(Error::coded(error.0, &*error.1)),
    }
}

fn casting<T>(target: &CastTarget, work: impl FnOnce(typing::Cast<'_>) -> T) -> T {
    let to = if target.is_list { SchemaType::List } else { SchemaType::Atomic }(target.atomic);
    let resolver = &|prefix: &str| target.namespaces.resolve(prefix).map(Into::into);
    work(typing::Cast { to, allows_empty: target.allows_empty, resolver })
}

fn path_result(environment: &Environment, value: Sequences) -> Result<Sequences> {
    match value.column() {
        Some(Items::Nodes(_)) => return document_order(environment, value),
        Some(Items::Mixed(_)) => {}
        _ => return Ok(value),
    }
    let (mut of_nodes, mut others, lent) = (Vec::new(), Vec::new(), value.clone().lent());
    for row in 0..value.rows() {
        match lent.row(row).iter().filter(|item| item.is_node()).count() {
            0 => others.push(row as u32),
            nodes if nodes == value.length(row) => of_nodes.push(row as u32),
            _ => {
                return Err(Error::coded(
                    "XPTY0018",
                    "the last step of a path gives both nodes and other items",
                ));
            }
        }
    }
    if of_nodes.is_empty() {
        return Ok(value);
    }
    let (sorted, rest) = (document_order(environment, value.take(&of_nodes))?, value.take(&others));
    Sequences::interleaved(vec![(of_nodes, sorted), (others, rest)], &environment.runtime)
}

fn documents(environment: &Environment, nodes: Items) -> Result<Items> {
    let document = |item: &Item| match NodeRef::new(environment, item).map(NodeRef::root) {
        Some(root) if root.kind() == Kind::Document => Ok(root.to_item()),
        _ => Err(Error::coded("XPDY0050", "`/` needs a document, but the context node is in none")),
    };
    nodes.into_vec().iter().map(document).collect::<Result<_>>().map(Items::pack)
}

/// A number takes the item at that position, and any other value all items or none.
fn select(
    cx: &Context<'_>,
    lists: Sequences,
    predicate: &Expr,
    batch: &Batch,
) -> Result<Sequences> {
    let has_items: Vec<_> = lists.lengths().into_iter().map(|length| length > 0).collect();
    let values = for_rows(cx, predicate, &has_items, batch)?;
    let truths = effective_booleans(values.clone()).map_err(|error| error.at(&predicate.span))?;
    let (pool, ranges) = lists.sliced();
    let mut chosen = vec![0..0; batch.len];
    for row in set_indices(&truths).into_iter().map(|row| row as usize) {
        let list = ranges.get(row);
        chosen[row] = match values.item(row, 0).and_then(|item| item.as_atomic()?.to_f64()) {
            None => list,
            Some(at) if at.fract() == 0.0 && (1.0..=list.len() as f64).contains(&at) => {
                list.start + at as u32 - 1..list.start + at as u32
            }
            Some(_) => 0..0,
        };
    }
    Ok(match Sequences::Sliced(pool, Ranges::Each(chosen)) {
        several if several.has_several() => several,
        one if batch.len == 1 => Sequences::Constant(one.item(0, 0), 1),
        few => {
            let (runs, items) = few.firsts();
            Sequences::Packed(runs, items)
        }
    })
}
