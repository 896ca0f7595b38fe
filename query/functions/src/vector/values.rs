//! Between the rows of a vector and sequences that stand alone.

use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashMap;
use vertq_semantic::runs::Runs;
use vertq_semantic::runtime::Runtime;
use vertq_values::Result;

use super::items::Items;
use super::sequences::{Pool, Ranges, Sequences};
use crate::containers::Shared;
use crate::item::{Item, Value};

/// Items for each row, on average, above which rows look for others with the same sequence.
const WORTH_SHARING: usize = 4;

impl Shared<Item> for Pool {
    fn items(&self) -> &[Item] {
        self.boxed()
    }
}

fn cut(pool: &Arc<Pool>, range: Range<u32>) -> Value {
    match range.len() {
        0 => Value::Empty,
        1 => Value::One(pool.items.get(range.start as usize)),
        _ => Value::Many(pool.clone(), range),
    }
}

fn pool_of(value: &Value) -> Option<Arc<Pool>> {
    let Value::Many(shared, _) = value else { return None };
    (shared.clone() as Arc<dyn Any + Send + Sync>).downcast().ok()
}

impl Sequences {
    pub fn lent(self) -> Lent {
        match self {
            Self::Constant(item, _) => Lent::Constant(item),
            Self::Packed(runs, items) => Lent::Packed(runs, items.into_vec()),
            Self::Sliced(pool, ranges) => Lent::Sliced(pool, ranges),
        }
    }

    /// A row, for a message.
    pub fn described(&self, row: usize) -> String {
        match (self.item(row, 0), self.length(row)) {
            (None, _) => "an empty sequence".to_owned(),
            (Some(item), 1) => item.described(),
            (Some(item), count) => format!("{count} items, the first {}", item.described()),
        }
    }

    /// Each row's sequence. No row of several items is copied.
    pub fn into_values(self) -> Vec<Value> {
        match self {
            Self::Constant(item, rows) => vec![item.map_or(Value::Empty, Value::One); rows],
            Self::Packed(runs, items) if !runs.has_several() => {
                let mut items = items.into_vec().into_iter();
                let mut own = |range: Range<usize>| items.by_ref().take(range.len()).next();
                runs.ranges().map(|range| own(range).map_or(Value::Empty, Value::One)).collect()
            }
            several => {
                let (pool, ranges) = several.sliced();
                ranges.iter().map(|range| cut(&pool, range)).collect()
            }
        }
    }

    /// The same sequence for every row.
    pub fn from_value(value: &Value, rows: usize) -> Self {
        match (value, pool_of(value)) {
            (Value::Many(_, range), Some(pool)) => {
                Self::Sliced(pool, Ranges::Same(range.clone(), rows))
            }
            (Value::Many(..), None) => Self::same(Items::pack(value.to_vec()), rows),
            _ => Self::Constant(value.first().cloned(), rows),
        }
    }

