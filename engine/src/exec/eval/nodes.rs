//! Expressions that select nodes.

use vertq_semantic::Node;

use super::{Frame, Lists, Runs, taken};
use crate::Result;
use crate::exec::Executor;
use crate::plan::expr::Comparison;
use crate::plan::expr::{Expr, Function, Kind, Op, Pick, Step};

impl Executor<'_> {
    pub(in crate::exec) fn nodes(self, expr: &Expr, frame: &Frame<'_>) -> Result<Lists> {
        if expr.uses.is_shared() && !matches!(expr.op, Op::Root) {
            return self.spread(&*self.shared_nodes(expr)?, expr, frame);
        }
        self.compute_nodes(expr, frame)
    }

    /// As [`Self::nodes`], but for each row anew, even if all rows share the answer.
    pub(in crate::exec) fn compute_nodes(self, expr: &Expr, frame: &Frame<'_>) -> Result<Lists> {
        let data = self.data;
        let for_all = |nodes: Vec<Node>| Lists::build(frame.len, |_, out| out.extend(&nodes));
        Ok(match &expr.op {
            Op::Context => Lists::single(frame.context.to_vec()),
            Op::Root => Lists::single(
                frame
                    .context
                    .iter()
                    .map(|&node| data.document_node(data.document_of(node)))
                    .collect(),
            ),
            Op::Documents(Some(chosen)) => {
                for_all(chosen.iter().map(|&index| data.document_node(index)).collect())
            }
            Op::Documents(None) => for_all(
                (0..data.documents().len()).map(|index| data.document_node(index)).collect(),
            ),
            Op::Identified => for_all(self.identified_nodes()?),
            Op::Variable(index) => {
                let nodes = &frame.variables[*index];
                Lists::single(nodes.to_vec())
                    .filtered(&nodes.iter().map(|&node| node != Node::NULL).collect::<Vec<_>>())
            }
            Op::Path(base, steps) => self.path(base, steps, frame)?,
            Op::Filter(base, predicates) => {
                self.apply_predicates(self.nodes(base, frame)?, predicates, false, frame)?
            }
            Op::Provided(sides) => {
                let lists = self.nodes(&sides[0], frame)?;
                let keep = taken(&self.booleans(&sides[1], frame)?, &lists.runs.owners());
                lists.filtered(&keep)
            }
            Op::Union(paths) => {
                let parts: Vec<_> =
                    paths.iter().map(|path| self.nodes(path, frame)).collect::<Result<_>>()?;
                Lists::build(frame.len, |row, out| {
                    parts.iter().for_each(|part| out.extend(part.of(row)))
                })
                .normalised(data)
            }
            Op::Call(Function::Id, arguments) => {
                self.find_ids(&arguments[0], &arguments[1], frame)?
            }
            _ => unreachable!("the binder gives only these the kind of nodes"),
        })
    }

    pub(in crate::exec) fn path(
        self,
        base: &Expr,
        steps: &[Step],
        frame: &Frame<'_>,
    ) -> Result<Lists> {
        let (lists, rest) = match (&base.op, steps) {
            (Op::Context, [first, rest @ ..]) => (self.step(&frame.context, first, frame)?, rest),
            _ => match self.look_up(base, steps, frame)? {
                Some((lists, done)) => (lists, &steps[done..]),
                None => (self.nodes(base, frame)?, steps),
            },
        };
        self.follow(lists, rest, frame)
    }

    pub(in crate::exec) fn follow(
        self,
        mut lists: Lists,
        steps: &[Step],
        frame: &Frame<'_>,
    ) -> Result<Lists> {
        for step in steps {
            let needs_variables =
                step.predicates.iter().any(|predicate| predicate.uses.variables != 0);
            let outer = if needs_variables {
                frame.inner(&lists.nodes, || lists.runs.owners())
            } else {
                Frame::default()
            };
            let Lists { runs, nodes } = self.step(&lists.nodes, step, &outer)?;
            let next = Lists { runs: lists.runs.then(runs), nodes };
            lists = if lists.runs.has_several() { next.normalised(self.data) } else { next };
        }
        Ok(lists)
    }

    /// How many nodes `expr` selects for each row.
    pub(in crate::exec) fn counts(self, expr: &Expr, frame: &Frame<'_>) -> Result<Vec<u32>> {
        if let Some(alike) = self.alike(expr, frame) {
            return Ok(taken(&self.counts(expr, &alike.firsts)?, &alike.runs));
        }
        let lengths = |runs: &Runs| runs.ranges().map(|range| range.len() as u32).collect();
        // `count(preceding-sibling::x)` has no need to list what it counts.
        if let (base, [before @ .., last]) = expr.as_path()
            && !expr.uses.is_shared()
            && last.is_context_free()
            && (super::stretches::is_stretch(last.axis) || last.axis.is_ancestral())
        {
            let from = self.path(base, before, frame)?;
            if from.runs.has_several() {
                return Ok(lengths(&self.follow(from, std::slice::from_ref(last), frame)?.runs));
            }
            let sizes = match last.axis.is_ancestral() {
                true => self.chains(&from.nodes, last)?.lengths().collect::<Vec<_>>(),
                false => self
                    .stretches(&from.nodes, last)?
                    .ranges
                    .iter()
                    .map(|range| range.len() as u32)
                    .collect(),
            };
            return Ok(from.runs.ranges().map(|range| sizes[range].iter().sum()).collect());
        }
        Ok(lengths(&self.nodes(expr, frame)?.runs))
    }

    /// `outer` has a row for each list, and is needed only for its variables.
    pub(super) fn apply_predicates(
        self,
        mut lists: Lists,
        predicates: &[Expr],
        reverse: bool,
        outer: &Frame<'_>,
    ) -> Result<Lists> {
        for predicate in predicates {
            if let Some(pick) = predicate.as_pick() {
                lists = Lists::build(lists.runs.rows(), |row, out| {
                    out.extend(picked(lists.of(row).iter().copied(), pick, reverse))
                });
                continue;
            }
            let mut frame = match predicate.uses.variables {
                0 => Frame::of(&lists.nodes),
                _ => outer.inner(&lists.nodes, || lists.runs.owners()),
            };
            if predicate.is_positional() {
                let of_row = |len: u32| {
                    (1..=len).map(move |at| (if reverse { len + 1 - at } else { at }, len))
                };
                frame.positions =
                    lists.runs.ranges().flat_map(|range| of_row(range.len() as u32)).collect();
            }
            let keep = match predicate.kind {
                Kind::Number => {
                    let positions =
                        super::vector::Numbers::integers(frame.positions.iter().map(|at| at.0));
                    self.numbers(predicate, &frame)?.compare(Comparison::Equal, &positions, false)
                }
                _ => self.test_rows(predicate, &frame)?,
            };
            lists = lists.filtered(&keep);
        }
        Ok(lists)
    }
}

/// The node at a position, among nodes in document order.
pub(super) fn picked(
    mut nodes: impl DoubleEndedIterator<Item = Node>,
    pick: Pick,
    reverse: bool,
) -> Option<Node> {
    match (pick, reverse) {
        (Pick::Nth(index), false) => nodes.nth(index),
        (Pick::Nth(index), true) => nodes.nth_back(index),
        (Pick::Last, false) => nodes.next_back(),
        (Pick::Last, true) => nodes.next(),
    }
}
