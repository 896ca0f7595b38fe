//! How much stack a plan needs.

use crate::tree::{Expr, Op, Operator};

/// So many expressions inside each other take one level of [`vertq_values::stack`].
const PER_LEVEL: usize = if cfg!(debug_assertions) { 8 } else { 32 };

/// Of the last so many operators of a loop, a variable can give way to its value.
pub const MOST_INLINED: usize = 16;

pub fn levels(height: usize) -> usize {
    height / PER_LEVEL
}

impl Expr {
    /// How deeply it can nest once it has been rewritten.
    pub(crate) fn height(&self) -> usize {
        let (mut inlined, mut tallest) = (0, 0);
        let mut add = |child: &Self| tallest = tallest.max(child.height());
        if let Op::Loop(operators, result) = &self.op {
            for (index, operator) in operators.iter().rev().enumerate() {
                match operator {
                    Operator::Bind { value, .. } if index < MOST_INLINED => {
                        inlined += value.height()
                    }
                    other => other.for_each_expr(&mut add),
                }
            }
            add(result);
        } else {
            self.op.for_each_child(&mut |child, _| add(child));
        }
        let runs_operators = matches!(
            self.op,
            Op::Path(..) | Op::Filter(..) | Op::Loop(..) | Op::Join(_) | Op::Map(..)
        );
        inlined + tallest + if runs_operators { 2 } else { 1 }
    }
}
