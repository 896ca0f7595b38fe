//! The twig language's conversions between nodes, text, numbers and truth.

use vertq_semantic::NodeLists;
use vertq_semantic::runs::Runs;
use vertq_values::{Number, Result};

use super::coercion::Coercion;
use crate::environment::Environment;
use crate::typing::effective_booleans;
use crate::vector::{Items, Numbers, Sequences};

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
        Conversion::Texts => {
            let (runs, items) = input.packed(&environment.runtime)?;
            Sequences::Packed(runs, Items::Texts(coercion.texts(environment, items)))
        }
        Conversion::Booleans => {
            let (runs, items) = input.packed(&environment.runtime)?;
            Sequences::Packed(runs, Items::Booleans(effective_booleans(Sequences::single(items))?))
        }
    })
}
