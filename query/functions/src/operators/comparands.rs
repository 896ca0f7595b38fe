//! The two sides of a comparison, read as values of one domain, which can be hashed and sorted.

use std::cmp::Ordering;

use vertq_semantic::keys::{Interner, KeyIndex};
use vertq_values::{Atomic, AtomicType, Collation, Comparison, Number, Result};

use super::coercion::Coercion;
use crate::environment::Environment;
use crate::item::Item;
use crate::vector::{Items, Numbers, Sequences, Texts, numbers_compare};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    /// Numbers, exact where both are.
    Numbers,
    Doubles,
    Texts,
    /// In the twig language, two texts are ordered as numbers if both are, by code point if neither
    /// is, and not at all otherwise.
    NumbersOrTexts,
    /// Dates, times or durations of this one type, which has an order.
    Times(AtomicType),
    /// Anything else, pair by pair.
    Atomics,
}

const TIMES: [AtomicType; 5] = [
    AtomicType::DateTime,
    AtomicType::Date,
    AtomicType::Time,
    AtomicType::DayTimeDuration,
    AtomicType::YearMonthDuration,
];

/// What all the items of a side are.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Family {
    Untyped,
    Texts,
    Exact,
    Doubles,
    Booleans,
    Times(AtomicType),
    Other,
}

fn family_of(atomic: Option<&Atomic>) -> Family {
    match atomic {
        Some(Atomic::Untyped(_)) => Family::Untyped,
        Some(Atomic::String(..)) => Family::Texts,
        Some(Atomic::Integer(..) | Atomic::Decimal(..)) => Family::Exact,
        Some(Atomic::Double(_)) => Family::Doubles,
        Some(Atomic::Boolean(_)) => Family::Booleans,
        Some(Atomic::DateTime(_, kind)) if TIMES.contains(&kind.primitive()) => {
            Family::Times(kind.primitive())
        }
        Some(Atomic::Duration(_, kind)) if TIMES.contains(kind) => Family::Times(*kind),
        _ => Family::Other,
    }
}

fn family(side: &Sequences) -> Family {
    match (side.column(), side) {
        (Some(Items::Nodes(_) | Items::Untyped(_)), _) => Family::Untyped,
        (Some(Items::Numbers(Numbers::Doubles(_))), _) => Family::Doubles,
        (Some(Items::Numbers(_)), _) => Family::Exact,
        (Some(Items::Booleans(_)), _) => Family::Booleans,
        (Some(Items::Cells(cells)), _) if cells.is_numeric() => Family::Exact,
        (Some(Items::Texts(_) | Items::Cells(_)), _) => Family::Texts,
        (Some(Items::Unboxed(_)), _) => Family::Other,
        (Some(Items::Mixed(items)), _) => {
            let families = items.iter().map(|item| family_of(item.as_atomic()));
            let common = families.reduce(|a, b| match (a, b) {
                _ if a == b => a,
                (Family::Exact | Family::Doubles, Family::Exact | Family::Doubles) => Family::Exact,
                _ => Family::Other,
            });
            common.unwrap_or(Family::Untyped)
        }
        (None, Sequences::Constant(Some(item), _)) if item.as_node().is_none() => {
            family_of(item.as_atomic())
        }
        (None, _) => Family::Untyped,
    }
}

impl Domain {
    pub fn of(
        environment: &Environment,
        sides: [&Sequences; 2],
        comparison: Comparison,
        coercion: Coercion,
    ) -> Self {
        use Family::{Booleans, Doubles, Exact, Texts, Times, Untyped};
        let families = sides.map(family);
        let is_numeric = families.iter().any(|family| matches!(family, Exact | Doubles | Booleans));
        match (coercion, families) {
            (Coercion::Trimmed, _) if is_numeric => Self::Numbers,
            (Coercion::Trimmed, _) if !comparison.is_equality() => Self::NumbersOrTexts,
            (Coercion::XPath1, _) if is_numeric || !comparison.is_equality() => Self::Doubles,
            (Coercion::Trimmed | Coercion::XPath1, _) => Self::Texts,
            (_, [Untyped | Texts, Untyped | Texts])
                if environment.comparing.collation == Collation::Codepoint =>
            {
                Self::Texts
            }
            (_, [Exact, Exact] | [Booleans, Booleans]) => Self::Numbers,
            (_, [Exact | Doubles | Untyped, Exact | Doubles | Untyped]) if is_numeric => {
                Self::Doubles
            }
            (_, [Times(a), Times(b)]) if a == b => Self::Times(a),
            (_, [Times(kind), Untyped] | [Untyped, Times(kind)]) => Self::Times(kind),
            _ => Self::Atomics,
        }
    }