    /// A row for each value.
    pub fn from_values<'a>(
        values: impl IntoIterator<Item = &'a Value>,
        runtime: &Runtime,
    ) -> Result<Self> {
        let values: Vec<_> = values.into_iter().collect();
        if let [value] = values[..] {
            return Ok(Self::from_value(value, 1));
        } else if let Some(sliced) = Self::of_one_pool(&values) {
            return Ok(sliced);
        }
        let total: usize = values.iter().map(|value| value.count()).sum();
        if total <= WORTH_SHARING * values.len() {
            return Self::copied(&values, runtime);
        }
        // As when a map is an index: many rows have the same few long sequences.
        let (mut distinct, mut known) = (Vec::new(), HashMap::new());
        let mut number = |value: &'a Value| {
            let mut number = distinct.len() as u32;
            if let Value::Many(shared, range) = value {
                let key = (Arc::as_ptr(shared).cast::<()>(), range.clone());
                number = *known.entry(key).or_insert(number);
            }
            distinct.extend((number as usize == distinct.len()).then_some(value));
            number
        };
        let numbers: Vec<_> = values.iter().map(|&value| number(value)).collect();
        let copies = Self::copied(&distinct, runtime)?;
        Ok(if distinct.len() == values.len() { copies } else { copies.shared().take(&numbers) })
    }

    fn copied(values: &[&Value], runtime: &Runtime) -> Result<Self> {
        let total = values.iter().map(|value| value.count()).sum();
        runtime.check_fits(total, size_of::<Item>(), "items")?;
        let mut items = Vec::with_capacity(total);
        values.iter().for_each(|value| items.extend_from_slice(value));
        let runs = Runs::from_lengths(values.iter().map(|value| value.count()));
        Ok(Self::Packed(runs, Items::pack(items)))
    }

    fn of_one_pool(values: &[&Value]) -> Option<Self> {
        let pool = pool_of(values.iter().find(|value| value.count() > 0)?)?;
        let range = |value: &&Value| match value {
            Value::Empty => Some(0..0),
            Value::Many(own, range) if std::ptr::addr_eq(&**own, &*pool) => Some(range.clone()),
            Value::One(_) | Value::Many(..) => None,
        };
        let ranges = values.iter().map(range).collect::<Option<_>>()?;
        Some(Self::Sliced(pool, Ranges::Each(ranges)))
    }

    /// One item for each row.
    pub fn from_items(mut items: Vec<Item>) -> Self {
        match items.len() {
            1 => Self::Constant(items.pop(), 1),
            _ => Self::single(Items::pack(items)),
        }
    }

    /// Its one row, for so many rows.
    pub fn repeated(self, rows: usize) -> Self {
        match self {
            Self::Constant(item, _) => Self::Constant(item, rows),
            Self::Packed(_, items) => Self::same(items, rows),
            Self::Sliced(pool, ranges) => Self::Sliced(pool, Ranges::Same(ranges.get(0), rows)),
        }
    }

    /// Puts the rows of each part where their numbers say. Each number is there once.
    pub fn interleaved(parts: Vec<(Vec<u32>, Self)>, runtime: &Runtime) -> Result<Self> {
        let (rows, parts): (Vec<_>, Vec<_>) =
            parts.into_iter().filter(|part| !part.0.is_empty()).unzip();
        let (rows, all) = (rows.concat(), Self::concat(parts, runtime)?);
        if rows.is_sorted() {
            return Ok(all);
        }
        let mut places = vec![0; rows.len()];
        rows.iter().zip(0..).for_each(|(&row, place)| places[row as usize] = place);
        Ok(all.take(&places))
    }

    /// A row for each of the runs, which has the items of all the rows in it.
    pub fn merged(self, runs: &Runs, runtime: &Runtime) -> Result<Self> {
        if let Runs::Single(_) = runs {
            return Ok(self);
        }
        let (inner, items) = self.packed(runtime)?;
        Ok(Self::Packed(runs.then(inner), items))
    }

    /// Replaces the items of all rows with those that `convert` gives for each. Items that rows
    /// share are converted once.
    pub fn flat_map(
        self,
        runtime: &Runtime,
        mut convert: impl FnMut(Items) -> Result<(Runs, Items)>,
    ) -> Result<Self> {
        match &self {
            Self::Constant(None, rows) => return Ok(Self::empty(*rows)),
            _ if self.rows() == 0 => return Ok(Self::empty(0)),
            _ if self.is_uniform() => {
                let (_, items) = self.slice(0..1).packed(runtime)?;
                return Ok(Self::same(convert(items)?.1, self.rows()));
            }
            // An error may be that of an item that is in no row.
            Self::Sliced(pool, ranges) if ranges.total() > pool.items.len() => {
                if let Ok((inner, items)) = convert(pool.items.clone()) {
                    let ranges = ranges.then(&inner);
                    return Ok(Self::Sliced(Pool::new(pool.lists.then(inner), items), ranges));
                }
            }
            _ => {}
        }
        let (runs, items) = self.packed(runtime)?;
        let (inner, items) = convert(items)?;
        Ok(Self::Packed(runs.then(inner), items))
    }

    /// As [`Self::flat_map`], where `convert` gives one item for each.
    pub fn map(
        self,
        runtime: &Runtime,
        mut convert: impl FnMut(Items) -> Result<Items>,
    ) -> Result<Self> {
        self.flat_map(runtime, |items| Ok((Runs::Single(items.len()), convert(items)?)))
    }
}

/// A vector whose rows can be lent as slices.
pub enum Lent {
    Constant(Option<Item>),
    Packed(Runs, Vec<Item>),
    Sliced(Arc<Pool>, Ranges),
}

impl Lent {
    #[inline]
    pub fn row(&self, row: usize) -> &[Item] {
        match self {
            Self::Constant(item) => item.as_slice(),
            Self::Packed(runs, items) => &items[runs.range(row)],
            Self::Sliced(pool, ranges) => {
                let Range { start, end } = ranges.get(row);
                &pool.boxed()[start as usize..end as usize]
            }
        }
    }
}
