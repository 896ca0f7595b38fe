//! The columns of the maps or arrays that one constructor makes for a batch.

use std::any::Any;
use std::sync::Arc;

use vertq_semantic::runs::Runs;

use crate::closure::per_row;
use crate::containers::Keys;
use crate::item::{Array, Item, Map, Value};
use crate::vector::{Items, Piece, Sequences, Unboxed};

/// Boxing and dropping recurse, so a recursive function must not nest pieces without end.
const DEEPEST: usize = 8;

pub enum Layout {
    /// A column for each key.
    Map(Arc<Keys>, Vec<Sequences>),
    /// A column for each member.
    Square(Vec<Sequences>),
    /// Each of a row's items is a member.
    Curly(Runs, Items),
}

pub struct Columns {
    pub rows: usize,
    pub layout: Layout,
    depth: usize,
}

impl Columns {
    /// An item for each row.
    pub(crate) fn make(layout: Layout, rows: usize) -> Sequences {
        let depth_of = |items: Option<&Items>| match items {
            Some(Items::Unboxed(inner)) => inner.pieces().iter().map(|piece| piece.depth()).max(),
            _ => None,
        };
        let (inner, is_uniform) = match &layout {
            Layout::Map(_, parts) | Layout::Square(parts) => (
                parts.iter().filter_map(|part| depth_of(part.column())).max(),
                parts.iter().all(Sequences::is_uniform),
            ),
            Layout::Curly(_, items) => (depth_of(Some(items)), false),
        };
        let depth = inner.unwrap_or(0) + 1;
        if rows <= 1 || is_uniform || depth > DEEPEST {
            return layout.boxed(rows);
        }
        let piece = Arc::new(Self { rows, layout, depth });
        Sequences::single(Items::Unboxed(Unboxed::new(vec![piece])))
    }

    pub fn of(items: &Unboxed) -> impl Iterator<Item = &Self> + Clone {
        items.pieces().iter().filter_map(|piece| (&**piece as &dyn Any).downcast_ref())
    }
}

impl Layout {
    fn boxed(self, rows: usize) -> Sequences {
        match self {
            Self::Map(keys, values) => {
                per_row(values, rows, |values| Map::new(keys.clone(), values).into())
            }
            Self::Square(members) => {
                per_row(members, rows, |members| members.collect::<Array>().into())
            }
            Self::Curly(runs, items) => Sequences::from_items(arrays(&runs, &items)),
        }
    }
}

fn arrays(runs: &Runs, items: &Items) -> Vec<Item> {
    let array = |range: std::ops::Range<usize>| {
        range.map(|index| Value::One(items.get(index))).collect::<Array>().into()
    };
    runs.ranges().map(array).collect()
}

impl Piece for Columns {
    fn rows(&self) -> usize {
        self.rows
    }

    fn depth(&self) -> usize {
        self.depth
    }

    fn boxed(&self) -> Vec<Item> {
        let layout = match &self.layout {
            Layout::Map(keys, values) => Layout::Map(keys.clone(), values.clone()),
            Layout::Square(members) => Layout::Square(members.clone()),
            Layout::Curly(runs, items) => return arrays(runs, items),
        };
        layout.boxed(self.rows).firsts().1.into_vec()
    }
}
