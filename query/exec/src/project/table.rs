//! The items of an XQuery as a table, whose columns come from the items themselves.
//!
//! A column's values are given in parts, one after another, so that unlike parts need no boxing.

use std::borrow::Cow;
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch, StructArray, UInt32Array};
use arrow_buffer::NullBuffer;
use arrow_schema::{Field, Fields, Schema};
use hashbrown::HashMap;
use vertq_functions::vector::{Items, Sequences};
use vertq_functions::{Columns, Environment, Item, Layout, Value};
use vertq_semantic::runs::Runs;
use vertq_values::{Error, ErrorKind, Result, excerpt};

use super::arrays::{array, list_of, too_large};
use super::inference::cells;

/// The column of the rows that are not maps.
const VALUE: &str = "value";
/// Readers of Arrow and Parquet refuse much deeper types.
const MOST_LEVELS: usize = 60;

/// A map is a row; any other item is a row of one column.
pub fn table(environment: &Environment, items: &Items) -> Result<RecordBatch> {
    let (fields, columns) = match columns(environment, std::slice::from_ref(items), 0)? {
        (_, columns) if columns.is_empty() => {
            let nulls = column(environment, vec![Sequences::empty(items.len())], 0)?;
            (vec![Field::new(VALUE, nulls.data_type().clone(), true)].into(), vec![nulls])
        }
        found => found,
    };
    RecordBatch::try_new(Arc::new(Schema::new(fields)), columns).map_err(too_large)
}

fn check_fits(environment: &Environment, cells: usize) -> Result<()> {
    environment.runtime.check_fits(cells, 12 * size_of::<usize>(), "cells of a table")
}

/// The values of one key so far: the parts, and after them some that were boxed.
#[derive(Default)]
struct Entry<'a> {
    name: Cow<'a, str>,
    parts: Vec<Sequences>,
    boxed: Vec<&'a Value>,
    rows: usize,
}

struct Entries<'a> {
    environment: &'a Environment,
    all: Vec<Entry<'a>>,
    numbers: HashMap<Cow<'a, str>, usize>,
    rows: usize,
}

impl<'a> Entry<'a> {
    fn flush(&mut self, environment: &Environment) -> Result<()> {
        if !self.boxed.is_empty() {
            self.parts.push(Sequences::from_values(self.boxed.drain(..), &environment.runtime)?);
        }
        Ok(())
    }

    /// Adds the values of the rows from `row` on. Those that are missing before are null.
    fn add(&mut self, environment: &Environment, row: usize, part: Sequences) -> Result<()> {
        self.flush(environment)?;
        self.parts.extend((self.rows < row).then(|| Sequences::empty(row - self.rows)));
        self.rows = row + part.rows();
        self.parts.push(part);
        Ok(())
    }

    fn add_boxed(&mut self, row: usize, value: &'a Value) {
        static EMPTY: Value = Value::Empty;
        self.boxed.extend(std::iter::repeat_n(&EMPTY, row - self.rows).chain([value]));
        self.rows = row + 1;
    }
}

