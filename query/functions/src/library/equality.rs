//! Functions that look for equal values.

use std::hash::{Hash, Hasher};

use hashbrown::{HashMap, HashSet};
use vertq_semantic::runs::{Runs, set_indices};
use vertq_values::{Atomic, Collation, Comparing, Error, Key, Result};

use crate::call::Call;
use crate::containers::deeper;
use crate::environment::Environment;
use crate::function::Function;
use crate::item::Item;
use crate::node::NodeRef;
use crate::vector::{Items, Numbers, Pool, Sequences};

pub fn functions() -> Vec<Function> {
    vec![
        Function::new(
            "fn:distinct-values",
            &["xs:anyAtomicType*", "xs:string"],
            "xs:anyAtomicType*",
            "The first of each set of equal values.",
            |call| call.comparing(1, distinct_values),
        )
        .optional(1),
        Function::new(
            "fn:index-of",
            &["xs:anyAtomicType*", "xs:anyAtomicType", "xs:string"],
            "xs:integer*",
            "The positions at which a value occurs.",
            |call| call.comparing(2, index_of),
        )
        .optional(1),
        Function::new(
            "fn:deep-equal",
            &["item()*", "item()*", "xs:string"],
            "xs:boolean",
            "Whether two sequences have equal items with equal content.",
            |call| {
                call.comparing(2, |call, comparing| {
                    call.each_row(|environment, arguments, out| {
                        let equal = deep_equal(environment, comparing, arguments[0], arguments[1])?;
                        out.push(Atomic::Boolean(equal).into());
                        Ok(())
                    })
                })
            },
        )
        .optional(1),
    ]
}

fn distinct_values(mut call: Call<'_>, comparing: Comparing) -> Result<Sequences> {
    let (runs, items) = call.take(0).packed(&call.environment.runtime)?;
    let is_first = match &items {
        Items::Texts(texts) | Items::Untyped(texts) => {
            firsts(&runs, |at| comparing.collation.key(&texts[at]))
        }
        Items::Numbers(Numbers::Fixed { units, valid: None, .. }) => firsts(&runs, |at| units[at]),
        Items::Mixed(items)
            if items.iter().any(|it| matches!(it, Item::Atomic(Atomic::Float(_)))) =>
        {
            firsts(&runs, |at| items[at].as_atomic().map(|value| AmongFloats(value, comparing)))
        }
        _ => firsts(&runs, |at| items.get(at).as_atomic().map(|value| comparing.key(value))),
    };
    Ok(Sequences::Packed(runs.filtered(&is_first), items.take(&set_indices(&is_first))))
}

/// A float equals numbers that differ from each other, so a number hashes as the nearest float.
struct AmongFloats<'a>(&'a Atomic, Comparing);

impl PartialEq for AmongFloats<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.1.deep_equal(self.0, other.0)
    }
}

impl Eq for AmongFloats<'_> {}

impl Hash for AmongFloats<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self.0.to_f64() {
            Some(number) => Key::same(&Atomic::Float(number as f32)).hash(state),
            None => self.1.key(self.0).hash(state),
        }
    }
}

/// Flags the values whose keys have not come before in their rows.
fn firsts<K: Hash + Eq>(runs: &Runs, key: impl Fn(usize) -> K) -> Vec<bool> {
    /// So few are compared sooner than they are hashed.
    const FEW: usize = 8;
    let (mut flags, mut seen) = (Vec::with_capacity(runs.total()), HashSet::new());
    let mut few = Vec::with_capacity(FEW);
    for range in runs.ranges() {
        if range.len() <= FEW {
            few.clear();
            for key in range.map(&key) {
                let is_new = !few.contains(&key);
                few.extend(is_new.then_some(key));
                flags.push(is_new);
            }
            continue;
        }
        seen.clear();
        // Clearing takes as long as the table is large.
        seen.shrink_to(4 * range.len().max(16));
        seen.reserve(range.len().min(4096));
        flags.extend(range.map(|at| seen.insert(key(at))));
    }
    flags
}

/// Where each value is in a pool. It is `None` if there is a float, which can equal numbers that
/// have another key.
struct Places(Option<HashMap<Key, Vec<u32>>>);

