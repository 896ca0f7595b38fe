//! Comparisons. One that involves nodes holds if it holds for any of them.

use hashbrown::{HashMap, HashSet};
use vertq_semantic::Node;
use vertq_values::Number;

use super::vector::{Numbers, both_valid, numbers_compare};
use super::{Arena, Frame, Lists, Runs, column_runs};
use crate::Result;
use crate::exec::Executor;
use crate::exec::matching::Probe;
use crate::plan::expr::{Comparison, Expr, Kind, Op};
use crate::plan::twig::ValueTest;

/// The few nodes of shared lists that decide any comparison but `=`.
struct Extremes(Lists);

impl<'a> Executor<'a> {
    pub(super) fn compare(
        self,
        left: &Expr,
        comparison: Comparison,
        right: &Expr,
        frame: &Frame<'_>,
    ) -> Result<Vec<bool>> {
        let is = |kind: Kind| left.kind == kind || right.kind == kind;
        let by_truth =
            is(Kind::Boolean) && (comparison.is_equality() || left.is_nodes() || right.is_nodes());
        let numeric =
            is(Kind::Number) || is(Kind::Boolean) || self.strict && !comparison.is_equality();
        let orientations = [(left, comparison, right), (right, comparison.flipped(), left)];
        let mut holds = None;
        for (nodes, comparison, other) in
            orientations.into_iter().filter(|side| side.0.is_nodes() && !by_truth)
        {
            if let Some(test) = ValueTest::against(comparison, other) {
                let lists = self.nodes(nodes, frame)?;
                return Ok(lists.runs.any(self.nodes_pass(&lists.nodes, test)));
            } else if comparison == Comparison::Equal
                && nodes.uses.is_shared()
                && !other.uses.is_shared()
            {
                let (values, scopes) =
                    (self.shared_values(nodes, numeric)?, self.shared_rows(nodes, frame));
                let found = holds.insert(vec![false; frame.len]);
                self.for_each_key(other, numeric, frame, |row, key| {
                    found[row] |= values.find(scopes[row], key).is_some()
                })?;
            }
        }
        let holds = match holds {
            Some(holds) => holds,
            None if by_truth => {
                let pairs =
                    self.booleans(left, frame)?.into_iter().zip(self.booleans(right, frame)?);
                pairs.map(|(a, b)| comparison.accepts(a.cmp(&b))).collect()
            }
            None if numeric => self.compare_numbers(left, comparison, right, frame)?,
            None => self.compare_texts(left, comparison, right, frame)?,
        };
        let holds = both_valid(Some(holds), &self.present(left, frame)?);
        Ok(both_valid(holds, &self.present(right, frame)?).unwrap_or_default())
    }

    /// Where a key or an aggregate is not null. A null compares as no nodes do.
    fn present(self, expr: &Expr, frame: &Frame<'_>) -> Result<Option<Vec<bool>>> {
        Ok(match &expr.op {
            Op::Slot(slot, _) => frame.slot(*slot).valid,
            Op::Aggregate(aggregate) if expr.kind != Kind::Number && !expr.uses.is_shared() => {
                self.reduce_each_row(aggregate, frame)?.valid
            }
            _ => None,
        })
    }

    fn compare_numbers(
        self,
        left: &Expr,
        comparison: Comparison,
        right: &Expr,
        frame: &Frame<'_>,
    ) -> Result<Vec<bool>> {
        let side = |expr: &Expr| -> Result<(Runs, Numbers)> {
            if !expr.is_nodes() {
                return Ok((Runs::Single(frame.len), self.numbers(expr, frame)?));
            }
            let lists = self.deciding_nodes(expr, comparison, frame)?;
            Ok((lists.runs, self.numbers_of(&lists.nodes)))
        };
        let ((left_runs, a), (right_runs, b)) = (side(left)?, side(right)?);
        Ok(match (&left_runs, &right_runs) {
            (Runs::Single(_), Runs::Single(_)) => a.compare(comparison, &b, self.strict),
            (runs, Runs::Single(_)) => {
                runs.any(a.compare(comparison, &b.take(&runs.owners()), self.strict))
            }
            (Runs::Single(_), runs) => {
                runs.any(a.take(&runs.owners()).compare(comparison, &b, self.strict))
            }
            _ => (0..frame.len)
                .map(|row| {
                    let holds = |i, j| numbers_compare(a.get(i), comparison, b.get(j), self.strict);
                    left_runs.range(row).any(|i| right_runs.range(row).any(|j| holds(i, j)))
                })
                .collect(),
        })
    }

    fn compare_texts(
        self,
        left: &Expr,
        comparison: Comparison,
        right: &Expr,
        frame: &Frame<'_>,
    ) -> Result<Vec<bool>> {
        let side = |expr: &Expr| -> Result<(Runs, Vec<&'a str>)> {
            if !expr.is_nodes() {
                return Ok((Runs::Single(frame.len), self.texts(expr, frame)?));
            }
            let lists = self.deciding_nodes(expr, comparison, frame)?;
            Ok((lists.runs, self.values_of(&lists.nodes)))
        };
        let ((left_runs, a), (right_runs, b)) = (side(left)?, side(right)?);
        let holds = |row| {
            let (a, b) = (&a[left_runs.range(row)], &b[right_runs.range(row)]);
            if comparison == Comparison::Equal && a.len().min(b.len()) > 16 {
                let values: HashSet<_> = a.iter().collect();
                return b.iter().any(|value| values.contains(value));
            }
            a.iter().any(|a| b.iter().any(|b| self.text_passes(a, ValueTest::Text(comparison, b))))
        };
        Ok((0..frame.len).map(holds).collect())
    }