impl<'a> Entries<'a> {
    /// That of the key at `place` in the map of `row`.
    fn entry(&mut self, row: usize, place: usize, name: Cow<'a, str>) -> Result<&mut Entry<'a>> {
        let number = match self.all.get(place) {
            Some(entry) if entry.name == name => place,
            _ => *self.numbers.entry(name.clone()).or_insert(self.all.len()),
        };
        if number == self.all.len() {
            check_fits(self.environment, (number + 1).saturating_mul(self.rows))?;
            self.all.push(Entry { name, ..Entry::default() });
        }
        let entry = &mut self.all[number];
        if entry.rows > row {
            let name = excerpt(&entry.name);
            let message = format!("two keys of a map both name the column \"{name}\"");
            return Err(Error::coded("SERE0022", message));
        }
        Ok(entry)
    }

    fn add(&mut self, mut row: usize, items: &'a Items) -> Result<()> {
        let environment = self.environment;
        match items {
            _ if !has_maps(items) => {
                let values = Sequences::single(items.clone());
                self.entry(row, 0, VALUE.into())?.add(environment, row, values)?
            }
            Items::Unboxed(maps) if are_maps(items) => {
                for Columns { rows, layout, .. } in Columns::of(maps) {
                    let Layout::Map(keys, values) = layout else { continue };
                    for (place, (key, values)) in keys.as_slice().iter().zip(values).enumerate() {
                        self.entry(row, place, key.text())?.add(
                            environment,
                            row,
                            values.clone(),
                        )?;
                    }
                    row += rows;
                }
            }
            _ => {
                for (row, item) in (row..).zip(items.as_boxed().unwrap_or_default()) {
                    environment.runtime.check_cancelled();
                    let Some(map) = item.as_map() else {
                        let value = Sequences::constant(item.clone(), 1);
                        self.entry(row, 0, VALUE.into())?.add(environment, row, value)?;
                        continue;
                    };
                    for (place, (key, value)) in map.iter().enumerate() {
                        self.entry(row, place, key.text())?.add_boxed(row, value);
                    }
                }
            }
        }
        Ok(())
    }
}

/// Whether some item is a map that passes the first test, or a piece that passes the second.
fn any(items: &Items, boxed: fn(&Item) -> bool, unboxed: fn(&Layout) -> bool) -> bool {
    match items {
        Items::Mixed(items) => items.iter().any(boxed),
        Items::Unboxed(items) => Columns::of(items).any(|piece| unboxed(&piece.layout)),
        _ => false,
    }
}

fn has_maps(items: &Items) -> bool {
    any(items, |item| item.as_map().is_some(), |layout| matches!(layout, Layout::Map(..)))
}

fn has_arrays(items: &Items) -> bool {
    any(items, |item| item.as_array().is_some(), |layout| !matches!(layout, Layout::Map(..)))
}

fn has_entries(items: &Items) -> bool {
    any(
        items,
        |item| item.as_map().is_some_and(|map| !map.is_empty()),
        |layout| matches!(layout, Layout::Map(_, values) if !values.is_empty()),
    )
}

fn are_maps(items: &Items) -> bool {
    matches!(items, Items::Mixed(_) | Items::Unboxed(_))
        && !any(items, |item| item.as_map().is_none(), |layout| !matches!(layout, Layout::Map(..)))
}

/// Whether maps may lie anywhere in the items. Their keys are ordered by their first rows.
fn may_hold_maps(items: &Items) -> bool {
    let is_container = |item: &Item| matches!(item, Item::Map(_) | Item::Array(_));
    any(items, is_container, |layout| match layout {
        Layout::Map(..) => true,
        Layout::Square(members) => members.iter().any(part_may_hold_maps),
        Layout::Curly(_, members) => may_hold_maps(members),
    })
}

fn part_may_hold_maps(part: &Sequences) -> bool {
    match part {
        Sequences::Constant(item, _) => matches!(item, Some(Item::Map(_) | Item::Array(_))),
        _ => part.column().is_some_and(may_hold_maps),
    }
}

/// A column for each key, in the order in which they first appear. Each item is a row.
fn columns(
    environment: &Environment,
    parts: &[Items],
    depth: usize,
) -> Result<(Fields, Vec<ArrayRef>)> {
    let rows = parts.iter().map(Items::len).sum();
    let mut entries = Entries { environment, all: Vec::new(), numbers: HashMap::new(), rows };
    let mut row = 0;
    for items in parts.iter().filter(|items| !items.is_empty()) {
        entries.add(row, items)?;
        row += items.len();
    }
    let finished = |mut entry: Entry<'_>| {
        entry.add(environment, rows, Sequences::empty(0))?;
        let array = column(environment, entry.parts, depth + 1)?;
        Ok((Field::new(entry.name, array.data_type().clone(), true), array))
    };
    let (fields, arrays): (Vec<_>, _) =
        entries.all.into_iter().map(finished).collect::<Result<_>>()?;
    Ok((fields.into(), arrays))
}

fn column(environment: &Environment, parts: Vec<Sequences>, depth: usize) -> Result<ArrayRef> {
    if depth > MOST_LEVELS {
        let message =
            format!("maps and arrays nest more than {MOST_LEVELS} deep, which no table holds");
        return Err(Error::new(ErrorKind::Limit, message));
    }
    check_fits(environment, parts.iter().map(Sequences::total).sum())?;
    let packed = parts.into_iter().filter(|part| part.rows() > 0);
    let parts: Vec<_> =
        packed.map(|part| part.packed(&environment.runtime)).collect::<Result<_>>()?;
    let has_nulls = parts.iter().any(|(runs, _)| !matches!(runs, Runs::Single(_)));
    let present = || parts.iter().flat_map(|(runs, _)| runs.ranges().map(|own| !own.is_empty()));
    let nulls = has_nulls.then(|| present().collect::<NullBuffer>());
    let nulls = nulls.filter(|nulls| nulls.null_count() > 0);
    if parts.iter().any(|(runs, items)| runs.has_several() || has_arrays(items)) {
        return list(environment, parts, nulls, depth);
    }
    let items: Vec<_> = parts.into_iter().map(|part| part.1).filter(|it| !it.is_empty()).collect();
    let values = match items.iter().all(are_maps) && items.iter().any(has_entries) {
        true => {
            let (fields, arrays) = columns(environment, &items, depth)?;
            Arc::new(StructArray::new(fields, arrays, None))
        }
        false => array(environment.data(), cells(environment, items)?)?,
    };
    let Some(nulls) = nulls else { return Ok(values) };
    let mut next = 0..;
    let indices = nulls.iter().map(|is_present| if is_present { next.next() } else { None });
    taken(&values, indices.collect())
}

