//! Functions that take functions. Each calls its function once for all the items of all rows.

use hashbrown::HashMap;
use vertq_semantic::runs::{Runs, set_indices};
use vertq_values::{Atomic, Error, Result};

use crate::call::Call;
use crate::closure::arity_of;
use crate::function::Function;
use crate::invoke::invoke;
use crate::item::Item;
use crate::typing::effective_booleans;
use crate::vector::{Items, Sequences};

const ANY: &str = "item()*";

pub fn functions() -> Vec<Function> {
    // Their functions may make new nodes.
    let calling = |name, parameters, help, kernel| {
        Function::new(name, parameters, ANY, help, kernel).with_effect()
    };
    vec![
        calling(
            "fn:for-each",
            &[ANY, "function(item()) as item()*"],
            "The results of a function for each item.",
            for_each,
        ),
        calling(
            "fn:for-each-pair",
            &[ANY, ANY, "function(item(), item()) as item()*"],
            "The results of a function for the items at each position of two sequences.",
            for_each_pair,
        ),
        Function::new(
            "fn:filter",
            &[ANY, "function(item()) as xs:boolean"],
            ANY,
            "The items for which a function is true.",
            |call| call.once(filter),
        ),
        calling(
            "fn:fold-left",
            &[ANY, ANY, "function(item()*, item()) as item()*"],
            "A function of its last result and each item in turn.",
            |call| fold_items(call, Direction::Left),
        ),
        calling(
            "fn:fold-right",
            &[ANY, ANY, "function(item(), item()*) as item()*"],
            "A function of each item, from the last, and its last result.",
            |call| fold_items(call, Direction::Right),
        ),
        calling(
            "fn:apply",
            &["function(*)", "array(*)"],
            "The result of a function for the members of an array as its arguments.",
            apply,
        ),
        Function::new(
            "fn:function-name",
            &["function(*)"],
            "xs:QName?",
            "A function's name.",
            |call| {
                describe(call, |function| {
                    function.as_function()?.name().cloned().map(Atomic::QName)
                })
            },
        ),
        Function::new(
            "fn:function-arity",
            &["function(*)"],
            "xs:integer",
            "The number of a function's parameters.",
            |call| describe(call, |function| Some(Atomic::integer(arity_of(function)? as u64))),
        ),
    ]
}

fn describe(call: Call<'_>, property: fn(&Item) -> Option<Atomic>) -> Result<Sequences> {
    call.each_row(|_, arguments, out| {
        out.extend(property(&arguments[0][0]).map(Item::Atomic));
        Ok(())
    })
}

/// Takes each row's function from an argument, and calls it for each value of the row's run.
pub fn call_for(
    call: &mut Call<'_>,
    function: usize,
    runs: &Runs,
    arguments: Vec<Sequences>,
) -> Result<Sequences> {
    call.environment.runtime.check_fits(runs.total(), 4 * size_of::<Item>(), "calls")?;
    let functions = match call.take(function) {
        one if call.rows == 1 || (call.rows > 1 && one.is_uniform()) => {
            Sequences::Constant(one.item(0, 0), runs.total())
        }
        each => each.take(&runs.owners()),
    };
    invoke(call.environment, call.caller, functions, arguments)
}

fn for_each(mut call: Call<'_>) -> Result<Sequences> {
    let runtime = &call.environment.runtime;
    let (runs, items) = call.take(0).packed(runtime)?;
    call_for(&mut call, 1, &runs, vec![Sequences::single(items)])?.merged(&runs, runtime)
}

fn for_each_pair(mut call: Call<'_>) -> Result<Sequences> {
    let runtime = &call.environment.runtime;
    let sides = [call.take(0), call.take(1)];
    let lengths = (0..call.rows).map(|row| sides[0].length(row).min(sides[1].length(row)));
    runtime.check_fits(lengths.clone().sum(), 2 * size_of::<Item>(), "pairs of items")?;
    let runs = Runs::from_lengths(lengths);
    let arguments = sides.map(|side| {
        let (pool, ranges) = side.sliced();
        let own = |row| ranges.get(row).take(runs.range(row).len());
        Sequences::single(pool.items.take(&(0..runs.rows()).flat_map(own).collect::<Vec<_>>()))
    });
    call_for(&mut call, 2, &runs, arguments.into())?.merged(&runs, runtime)
}

