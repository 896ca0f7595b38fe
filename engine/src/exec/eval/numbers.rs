//! Any expression as numbers.

use vertq_semantic::Node;
use vertq_semantic::table::{Typed, TypedKind};
use vertq_values::{Number, power_of_ten};

use super::vector::{Numbers, factor};
use super::{Frame, column_runs};
use crate::Result;
use crate::exec::Executor;
use crate::plan::expr::{Expr, Function, Kind, Op, Operator};

impl Executor<'_> {
    pub(in crate::exec) fn numbers(self, expr: &Expr, frame: &Frame<'_>) -> Result<Numbers> {
        match &expr.op {
            Op::Number(number) => Ok(Numbers::repeated(*number, frame.len)),
            _ if expr.uses.is_shared() => {
                let shared =
                    self.once(expr, || self.compute_numbers(expr, &self.shared_frame(expr)))?;
                Ok(shared.take(&self.shared_rows(expr, frame)))
            }
            _ => self.compute_numbers(expr, frame),
        }
    }

    fn compute_numbers(self, expr: &Expr, frame: &Frame<'_>) -> Result<Numbers> {
        let operand = |expr| -> Result<Numbers> {
            let numbers = self.numbers(expr, frame)?;
            Ok(if self.strict {
                numbers.map(|number| Number::Float(number.to_f64()))
            } else {
                numbers
            })
        };
        Ok(match (&expr.kind, &expr.op) {
            (Kind::Nodes(_), _) => self.numbers_of(&self.nodes(expr, frame)?.into_firsts()),
            (Kind::Text, _) => Numbers::Each(
                self.texts(expr, frame)?.into_iter().map(|text| self.parse_number(text)).collect(),
            ),
            (Kind::Boolean, _) => Numbers::integers(self.booleans(expr, frame)?.into_iter()),
            (_, Op::Slot(slot, _)) => frame.slot(*slot).numbers(),
            (_, Op::Aggregate(aggregate)) => self.reduce_each_row(aggregate, frame)?.numbers(),
            (_, Op::Arithmetic(operator, sides)) => {
                operand(&sides[0])?.arithmetic(*operator, &operand(&sides[1])?)
            }
            (_, Op::Call(function, arguments)) => match function {
                Function::Position => Numbers::integers(frame.positions.iter().map(|at| at.0)),
                Function::Last => Numbers::integers(frame.positions.iter().map(|at| at.1)),
                Function::Count => {
                    Numbers::integers(self.counts(&arguments[0], frame)?.into_iter())
                }
                Function::StringLength => Numbers::integers(
                    self.texts(&arguments[0], frame)?
                        .into_iter()
                        .map(|text| text.chars().count() as i64),
                ),
                Function::Number => self.numbers(&arguments[0], frame)?,
                Function::Negate => operand(&arguments[0])?.arithmetic(
                    Operator::Multiply,
                    &Numbers::repeated(Number::integer(-1), frame.len),
                ),
                rounding => operand(&arguments[0])?.map(|number| rounded(number, *rounding)),
            },
            _ => unreachable!("the binder gives only these the kind of number"),
        })
    }

    #[inline]
    pub(in crate::exec) fn parse_number(self, text: &str) -> Number {
        if self.strict { Number::parse_strict(text) } else { Number::parse(text) }
    }

    /// The values of nodes, some of which may be [`Node::NULL`].
    pub(in crate::exec) fn numbers_of(self, nodes: &[Node]) -> Numbers {
        let typed = if self.strict { None } else { self.typed_numbers(nodes) };
        typed.unwrap_or_else(|| {
            Numbers::Each(nodes.iter().map(|&node| self.parse_number(self.value(node))).collect())
        })
    }

    /// Gathers from the typed columns, if the nodes all have one and a common scale holds them.
    fn typed_numbers(self, nodes: &[Node]) -> Option<Numbers> {
        let mut runs = Vec::new();
        for run in column_runs(nodes) {
            let head = run[0];
            let typed = match head {
                Node::NULL => None,
                _ if !head.is_labelled() => return None,
                _ => match (
                    self.data.column(head.column()).typed(),
                    self.data.column(head.column()).profile(),
                ) {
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
}

/// `floor`, `ceiling` or `round`, which takes halves upwards.
pub(super) fn rounded(number: Number, function: Function) -> Number {
    match number {
        Number::Exact { units, scale } => {
            let one = power_of_ten(scale).unwrap_or(1);
            let (floor, rest) = (units.div_euclid(one), units.rem_euclid(one));
            let goes_up = match function {
                Function::Floor => false,
                Function::Ceiling => rest > 0,
                _ => rest >= one - rest,
            };
            Number::integer(floor + i128::from(goes_up))
        }
        Number::Float(value) => Number::Float(match function {
            Function::Floor => value.floor(),
            Function::Ceiling => value.ceil(),
            _ if value - value.floor() >= 0.5 => value.ceil(),
            _ => value.floor(),
        }),
    }
}