fn taken(values: &ArrayRef, indices: UInt32Array) -> Result<ArrayRef> {
    arrow_select::take::take(values, &indices, None).map_err(too_large)
}

/// The members of lists, in parts.
#[derive(Default)]
struct Members {
    parts: Vec<Sequences>,
    /// For each member in the order of the lists, its row among the parts.
    order: Vec<u32>,
}

impl Members {
    fn add(&mut self, part: Sequences) {
        self.order.extend((self.order.len() as u32..).take(part.rows()));
        self.parts.push(part);
    }

    /// Adds the members of some arrays. Returns which belong to each.
    fn add_piece(&mut self, Columns { rows, layout, .. }: &Columns) -> Runs {
        match layout {
            Layout::Curly(runs, items) => {
                self.add(Sequences::single(items.clone()));
                runs.clone()
            }
            Layout::Map(_, columns) | Layout::Square(columns) => {
                let (first, rows, width) = (self.order.len() as u32, *rows as u32, columns.len());
                self.order.resize(first as usize + rows as usize * width, 0);
                for member in 0..width {
                    let places = self.order[first as usize + member..].iter_mut().step_by(width);
                    places.zip(first + member as u32 * rows..).for_each(|(at, row)| *at = row);
                }
                self.parts.extend_from_slice(columns);
                Runs::from_lengths((0..rows).map(|_| width))
            }
        }
    }
}

/// A row's one array gives its members, and any other row its items.
fn list(
    environment: &Environment,
    parts: Vec<(Runs, Items)>,
    nulls: Option<NullBuffer>,
    depth: usize,
) -> Result<ArrayRef> {
    let (mut members, mut lengths) = (Members::default(), Vec::new());
    let keeps_order = |layout: &Layout| match layout {
        Layout::Square(members) => !members.iter().any(part_may_hold_maps),
        _ => matches!(layout, Layout::Curly(..)),
    };
    for (runs, items) in parts {
        let own = match &items {
            _ if !has_arrays(&items) => {
                members.add(Sequences::single(items));
                runs
            }
            Items::Unboxed(arrays)
                if !runs.has_several() && Columns::of(arrays).all(|it| keeps_order(&it.layout)) =>
            {
                let each: Vec<_> = Columns::of(arrays).map(|it| members.add_piece(it)).collect();
                let lengths = each.iter().flat_map(|runs| runs.ranges().map(|own| own.len()));
                runs.then(Runs::from_lengths(lengths))
            }
            _ => {
                let (own, values) = boxed_members(environment, &runs, &items)?;
                members.add(values);
                own
            }
        };
        lengths.extend(own.ranges().map(|range| range.len()));
    }
    let mut values = column(environment, members.parts, depth + 1)?;
    if !members.order.is_sorted() {
        values = taken(&values, members.order.into())?;
    }
    let item = Arc::new(Field::new_list_field(values.data_type().clone(), true));
    list_of(&item, &Runs::from_lengths(lengths.into_iter()), values, nulls)
}

fn boxed_members(
    environment: &Environment,
    runs: &Runs,
    items: &Items,
) -> Result<(Runs, Sequences)> {
    let items = items.as_boxed().unwrap_or_default();
    let rows = || runs.ranges().map(|range| &items[range]);
    let length =
        |row: &[Item]| if let [Item::Array(array)] = row { array.len() } else { row.len() };
    check_fits(environment, rows().map(length).sum())?;
    let mut members = Vec::new();
    for row in rows() {
        match row {
            [Item::Array(array)] => members.extend(array.iter().cloned()),
            items => members.extend(items.iter().cloned().map(Value::One)),
        }
    }
    let runs = Runs::from_lengths(rows().map(length));
    Ok((runs, Sequences::from_values(&members, &environment.runtime)?))
}