impl Places {
    fn new(pool: &Pool, comparing: Comparing) -> Self {
        let mut places: HashMap<Key, Vec<u32>> = HashMap::new();
        for at in 0..pool.items.len() {
            match pool.items.get(at) {
                Item::Atomic(Atomic::Float(_)) => return Self(None),
                Item::Atomic(value) if !value.is_nan() => {
                    places.entry(comparing.key(&value)).or_default().push(at as u32)
                }
                _ => {}
            }
        }
        Self(Some(places))
    }
}

fn index_of(mut call: Call<'_>, comparing: Comparing) -> Result<Sequences> {
    /// An index pays if each value would be looked at this often.
    const WORTH_INDEXING: usize = 16;
    let ((pool, ranges), wanted) = (call.take(0).sliced(), call.take(1));
    let index = (ranges.total() > WORTH_INDEXING * pool.items.len()).then(|| {
        pool.derived.get_or_build(comparing.collation as u32, || Ok(Places::new(&pool, comparing)))
    });
    let index = index.transpose()?;
    let places = index.as_ref().and_then(|index| index.0.as_ref());
    let (mut found, mut offsets) = (Vec::new(), vec![0]);
    for (row, range) in ranges.iter().enumerate() {
        let (start, before) = (range.start, found.len());
        call.environment.check_room(&found, range.len())?;
        match (wanted.item(row, 0).and_then(Item::into_atomic), &pool.items) {
            (None, _) => {}
            (Some(value), _)
                if let Some(places) = places
                    && !matches!(value, Atomic::Float(_)) =>
            {
                let all = places.get(&comparing.key(&value)).map_or(&[][..], Vec::as_slice);
                let from = |bound| all.partition_point(|&at| at < bound);
                found.extend(&all[from(range.start)..from(range.end)]);
            }
            (Some(value), Items::Texts(texts) | Items::Untyped(texts))
                if comparing.collation == Collation::Codepoint =>
            {
                found.extend(range.filter(|&at| Some(&texts[at as usize]) == value.as_str()))
            }
            (Some(value), items) => found.extend(range.filter(|&at| {
                items.get(at as usize).as_atomic().is_some_and(|own| comparing.equal(own, &value))
            })),
        }
        found[before..].iter_mut().for_each(|at: &mut u32| *at = *at - start + 1);
        offsets.push(found.len() as u32);
    }
    let positions = Items::Numbers(Numbers::integers(found.into_iter()));
    Ok(Sequences::Packed(Runs::from_offsets(offsets), positions))
}

/// `fn:deep-equal`
pub fn deep_equal(
    environment: &Environment,
    comparing: Comparing,
    left: &[Item],
    right: &[Item],
) -> Result<bool> {
    environment.runtime.check_cancelled();
    let inner =
        |left: &[Item], right: &[Item]| deeper(|| deep_equal(environment, comparing, left, right));
    let equal = |(left, right): (&Item, &Item)| match (left, right) {
        (Item::Function(function), _) | (_, Item::Function(function)) => {
            Err(Error::coded("FOTY0015", format!("{function:?} cannot be compared")))
        }
        (Item::Atomic(left), Item::Atomic(right)) => Ok(comparing.deep_equal(left, right)),
        (Item::Array(left), Item::Array(right)) => Ok(left.len() == right.len()
            && all(left.iter().zip(right.iter()).map(|(left, right)| inner(left, right)))?),
        (Item::Map(left), Item::Map(right)) => Ok(left.len() == right.len()
            && all(left.iter().map(|(key, value)| {
                right.get(key).map_or(Ok(false), |other| inner(value, other))
            }))?),
        _ => match NodeRef::new(environment, left).zip(NodeRef::new(environment, right)) {
            Some((left, right)) => left.deep_equal(right, comparing.collation),
            None => Ok(false),
        },
    };
    Ok(left.len() == right.len() && all(left.iter().zip(right).map(equal))?)
}

fn all(mut answers: impl Iterator<Item = Result<bool>>) -> Result<bool> {
    answers.find(|answer| !matches!(answer, Ok(true))).unwrap_or(Ok(true))
}
