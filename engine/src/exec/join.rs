//! Joins between twigs: by hashing where the condition has an equality, else pair by pair.

use vertq_semantic::Node;

use super::Executor;
use super::eval::{Frame, NO_ROW, set_indices, taken};
use super::keys::{Interner, KeyIndex};
use super::matching::NodeSet;
use super::memory::check_fits;
use crate::Result;
use crate::plan::estimate;
use crate::plan::expr::{Comparison, Expr, Kind, Op};
use crate::plan::rules::Rule;
use crate::plan::tree::Join;

/// One side feeds the other if it is this many times smaller.
const FEED_RATIO: f64 = 4.0;

/// Pairs are tested about this many at a time.
const PAIRS: usize = 1 << 16;

/// `left = right`, where `right` depends on the joined node alone and `left` not at all.
#[derive(Clone, Copy)]
struct Equality<'p> {
    whole: &'p Expr,
    left: &'p Expr,
    right: &'p Expr,
}

impl<'p> Equality<'p> {
    fn of(condition: &'p Expr, join: &Join) -> Option<Self> {
        let Op::Compare(Comparison::Equal, sides) = &condition.op else { return None };
        let [a, b] = &**sides;
        let (left, right) = [(a, b), (b, a)].into_iter().find(|(left, right)| {
            is_about_partner(right, join) && left.uses.variables >> join.variable & 1 == 0
        })?;
        (a.kind != Kind::Boolean && b.kind != Kind::Boolean).then_some(Self {
            whole: condition,
            left,
            right,
        })
    }

    fn all(join: &'p Join) -> Vec<Self> {
        join.condition
            .conjuncts()
            .into_iter()
            .filter_map(|condition| Self::of(condition, join))
            .collect()
    }

    fn is_numeric(self) -> bool {
        self.left.kind == Kind::Number || self.right.kind == Kind::Number
    }
}

fn is_about_partner(expr: &Expr, join: &Join) -> bool {
    expr.uses.variables == 1 << join.variable && !expr.uses.context && !expr.uses.root
}

