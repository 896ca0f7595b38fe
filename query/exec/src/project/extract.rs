//! VERT^O: output nodes stay out of the match, and are filled from the tables afterwards, a column
//! at a time, straight into Arrow lists and structs.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Decimal128Type;
use arrow_array::{ArrayRef, StructArray, UInt32Array};
use arrow_schema::{DataType, Fields};
use vertq_functions::vector::{Sequences, Texts};
use vertq_plan::{Content, FOCUS, Field, Role, Uses};
use vertq_semantic::markup;
use vertq_semantic::runs::{NO_ROW, Runs};
use vertq_values::{Error, Result, excerpt};

use super::arrays::{array, list_of, text_array, too_large};
use crate::context::Context;
use crate::expressions::documents::node_lists;
use crate::rows::Rows;

pub fn columns(
    cx: &Context<'_>,
    fields: &[Field],
    types: &Fields,
    rows: &Rows,
) -> Result<Vec<ArrayRef>> {
    let has_nested = fields.iter().any(|field| matches!(field.content, Content::Rows(_)));
    let mut input = has_nested.then(|| Rows { runs: Runs::Single(rows.batch.len), ..rows.clone() });
    let members = input.iter_mut().flat_map(|input| &mut input.groups).map(|groups| {
        groups.renumber();
        groups.rows.len
    });
    let in_parallel =
        members.sum::<usize>() >= cx.runtime().thresholds.parallel_rows && cx.trace.is_none();
    cx.runtime().map_tasks(fields.len(), in_parallel, |index| {
        let field = &fields[index];
        column(cx, field, types[index].data_type(), input.as_ref().unwrap_or(rows))
            .map_err(|error| error.at(&field.value.span))
    })
}

fn column(cx: &Context<'_>, field: &Field, data_type: &DataType, rows: &Rows) -> Result<ArrayRef> {
    let (data, environment) = (cx.data(), cx.environment);
    let item = if let DataType::List(item) = data_type { Some(item) } else { None };
    let structs = |fields, rows: &Rows| {
        let DataType::Struct(types) = item.map_or(data_type, |item| item.data_type()) else {
            unreachable!("fields inside a field make a struct");
        };
        let columns = columns(cx, fields, types, rows)?;
        Ok::<ArrayRef, Error>(Arc::new(StructArray::new(types.clone(), columns, None)))
    };
    // A pinned precision is no part of the cells' own type.
    let typed = |cells| {
        let values = array(data, cells)?;
        Ok::<ArrayRef, Error>(match item.map_or(data_type, |item| item.data_type()) {
            pinned
                if pinned != values.data_type()
                    && let Some(decimals) = values.as_primitive_opt::<Decimal128Type>() =>
            {
                Arc::new(decimals.clone().with_data_type(pinned.clone()))
            }
            _ => values,
        })
    };
    let (runs, values) = match &field.content {
        Content::Value(cast) if !field.list => {
            return typed(cast.firsts(environment, values(cx, field, rows)?)?);
        }
        Content::Value(cast) => {
            let (runs, items) = values(cx, field, rows)?.packed(cx.runtime())?;
            (runs, typed(cast.apply(environment, items)?)?)
        }
        Content::Markup => {
            let lists = node_lists(cx, values(cx, field, rows)?)?;
            let texts = Texts::build(lists.nodes.len(), |at, out| {
                markup::append(data, lists.nodes[at], out)
            });
            (lists.runs, text_array(data, texts.views(), None)?)
        }
        Content::Struct(fields) => {
            let (runs, items) = values(cx, field, rows)?.packed(cx.runtime())?;
            let mut uses = Uses::default();
            add_uses(fields, &mut uses);
            let inner = rows.batch.inner(FOCUS, items, &uses, || runs.owners());
            (runs, structs(fields, &Rows::all_of(inner))?)
        }
        Content::Rows(plan) => {
            let inner = cx.run(&plan.operators, rows.clone())?;
            let values = structs(&plan.fields, &inner)?;
            (inner.runs, values)
        }
    };
    match (item, &runs) {
        (Some(item), runs) => {
            let nulls = (field.role == Role::Total)
                .then(|| runs.ranges().map(|own| !own.is_empty()).collect());
            list_of(item, runs, values, nulls)
        }
        (None, Runs::Single(_)) => Ok(values),
        (None, runs) => {
            let firsts: UInt32Array =
                runs.firsts().into_iter().map(|at| (at != NO_ROW).then_some(at)).collect();
            arrow_select::take::take(&values, &firsts, None).map_err(too_large)
        }
    }
}

/// Only a schema that the user gave can be wrong about what is a list.
fn values(cx: &Context<'_>, field: &Field, rows: &Rows) -> Result<Sequences> {
    let values = cx.evaluate(&field.value, &rows.batch)?;
    if !field.list && values.has_several() {
        let message =
            format!("a row has several `{}`: make it an array in the schema", excerpt(&field.name));
        return Err(Error::query(&field.value.span, message));
    }
    Ok(values)
}

fn add_uses(fields: &[Field], uses: &mut Uses) {
    for field in fields {
        uses.add(&field.value.uses);
        if let Content::Struct(inner) = &field.content {
            add_uses(inner, uses);
        }
    }
}
