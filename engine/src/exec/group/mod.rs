//! VERT^G: a grouping tree over rows that were matched once.
//!
//! Each level splits the groups of the level above by the codes of its keys. Groups that `having`
//! or `limit` rejects lose their rows, so nothing is computed below them.

mod codes;
mod members;
mod prune;
mod reduce;
mod sums;
mod window;

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use arrow_array::{ArrayRef, StructArray};
use arrow_schema::{DataType, Field, Fields};
use members::Members;
use vertq_values::excerpt;

use super::Executor;
use super::arrays::{data_type, list_of};
use super::eval::{Cells, Frame, NO_ROW, Runs, set_indices, taken};
use super::keys::Buckets;
use super::order::compare_rows;
use crate::Result;
use crate::output::KEY_METADATA;
use crate::plan::expr::{Aggregate, Expr, Op, Reducer};
use crate::plan::tree::{Grouping, Item};

/// With this many rows, the aggregates of a level are worth a thread each.
const PARALLEL_ROWS: usize = 16_384;

pub fn arrow_fields(grouping: &Grouping) -> Fields {
    let keys = grouping.keys.iter().map(|key| {
        let value_type = key.window.map_or(key.reading.value_type, |window| window.key_type);
        let metadata = HashMap::from([(KEY_METADATA.to_owned(), "true".to_owned())]);
        Field::new(&key.name, data_type(value_type), true).with_metadata(metadata)
    });
    let items = grouping.items.iter().map(|item| {
        let data_type = match item {
            Item::Grouping(nested) => {
                DataType::new_list(DataType::Struct(arrow_fields(nested)), true)
            }
            Item::Value { value, reading, .. } => match list_aggregate(grouping, value) {
                Some(_) => DataType::new_list(data_type(reading.value_type), true),
                None => data_type(reading.value_type),
            },
        };
        Field::new(item.name(), data_type, true)
    });
    keys.chain(items).collect()
}

/// The aggregate that an item is, if that gives a list.
fn list_aggregate<'g>(grouping: &'g Grouping, value: &Expr) -> Option<&'g Aggregate> {
    let Op::Slot(slot, _) = value.op else { return None };
    Some(&grouping.aggregates[slot.checked_sub(grouping.keys.len())?])
        .filter(|aggregate| gives_list(aggregate))
}

fn gives_list(aggregate: &Aggregate) -> bool {
    matches!(aggregate.function, Reducer::Largest(_) | Reducer::Smallest(_))
}

/// The groups of one level.
struct Level<'l> {
    rows: Cow<'l, Frame<'l>>,
    members: Cow<'l, Members>,
    /// Each group's group in the level above.
    parents: Vec<u32>,
    slots: Vec<Cells<'l>>,
}

impl<'l> Level<'l> {
    fn groups(&self) -> Frame<'_> {
        Frame::of_groups(self.parents.len(), &self.slots)
    }

    /// Keeps these groups, in this order.
    fn select(&mut self, groups: &[u32], needs_members: bool) {
        if groups.iter().copied().eq(0..self.parents.len() as u32) {
            return;
        }
        if needs_members {
            let mut renumbered = vec![NO_ROW; self.parents.len()];
            (0..).zip(groups).for_each(|(new, &old)| renumbered[old as usize] = new);
            let mut members = self.members.renumbered(&renumbered, groups.len());
            // With few rows left, keys and measures are read for those alone.
            if let Some(rows) = members.rows.take_if(|rows| rows.len() < self.rows.len / 2) {
                self.rows = Cow::Owned(self.rows.take(&rows));
            }
            self.members = Cow::Owned(members);
        }
        self.parents = taken(&self.parents, groups);
        self.slots = self.slots.iter().map(|slot| slot.take(groups)).collect();
    }
}

impl<'a> Executor<'a> {
    pub(super) fn group(
        self,
        grouping: &Grouping,
        types: &Fields,
        rows: &Frame<'a>,
    ) -> Result<Vec<ArrayRef>> {
        Ok(self.level(grouping, types, rows, &Members::one_group(rows.len))?.1)
    }

