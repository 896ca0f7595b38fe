//! Comparisons of nodes with a constant, which the tables can answer without reading text.

use std::ops::RangeInclusive;
use std::sync::Arc;

use hashbrown::HashMap;
use vertq_semantic::buffer::Ints;
use vertq_semantic::table::{Column, ColumnId, Dictionary, Typed, TypedKind};
use vertq_semantic::{Collection, Node, column_runs};
use vertq_values::{Atomic, AtomicType, Comparison, Number, power_of_ten, temporal};

use super::coercion::Coercion;
use crate::vector::numbers_compare;

/// `value <comparison> literal`
#[derive(Clone, Debug)]
pub struct ValueTest {
    pub comparison: Comparison,
    pub literal: Literal,
    pub coercion: Coercion,
}

#[derive(Clone, Debug)]
pub enum Literal {
    Number(Number),
    Text(Arc<str>),
}

impl ValueTest {
    /// `None` unless the constant is text or a number.
    pub fn new(comparison: Comparison, constant: &Atomic, coercion: Coercion) -> Option<Self> {
        let literal = match constant {
            Atomic::String(text, AtomicType::String) | Atomic::Untyped(text) => {
                Literal::Text(text.clone())
            }
            other => Literal::Number(other.to_number()?),
        };
        Some(Self { comparison, literal, coercion })
    }

    /// Whether no value of this column can make the test an error.
    pub fn suits(&self, column: &Column) -> bool {
        self.coercion != Coercion::Standard
            || matches!(self.literal, Literal::Text(_))
            || column.profile().numbers == u64::from(column.rows)
    }

    #[inline]
    pub fn passes(&self, value: &str) -> bool {
        let Self { comparison, coercion, .. } = *self;
        let by_number = |number| {
            numbers_compare(
                coercion.number(value),
                comparison,
                number,
                coercion != Coercion::Trimmed,
            )
        };
        match (&self.literal, comparison) {
            (Literal::Number(number), _) => by_number(*number),
            (Literal::Text(text), Comparison::Equal) => value == &**text,
            (Literal::Text(text), Comparison::NotEqual) => value != &**text,
            (Literal::Text(text), _) => match coercion {
                Coercion::Standard => comparison.accepts(value.cmp(text)),
                Coercion::Trimmed if Number::parse(text).is_nan() => {
                    Number::parse(value).is_nan() && comparison.accepts(value.cmp(text))
                }
                _ => by_number(coercion.number(text)),
            },
        }
    }

    /// Whether each node passes.
    pub fn apply(&self, data: &Collection, nodes: &[Node]) -> Vec<bool> {
        let (mut probes, mut holds) = (HashMap::new(), Vec::with_capacity(nodes.len()));
        for run in column_runs(nodes) {
            let id = run[0].column();
            let probe = probes.entry(id).or_insert_with(|| {
                data.value_column(run[0]).map_or(Probe::Text, |id| self.probe(data, id))
            });
            let by_text = |row| self.passes(self.coercion.value(data, Node::new(id, row)));
            probe.test(run.iter().map(|node| node.row()), &mut holds, by_text);
        }
        holds
    }

    pub fn probe<'a>(&self, data: &'a Collection, id: ColumnId) -> Probe<'a> {
        let (comparison, column) = (self.comparison, data.column(id));
        let probe = match (&self.literal, self.coercion) {
            // The tables hold trimmed values, and numbers that XPath 1.0 does not know.
            (_, Coercion::XPath1) => None,
            // Dates and times that all have the literal's length are not trimmed, and sort as text.
            (Literal::Text(text), Coercion::Standard) => {
                let is_plain = !comparison.is_equality()
                    && matches!(text.len(), 8 | 10)
                    && column.spans.total_bytes == u64::from(column.rows) * text.len() as u64;
                let probe = is_plain.then(|| Probe::temporal(column, comparison, text)).flatten();
                probe.filter(|_| column.typed().is_some_and(|typed| !typed.has_gaps))
            }
            (Literal::Text(_), _) if data.keeps_padding(id) => None,
            (Literal::Number(_), _) if column.profile().numbers == 0 => Some(Probe::Never),
            (Literal::Number(number), coercion) => column.typed().and_then(|typed| {
                let TypedKind::Number { scale } = typed.kind else { return None };
                let number = match coercion {
                    Coercion::Standard => Number::Float(number.to_f64()),
                    _ => *number,
                };
                // Against a double, values are compared as doubles, which many digits do not survive.
                let size = typed.min.unsigned_abs().max(typed.max.unsigned_abs());
                let is_exact = matches!(number, Number::Exact { .. }) || size < 10u64.pow(15);
                Probe::typed(typed, comparison, number, scale).filter(|_| is_exact)
            }),
            (Literal::Text(text), _) if comparison.is_equality() => {
                column.suits_dictionary().then(|| {
                    let dictionary = column.dictionary();
                    match (dictionary.find(column, text), comparison) {
                        (Some(code), Comparison::Equal) => Probe::Code(dictionary, code),
                        (Some(code), _) => Probe::Except(&dictionary.codes, i64::MAX, code.into()),
                        (None, Comparison::Equal) => Probe::Never,
                        (None, _) => Probe::Always,
                    }
                })
            }
            (Literal::Text(text), _) => Probe::temporal(column, comparison, text),
        };
        probe.unwrap_or(Probe::Text)
    }
}

