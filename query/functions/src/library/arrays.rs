//! Functions on arrays.

use vertq_semantic::runs::{Runs, set_indices};
use vertq_values::{Atomic, Error, Result};

use super::higher_order::{Direction, call_for, fold};
use super::sorting::sorted_order;
use crate::call::Call;
use crate::containers::deeper;
use crate::environment::Environment;
use crate::function::Function;
use crate::item::{Array, Item, Value};
use crate::lookup::{index_in, lookup};
use crate::typing::effective_booleans;
use crate::vector::Sequences;

const ARRAY: &str = "array(*)";
const INTEGER: &str = "xs:integer";
const ANY: &str = "item()*";
const BINARY: &str = "function(item()*, item()*) as item()*";

pub fn functions() -> Vec<Function> {
    let new = |name, parameters, help, kernel| Function::new(name, parameters, ARRAY, help, kernel);
    let folding = |name, help, kernel| {
        Function::new(name, &[ARRAY, ANY, BINARY], ANY, help, kernel).with_effect()
    };
    vec![
        Function::new("array:size", &[ARRAY], INTEGER, "The number of members.", |call| {
            of_array(call, |array, _| Ok(Atomic::integer(array.len() as u64)))
        }),
        Function::new(
            "array:get",
            &[ARRAY, INTEGER],
            ANY,
            "The member at a position.",
            |mut call| lookup(call.environment, call.take(0), Some(call.take(1))),
        ),
        Function::new("array:head", &[ARRAY], ANY, "The first member.", |mut call| {
            let first = Sequences::constant(Atomic::integer(1), call.rows);
            lookup(call.environment, call.take(0), Some(first))
        }),
        new("array:tail", &[ARRAY], "All but the first member.", |call| {
            of_array(call, |array, _| {
                index_in(array, &Atomic::integer(1), array.len())?;
                Ok(array.slice(1..array.len()))
            })
        }),
        new(
            "array:put",
            &[ARRAY, INTEGER, ANY],
            "The array with another member at a position.",
            |call| {
                storing(call, 2, |array, arguments, member| {
                    Ok(array.put(index(array, &arguments[1][0], array.len())?, member))
                })
            },
        ),
        new("array:append", &[ARRAY, ANY], "The array with one more member.", |call| {
            storing(call, 1, |array, _, member| Ok(array.append(member)))
        }),
        new(
            "array:insert-before",
            &[ARRAY, INTEGER, ANY],
            "The array with one more member before a position.",
            |call| {
                storing(call, 2, |array, arguments, member| {
                    let at = index(array, &arguments[1][0], array.len() + 1)?;
                    let member = [member].into_iter().collect();
                    Ok(joined(&[array.slice(0..at), member, array.slice(at..array.len())]))
                })
            },
        ),
        new(
            "array:subarray",
            &[ARRAY, INTEGER, INTEGER],
            "The members from a position, up to a length.",
            |call| of_array(call, subarray),
        )
        .optional(1),
        new(
            "array:remove",
            &[ARRAY, "xs:integer*"],
            "The array without the members at some positions.",
            |call| of_array(call, remove),
        ),
        new("array:reverse", &[ARRAY], "The members from last to first.", |call| {
            of_array(call, |array, _| Ok(array.iter().rev().cloned().collect::<Array>()))
        }),
        new("array:join", &["array(*)*"], "The members of all the arrays.", |call| {
            call.each_row(|environment, arguments, out| {
                let arrays: Vec<_> =
                    arguments[0].iter().filter_map(Item::as_array).cloned().collect();
                check_members(environment, &arrays)?;
                out.push(joined(&arrays).into());
                Ok(())
            })
        }),
        Function::new(
            "array:flatten",
            &[ANY],
            ANY,
            "The items, with arrays opened at any depth.",
            |call| {
                call.each_row(|environment, arguments, out| flatten(environment, arguments[0], out))
            },
        ),
        new(
            "array:for-each",
            &[ARRAY, "function(item()*) as item()*"],
            "The results of a function for each member.",
            |call| for_each(call, 1),
        )
        .with_effect(),
        new(
            "array:for-each-pair",
            &[ARRAY, ARRAY, BINARY],
            "The results of a function for the members at each position of two arrays.",
            |call| for_each(call, 2),
        )
        .with_effect(),
        new(
            "array:filter",
            &[ARRAY, "function(item()*) as xs:boolean"],
            "The members for which a function is true.",
            |call| {
                choose(call, |call, runs, members| {
                    let keep = effective_booleans(call_for(call, 1, runs, vec![members])?)?;
                    Ok((runs.filtered(&keep), set_indices(&keep)))
                })
            },
        ),
        new(
            "array:sort",
            &[ARRAY, "xs:string?", "function(item()*) as xs:anyAtomicType*"],
            "The members in the order of their values, or of a function's.",
            |call| {
                call.comparing(1, |call, comparing| {
                    choose(call, |call, runs, members| {
                        Ok((runs.clone(), sorted_order(call, comparing, runs, members)?))
                    })
                })
            },
        )
        .optional(2),
        folding(
            "array:fold-left",
            "A function of its last result and each member in turn.",
            |call| fold_members(call, Direction::Left),
        ),
        folding(
            "array:fold-right",
            "A function of each member, from the last, and its last result.",
            |call| fold_members(call, Direction::Right),
        ),
    ]
}

fn of_array<T: Into<Item>>(
    call: Call<'_>,
    kernel: impl Fn(&Array, &[&[Item]]) -> Result<T>,
) -> Result<Sequences> {
    call.each_row(|_, arguments, out| {
        let result = arguments[0][0].as_array().map(|array| kernel(array, arguments));
        out.extend(result.transpose()?.map(Into::into));
        Ok(())
    })
}

