//! A column of items, typed wherever they are alike.

use std::ops::Range;

use vertq_semantic::Node;
use vertq_semantic::runs::taken;
use vertq_values::{Atomic, AtomicType};

use super::cells::Cells;
use super::numbers::Numbers;
use super::texts::Texts;
use super::unboxed::Unboxed;
use crate::item::Item;

#[derive(Clone, Debug)]
pub enum Items {
    /// Nodes of the database.
    Nodes(Vec<Node>),
    /// `xs:string`
    Texts(Texts),
    /// `xs:untypedAtomic`
    Untyped(Texts),
    Numbers(Numbers),
    Booleans(Vec<bool>),
    /// Keys and aggregates, in the types of their columns. None is null.
    Cells(Cells),
    /// Maps or arrays.
    Unboxed(Unboxed),
    /// The slow exception. An empty column may be of any kind.
    Mixed(Vec<Item>),
}

impl Default for Items {
    fn default() -> Self {
        Self::Mixed(Vec::new())
    }
}

impl Items {
    /// Typed if all are nodes, booleans, integers or doubles.
    pub fn pack(items: Vec<Item>) -> Self {
        fn all<T>(items: &[Item], value: impl Fn(&Atomic) -> Option<T>) -> Option<Vec<T>> {
            items.iter().map(|item| value(item.as_atomic()?)).collect()
        }
        let typed = match items.first() {
            Some(Item::Node(_)) => {
                items.iter().map(Item::as_node).collect::<Option<_>>().map(Self::Nodes)
            }
            Some(Item::Atomic(Atomic::Boolean(_))) => {
                let value =
                    |a: &_| if let Atomic::Boolean(value) = a { Some(*value) } else { None };
                all(&items, value).map(Self::Booleans)
            }
            Some(Item::Atomic(Atomic::Double(_))) => {
                let value = |a: &_| if let Atomic::Double(value) = a { Some(*value) } else { None };
                all(&items, value).map(|values| Self::Numbers(Numbers::Doubles(values)))
            }
            Some(Item::Atomic(Atomic::Integer(..))) => all(&items, small_integer)
                .map(|units| Self::Numbers(Numbers::Fixed { units, scale: 0, valid: None })),
            _ => None,
        };
        typed.unwrap_or(Self::Mixed(items))
    }

