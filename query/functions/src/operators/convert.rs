//! The twig language's conversions between nodes, text, numbers and truth.

use vertq_semantic::runs::{Runs, set_indices};
use vertq_semantic::{Node, NodeLists};
use vertq_values::{Atomic, Number, Result, temporal};

use super::coercion::Coercion;
use super::column_cast::present_nodes;
use crate::environment::Environment;
use crate::typing::{atomize, effective_booleans};
use crate::vector::{Cells, Data, Items, Numbers, Sequences, Texts, both_valid};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conversion {
    /// The first item as text; empty text if there is none.
    Text,
    /// The first item as a number; NaN if there is none.
    Number,
    /// The effective boolean value.
    Boolean,
    /// The first item, if there is one.
    First,
    /// Each item as text.
    Texts,
    /// Each item's truth.
    Booleans,
    /// Each item as a number.
    Numbers,
    /// Each node as its untyped value, but for those that are `xsi:nil`.
    Values,
    /// Likewise, without what is empty or NaN; and text is untyped too.
    Filled,
    /// Each item as a number to compare with a year. A date lies halfway through its own.
    Years,
    /// As [`Self::Text`] of nodes, with a note if trimming moves the characters.
    Positioned,
}

pub fn convert(
    environment: &Environment,
    conversion: Conversion,
    coercion: Coercion,
    input: Sequences,
) -> Result<Sequences> {
    let rows = input.rows();
    if rows > 1 && input.is_uniform() {
        let once = convert(environment, conversion, coercion, input.slice(0..1))?;
        return Ok(once.repeated(rows));
    }
    // A missing node reads as empty text, which spares a second pass over the values.
    let firsts = |input: Sequences| match input.firsts() {
        (runs, Items::Nodes(nodes)) => {
            (Runs::Single(rows), Items::Nodes(NodeLists { runs, nodes }.into_firsts()))
        }
        other => other,
    };
    Ok(match conversion {
        Conversion::Text => match firsts(input) {
            (Runs::Single(_), items) => coercion.texts(environment, items).into(),
            (runs, items) => coercion.texts(environment, items).take(&runs.firsts()).into(),
        },
        Conversion::Number => {
            let (runs, items) = firsts(input);
            let mut numbers = coercion.numbers(environment, items);
            if let Runs::Offsets(_) = runs {
                let number = |mut at: std::ops::Range<usize>| at.next().map(|at| numbers.get(at));
                numbers = Numbers::Each(
                    runs.ranges().map(|at| number(at).unwrap_or(Number::NAN)).collect(),
                );
            }
            if coercion == Coercion::Trimmed {
                numbers
            } else {
                Numbers::Doubles(numbers.into_doubles())
            }
            .into()
        }
        Conversion::Boolean => effective_booleans(input)?.into(),
        Conversion::First => {
            let (runs, items) = input.firsts();
            Sequences::Packed(runs, items)
        }
        Conversion::Texts => input.map(&environment.runtime, |items| {
            Ok(Items::Texts(coercion.texts(environment, items)))
        })?,
        Conversion::Numbers => input.map(&environment.runtime, |items| {
            Ok(Items::Numbers(coercion.numbers(environment, items)))
        })?,
        Conversion::Values | Conversion::Filled => {
            let input = match input.column() {
                Some(Items::Nodes(_)) => input,
                None if input.item(0, 0).is_none_or(|item| item.as_node().is_some()) => input,
                _ => atomize(environment, input)?,
            };
            input.flat_map(&environment.runtime, |items| {
                Ok(values(environment, coercion, items, conversion == Conversion::Filled))
            })?
        }
        Conversion::Years => input.map(&environment.runtime, |items| {
            let year = |text| match temporal::leading_year(text) {
                Some(year) => Number::Exact { units: 10 * i128::from(year) + 5, scale: 1 },
                None => coercion.number(text),
            };
            Ok(Items::Numbers(Numbers::Each(
                coercion.texts(environment, items).iter().map(year).collect(),
            )))
        })?,
        Conversion::Positioned => {
            let nodes = firsts(input).1.into_nodes().unwrap_or_default();
            let nodes = if nodes.is_empty() { vec![Node::NULL; rows] } else { nodes };
            positioned(environment, &nodes).into()
        }
        Conversion::Booleans => {
            let (runs, items) = input.packed(&environment.runtime)?;
            Sequences::Packed(runs, Items::Booleans(effective_booleans(Sequences::single(items))?))
        }
    })
}

/// The value of each item that has one.
fn values(
    environment: &Environment,
    coercion: Coercion,
    items: Items,
    is_filled: bool,
) -> (Runs, Items) {
    let (present, items) = match items {
        Items::Nodes(nodes) => (
            present_nodes(environment.data(), &nodes),
            Items::Untyped(coercion.values(environment, &nodes)),
        ),
        Items::Texts(texts) | Items::Cells(Cells { data: Data::Text(texts), .. }) if is_filled => {
            (None, Items::Untyped(texts))
        }
        other => (None, other),
    };
    let filled = is_filled.then(|| match &items {
        Items::Untyped(texts) => texts.iter().map(|text| !text.is_empty()).collect(),
        Items::Numbers(numbers) => numbers.iter().map(|number| !number.is_nan()).collect(),
        Items::Mixed(items) => {
            let is_void = |value: &Atomic| value.is_nan() || value.as_str() == Some("");
            items.iter().map(|item| !item.as_atomic().is_some_and(is_void)).collect()
        }
        other => vec![true; other.len()],
    });
    let each = Runs::Single(items.len());
    match both_valid(present, &filled).filter(|kept| kept.contains(&false)) {
        Some(kept) => (each.filtered(&kept), items.take(&set_indices(&kept))),
        None => (each, items),
    }
}

/// Spaces before a value on the line of its tag are part of a record with fixed positions.
fn positioned(environment: &Environment, nodes: &[Node]) -> Texts {
    let mut is_moved = false;
    let texts = Coercion::XPath1.values(environment, nodes).narrowed(|at, text| {
        let value = environment.data().trimmed(nodes[at], text);
        if value.len() < text.len() && !value.is_empty() {
            let cut = &text[..value.as_ptr().addr() - text.as_ptr().addr()];
            is_moved |= !cut.is_empty() && !cut.contains(['\n', '\r']);
        }
        value
    });
    if is_moved {
        let note = "`substring` counts from the trimmed value, and some values had leading spaces; write `substring(raw(x), ...)` to count those too";
        environment.runtime.note(note.to_owned());
    }
    texts
}
