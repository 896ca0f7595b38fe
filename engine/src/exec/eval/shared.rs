//! Expressions that do not depend on the row, such as `//b/c` inside a predicate. Each is
//! computed once for each document, and joined to the rows by hashing.

use std::sync::Arc;

use vertq_semantic::Node;

use super::{Frame, Lists, Runs};
use crate::Result;
use crate::exec::keys::{Interner, KeyIndex};
use crate::exec::memory::check_fits;
use crate::exec::{Executor, Scratch};
use crate::plan::expr::{Axis, Comparison, Expr, Kind, Op, Step};

/// The candidates of a step such as `//customer[@id = $order/@customer]`, by their key.
struct Lookup {
    nodes: Vec<Node>,
    index: KeyIndex,
}

impl Executor<'_> {
    /// The rows for which a shared expression is computed: the documents, if it differs by them.
    pub(super) fn shared_frame(self, expr: &Expr) -> Frame<'static> {
        match expr.uses.root {
            true => Frame::of(
                (0..self.data.documents().len())
                    .map(|index| self.data.document_node(index))
                    .collect::<Vec<_>>(),
            ),
            false => Frame::unit(),
        }
    }

    /// For each row, its row in [`Self::shared_frame`].
    pub(super) fn shared_rows(self, expr: &Expr, frame: &Frame<'_>) -> Vec<u32> {
        match expr.uses.root {
            true => frame.context.iter().map(|&node| self.data.document_of(node) as u32).collect(),
            false => vec![0; frame.len],
        }
    }

    pub(super) fn shared_nodes(self, expr: &Expr) -> Result<Arc<Lists>> {
        self.once(expr, || {
            let frame = self.shared_frame(expr);
            if !matches!(&expr.op, Op::Path(base, _) if matches!(base.op, Op::Root | Op::Documents(_))) {
                return self.compute_nodes(expr, &frame);
            }
            let nodes = self.select(expr)?.in_document_order(self.data);
            let start = |row| match expr.uses.root {
                true => nodes.partition_point(|&node| self.data.document_of(node) < row),
                false => row * nodes.len(),
            };
            let offsets = (0..=frame.len).map(|row| start(row) as u32).collect();
            Ok(Lists { runs: Runs::from_offsets(offsets), nodes })
        })
    }

    /// A copy of the shared list for each row.
    pub(super) fn spread(self, shared: &Lists, expr: &Expr, frame: &Frame<'_>) -> Result<Lists> {
        let rows = self.shared_rows(expr, frame);
        let total = rows.iter().map(|&row| shared.of(row as usize).len()).sum();
        check_fits(total, 3 * size_of::<Node>(), "pairs of a row and a node")?;
        Ok(Lists::build(frame.len, |row, out| out.extend(shared.of(rows[row] as usize))))
    }

    /// The distinct values of shared nodes, scoped by their row in [`Self::shared_frame`].
    pub(in crate::exec) fn shared_values(
        self,
        expr: &Expr,
        numeric: bool,
    ) -> Result<Arc<Interner>> {
        self.once(expr, || {
            let mut values = Interner::default();
            self.for_each_key(expr, numeric, &self.shared_frame(expr), |row, key| {
                values.intern(row as u32, key);
            })?;
            Ok(values)
        })
    }

    /// Hashes the values of `key`, which is evaluated for `rows`; `scope` gives each row's.
    pub(in crate::exec) fn index_by(
        self,
        key: &Expr,
        numeric: bool,
        rows: &Frame<'_>,
        scope: impl Fn(usize) -> u32,
    ) -> Result<KeyIndex> {
        let (mut keys, mut entries) =
            (Interner::with_capacity(rows.len), Vec::with_capacity(rows.len));
        self.for_each_key(key, numeric, rows, |row, key| {
            entries.push((keys.intern(scope(row), key), row as u32))
        })?;
        Ok(KeyIndex::new(keys, &entries))
    }

    /// Answers an absolute path up to its first step that uses a variable, if that step compares
    /// the variable for equality. Returns the lists, and the number of steps that they cover.
    pub(super) fn look_up(
        self,
        base: &Expr,
        steps: &[Step],
        frame: &Frame<'_>,
    ) -> Result<Option<(Lists, usize)>> {
        let uses_variables = |step: &Step| step.predicates.iter().any(|p| p.uses.variables != 0);
        let Some(at) = steps
            .iter()
            .position(uses_variables)
            .filter(|_| matches!(base.op, Op::Root | Op::Documents(_)))
        else {
            return Ok(None);
        };
        let step = &steps[at];
        let (tests, positional) = step
            .predicates
            .split_at(step.predicates.iter().take_while(|p| !p.is_positional()).count());
        let Some((own, given)) = tests.iter().flat_map(Expr::conjuncts).find_map(correlation)
        else {
            return Ok(None);
        };
        if !positional.is_empty() && step.axis != Axis::Child {
            return Ok(None);
        }
        let numeric = own.kind == Kind::Number || given.kind == Kind::Number;
        let lookup = self.once(own, || {
            let predicates = tests.iter().filter(|p| p.uses.variables == 0).cloned().collect();
            let steps = steps[..at]
                .iter()
                .cloned()
                .chain([Step { predicates, ..step.without_predicates() }]);
            let candidates = Expr::path(base.clone(), steps.collect(), base.span.clone());
            let nodes = Executor { scratch: &Scratch::default(), ..self }
                .select(&candidates)?
                .in_document_order(self.data);
            let rows = Frame::of(&nodes);
            let documents = self.shared_rows(base, &rows);
            let index = self.index_by(own, numeric, &rows, |row| documents[row])?;
            Ok(Lookup { nodes, index })
        })?;

        let (documents, mut hits) = (self.shared_rows(base, frame), Vec::new());
        self.for_each_key(given, numeric, frame, |row, key| {
            hits.push((row, lookup.index.rows(documents[row], key)))
        })?;
        check_fits(
            hits.iter().map(|hit| hit.1.len()).sum(),
            3 * size_of::<Node>(),
            "pairs of a row and a node",
        )?;
        let mut hits = hits.into_iter().peekable();
        let lists = Lists::build(frame.len, |row, out| {
            while let Some((_, found)) = hits.next_if(|hit| hit.0 == row) {
                out.extend(found.iter().map(|&index| lookup.nodes[index as usize]));
            }
        });
        let lists = self.apply_predicates(lists.normalised(self.data), tests, false, frame)?;
        Ok(Some((self.among_children(lists, positional, frame)?, at + 1)))
    }

    /// Applies predicates whose positions count within each parent.
    fn among_children(
        self,
        mut lists: Lists,
        predicates: &[Expr],
        frame: &Frame<'_>,
    ) -> Result<Lists> {
        if predicates.is_empty() {
            return Ok(lists);
        }
        let (mut families, mut offsets) = (vec![0], vec![0]);
        for range in lists.runs.ranges() {
            let nodes = &mut lists.nodes[range];
            nodes.sort_by_key(|&node| self.data.parent(node));
            for family in nodes.chunk_by(|&a, &b| self.data.parent(a) == self.data.parent(b)) {
                families.push(families[families.len() - 1] + family.len() as u32);
            }
            offsets.push(families.len() as u32 - 1);
        }
        let (rows, families) =
            (Runs::Offsets(offsets), Lists { runs: Runs::Offsets(families), nodes: lists.nodes });
        let Lists { runs, nodes } =
            self.apply_predicates(families, predicates, false, &frame.take(&rows.owners()))?;
        Ok(Lists { runs: rows.then(runs), nodes }.normalised(self.data))
    }
}

/// The sides of `own = $given`, where one depends on the node and the other on variables alone.
fn correlation(predicate: &Expr) -> Option<(&Expr, &Expr)> {
    let Op::Compare(Comparison::Equal, sides) = &predicate.op else { return None };
    [(&sides[0], &sides[1]), (&sides[1], &sides[0])].into_iter().find(|(own, given)| {
        let by_value = own.kind != Kind::Boolean && given.kind != Kind::Boolean;
        let is_given = given.uses.variables != 0 && !given.uses.context && !given.uses.root;
        by_value && is_given && own.uses.context && own.uses.variables == 0
    })
}