    /// The key of a structure that the part of the plan with this number builds in this domain.
    pub fn cache_key(self, id: u32) -> u32 {
        let own = match self {
            Self::Numbers => 0,
            Self::Doubles => 1,
            Self::Texts => 2,
            Self::NumbersOrTexts => 3,
            Self::Atomics => 4,
            Self::Times(kind) => 5 + TIMES.iter().take_while(|own| **own != kind).count() as u32,
        };
        id << 4 | own
    }
}

pub struct Comparands {
    values: Values,
    coercion: Coercion,
}

enum Values {
    Numbers(Numbers),
    Texts(Texts),
    NumbersOrTexts(Numbers, Texts),
    Atomics(Vec<Atomic>),
}

impl Comparands {
    pub fn new(
        environment: &Environment,
        items: Items,
        domain: Domain,
        coercion: Coercion,
    ) -> Result<Self> {
        let values = match domain {
            Domain::Numbers => Values::Numbers(coercion.numbers(environment, items)),
            Domain::Doubles => {
                Values::Numbers(Numbers::Doubles(doubles(environment, items, coercion)?))
            }
            Domain::Texts => Values::Texts(coercion.texts(environment, items)),
            Domain::NumbersOrTexts => Values::NumbersOrTexts(
                coercion.numbers(environment, items.clone()),
                coercion.texts(environment, items),
            ),
            Domain::Times(kind) => {
                let ticks = |value| ticks(value, kind, environment.comparing.implicit_timezone);
                let all = atomics(environment, items, coercion).into_iter().map(ticks);
                Values::Numbers(Numbers::Each(all.collect::<Result<_>>()?))
            }
            Domain::Atomics => Values::Atomics(atomics(environment, items, coercion)),
        };
        Ok(Self { values, coercion })
    }