    /// Which groups belong to each of `outer`'s, and their columns.
    fn level(
        self,
        grouping: &Grouping,
        types: &Fields,
        rows: &Frame<'a>,
        outer: &Members,
    ) -> Result<(Runs, Vec<ArrayRef>)> {
        let name = || {
            if grouping.keys.is_empty() { "aggregate".to_owned() } else { excerpt(&grouping.name) }
        };
        let timing = self.timing();
        let parents = (0..outer.count as u32).collect();
        let mut level = Level {
            rows: Cow::Borrowed(rows),
            members: Cow::Borrowed(outer),
            parents,
            slots: Vec::new(),
        };
        for key in &grouping.keys {
            self.check_cancelled();
            let coded = self.key_codes(key, rows)?;
            let (members, origins) = level.members.split(&coded)?;
            let (earlier, codes): (Vec<_>, Vec<_>) = origins.into_iter().unzip();
            level.members = Cow::Owned(members);
            level.parents = taken(&level.parents, &earlier);
            level.slots = level.slots.iter().map(|slot| slot.take(&earlier)).collect();
            level.slots.push(coded.values.take(&codes));
        }
        timing.done(level.parents.len(), |_| {
            format!("{}: groups of {} rows", name(), outer.groups.len())
        });

        for bound in &grouping.bounds {
            let timing = self.timing();
            let within = self.within_bound(
                bound,
                &grouping.aggregates[bound.aggregate],
                &level.rows,
                &level.members,
            )?;
            level.select(&set_indices(&within), true);
            timing.done(level.parents.len(), |pen| {
                format!("{}: early pruning by {}", name(), pen.source(&bound.condition))
            });
        }
        let timing = self.timing();
        let (early, late) = grouping.aggregates.split_at(grouping.aggregates_for_having);
        let has_nested = grouping.items.iter().any(|item| matches!(item, Item::Grouping(_)));
        let needs_members = has_nested || late.iter().any(gives_list);
        self.add_slots(early, &mut level)?;
        for condition in &grouping.having {
            let kept = set_indices(&self.booleans(condition, &level.groups())?);
            level.select(&kept, needs_members || !late.is_empty());
        }
        self.add_slots(late, &mut level)?;
        let order = self.group_order(grouping, &level, outer.count)?;
        level.select(&order, needs_members);
        timing.done(level.parents.len(), |_| {
            format!("{}: aggregates, having, order and limit", name())
        });

        let offsets =
            Buckets::new(outer.count, level.parents.iter().map(|&parent| (parent, 0))).offsets;
        let item_types = &types[grouping.keys.len()..];
        let in_parallel =
            has_nested && level.rows.len >= PARALLEL_ROWS && self.scratch.trace.is_none();
        let items = self.map_tasks(grouping.items.len(), in_parallel, |index| {
            self.item(&grouping.items[index], item_types[index].data_type(), grouping, &level)
        })?;
        let keys = level.slots.drain(..grouping.keys.len()).map(|cells| self.array(cells));
        Ok((Runs::Offsets(offsets), keys.chain(items.into_iter().map(Ok)).collect::<Result<_>>()?))
    }

    fn add_slots<'l>(self, aggregates: &[Aggregate], level: &mut Level<'l>) -> Result<()>
    where
        'a: 'l,
    {
        let slots = self.map_tasks(aggregates.len(), level.rows.len >= PARALLEL_ROWS, |index| {
            self.check_cancelled();
            match &aggregates[index] {
                // A list is only ever an item, and is computed as one.
                list if gives_list(list) => {
                    Ok(Cells::nulls(list.output.value_type, level.members.count))
                }
                aggregate => self.reduce(aggregate, &level.rows, &level.members),
            }
        })?;
        level.slots.extend(slots);
        Ok(())
    }

    /// By parent, then `order by`, then keys; and at most `limit` for each parent.
    fn group_order(
        self,
        grouping: &Grouping,
        level: &Level<'_>,
        parent_count: usize,
    ) -> Result<Vec<u32>> {
        let groups = level.groups();
        let columns = self.sort_columns(&grouping.order, &groups)?;
        let asked = columns.iter().zip(&grouping.order).map(|(cells, key)| (cells, key.descending));
        let criteria: Vec<_> = asked
            .chain(level.slots[..grouping.keys.len()].iter().map(|key| (key, false)))
            .collect();
        let mut buckets = Buckets::new(parent_count, level.parents.iter().copied().zip(0..));
        let mut order = Vec::with_capacity(groups.len);
        for parent in 0..parent_count {
            let range = buckets.range(parent);
            let siblings = &mut buckets.items[range];
            siblings.sort_unstable_by(|&a, &b| compare_rows(&criteria, a, b));
            order.extend(siblings.iter().take(grouping.limit.unwrap_or(usize::MAX)));
        }
        Ok(order)
    }

    fn item(
        self,
        item: &Item,
        data_type: &DataType,
        grouping: &Grouping,
        level: &Level<'_>,
    ) -> Result<ArrayRef> {
        match (item, data_type) {
            (Item::Grouping(nested), DataType::List(field))
                if let DataType::Struct(types) = field.data_type() =>
            {
                let (runs, columns) = self.level(nested, types, &level.rows, &level.members)?;
                list_of(field, &runs, Arc::new(StructArray::new(types.clone(), columns, None)))
            }
            (Item::Value { value, .. }, DataType::List(field))
                if let Some(aggregate) = list_aggregate(grouping, value) =>
            {
                let (runs, cells) = self.extreme_values(aggregate, &level.rows, &level.members)?;
                let values = self.array(cells)?;
                let offsets = (0..=runs.rows()).map(|row| runs.start(row) as i32).collect();
                let nulls = runs.ranges().map(|range| !range.is_empty()).collect();
                Ok(Arc::new(arrow_array::ListArray::new(
                    field.clone(),
                    arrow_buffer::OffsetBuffer::new(offsets),
                    values,
                    Some(nulls),
                )))
            }
            (Item::Value { value, reading, .. }, _) => {
                self.array(self.read_first(value, *reading, &level.groups())?)
            }
            (Item::Grouping(_), _) => unreachable!("a nested grouping is a list of structs"),
        }
    }
}
