//! Functions on maps.

use hashbrown::HashMap;
use vertq_semantic::runs::Runs;
use vertq_values::{Atomic, Error, Result};

use super::higher_order::call_for;
use super::options::Options;
use crate::call::Call;
use crate::containers::deeper;
use crate::environment::Environment;
use crate::function::Function;
use crate::item::{Array, Item, Map, MapBuilder, Value};
use crate::lookup::{construct_map, lookup};
use crate::vector::{Items, Sequences};

const MAP: &str = "map(*)";
const KEY: &str = "xs:anyAtomicType";

pub fn functions() -> Vec<Function> {
    vec![
        Function::new("map:size", &[MAP], "xs:integer", "The number of entries.", |call| {
            of_map(call, |map, _, out| out.push(Atomic::integer(map.len() as u64).into()))
        }),
        Function::new("map:keys", &[MAP], "xs:anyAtomicType*", "The keys, in their order.", |call| {
            of_map(call, |map, _, out| out.extend(map.iter().map(|entry| entry.0.clone().into())))
        }),
        Function::new("map:contains", &[MAP, KEY], "xs:boolean", "Whether a key is there.", |call| {
            of_map(call, |map, arguments, out| {
                let has = keys(arguments[1]).any(|key| map.get(key).is_some());
                out.push(Atomic::Boolean(has).into())
            })
        }),
        Function::new("map:get", &[MAP, KEY], "item()*", "The value of a key.", |mut call| {
            lookup(call.environment, call.take(0), Some(call.take(1)))
        }),
        Function::new("map:entry", &[KEY, "item()*"], MAP, "A map of one entry.", |mut call| {
            construct_map(call.environment, vec![(call.take(0), call.take(1))], call.rows)
        }),
        Function::new("map:put", &[MAP, KEY, "item()*"], MAP, "The map with a value for a key.", |call| {
            call.storing(2, |arguments, value| {
                let entry = arguments[0][0].as_map().zip(arguments[1][0].as_atomic());
                Ok(entry.map(|(map, key)| map.put(key.clone(), value).into()))
            })
        }),
        Function::new("map:remove", &[MAP, "xs:anyAtomicType*"], MAP, "The map without some keys.", |call| {
            of_map(call, |map, arguments, out| {
                out.push(keys(arguments[1]).fold(map.clone(), |map, key| map.remove(key)).into())
            })
        }),
        Function::new(
            "map:merge",
            &["map(*)*", MAP],
            MAP,
            "The entries of all the maps. The option \"duplicates\" settles a key that comes twice.",
            merge,
        )
        .optional(1),
        Function::new(
            "map:find",
            &["item()*", KEY],
            "array(*)",
            "The values of a key in all maps, at any depth.",
            |call| {
                call.each_row(|environment, arguments, out| {
                    let mut found = Vec::new();
                    keys(arguments[1]).try_for_each(|key| find(environment, arguments[0], key, &mut found))?;
                    out.push(found.into_iter().cloned().collect::<Array>().into());
                    Ok(())
                })
            },
        ),
        Function::new(
            "map:for-each",
            &[MAP, "function(xs:anyAtomicType, item()*) as item()*"],
            "item()*",
            "The results of a function for each key and its value.",
            for_each,
        )
        .with_effect(),
    ]
}

fn keys(items: &[Item]) -> impl Iterator<Item = &Atomic> {
    items.iter().filter_map(Item::as_atomic)
}

fn of_map(call: Call<'_>, kernel: impl Fn(&Map, &[&[Item]], &mut Vec<Item>)) -> Result<Sequences> {
    call.each_row(|_, arguments, out| {
        arguments[0].iter().filter_map(Item::as_map).for_each(|map| kernel(map, arguments, out));
        Ok(())
    })
}

fn find<'a>(
    environment: &Environment,
    items: &'a [Item],
    key: &Atomic,
    found: &mut Vec<&'a Value>,
) -> Result<()> {
    environment.check_room(found, 1)?;
    for item in items {
        if let Item::Map(map) = item {
            found.extend(map.get(key));
        }
        let values = item.as_map().into_iter().flat_map(Map::iter).map(|entry| entry.1);
        for value in values.chain(item.as_array().into_iter().flat_map(Array::iter)) {
            deeper(|| find(environment, value, key, found))?;
        }
    }
    Ok(())
}