impl Executor<'_> {
    /// The thesis's Example 3.3: a joined twig that is more selective than the pattern is matched
    /// first, and its values shrink the pattern's list. Its matches are left in `partners`.
    pub(super) fn feed_pattern(
        self,
        pattern: &Expr,
        joins: &[Join],
        filters: &mut Vec<&Expr>,
        partners: &mut [Option<Frame<'static>>],
    ) -> Result<Option<NodeSet>> {
        let mut within: Option<NodeSet> = None;
        for (join, partners) in joins.iter().zip(partners).filter(|(join, _)| !join.keeps_unmatched)
        {
            let is_of_row =
                |equality: &Equality<'_>| matches!(equality.left.as_path().0.op, Op::Context);
            let equalities = Equality::all(join).into_iter().filter(is_of_row);
            let Some(equality) = equalities.into_iter().find(|e| self.can_feed(*e, e.left)) else {
                continue;
            };
            let conditions = join.condition.conjuncts().into_iter().chain(filters.iter().copied());
            let tests = conditions.filter(|test| is_about_partner(test, join)).count();
            let expected =
                estimate::rows(self.data, &join.path) * estimate::UNKNOWN.powi(tests as i32);
            if expected * FEED_RATIO < estimate::rows(self.data, pattern) {
                let matched = partners.insert(self.partners(join, None, filters)?);
                let owners = self.fed(equality.right, matched, equality.left)?;
                within = Some(
                    within.map_or_else(|| owners.clone(), |earlier| earlier.intersection(&owners)),
                );
            }
        }
        Ok(within)
    }

    /// Whether the index on the values of `property`, a side of `equality`, finds their owners.
    fn can_feed(self, equality: Equality<'_>, property: &Expr) -> bool {
        let (base, steps) = property.as_path();
        let is_indexed = |places: &crate::plan::expr::Places| {
            !places.unlabelled
                && places.columns.iter().all(|&column| self.data.column(column).suits_dictionary())
        };
        self.context.settings.allows(Rule::FeedJoins)
            && !self.strict
            && !equality.is_numeric()
            && matches!(base.op, Op::Context | Op::Variable(_))
            && steps.iter().all(|step| step.axis.is_direct())
            && property.places().is_some_and(is_indexed)
    }

    /// The nodes whose `property` has one of the values that `source` has in `rows`.
    fn fed(self, source: &Expr, rows: &Frame<'_>, property: &Expr) -> Result<NodeSet> {
        self.heading("Feeding a join");
        let (timing, mut values) = (self.timing(), Interner::with_capacity(rows.len));
        self.for_each_key(source, false, rows, |_, key| _ = values.intern(0, key))?;
        let columns = property.places().map_or(&[][..], |places| &places.columns);
        let owners = self.owners_of_values(columns, property.as_path().1, &values)?;
        timing.done(owners.len(), |pen| {
            format!(
                "the values of {} fed into {}",
                pen.source(&source.span),
                pen.source(&property.span)
            )
        });
        Ok(owners)
    }

    /// Takes from `filters` those that it can apply to the partners before they are paired.
    fn partners(
        self,
        join: &Join,
        within: Option<&NodeSet>,
        filters: &mut Vec<&Expr>,
    ) -> Result<Frame<'static>> {
        let timing = self.timing().estimated(|| estimate::rows(self.data, &join.path));
        let nodes = self
            .select_steps(&join.path, within)?
            .pop()
            .unwrap_or_default()
            .in_document_order(self.data);
        timing.done(nodes.len(), |pen| format!("to join: {}", pen.source(&join.path.span)));
        let mut tests = join.condition.conjuncts();
        tests.retain(|condition| is_about_partner(condition, join));
        let early = filters
            .extract_if(.., |filter| !join.keeps_unmatched && is_about_partner(filter, join));
        early.for_each(|filter| tests.push(filter));
        let partners = Frame::of_variable(join.variable, nodes);
        tests.into_iter().try_fold(partners, |partners, test| self.filtered(partners, test))
    }

    /// `matched` is the partners, if they have fed the pattern.
    pub(super) fn join<'p>(
        self,
        rows: Frame<'static>,
        join: &'p Join,
        matched: Option<Frame<'static>>,
        filters: &mut Vec<&'p Expr>,
    ) -> Result<Frame<'static>> {
        let equalities = Equality::all(join);
        let feeder = equalities.iter().find(|equality| {
            self.can_feed(**equality, equality.right)
                && (rows.len as f64) * FEED_RATIO < estimate::rows(self.data, &join.path)
        });
        let partners = match matched {
            Some(partners) => partners,
            None => self.partners(
                join,
                feeder.map(|e| self.fed(e.left, &rows, e.right)).transpose()?.as_ref(),
                filters,
            )?,
        };

        self.heading("Join");
        let mut conditions = join.condition.conjuncts();
        conditions.retain(|condition| !is_about_partner(condition, join));

        let timing = self.timing();
        let mut best: Option<(Equality<'_>, KeyIndex)> = None;
        for equality in equalities {
            let index = self.index_by(equality.right, equality.is_numeric(), &partners, |_| 0)?;
            if best.as_ref().is_none_or(|best| best.1.keys.len() < index.keys.len()) {
                best = Some((equality, index));
            }
        }
        conditions.retain(|&condition| {
            best.as_ref().is_none_or(|best| !std::ptr::eq(best.0.whole, condition))
        });
        let timing = timing.estimated(|| {
            let keys = best.as_ref().map_or(1.0, |best| best.1.keys.len().max(1) as f64);
            rows.len as f64 * partners.len as f64 / keys / 3f64.powi(conditions.len() as i32)
        });
        let pairing = Pairing {
            rows: &rows,
            partners: &partners.variables[join.variable],
            join,
            conditions: &conditions,
        };
        let (left, right) = self.pairs(&pairing, best.as_ref())?;
        timing.done(left.len(), |pen| {
            let method = if best.is_some() { "hash join" } else { "nested loops" };
            format!("{method} on {}", pen.source(&join.condition.span))
        });
        Ok(pairing.frame(&left, &right))
    }

    /// The row and the partner of each pair, in order; [`NO_ROW`] where a left join finds none.
    fn pairs(
        self,
        pairing: &Pairing<'_>,
        index: Option<&(Equality<'_>, KeyIndex)>,
    ) -> Result<(Vec<u32>, Vec<u32>)> {
        let Pairing { rows, partners, join, conditions } = *pairing;
        let all: Vec<u32> =
            if index.is_none() { (0..partners.len() as u32).collect() } else { Vec::new() };
        // Each row with its partners for one of its keys, a morsel of rows at a time.
        let candidates: Vec<Vec<(usize, &[u32])>> = match index {
            Some((equality, index)) => {
                self.map_ranges(rows.len, self.morsel_for(rows.len), |range| {
                    let (morsel, mut found) =
                        (rows.slice(range.clone()), Vec::with_capacity(range.len()));
                    self.for_each_key(
                        equality.left,
                        equality.is_numeric(),
                        &morsel,
                        |row, key| {
                            let partners = index.rows(0, key);
                            found.extend(
                                (!partners.is_empty()).then_some((range.start + row, partners)),
                            );
                        },
                    )?;
                    Ok(found)
                })?
            }
            None => vec![(0..rows.len).map(|row| (row, &all[..])).collect()],
        };
        let by_row = || candidates.iter().flat_map(|morsel| morsel.chunk_by(|a, b| a.0 == b.0));
        // The pairs, the frame made of them, and room for a copy of it that is filtered or sorted.
        let pair_bytes = 4 * size_of::<u32>() + 2 * size_of::<Node>() * (1 + rows.variables.len());
        if conditions.is_empty() {
            let fewest = by_row()
                .map(|found| found.iter().map(|found| found.1.len()).max().unwrap_or(0))
                .sum();
            check_fits(fewest, pair_bytes, "rows of a join")?;
        }

        let (mut left, mut right) = (Vec::new(), Vec::new());
        let (mut untested, mut checked) = (0, 0);
        let mut by_row = by_row().peekable();
        while let Some(found) = by_row.next() {
            let start = right.len();
            found.iter().for_each(|(_, partners)| right.extend_from_slice(partners));
            if !right[start..].is_sorted_by(|a, b| a < b) {
                let mut distinct = right.split_off(start);
                distinct.sort_unstable();
                distinct.dedup();
                right.extend(distinct);
            }
            left.resize(right.len(), found[0].0 as u32);
            if right.len() - untested >= PAIRS || by_row.peek().is_none() {
                self.check_cancelled();
                for condition in conditions {
                    let (rows, partners) = (left.split_off(untested), right.split_off(untested));
                    let kept =
                        set_indices(&self.test_rows(condition, &pairing.frame(&rows, &partners))?);
                    left.extend(taken(&rows, &kept));
                    right.extend(taken(&partners, &kept));
                }
                untested = right.len();
            }
            if untested > checked + checked / 8 {
                check_fits(untested, pair_bytes, "rows of a join")?;
                checked = untested;
            }
        }
        Ok(if join.keeps_unmatched {
            with_unmatched(rows.len, &left, &right)
        } else {
            (left, right)
        })
    }
}

#[derive(Clone, Copy)]
struct Pairing<'p> {
    rows: &'p Frame<'static>,
    partners: &'p [Node],
    join: &'p Join,
    /// What the hash table does not check.
    conditions: &'p [&'p Expr],
}

impl Pairing<'_> {
    fn frame(&self, rows: &[u32], partners: &[u32]) -> Frame<'static> {
        let mut frame = self.rows.take(rows);
        let partner =
            |&index: &u32| self.partners.get(index as usize).copied().unwrap_or(Node::NULL);
        frame.variables[self.join.variable] = partners.iter().map(partner).collect();
        frame
    }
}

fn with_unmatched(rows: usize, left: &[u32], right: &[u32]) -> (Vec<u32>, Vec<u32>) {
    let mut pairs = left.iter().copied().zip(right.iter().copied()).peekable();
    let mut all = (Vec::new(), Vec::new());
    for row in 0..rows as u32 {
        let before = all.0.len();
        all.extend(std::iter::from_fn(|| pairs.next_if(|pair| pair.0 == row)));
        if all.0.len() == before {
            all.extend([(row, NO_ROW)]);
        }
    }
    all
}
