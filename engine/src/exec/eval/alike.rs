//! Neighbouring rows for which a path selects the same nodes. Taking them once keeps
//! `[price = max(../book/price)]` from costing the square of the number of books.

use vertq_semantic::Node;

use super::Frame;
use crate::exec::Executor;
use crate::plan::expr::{Axis, Expr, Op};

pub struct Alike<'f> {
    /// The first row of each run.
    pub firsts: Frame<'f>,
    /// Each row's run.
    pub runs: Vec<u32>,
}

impl Executor<'_> {
    /// `None` unless the runs are long enough to matter.
    pub(in crate::exec) fn alike<'f>(self, path: &Expr, rows: &Frame<'f>) -> Option<Alike<'f>> {
        let (base, steps) = path.as_path();
        let starts: Vec<u64> = match base.op {
            _ if rows.len < 2 || !path.is_nodes() => return None,
            _ if path.uses.is_shared() => {
                self.shared_rows(path, rows).into_iter().map(u64::from).collect()
            }
            _ if path.uses != base.uses => return None,
            Op::Variable(index) => rows.variables[index].iter().map(|node| node.0).collect(),
            Op::Context => {
                let goes_up = |at: usize| matches!(steps.get(at), Some(step) if matches!(step.axis, Axis::Parent | Axis::Ancestor));
                // A step that tests its node could tell two rows apart.
                let passes_all =
                    |at: usize| &*steps[at].label == ".." && steps[at].predicates.is_empty();
                let levels = (0..).take_while(|&at| goes_up(at) && (at == 0 || passes_all(at - 1)));
                let level = levels.last()?;
                let start = |&node| self.ancestors(node).nth(level).unwrap_or(Node::NULL).0;
                rows.context.iter().map(start).collect()
            }
            _ => return None,
        };
        let (mut firsts, mut runs) = (Vec::new(), Vec::with_capacity(rows.len));
        for run in starts.chunk_by(|a, b| a == b) {
            firsts.push(runs.len() as u32);
            runs.resize(runs.len() + run.len(), firsts.len() as u32 - 1);
        }
        (2 * firsts.len() <= rows.len).then(|| Alike { firsts: rows.take(&firsts), runs })
    }
}