    pub fn len(&self) -> usize {
        match &self.values {
            Values::Numbers(numbers) => numbers.len(),
            Values::Texts(texts) | Values::NumbersOrTexts(_, texts) => texts.len(),
            Values::Atomics(atomics) => atomics.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn as_numbers(&self) -> Option<&Numbers> {
        if let Values::Numbers(numbers) = &self.values { Some(numbers) } else { None }
    }

    /// Whether `!=` holds for NaN.
    pub fn nan_differs(&self) -> bool {
        self.coercion != Coercion::Trimmed
    }

    /// Whether the comparison holds for one value of each side.
    #[inline]
    pub fn holds(
        &self,
        environment: &Environment,
        at: usize,
        comparison: Comparison,
        other: &Self,
        other_at: usize,
    ) -> Result<bool> {
        Ok(match (&self.values, &other.values) {
            (Values::Numbers(a), Values::Numbers(b)) => {
                numbers_compare(a.get(at), comparison, b.get(other_at), self.nan_differs())
            }
            (Values::Texts(a), Values::Texts(b)) if comparison.is_equality() => {
                (a[at] == b[other_at]) == (comparison == Comparison::Equal)
            }
            (Values::Atomics(a), Values::Atomics(b)) => {
                environment.compare(comparison, &a[at], &b[other_at])?
            }
            _ => {
                self.class(at) == other.class(other_at)
                    && comparison.accepts(self.order(at, other, other_at))
            }
        })
    }

    /// 0 or 1. Only values of one class have an order.
    #[inline]
    pub fn class(&self, at: usize) -> usize {
        match &self.values {
            Values::Numbers(numbers) | Values::NumbersOrTexts(numbers, _) => {
                usize::from(numbers.get(at).is_nan())
            }
            _ => 0,
        }
    }

    /// NaN is neither less than anything, nor greater, nor equal.
    #[inline]
    pub fn is_nan(&self, at: usize) -> bool {
        matches!(&self.values, Values::Numbers(numbers) if numbers.get(at).is_nan())
    }

    /// Long exact numbers are compared with doubles as doubles, which gives no total order.
    pub fn is_sortable(&self) -> bool {
        let (Values::Numbers(Numbers::Each(all)) | Values::NumbersOrTexts(Numbers::Each(all), _)) =
            &self.values
        else {
            return !matches!(self.values, Values::Atomics(_));
        };
        let is_long =
            |n: &Number| matches!(n, Number::Exact { units, .. } if units.abs() >= 10i128.pow(15));
        !all.iter().any(is_long)
            || !all.iter().any(|n| matches!(n, Number::Float(value) if !value.is_nan()))
    }

    /// A total order, by class first. It is not for [`Domain::Atomics`].
    #[inline]
    pub fn order(&self, at: usize, other: &Self, other_at: usize) -> Ordering {
        match (&self.values, &other.values) {
            (Values::Numbers(a), Values::Numbers(b)) => a.order(at, b, other_at),
            (Values::Texts(a), Values::Texts(b)) => a[at].cmp(&b[other_at]),
            (Values::NumbersOrTexts(a, a_texts), Values::NumbersOrTexts(b, b_texts)) => {
                match self.class(at) + other.class(other_at) {
                    2 => a_texts[at].cmp(&b_texts[other_at]),
                    _ => a.order(at, b, other_at),
                }
            }
            _ => unreachable!("both sides are read in one ordered domain"),
        }
    }

    /// Visits each value that can equal another, as bytes that are equal where `=` holds.
    #[inline]
    pub fn for_each_key(&self, mut visit: impl FnMut(usize, &[u8])) {
        match &self.values {
            Values::Texts(texts) => {
                texts.iter().enumerate().for_each(|(at, text)| visit(at, text.as_bytes()))
            }
            Values::Numbers(Numbers::Doubles(values)) if self.coercion != Coercion::Trimmed => {
                for (at, value) in values.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
                    // Adding zero makes the two zeros one.
                    visit(at, &(value + 0.0).to_le_bytes());
                }
            }
            Values::Numbers(numbers) => {
                for (at, number) in numbers.iter().enumerate().filter(|(_, n)| !n.is_nan()) {
                    let mut key = [0; 17];
                    match number.to_exact().map(Number::reduced) {
                        Some(Number::Exact { units, scale }) => {
                            key[..16].copy_from_slice(&units.to_le_bytes());
                            key[16] = scale;
                            visit(at, &key);
                        }
                        _ => visit(at, &number.to_f64().to_le_bytes()),
                    }
                }
            }
            _ => unreachable!("only text and numbers are hashed"),
        }
    }

    /// For each key, the owners of the values that have it, in order and each once.
    pub fn index(&self, owner: impl Fn(usize) -> u32) -> KeyIndex {
        let (mut keys, mut entries) =
            (Interner::with_capacity(self.len()), Vec::with_capacity(self.len()));
        let mut last_owners = Vec::new();
        self.for_each_key(|at, key| {
            let (key, owner) = (keys.intern(0, key), owner(at));
            match last_owners.get_mut(key as usize) {
                Some(last) if *last == owner => return,
                Some(last) => *last = owner,
                None => last_owners.push(owner),
            }
            entries.push((key, owner));
        });
        KeyIndex::new(keys, &entries)
    }
}

fn atomics(environment: &Environment, items: Items, coercion: Coercion) -> Vec<Atomic> {
    let items = match items {
        Items::Nodes(nodes) => Items::Untyped(coercion.values(environment, &nodes)),
        other => other,
    };
    let atomic = |item: Item| match item.as_node() {
        Some(node) => Some(Atomic::untyped(environment.data().string_value(node))),
        None => item.into_atomic(),
    };
    items.into_vec().into_iter().filter_map(atomic).collect()
}

/// An integer that compares as the value does among those of its kind.
fn ticks(value: Atomic, kind: AtomicType, timezone: i16) -> Result<Number> {
    let units = match value {
        Atomic::DateTime(moment, _) => moment.instant(timezone),
        Atomic::Duration(length, _) => i128::from(length.months) + length.nanoseconds,
        untyped => return ticks(untyped.cast(kind)?, kind, timezone),
    };
    Ok(Number::Exact { units, scale: 0 })
}

/// In XQuery, an untyped value that is no number is an error.
pub fn doubles(environment: &Environment, items: Items, coercion: Coercion) -> Result<Vec<f64>> {
    let is_checked = coercion == Coercion::Standard && !matches!(items, Items::Numbers(_));
    let written = is_checked.then(|| items.clone());
    let values = coercion.numbers(environment, items).into_doubles();
    if let Some(items) = written.filter(|_| values.iter().any(|value| value.is_nan())) {
        let texts = coercion.texts(environment, items);
        for (text, _) in texts.iter().zip(&values).filter(|(_, value)| value.is_nan()) {
            Atomic::parse(text, AtomicType::Double)?;
        }
    }
    Ok(values)
}
