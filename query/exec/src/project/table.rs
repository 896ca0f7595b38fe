//! The items of an XQuery as a table, whose columns come from the items themselves.

use std::borrow::Cow;
use std::slice;
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch, StructArray};
use arrow_buffer::NullBuffer;
use arrow_schema::{Field, Fields, Schema};
use hashbrown::HashMap;
use vertq_functions::{Environment, Item};
use vertq_semantic::runs::{NO_ROW, Runs};
use vertq_values::{Error, ErrorKind, Result, excerpt};

use super::arrays::{array, list_of, too_large};
use super::inference::cells;

/// The column of the rows that are not maps.
const VALUE: &str = "value";
/// Readers of Arrow and Parquet refuse much deeper types.
const MOST_LEVELS: usize = 60;

/// A map is a row; any other item is a row of one column.
pub fn table(environment: &Environment, items: &[Item]) -> Result<RecordBatch> {
    let rows: Vec<_> = items.iter().map(slice::from_ref).collect();
    let (fields, columns) = match columns(environment, &rows, 0)? {
        (_, columns) if columns.is_empty() => {
            let nulls = column(environment, &vec![&[][..]; rows.len()], 0)?;
            (vec![Field::new(VALUE, nulls.data_type().clone(), true)].into(), vec![nulls])
        }
        found => found,
    };
    RecordBatch::try_new(Arc::new(Schema::new(fields)), columns).map_err(too_large)
}

/// A column for each key, in the order in which they first appear. Each row has at most one item.
fn columns(
    environment: &Environment,
    rows: &[&[Item]],
    depth: usize,
) -> Result<(Fields, Vec<ArrayRef>)> {
    let mut columns: Vec<(Cow<'_, str>, Vec<&[Item]>)> = Vec::new();
    let mut numbers = HashMap::new();
    for (row, &items) in rows.iter().enumerate() {
        environment.runtime.check_cancelled();
        let map = items.first().and_then(Item::as_map);
        let entries = map.into_iter().flat_map(|map| map.iter());
        let other = (map.is_none() && !items.is_empty()).then_some((VALUE.into(), items));
        for (place, (name, value)) in
            entries.map(|(key, value)| (key.text(), &**value)).chain(other).enumerate()
        {
            let is_as_before = columns.get(place).is_some_and(|column| column.0 == name);
            let number = if is_as_before {
                place
            } else {
                *numbers.entry(name.clone()).or_insert(columns.len())
            };
            if number == columns.len() {
                let cells = (number + 1).saturating_mul(rows.len());
                environment.runtime.check_fits(
                    cells,
                    6 * size_of::<usize>(),
                    "cells of a table",
                )?;
                columns.push((name.clone(), Vec::with_capacity(rows.len())));
            }
            let values = &mut columns[number].1;
            if values.len() > row {
                let message =
                    format!("two keys of a map both name the column \"{}\"", excerpt(&name));
                return Err(Error::coded("SERE0022", message));
            }
            values.resize(row, &[]);
            values.push(value);
        }
    }
    let finished = |(name, mut values): (Cow<'_, str>, Vec<&[Item]>)| {
        values.resize(rows.len(), &[]);
        let array = column(environment, &values, depth + 1)?;
        Ok((Field::new(name, array.data_type().clone(), true), array))
    };
    let (fields, arrays): (Vec<_>, _) = columns.into_iter().map(finished).collect::<Result<_>>()?;
    Ok((fields.into(), arrays))
}

fn column(environment: &Environment, values: &[&[Item]], depth: usize) -> Result<ArrayRef> {
    if depth > MOST_LEVELS {
        let message =
            format!("maps and arrays nest more than {MOST_LEVELS} deep, which no table holds");
        return Err(Error::new(ErrorKind::Limit, message));
    }
    let has_nulls = values.iter().any(|value| value.is_empty());
    let nulls: Option<NullBuffer> =
        has_nulls.then(|| values.iter().map(|it| !it.is_empty()).collect());
    if values.iter().any(|value| matches!(value, [Item::Array(_)] | [_, _, ..])) {
        return list(environment, values, nulls, depth);
    }
    let items: Vec<_> = values.iter().filter_map(|value| value.first()).collect();
    let maps = || items.iter().map(|item| item.as_map());
    if maps().all(|map| map.is_some()) && maps().flatten().any(|map| !map.is_empty()) {
        let (fields, arrays) = columns(environment, values, depth)?;
        return Ok(Arc::new(StructArray::new(fields, arrays, nulls)));
    }
    let mut cells = cells(environment, &items)?;
    if has_nulls {
        let mut present = 0..;
        let index = |value: &&[Item]| value.first().and_then(|_| present.next()).unwrap_or(NO_ROW);
        cells = cells.take(&values.iter().map(index).collect::<Vec<_>>());
    }
    array(environment.data(), cells)
}

fn list(
    environment: &Environment,
    values: &[&[Item]],
    nulls: Option<NullBuffer>,
    depth: usize,
) -> Result<ArrayRef> {
    let length =
        |value: &&[Item]| if let [Item::Array(array)] = value { array.len() } else { value.len() };
    let total = values.iter().map(length).sum();
    environment.runtime.check_fits(total, 6 * size_of::<usize>(), "cells of a table")?;
    let mut members: Vec<&[Item]> = Vec::with_capacity(total);
    for value in values {
        match value {
            [Item::Array(array)] => members.extend(array.iter().map(|member| &**member)),
            items => members.extend(items.iter().map(slice::from_ref)),
        }
    }
    let members = column(environment, &members, depth + 1)?;
    let item = Arc::new(Field::new_list_field(members.data_type().clone(), true));
    list_of(&item, &Runs::from_lengths(values.iter().map(length)), members, nulls)
}
