//! Cutting and rearranging sequences.

use std::ops::{Range, RangeInclusive};

use vertq_values::{Error, Result, Rounding};

use crate::call::Call;
use crate::function::Function;
use crate::vector::{Ranges, Sequences};

pub fn functions() -> Vec<Function> {
    const ANY: &[&str] = &["item()*"];
    let new =
        |name, parameters, help, kernel| Function::new(name, parameters, "item()*", help, kernel);
    vec![
        Function::new("fn:head", ANY, "item()?", "The first item.", |mut call| {
            Ok(cut(call.take(0), true, |_, _| 0..1))
        }),
        new("fn:tail", ANY, "All but the first item.", |mut call| {
            Ok(cut(call.take(0), true, |_, len| 1..len))
        }),
        new(
            "fn:subsequence",
            &["item()*", "xs:double", "xs:double"],
            "The items from a position, counted from 1, up to a length.",
            subsequence,
        )
        .optional(1),
        new("fn:remove", &["item()*", "xs:integer"], "All but the item at a position.", |call| {
            call.once(|call| splice(call, 1))
        }),
        new(
            "fn:insert-before",
            &["item()*", "xs:integer", "item()*"],
            "The items, with others before a position.",
            |call| call.once(|call| splice(call, 0)),
        ),
        new("fn:reverse", ANY, "The items from last to first.", |call| call.once(reverse)),
        new("fn:unordered", ANY, "The items in any order.", |mut call| Ok(call.take(0))),
        Function::new(
            "fn:zero-or-one",
            ANY,
            "item()?",
            "The item, or an error if there are more.",
            |call| expect(call, 0..=1, "FORG0003", "at most one item"),
        ),
        Function::new(
            "fn:one-or-more",
            ANY,
            "item()+",
            "The items, or an error if there are none.",
            |call| expect(call, 1..=usize::MAX, "FORG0004", "at least one item"),
        ),
        Function::new(
            "fn:exactly-one",
            ANY,
            "item()",
            "The only item, or else an error.",
            |call| expect(call, 1..=1, "FORG0005", "exactly one item"),
        ),
    ]
}

/// The part of each row that `part` gives for its number and length, as far as the row goes. It
/// copies one item at most. `is_uniform`: `part` does not look at the number.
fn cut(
    items: Sequences,
    is_uniform: bool,
    part: impl Fn(usize, usize) -> Range<usize>,
) -> Sequences {
    let rows = items.rows();
    let within = |row, whole: Range<u32>| {
        let Range { start, end } = part(row, whole.len());
        let end = end.min(whole.len());
        whole.start + start.min(end) as u32..whole.start + end as u32
    };
    let is_uniform = rows == 1 || (rows > 1 && is_uniform && items.is_uniform());
    if is_uniform
        && let part = within(0, 0..items.length(0) as u32)
        && part.len() <= 1
    {
        let item = part.into_iter().next().and_then(|index| items.item(0, index as usize));
        return Sequences::Constant(item, rows);
    }
    let (pool, ranges) = items.sliced();
    let ranges = match is_uniform {
        true => Ranges::Same(within(0, ranges.get(0)), rows),
        false => Ranges::Each((0..rows).map(|row| within(row, ranges.get(row))).collect()),
    };
    match Sequences::Sliced(pool, ranges) {
        several if is_uniform || several.has_several() => several,
        few => {
            let (runs, items) = few.firsts();
            Sequences::Packed(runs, items)
        }
    }
}

fn subsequence(mut call: Call<'_>) -> Result<Sequences> {
    let is_uniform = call.arguments[1..].iter().all(Sequences::is_uniform);
    let (starts, lengths) = (call.numbers(1), call.has(2).then(|| call.numbers(2)));
    let whole = |number: vertq_values::Number| Rounding::HalfUp.double(number.to_f64(), 0);
    Ok(cut(call.take(0), is_uniform, |row, _| {
        let first = whole(starts.get(row));
        let end = lengths.as_ref().map_or(f64::INFINITY, |all| first + whole(all.get(row)));
        // The casts saturate.
        if first < end { (first - 1.0) as usize..(end - 1.0) as usize } else { 0..0 }
    }))
}

/// Replaces so many items at a position with those of the third argument.
fn splice(mut call: Call<'_>, removed: usize) -> Result<Sequences> {
    let (items, positions) = (call.take(0).shared(), call.numbers(1));
    let position = |row| positions.get(row).to_f64() as usize;
    let before = cut(items.clone(), false, |row, _| 0..position(row).saturating_sub(1));
    let after =
        cut(items, false, |row, len| position(row).saturating_add(removed).saturating_sub(1)..len);
    Sequences::chain(vec![before, call.take(2), after], call.rows, &call.environment.runtime)
}

fn reverse(mut call: Call<'_>) -> Result<Sequences> {
    let (runs, items) = call.take(0).packed(&call.environment.runtime)?;
    let indices: Vec<_> = runs.ranges().flat_map(Range::rev).map(|at| at as u32).collect();
    Ok(Sequences::Packed(runs, items.take(&indices)))
}

fn expect(
    mut call: Call<'_>,
    counts: RangeInclusive<usize>,
    code: &str,
    wanted: &str,
) -> Result<Sequences> {
    let items = call.take(0);
    match (0..call.rows).find(|&row| !counts.contains(&items.length(row))) {
        Some(row) => {
            Err(Error::coded(code, format!("expected {wanted}, found {}", items.described(row))))
        }
        None => Ok(items),
    }
}
