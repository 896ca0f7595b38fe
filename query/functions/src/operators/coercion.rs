//! How a language reads nodes and other items as text, and as numbers.

use std::fmt::Write;

use vertq_semantic::table::{Typed, TypedKind};
use vertq_semantic::{Collection, Node, column_runs};
use vertq_values::{Atomic, Number, Profile, parse_double, trim_all};

use crate::environment::Environment;
use crate::vector::{Items, Numbers, Texts, factor};

/// Lowering puts one into each node of the plan that reads values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coercion {
    /// The twig language: values are trimmed, except within `xml:space="preserve"`, and numbers are exact.
    Trimmed,
    /// `--strict`: nothing is trimmed, and numbers are doubles.
    XPath1,
    /// XQuery: a node is untyped, and what cannot be cast is an error.
    Standard,
}

impl Coercion {
    /// A node's value; that of [`Node::NULL`] is empty.
    #[inline]
    pub fn value(self, data: &Collection, node: Node) -> &str {
        match node {
            Node::NULL => "",
            _ if self == Self::Trimmed => data.trimmed(node, data.string_value(node)),
            _ => data.string_value(node),
        }
    }

    pub fn values(self, environment: &Environment, nodes: &[Node]) -> Texts {
        Texts::borrowed(&environment.corpus, |corpus| {
            let mut values = corpus.data.string_values(nodes);
            if self == Self::Trimmed && corpus.data.has_xml_space() {
                let pairs = values.iter_mut().zip(nodes);
                pairs.for_each(|(value, &node)| *value = corpus.data.trimmed(node, value));
            } else if self == Self::Trimmed {
                trim_all(&mut values);
            }
            values
        })
    }

    /// NaN if the text is no number.
    #[inline]
    pub fn number(self, text: &str) -> Number {
        match self {
            Self::Trimmed => Number::parse(text),
            Self::XPath1 => Number::parse_strict(text),
            Self::Standard => parse_double(text).map_or(Number::NAN, Number::Float),
        }
    }

    /// The values of nodes, some of which may be [`Node::NULL`]; NaN where they are no numbers.
    pub fn node_numbers(self, data: &Collection, nodes: &[Node]) -> Numbers {
        let typed = match self {
            Self::Trimmed => typed_numbers(data, nodes),
            Self::XPath1 => None,
            // The tables have no place for `INF`, or for the sign of a zero.
            Self::Standard => typed_numbers(data, nodes)
                .filter(|numbers| matches!(numbers, Numbers::Fixed { valid: None, .. }))
                .map(|numbers| {
                    let mut doubles = numbers.into_doubles();
                    let has_minus = |run: &[Node]| {
                        let column = data.value_column(run[0]).map(|id| data.column(id));
                        column.is_none_or(|column| column.profile().has(Profile::NEGATIVE))
                    };
                    if column_runs(nodes).any(has_minus) {
                        let zeros = doubles.iter_mut().zip(nodes).filter(|one| *one.0 == 0.0);
                        for (zero, &node) in zeros {
                            *zero = self.number(data.string_value(node)).to_f64();
                        }
                    }
                    Numbers::Doubles(doubles)
                }),
        };
        typed.unwrap_or_else(|| self.parsed(data.string_values(nodes).into_iter()))
    }

    fn parsed<'t>(self, texts: impl Iterator<Item = &'t str>) -> Numbers {
        match self {
            Self::Trimmed => Numbers::Each(texts.map(Number::parse).collect()),
            _ => Numbers::Doubles(texts.map(|text| self.number(text).to_f64()).collect()),
        }
    }

    /// Each item as text. A number is written as in XPath 1.0, without an exponent.
    pub fn texts(self, environment: &Environment, items: Items) -> Texts {
        match items {
            Items::Nodes(nodes) => self.values(environment, &nodes),
            Items::Texts(texts) | Items::Untyped(texts) => texts,
            Items::Cells(cells) => cells.texts(),
            Items::Numbers(numbers) => {
                Texts::build(numbers.len(), |at, out| _ = write!(out, "{}", numbers.get(at)))
            }
            other => Texts::build(other.len(), |at, out| {
                let item = other.get(at);
                match (item.as_node(), item.as_atomic()) {
                    (Some(node), _) => out.push_str(self.value(environment.data(), node)),
                    (_, Some(Atomic::Double(value))) => {
                        _ = write!(out, "{}", Number::Float(*value))
                    }
                    (_, atomic) => atomic.into_iter().for_each(|atomic| atomic.write(out)),
                }
            }),
        }
    }

    /// Each item as a number, or NaN.
    pub fn numbers(self, environment: &Environment, items: Items) -> Numbers {
        match items {
            Items::Nodes(nodes) => self.node_numbers(environment.data(), &nodes),
            Items::Numbers(numbers) => numbers,
            Items::Booleans(values) => Numbers::integers(values.into_iter()),
            Items::Cells(cells) if cells.is_numeric() => cells.numbers(),
            Items::Mixed(items) => {
                let number = |at: usize| match (items[at].as_node(), items[at].as_atomic()) {
                    (Some(node), _) => self.number(environment.data().string_value(node)),
                    (_, Some(Atomic::Boolean(value))) => Number::integer(*value),
                    (_, Some(atomic)) => {
                        atomic.to_number().unwrap_or_else(|| self.number(&atomic.text()))
                    }
                    _ => Number::NAN,
                };
                Numbers::Each((0..items.len()).map(number).collect())
            }
            other => self.parsed(self.texts(environment, other).iter()),
        }
    }
}

/// Gathers from the typed columns, if the nodes all have one and a common scale holds them.
fn typed_numbers(data: &Collection, nodes: &[Node]) -> Option<Numbers> {
    let mut runs = Vec::new();
    for run in column_runs(nodes) {
        let head = run[0];
        let typed = match head {
            Node::NULL => None,
            _ => match data
                .value_column(head)
                .map(|id| data.column(id))
                .map(|own| (own.typed(), own.profile()))?
            {
                (Some(typed @ Typed { kind: TypedKind::Number { scale }, .. }), _) => {
                    Some((typed, *scale))
                }
                (_, profile) if profile.numbers == 0 => None,
                _ => return None,
            },
        };
        runs.push((run, typed));
    }
    let scale = runs.iter().filter_map(|run| run.1).map(|typed| typed.1).max().unwrap_or(0);
    let has_gaps = runs.iter().any(|run| run.1.is_none_or(|typed| typed.0.has_gaps));
    let (mut units, mut valid) = (Vec::with_capacity(nodes.len()), Vec::new());
    for (run, typed) in runs {
        let Some((typed, own_scale)) = typed else {
            units.resize(units.len() + run.len(), 0);
            valid.resize(units.len(), false);
            continue;
        };
        let (by, max) = (factor(scale - own_scale)?, typed.max);
        typed.min.checked_mul(by).and(max.checked_mul(by))?;
        let rows = run.iter().map(|node| node.row());
        if has_gaps {
            typed.values.gather(rows.clone(), &mut valid, |value| value <= max);
            typed.values.gather(
                rows,
                &mut units,
                |value| if value <= max { value * by } else { 0 },
            );
        } else if by == 1 {
            typed.values.gather(rows, &mut units, |value| value);
        } else {
            typed.values.gather(rows, &mut units, |value| value * by);
        }
    }
    Some(Numbers::Fixed { units, scale, valid: has_gaps.then_some(valid) })
}