fn storing(
    call: Call<'_>,
    member: usize,
    kernel: impl Fn(&Array, &[&[Item]], Value) -> Result<Array>,
) -> Result<Sequences> {
    call.storing(member, |arguments, member| {
        let result = arguments[0][0].as_array().map(|array| kernel(array, arguments, member));
        Ok(result.transpose()?.map(Item::Array))
    })
}

fn index(array: &Array, position: &Item, last: usize) -> Result<usize> {
    index_in(array, position.as_atomic().unwrap_or(&Atomic::integer(0)), last)
}

fn subarray(array: &Array, arguments: &[&[Item]]) -> Result<Array> {
    let start = index(array, &arguments[1][0], array.len() + 1)?;
    let end = match arguments.get(2).and_then(|length| length[0].as_atomic()) {
        Some(Atomic::Integer(length @ ..=-1, _)) => {
            return Err(Error::coded("FOAY0002", format!("an array cannot have {length} members")));
        }
        Some(Atomic::Integer(length @ 1.., _)) => {
            let last = Atomic::integer(length.saturating_add(start as i128));
            index_in(array, &last, array.len())? + 1
        }
        Some(_) => start,
        None => array.len(),
    };
    Ok(array.slice(start..end))
}

fn remove(array: &Array, arguments: &[&[Item]]) -> Result<Array> {
    let removed = arguments[1].iter().map(|position| index(array, position, array.len()));
    let mut removed: Vec<_> = removed.collect::<Result<_>>()?;
    removed.push(array.len());
    removed.sort_unstable();
    removed.dedup();
    let mut start = 0;
    let part = |end| array.slice(std::mem::replace(&mut start, end + 1)..end);
    Ok(joined(&removed.into_iter().map(part).collect::<Vec<_>>()))
}

/// The longest is not copied, so that adding to either end of it again and again is linear.
fn joined(arrays: &[Array]) -> Array {
    let members = |arrays: &[Array]| {
        arrays.iter().flat_map(Array::iter).cloned().collect::<Vec<_>>().into_iter()
    };
    match (0..arrays.len()).max_by_key(|&at| arrays[at].len()) {
        Some(at) => arrays[at].extended(members(&arrays[..at]), members(&arrays[at + 1..])),
        None => members(&[]).collect(),
    }
}

fn check_members(environment: &Environment, arrays: &[Array]) -> Result<()> {
    let total = arrays.iter().map(Array::len).sum();
    environment.runtime.check_fits(total, 3 * size_of::<Value>(), "members of arrays")
}

fn flatten(environment: &Environment, items: &[Item], out: &mut Vec<Item>) -> Result<()> {
    environment.check_room(out, items.len())?;
    items.iter().try_for_each(|item| match item {
        Item::Array(array) => {
            deeper(|| array.iter().try_for_each(|member| flatten(environment, member, out)))
        }
        other => {
            out.push(other.clone());
            Ok(())
        }
    })
}

/// Takes an argument: each row's array.
fn arrays(call: &mut Call<'_>, index: usize) -> Vec<Array> {
    let arrays = call.take(index).lent();
    (0..call.rows).filter_map(|row| arrays.row(row)[0].as_array().cloned()).collect()
}

/// The members of all the arrays, as many of each as its run is long.
fn members<'a>(arrays: &'a [Array], runs: &Runs) -> Vec<&'a Value> {
    let own = |(row, array): (usize, &'a Array)| array.iter().take(runs.range(row).len());
    arrays.iter().enumerate().flat_map(own).collect()
}

fn regrouped(runs: &Runs, mut members: impl Iterator<Item = Value>) -> Sequences {
    let array = |len| members.by_ref().take(len).collect::<Array>().into();
    Sequences::from_items(runs.ranges().map(|range| range.len()).map(array).collect())
}

/// Over so many arrays side by side.
fn for_each(mut call: Call<'_>, count: usize) -> Result<Sequences> {
    let environment = call.environment;
    let sides: Vec<_> = (0..count).map(|index| arrays(&mut call, index)).collect();
    let shortest = |row: usize| sides.iter().map(|side| side[row].len()).min().unwrap_or(0);
    sides.iter().try_for_each(|side| check_members(environment, side))?;
    let runs = Runs::from_lengths((0..call.rows).map(shortest));
    let argument =
        |side: &Vec<_>| Sequences::from_values(members(side, &runs), &environment.runtime);
    let arguments = sides.iter().map(argument).collect::<Result<_>>()?;
    let results = call_for(&mut call, count, &runs, arguments)?;
    Ok(regrouped(&runs, results.into_values().into_iter()))
}

/// `chosen` gets all members as rows, and tells which make up each new array.
fn choose(
    mut call: Call<'_>,
    chosen: impl FnOnce(&mut Call<'_>, &Runs, Sequences) -> Result<(Runs, Vec<u32>)>,
) -> Result<Sequences> {
    let (environment, arrays) = (call.environment, arrays(&mut call, 0));
    check_members(environment, &arrays)?;
    let runs = Runs::from_lengths(arrays.iter().map(Array::len));
    let members = members(&arrays, &runs);
    let rows = Sequences::from_values(members.iter().copied(), &environment.runtime)?;
    let (runs, indices) = chosen(&mut call, &runs, rows)?;
    Ok(regrouped(&runs, indices.into_iter().map(|at| members[at as usize].clone())))
}

fn fold_members(mut call: Call<'_>, direction: Direction) -> Result<Sequences> {
    let (runtime, arrays) = (&call.environment.runtime, arrays(&mut call, 0));
    let lengths: Vec<_> = arrays.iter().map(|array| array.len() as u32).collect();
    fold(call, direction, &lengths, |places| {
        let members = places.filter_map(|(row, index)| arrays[row].get(index));
        Sequences::from_values(members, runtime)
    })
}