fn for_each(mut call: Call<'_>) -> Result<Sequences> {
    let (maps, runtime) = (call.take(0).lent(), &call.environment.runtime);
    let maps = || (0..call.rows).filter_map(|row| maps.row(row)[0].as_map());
    runtime.check_fits(maps().map(Map::len).sum(), 2 * size_of::<Item>(), "entries")?;
    let runs = Runs::from_lengths(maps().map(Map::len));
    let (keys, values): (Vec<_>, Vec<_>) =
        maps().flat_map(Map::iter).map(|(key, value)| (Item::Atomic(key.clone()), value)).unzip();
    let arguments = vec![Sequences::from_items(keys), Sequences::from_values(values, runtime)?];
    call_for(&mut call, 1, &runs, arguments)?.merged(&runs, runtime)
}

#[derive(Clone, Copy, PartialEq)]
enum Duplicates {
    First,
    Last,
    Combine,
    Reject,
}

fn merge(call: Call<'_>) -> Result<Sequences> {
    /// A map that is so many times larger than the others is changed, not copied. That keeps a fold
    /// that merges one entry at a time linear.
    const DOMINANT: usize = 16;
    const CHOICES: &[(&str, Duplicates)] = &[
        ("use-first", Duplicates::First),
        ("use-any", Duplicates::First),
        ("use-last", Duplicates::Last),
        ("combine", Duplicates::Combine),
        ("reject", Duplicates::Reject),
    ];
    let mut last_keys = Default::default();
    call.each_row(|environment, arguments, out| {
        let policy = Options::new(environment, arguments.get(1)).choice("duplicates", CHOICES)?;
        let merger = Merger { environment, policy };
        let maps: Vec<_> = arguments[0].iter().filter_map(Item::as_map).collect();
        let total: usize = maps.iter().map(|map| map.len()).sum();
        let merged = match maps.iter().position(|map| map.len() > DOMINANT * (total - map.len())) {
            Some(at) => merger.around(&maps[..at], maps[at].clone(), &maps[at + 1..])?,
            None => merger.anew(&maps)?.finish_like(&mut last_keys),
        };
        out.push(merged.into());
        Ok(())
    })
}

/// As a value that each lookup need not copy.
fn pooled(items: Vec<Item>) -> Value {
    Sequences::same(Items::pack(items), 1).into_values().pop().unwrap_or_default()
}

struct Merger<'a> {
    environment: &'a Environment,
    policy: Duplicates,
}

impl Merger<'_> {
    fn anew(&self, maps: &[&Map]) -> Result<MapBuilder> {
        let (mut merged, mut combined) = (MapBuilder::default(), HashMap::new());
        for (key, value) in maps.iter().flat_map(|map| map.iter()) {
            match merged.find(key) {
                None => merged.push(key.clone(), value.clone()),
                Some(slot) if self.policy == Duplicates::Combine => {
                    let items =
                        combined.entry(slot).or_insert_with(|| merged.values[slot].to_vec());
                    self.environment.check_room(items, value.count())?;
                    items.extend_from_slice(value);
                }
                Some(_) if self.policy == Duplicates::First => {}
                Some(slot) => merged.replace(
                    slot,
                    key.clone(),
                    self.settle(key, &merged.values[slot], value)?,
                ),
            }
        }
        combined.into_iter().for_each(|(slot, items)| merged.values[slot] = pooled(items));
        Ok(merged)
    }

    fn around(&self, before: &[&Map], mut map: Map, after: &[&Map]) -> Result<Map> {
        let before = self.anew(before)?.finish();
        for (key, value) in before.iter().collect::<Vec<_>>().into_iter().rev() {
            map = match map.entry(key) {
                Some((own, later)) => {
                    let kept = if self.policy == Duplicates::Last { own } else { key };
                    map.put_first(kept.clone(), self.settle(key, value, later)?)
                }
                None => map.put_first(key.clone(), value.clone()),
            };
        }
        for (key, value) in after.iter().flat_map(|map| map.iter()) {
            match map.get(key) {
                Some(_) if self.policy == Duplicates::First => {}
                Some(earlier) => map = map.put(key.clone(), self.settle(key, earlier, value)?),
                None => map = map.put(key.clone(), value.clone()),
            }
        }
        Ok(map)
    }

    fn settle(&self, key: &Atomic, earlier: &Value, later: &Value) -> Result<Value> {
        match self.policy {
            Duplicates::First => Ok(earlier.clone()),
            Duplicates::Last => Ok(later.clone()),
            Duplicates::Combine => {
                self.environment
                    .check_room(&Vec::<Item>::new(), earlier.count() + later.count())?;
                Ok(pooled([&earlier[..], &later[..]].concat()))
            }
            Duplicates::Reject => {
                Err(Error::coded("FOJS0003", format!("two maps have the key {}", key.described())))
            }
        }
    }
}
