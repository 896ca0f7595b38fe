//! XQuery's `group by`, after which each other variable holds the values of all the members.

use hashbrown::HashMap;
use vertq_functions::Item;
use vertq_functions::aggregates::Members;
use vertq_functions::operators::{Coercion, Conversion, rank};
use vertq_functions::vector::{Cells, Data, Items, Numbers, Sequences};
use vertq_plan::{Expr, GroupingKey, Op, Operation, Variable};
use vertq_semantic::keys::Buckets;
use vertq_semantic::runs::{NO_ROW, Runs};
use vertq_syntax::{ItemType, Occurrence, SequenceType};
use vertq_values::{AtomicType, Collation, Comparing, Result, ValueType};

use super::group::split;
use crate::context::Context;
use crate::expressions::codes::{Coded, by_dictionaries};
use crate::rows::Rows;

const ANY_KEY: SequenceType =
    SequenceType::Of(ItemType::Atomic(AtomicType::AnyAtomicType), Occurrence::Optional);

pub fn run(
    cx: &Context<'_>,
    rows: Rows,
    keys: &[GroupingKey],
    members: &[(Variable, Expr)],
) -> Result<Rows> {
    if rows.batch.len == 0 {
        return Ok(rows);
    }
    let mut groups = Members { rows: None, groups: rows.runs.owners(), count: rows.runs.rows() };
    for key in keys {
        groups = split(cx, &groups, &coded(cx, key, &rows)?)?.0;
    }
    // Groups are numbered by their first rows, so those of an outer row lie together.
    let (mut numbers, mut firsts) = (vec![NO_ROW; groups.count], Vec::with_capacity(groups.count));
    for (row, group) in (0..).zip(&mut groups.groups) {
        let number = &mut numbers[*group as usize];
        if *number == NO_ROW {
            *number = firsts.len() as u32;
            firsts.push(row);
        }
        *group = *number;
    }
    let Buckets { offsets, items: order } =
        Buckets::new(groups.count, groups.groups.iter().copied().zip(0..));
    let (runs, is_in_order) = (Runs::from_offsets(offsets), order.is_sorted());
    let is_large = rows.batch.len >= cx.runtime().thresholds.parallel_rows;
    let gathered = cx.runtime().map_tasks(members.len(), is_large, |at| {
        let all = cx.evaluate(&members[at].1, &rows.batch)?;
        let all = if is_in_order { all } else { all.take(&order) };
        Ok(all.merged(&runs, cx.runtime())?.shared())
    })?;
    let mut batch = rows.batch.take(&firsts);
    let values: Vec<_> = keys.iter().map(|key| cx.evaluate(&key.value, &batch)).collect();
    for (key, value) in keys.iter().zip(values) {
        batch.bind(key.variable, value?);
    }
    members.iter().zip(gathered).for_each(|(member, all)| batch.bind(member.0, all));
    let before =
        |outer| firsts.partition_point(|&row| (row as usize) < rows.runs.start(outer)) as u32;
    let runs = Runs::from_offsets((0..=rows.runs.rows()).map(before).collect());
    Ok(Rows { batch, runs, groups: None })
}

/// A code for each row, which is the same where the keys are.
fn coded(cx: &Context<'_>, key: &GroupingKey, rows: &Rows) -> Result<Coded> {
    let comparing = Comparing { collation: key.collation, ..cx.environment.comparing };
    let is_by_codepoint = comparing.collation == Collation::Codepoint;
    if is_by_codepoint && let Some(coded) = of_stored_texts(cx, &key.value, rows)? {
        return Ok(coded);
    }
    let (present, values) = cx.evaluate_morsels(&key.value, &rows.batch)?.firsts();
    let cells = match values {
        Items::Texts(texts) | Items::Untyped(texts) if is_by_codepoint => {
            Cells::new(ValueType::Text, Data::Text(texts))
        }
        other => Cells::new(ValueType::Integer, Data::Narrow(integers(other, comparing))),
    };
    Ok(Coded::new(present, &cells).once_for_each_row())
}

/// The values of nodes have codes in the dictionaries already.
fn of_stored_texts(cx: &Context<'_>, key: &Expr, rows: &Rows) -> Result<Option<Coded>> {
    let (nodes, is_filled) = match &key.op {
        Op::Convert(Conversion::Text, _, nodes) => (&**nodes, true),
        Op::Convert(Conversion::Texts, _, nodes) => (&**nodes, false),
        Op::Apply(Operation::Atomize, nodes) => (&nodes[0], false),
        Op::Apply(Operation::Coerce(wanted), nodes) if **wanted == ANY_KEY => (&nodes[0], false),
        _ => return Ok(None),
    };
    let nodes = nodes.is_nodes().then(|| cx.evaluate(nodes, &rows.batch)).transpose()?;
    let single = nodes.filter(|nodes| !nodes.has_several()).map(Sequences::firsts);
    let Some((runs, Items::Nodes(nodes))) = single else { return Ok(None) };
    let Some(coded) = by_dictionaries(cx, &runs, &nodes, Coercion::Standard) else {
        return Ok(None);
    };
    let mut coded = coded.once_for_each_row();
    // The string of no node is empty, and so belongs with any empty values.
    if let (true, Data::Text(texts)) = (is_filled, &coded.values.data)
        && let Some(empty) = texts.iter().position(str::is_empty)
    {
        coded
            .codes
            .iter_mut()
            .filter(|code| **code == NO_ROW)
            .for_each(|code| *code = empty as u32);
    }
    Ok(Some(coded))
}

/// Integers that are equal where the atomic values are.
fn integers(values: Items, comparing: Comparing) -> Vec<i64> {
    match values {
        Items::Numbers(Numbers::Fixed { units, valid: None, .. }) => units,
        Items::Numbers(Numbers::Doubles(values)) => {
            let is_whole = |&value: &f64| f64::from(value as i32) == value;
            match values.iter().all(is_whole) {
                true => values.into_iter().map(|value| value as i64).collect(),
                false => values.into_iter().map(rank).collect(),
            }
        }
        other => {
            let mut codes = HashMap::new();
            let code = |item: Item| {
                let next = codes.len() as i64;
                *codes.entry(item.into_atomic().map(|value| comparing.key(&value))).or_insert(next)
            };
            other.into_vec().into_iter().map(code).collect()
        }
    }
}