fn filter(mut call: Call<'_>) -> Result<Sequences> {
    let (runs, items) = call.take(0).packed(&call.environment.runtime)?;
    let keep = call_for(&mut call, 1, &runs, vec![Sequences::single(items.clone())])?;
    let keep = effective_booleans(keep)?;
    Ok(Sequences::Packed(runs.filtered(&keep), items.take(&set_indices(&keep))))
}

#[derive(Clone, Copy)]
pub enum Direction {
    Left,
    Right,
}

/// Pairs of a row and an index in it.
pub type Places<'a> = &'a mut dyn ExactSizeIterator<Item = (usize, usize)>;

/// Folds from the second argument with the function in the third, in rounds: each round makes one
/// call for all the rows that have an element left. `elements` gives a row for each place.
pub fn fold(
    mut call: Call<'_>,
    direction: Direction,
    lengths: &[u32],
    elements: impl Fn(Places<'_>) -> Result<Sequences>,
) -> Result<Sequences> {
    let Call { environment, caller, .. } = call;
    let length = |row: u32| lengths[row as usize] as usize;
    // Longest first, so that those that are done can be cut off the end.
    let mut rows: Vec<_> = (0..call.rows as u32).collect();
    rows.sort_by_key(|&row| std::cmp::Reverse(length(row)));
    let (mut results, mut functions) =
        (call.take(1).take(&rows), call.take(2).take(&rows).shared());
    let mut done = Vec::new();
    for round in 0.. {
        environment.runtime.check_cancelled();
        let left = rows.partition_point(|&row| length(row) > round);
        if left == 0 {
            break;
        } else if left < rows.len() {
            let finished = results.slice(left..rows.len());
            done.push((rows.split_off(left), finished));
            (results, functions) = (results.slice(0..left), functions.slice(0..left));
        }
        let place = |&row: &u32| match direction {
            Direction::Left => (row as usize, round),
            Direction::Right => (row as usize, length(row) - 1 - round),
        };
        let next = elements(&mut rows.iter().map(place))?;
        let arguments = match direction {
            Direction::Left => vec![results, next],
            Direction::Right => vec![next, results],
        };
        results = invoke(environment, caller, functions.clone(), arguments)?;
    }
    done.push((rows, results));
    Sequences::interleaved(done, &environment.runtime)
}

fn fold_items(mut call: Call<'_>, direction: Direction) -> Result<Sequences> {
    let items = call.take(0);
    let (lengths, (pool, ranges)) = (items.lengths(), items.sliced());
    fold(call, direction, &lengths, |places| {
        let mut indices = places.map(|(row, index)| ranges.get(row).start + index as u32);
        Ok(match indices.len() {
            1 if !matches!(pool.items, Items::Cells(_)) => {
                Sequences::Constant(indices.next().map(|at| pool.items.get(at as usize)), 1)
            }
            _ => Sequences::single(pool.items.take(&indices.collect::<Vec<_>>())),
        })
    })
}

fn apply(mut call: Call<'_>) -> Result<Sequences> {
    let (functions, arrays) = (call.take(0), call.take(1).lent());
    let runtime = &call.environment.runtime;
    let array = |row: u32| arrays.row(row as usize)[0].as_array();
    let mut by_arity: HashMap<usize, Vec<u32>> = HashMap::new();
    for row in 0..call.rows {
        let arity = array(row as u32).map_or(0, |array| array.len());
        if functions.item(row, 0).as_ref().and_then(arity_of) != Some(arity) {
            let (function, array) = (functions.described(row), arrays.row(row)[0].described());
            return Err(Error::coded("FOAP0001", format!("{function} cannot take {array}")));
        }
        by_arity.entry(arity).or_default().push(row as u32);
    }
    let mut by_arity: Vec<_> = by_arity.into_iter().collect();
    by_arity.sort_unstable();
    let call_rows = |(arity, rows): (usize, Vec<u32>)| {
        let argument = |index| {
            Sequences::from_values(rows.iter().filter_map(|&row| array(row)?.get(index)), runtime)
        };
        let arguments = (0..arity).map(argument).collect::<Result<_>>()?;
        let results = invoke(call.environment, call.caller, functions.take(&rows), arguments)?;
        Ok((rows, results))
    };
    Sequences::interleaved(by_arity.into_iter().map(call_rows).collect::<Result<_>>()?, runtime)
}