    pub fn repeated(item: &Item, count: usize) -> Self {
        match item {
            Item::Node(node) => Self::Nodes(vec![*node; count]),
            Item::Atomic(Atomic::Boolean(value)) => Self::Booleans(vec![*value; count]),
            Item::Atomic(Atomic::Untyped(text)) => Self::Untyped(Texts::repeated(text, count)),
            Item::Atomic(Atomic::String(text, AtomicType::String)) => {
                Self::Texts(Texts::repeated(text, count))
            }
            Item::Atomic(
                number @ (Atomic::Integer(_, AtomicType::Integer)
                | Atomic::Decimal(_, 1..)
                | Atomic::Double(_)),
            ) if let Some(number) = number.to_number() => {
                Self::Numbers(Numbers::repeated(number, count))
            }
            other => Self::Mixed(vec![other.clone(); count]),
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Nodes(nodes) => nodes.len(),
            Self::Texts(texts) | Self::Untyped(texts) => texts.len(),
            Self::Numbers(numbers) => numbers.len(),
            Self::Booleans(values) => values.len(),
            Self::Cells(cells) => cells.len(),
            Self::Unboxed(items) => items.len(),
            Self::Mixed(items) => items.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(&self, index: usize) -> Item {
        match self {
            Self::Nodes(nodes) => Item::Node(nodes[index]),
            Self::Texts(texts) => Atomic::string(&texts[index]).into(),
            Self::Untyped(texts) => Atomic::untyped(&texts[index]).into(),
            Self::Numbers(numbers) => Atomic::from(numbers.get(index)).into(),
            Self::Booleans(values) => Atomic::Boolean(values[index]).into(),
            Self::Cells(cells) => cells.atomic(index).into(),
            Self::Unboxed(items) => items.boxed()[index].clone(),
            Self::Mixed(items) => items[index].clone(),
        }
    }

    /// The items of a column that holds them one by one.
    #[inline]
    pub fn as_boxed(&self) -> Option<&[Item]> {
        match self {
            Self::Unboxed(items) => Some(items.boxed()),
            Self::Mixed(items) => Some(items),
            _ => None,
        }
    }

    pub fn into_vec(self) -> Vec<Item> {
        match self {
            Self::Mixed(items) => items,
            typed => (0..typed.len()).map(|index| typed.get(index)).collect(),
        }
    }

    /// The items, if all are nodes of the database.
    pub fn into_nodes(self) -> Result<Vec<Node>, Self> {
        match self {
            Self::Nodes(nodes) => Ok(nodes),
            Self::Mixed(items) if items.iter().all(|item| item.as_node().is_some()) => {
                Ok(items.iter().filter_map(Item::as_node).collect())
            }
            other if other.is_empty() => Ok(Vec::new()),
            other => Err(other),
        }
    }

    pub fn take(&self, indices: &[u32]) -> Self {
        match self {
            Self::Nodes(nodes) => Self::Nodes(taken(nodes, indices)),
            Self::Texts(texts) => Self::Texts(texts.take(indices)),
            Self::Untyped(texts) => Self::Untyped(texts.take(indices)),
            Self::Numbers(numbers) => Self::Numbers(numbers.take(indices)),
            Self::Booleans(values) => Self::Booleans(taken(values, indices)),
            Self::Cells(cells) => Self::Cells(cells.take(indices)),
            Self::Unboxed(_) | Self::Mixed(_) => {
                Self::Mixed(indices.iter().map(|&index| self.get(index as usize)).collect())
            }
        }
    }

    pub fn slice(&self, range: Range<usize>) -> Self {
        match self {
            Self::Nodes(nodes) => Self::Nodes(nodes[range].to_vec()),
            Self::Texts(texts) => Self::Texts(texts.slice(range)),
            Self::Untyped(texts) => Self::Untyped(texts.slice(range)),
            Self::Numbers(numbers) => Self::Numbers(numbers.slice(range)),
            Self::Booleans(values) => Self::Booleans(values[range].to_vec()),
            Self::Cells(_) => self.take(&range.map(|index| index as u32).collect::<Vec<_>>()),
            Self::Unboxed(items) if range.len() == items.len() => self.clone(),
            Self::Unboxed(items) => Self::Mixed(items.boxed()[range].to_vec()),
            Self::Mixed(items) => Self::Mixed(items[range].to_vec()),
        }
    }

    /// It takes constant time on average, as does [`Self::append`] for each item.
    pub fn push(&mut self, item: Item) {
        match (&mut *self, item) {
            (Self::Nodes(all), Item::Node(node)) => all.push(node),
            (Self::Numbers(Numbers::Doubles(all)), Item::Atomic(Atomic::Double(value))) => {
                all.push(value)
            }
            (
                Self::Numbers(Numbers::Fixed { units, scale: 0, valid: None }),
                Item::Atomic(atomic),
            ) if let Some(value) = small_integer(&atomic) => units.push(value),
            (own, item) if own.is_empty() => *own = Self::pack(vec![item]),
            (own, item) => {
                let mut all = std::mem::take(own).into_vec();
                all.push(item);
                *own = Self::Mixed(all);
            }
        }
    }

    pub fn append(&mut self, more: Self) {
        let is_joined = matches!(self, Self::Texts(_) | Self::Untyped(_) | Self::Unboxed(_));
        match self {
            Self::Mixed(all) if !all.is_empty() => all.extend(more.into_vec()),
            // Joining copies all the views or pieces, and chains the owners of texts.
            _ if is_joined && more.len() < self.len() / 16 => {
                more.into_vec().into_iter().for_each(|item| self.push(item))
            }
            _ => *self = Self::concat(vec![std::mem::take(self), more]),
        }
    }

    pub fn concat(mut parts: Vec<Self>) -> Self {
        parts.retain(|part| !part.is_empty());
        if parts.len() <= 1 {
            return parts.pop().unwrap_or_default();
        }
        let is_like_first = |part: &Self| match (part, &parts[0]) {
            (Self::Cells(cells), Self::Cells(first)) => cells.value_type == first.value_type,
            (_, first) => std::mem::discriminant(part) == std::mem::discriminant(first),
        };
        if !parts.iter().all(is_like_first) {
            return Self::pack(parts.into_iter().flat_map(Self::into_vec).collect());
        }
        let (mut texts, mut cells, mut pieces) = (Vec::new(), Vec::new(), Vec::new());
        let mut parts = parts.into_iter();
        let mut all = parts.next().unwrap_or_default();
        for part in parts {
            match (&mut all, part) {
                (Self::Nodes(all), Self::Nodes(more)) => all.extend(more),
                (Self::Numbers(all), Self::Numbers(more)) => all.append(more),
                (Self::Booleans(all), Self::Booleans(more)) => all.extend(more),
                (Self::Mixed(all), Self::Mixed(more)) => all.extend(more),
                (_, Self::Texts(more) | Self::Untyped(more)) => texts.push(more),
                (_, Self::Cells(more)) => cells.push(more),
                (_, Self::Unboxed(more)) => pieces.extend_from_slice(more.pieces()),
                _ => unreachable!("the parts are alike"),
            }
        }
        match all {
            Self::Texts(first) => Self::Texts(Texts::concat([first].into_iter().chain(texts))),
            Self::Untyped(first) => Self::Untyped(Texts::concat([first].into_iter().chain(texts))),
            Self::Cells(first) => {
                let value_type = first.value_type;
                Self::Cells(Cells::concat(value_type, [first].into_iter().chain(cells).collect()))
            }
            Self::Unboxed(first) => Self::Unboxed(Unboxed::new([first.pieces(), &pieces].concat())),
            all => all,
        }
    }
}

fn small_integer(atomic: &Atomic) -> Option<i64> {
    let Atomic::Integer(value, AtomicType::Integer) = atomic else { return None };
    i64::try_from(*value).ok()
}