/// The quickest way to apply one test to one column.
pub enum Probe<'a> {
    Never,
    Always,
    Between(&'a Ints, RangeInclusive<i64>),
    /// Any value up to the first that is not the second.
    Except(&'a Ints, i64, i64),
    Code(&'a Dictionary, u32),
    /// No table helps: the text must be read.
    Text,
}

/// The multiples of `10^-scale` that compare so with `number`; for `!=`, those that do not.
/// `None` if the number has no exact form.
pub fn units_that_pass(
    comparison: Comparison,
    number: Number,
    scale: u8,
) -> Option<RangeInclusive<i128>> {
    let exact @ Number::Exact { units, scale: own } = number.to_exact()? else { return None };
    let (floor, ceiling) = match exact.units_at(scale) {
        Some(units) => (units, units),
        None => {
            let floor = units.div_euclid(power_of_ten(own.checked_sub(scale)?)?);
            (floor, floor + 1)
        }
    };
    Some(match comparison {
        Comparison::Equal | Comparison::NotEqual => ceiling..=floor,
        Comparison::Less => i128::MIN..=ceiling - 1,
        Comparison::LessOrEqual => i128::MIN..=floor,
        Comparison::Greater => floor + 1..=i128::MAX,
        Comparison::GreaterOrEqual => ceiling..=i128::MAX,
    })
}

impl<'a> Probe<'a> {
    /// Dates, and times without a fraction, are in the same order as their text.
    fn temporal(column: &'a Column, comparison: Comparison, text: &str) -> Option<Self> {
        let time = || temporal::time(text).filter(|_| !text.contains('.')).map(|time| time.seconds);
        let date = temporal::date(text).map(|days| (TypedKind::Date, days));
        let (kind, value) = date.or_else(|| Some((TypedKind::Time, time()?)))?;
        let typed = column.typed().filter(|typed| typed.kind == kind)?;
        Self::typed(typed, comparison, Number::integer(value), 0)
    }

    fn typed(typed: &'a Typed, comparison: Comparison, number: Number, scale: u8) -> Option<Self> {
        let range = units_that_pass(comparison, number, scale)?;
        let (mut low, mut high) =
            ((*range.start()).max(typed.min.into()), (*range.end()).min(typed.max.into()));
        if comparison == Comparison::NotEqual {
            if low == high {
                return Some(Self::Except(&typed.values, typed.max, low as i64));
            }
            (low, high) = (typed.min.into(), typed.max.into());
        }
        Some(if low > high {
            Self::Never
        } else if (low, high) == (typed.min.into(), typed.max.into()) && !typed.has_gaps {
            Self::Always
        } else {
            Self::Between(&typed.values, low as i64..=high as i64)
        })
    }

    /// Appends whether each row passes; `by_text` is asked where no table helps.
    fn test(
        &self,
        rows: impl ExactSizeIterator<Item = u32>,
        out: &mut Vec<bool>,
        by_text: impl Fn(u32) -> bool,
    ) {
        match self {
            Self::Never => out.extend(rows.map(|_| false)),
            Self::Always => out.extend(rows.map(|_| true)),
            Self::Between(values, range) => {
                let (low, high) = (*range.start(), *range.end());
                values.gather(rows, out, |value| (low <= value) & (value <= high));
            }
            Self::Except(values, max, except) => {
                values.gather(rows, out, |value| (value <= *max) & (value != *except))
            }
            Self::Code(dictionary, code) => {
                dictionary.codes.gather(rows, out, |value| value == i64::from(*code))
            }
            Self::Text => out.extend(rows.map(by_text)),
        }
    }
}