    /// The nodes of `expr`, or just those that decide the comparison.
    fn deciding_nodes(
        self,
        expr: &Expr,
        comparison: Comparison,
        frame: &Frame<'_>,
    ) -> Result<Lists> {
        if comparison == Comparison::Equal {
            return self.nodes(expr, frame);
        } else if !expr.uses.is_shared() {
            return Ok(self.extremes(&self.nodes(expr, frame)?));
        }
        let extremes =
            self.once(expr, || Ok(Extremes(self.extremes(&*self.shared_nodes(expr)?))))?;
        self.spread(&extremes.0, expr, frame)
    }

    /// Of each long list: the least and greatest number, other text, and text of any kind.
    fn extremes(self, lists: &Lists) -> Lists {
        const LONG: usize = 16;
        if lists.runs.ranges().all(|range| range.len() <= LONG) {
            return lists.clone();
        }
        Lists::build(lists.runs.rows(), |row, out| {
            let entry =
                |&node: &Node| (node, self.value(node), self.parse_number(self.value(node)));
            let entries: Vec<_> = lists.of(row).iter().map(entry).collect();
            let numbers = || entries.iter().filter(|entry| !entry.2.is_nan());
            let others = || entries.iter().filter(|entry| entry.2.is_nan());
            type Entry<'e> = &'e (Node, &'e str, Number);
            let by_number = |a: &Entry<'_>, b: &Entry<'_>| {
                a.2.compare(b.2).unwrap_or(std::cmp::Ordering::Equal)
            };
            let deciding = [
                numbers().min_by(by_number),
                numbers().max_by(by_number),
                others().min_by_key(|entry| entry.1),
                others().max_by_key(|entry| entry.1),
                entries.iter().min_by_key(|entry| entry.1),
                entries.iter().max_by_key(|entry| entry.1),
            ];
            out.extend(deciding.into_iter().flatten().map(|entry| entry.0));
        })
    }

    fn nodes_pass(self, nodes: &[Node], test: ValueTest<'_>) -> Vec<bool> {
        let (mut probes, mut holds) = (HashMap::new(), Vec::with_capacity(nodes.len()));
        for run in column_runs(nodes) {
            let id = run[0].column();
            let has_tables = run[0].is_labelled() && !self.strict;
            let probe = probes.entry(id).or_insert_with(|| {
                if has_tables { Probe::new(self.data.column(id), test) } else { Probe::Text }
            });
            let by_text = |row| self.text_passes(self.value(Node::new(id, row)), test);
            probe.test(run.iter().map(|node| node.row()), &mut holds, by_text);
        }
        holds
    }

    #[inline]
    pub(in crate::exec) fn text_passes(self, value: &str, test: ValueTest<'_>) -> bool {
        match test {
            ValueTest::Number(comparison, number) => {
                numbers_compare(self.parse_number(value), comparison, number, self.strict)
            }
            ValueTest::Text(Comparison::Equal, text) => value == text,
            ValueTest::Text(Comparison::NotEqual, text) => value != text,
            ValueTest::Text(comparison, text) => {
                match (self.parse_number(value), self.parse_number(text)) {
                    (a, b) if a.is_nan() && b.is_nan() && !self.strict => {
                        comparison.accepts(value.cmp(text))
                    }
                    (a, b) => numbers_compare(a, comparison, b, false),
                }
            }
            ValueTest::AmongValuesOf(_) => unreachable!("content search answers this by hashing"),
        }
    }

    /// Visits each value of `expr`, in order of rows, as bytes that are equal where `=` holds.
    pub(in crate::exec) fn for_each_key(
        self,
        expr: &Expr,
        numeric: bool,
        frame: &Frame<'_>,
        mut visit: impl FnMut(usize, &[u8]),
    ) -> Result<()> {
        let morsel = 2 * self.morsel_for(frame.len);
        (0..frame.len).step_by(morsel).try_for_each(|start| {
            self.check_cancelled();
            let rows = frame.slice(start..frame.len.min(start + morsel));
            let executor = Executor { arena: &Arena::default(), ..self };
            executor.keys_of_morsel(expr, numeric, &rows, |row, key| visit(start + row, key))
        })
    }

    fn keys_of_morsel(
        self,
        expr: &Expr,
        numeric: bool,
        frame: &Frame<'_>,
        mut visit: impl FnMut(usize, &[u8]),
    ) -> Result<()> {
        let lists = expr.is_nodes().then(|| self.nodes(expr, frame)).transpose()?;
        let owners = lists.as_ref().map_or(&Runs::Single(frame.len), |lists| &lists.runs).owners();
        let rows = owners.into_iter().map(|row| row as usize);
        if !numeric {
            let texts = lists.map_or_else(
                || self.texts(expr, frame),
                |lists| Ok(self.values_of(&lists.nodes)),
            )?;
            rows.zip(texts).for_each(|(row, text)| visit(row, text.as_bytes()));
            return Ok(());
        }
        let numbers = lists
            .map_or_else(|| self.numbers(expr, frame), |lists| Ok(self.numbers_of(&lists.nodes)))?;
        for (row, number) in rows.zip(numbers.iter()).filter(|(_, number)| !number.is_nan()) {
            let mut key = [0; 17];
            match number.to_exact().map(Number::reduced) {
                Some(Number::Exact { units, scale }) => {
                    key[..16].copy_from_slice(&units.to_le_bytes());
                    key[16] = scale;
                    visit(row, &key);
                }
                _ => visit(row, &number.to_f64().to_le_bytes()),
            }
        }
        Ok(())
    }
}
