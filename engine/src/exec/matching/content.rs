//! Content search: value tests on the tables, by typed scan or by index.

use std::ops::RangeInclusive;

use vertq_semantic::Node;
use vertq_semantic::buffer::Ints;
use vertq_semantic::table::{Column, ColumnId, Dictionary, Hashed, Typed, TypedKind};
use vertq_values::{Number, power_of_ten, temporal, trim};

use super::NodeSet;
use super::rows::Rows;
use super::scan::rows_between;
use super::structure::LOOKUP_COST;
use crate::Result;
use crate::exec::Executor;
use crate::exec::keys::Interner;
use crate::plan::estimate::selection_share;
use crate::plan::expr::{Comparison, Expr, Step};
use crate::plan::summary;
use crate::plan::twig::{Selection, ValueTest};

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
    pub fn new(column: &'a Column, test: ValueTest<'_>) -> Self {
        let probe = match test {
            ValueTest::Number(..) if column.profile().numbers == 0 => Some(Self::Never),
            ValueTest::Number(comparison, number) => {
                column.typed().and_then(|typed| match typed.kind {
                    // Against a double, values are compared as doubles, which many digits do not survive.
                    _ if matches!(number, Number::Float(_))
                        && typed.min.unsigned_abs().max(typed.max.unsigned_abs())
                            >= 10u64.pow(15) =>
                    {
                        None
                    }
                    TypedKind::Number { scale } => Self::typed(typed, comparison, number, scale),
                    _ => None,
                })
            }
            ValueTest::Text(comparison, text) if comparison.is_equality() => {
                column.suits_dictionary().then(|| {
                    let dictionary = column.dictionary();
                    match (dictionary.find(column, text), comparison) {
                        (Some(code), Comparison::Equal) => Self::Code(dictionary, code),
                        (Some(code), _) => Self::Except(&dictionary.codes, i64::MAX, code.into()),
                        (None, Comparison::Equal) => Self::Never,
                        (None, _) => Self::Always,
                    }
                })
            }
            ValueTest::Text(comparison, text) => Self::temporal(column, comparison, text),
            ValueTest::AmongValuesOf(_) => None,
        };
        probe.unwrap_or(Self::Text)
    }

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
    pub fn test(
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

fn hashed(values: &Interner) -> Vec<Hashed<'_>> {
    values.texts().map(Hashed::new).collect()
}

fn postings(dictionary: &Dictionary, code: u32, out: &mut Vec<u32>) {
    dictionary.postings.gather(dictionary.postings_of(code), out, |row| row as u32);
}

impl Executor<'_> {
    /// The nodes of `candidates` that a selection keeps.
    pub(super) fn search(self, selection: &Selection<'_>, candidates: &NodeSet) -> Result<NodeSet> {
        if candidates.is_empty() {
            return Ok(NodeSet::default());
        }
        match selection {
            Selection::Value(test) => self.passing(*test, candidates, true),
            Selection::Child(_, child) => {
                self.search_child(&child.columns, &child.selections, candidates)
            }
            Selection::Row(selections) => self.search_in_turn(selections, candidates.clone()),
            Selection::AnyOf(choices) => {
                let found =
                    choices.iter().map(|choice| self.search_in_turn(choice, candidates.clone()));
                Ok(NodeSet::union(found.collect::<Result<Vec<_>>>()?))
            }
        }
    }

    /// The candidates that have a child in `columns` which all `selections` keep.
    fn search_child<'s, 'p: 's>(
        self,
        columns: &[ColumnId],
        selections: impl IntoIterator<Item = &'s Selection<'p>> + Clone,
        candidates: &NodeSet,
    ) -> Result<NodeSet> {
        // Rows that no candidate owns are cheaper to scan than to leave out, up to a point.
        let rows = NodeSet::whole(self.data, columns);
        let owners = NodeSet::whole(self.data, &summary::parents(self.data, columns));
        let has_fewer_hits = || {
            let shares = selections.clone().into_iter();
            let share = shares.map(|s| selection_share(self.data, columns, s)).fold(1.0, f64::min);
            share * (rows.len() as f64) < candidates.len() as f64
        };
        if candidates.len() * 2 < owners.len()
            && (candidates.len() * LOOKUP_COST < owners.len() || !has_fewer_hits())
        {
            let rows = self.with_parent_in(&rows, candidates);
            return Ok(self.parents_of(&self.search_in_turn(selections, rows)?));
        }
        Ok(self.parents_of(&self.search_in_turn(selections, rows)?).narrowed_to(candidates))
    }

    /// The most selective first, and each on the rows that are left. Those on one value go together.
    fn search_in_turn<'s, 'p: 's>(
        self,
        selections: impl IntoIterator<Item = &'s Selection<'p>>,
        mut rows: NodeSet,
    ) -> Result<NodeSet> {
        let mut left: Vec<_> = selections.into_iter().map(|selection| (0.0, selection)).collect();
        if left.len() > 1 {
            let columns: Vec<_> = rows.parts().iter().map(|part| part.0).collect();
            left.iter_mut().for_each(|one| one.0 = selection_share(self.data, &columns, one.1));
            left.sort_by(|a, b| b.0.total_cmp(&a.0));
        }
        while let (Some((_, selection)), false) = (left.pop(), rows.is_empty()) {
            rows = match selection {
                Selection::Value(test)
                    if !left.is_empty()
                        && let Some(found) = self.between_bounds(*test, &mut left, &rows) =>
                {
                    found
                }
                Selection::Child(_, child) => {
                    let mut inner: Vec<_> = child.selections.iter().collect();
                    left.retain(|(_, other)| match other {
                        Selection::Child(_, other)
                            if other.columns == child.columns
                                && summary::has_no_siblings(self.data, &child.columns) =>
                        {
                            inner.extend(&other.selections);
                            false
                        }
                        _ => true,
                    });
                    self.search_child(&child.columns, inner, &rows)?
                }
                _ => self.search(selection, &rows)?,
            };
        }
        Ok(rows)
    }

    /// Takes a second bound from `others` and scans for both at once, if every column allows that.
    fn between_bounds(
        self,
        first: ValueTest<'_>,
        others: &mut Vec<(f64, &Selection<'_>)>,
        candidates: &NodeSet,
    ) -> Option<NodeSet> {
        let (_, Selection::Value(second)) = others.last().filter(|_| !self.strict)? else {
            return None;
        };
        let scan = |(id, rows): &(ColumnId, Rows)| {
            let probes = [first, *second].map(|test| Probe::new(self.data.column(*id), test));
            let [Probe::Between(values, a), Probe::Between(_, b)] = probes else { return None };
            let both = *a.start().max(b.start())..=*a.end().min(b.end());
            Some((*id, if both.is_empty() { Rows::NONE } else { rows_between(values, both, rows) }))
        };
        let parts = candidates.parts().iter().map(scan).collect::<Option<_>>()?;
        others.pop();
        Some(NodeSet::from_parts(parts))
    }

    /// The nodes whose value passes. The tables hold trimmed values, so strict mode reads the text.
    pub(super) fn passing(
        self,
        test: ValueTest<'_>,
        candidates: &NodeSet,
        by_tables: bool,
    ) -> Result<NodeSet> {
        let by_tables = by_tables && !self.strict;
        if let ValueTest::AmongValuesOf(other) = test {
            return self.among_values_of(other, candidates, by_tables);
        }
        Ok(candidates.narrowed(|id, rows| {
            self.check_cancelled();
            match if by_tables { Probe::new(self.data.column(id), test) } else { Probe::Text } {
                Probe::Never => Rows::NONE,
                Probe::Always => rows.clone(),
                Probe::Between(values, range) => rows_between(values, range, rows),
                Probe::Except(values, max, except) => {
                    rows.filter(|row| values.get(row) <= max && values.get(row) != except)
                }
                Probe::Code(dictionary, code)
                    if dictionary.postings_of(code).len() > rows.len() =>
                {
                    rows.filter(|row| dictionary.codes.get_u32(row) == code)
                }
                Probe::Code(dictionary, code) => {
                    let mut found = Vec::new();
                    postings(dictionary, code, &mut found);
                    Rows::sorted(found).narrowed_to(rows)
                }
                Probe::Text => {
                    rows.filter(|row| self.text_passes(self.value(Node::new(id, row)), test))
                }
            }
        }))
    }

    fn among_values_of(
        self,
        other: &Expr,
        candidates: &NodeSet,
        by_tables: bool,
    ) -> Result<NodeSet> {
        let values = self.shared_values(other, false)?;
        let is_per_document = other.uses.root && self.data.documents().len() > 1;
        let hashed = std::cell::LazyCell::new(|| hashed(&values));
        Ok(candidates.narrowed(|id, rows| {
            let has_value = |row| {
                let node = Node::new(id, row);
                let document = if is_per_document { self.data.document_of(node) as u32 } else { 0 };
                values.find(document, self.value(node).as_bytes()).is_some()
            };
            if !by_tables || values.len() > rows.len() || !self.data.column(id).suits_dictionary() {
                return rows.filter(has_value);
            }
            let found = self.rows_with_values(id, &hashed).intersection(rows);
            if is_per_document { found.filter(has_value) } else { found }
        }))
    }

    fn rows_with_values(self, id: ColumnId, values: &[Hashed<'_>]) -> Rows {
        let (column, mut found) = (self.data.column(id), Vec::new());
        let dictionary = column.dictionary();
        for code in Rows::unsorted(dictionary.find_all(column, values)).iter() {
            postings(dictionary, code, &mut found);
        }
        Rows::unsorted(found)
    }

    /// The nodes from which child `steps` lead to one of `values`, found through the indexes.
    pub(in crate::exec) fn owners_of_values(
        self,
        columns: &[ColumnId],
        steps: &[Step],
        values: &Interner,
    ) -> Result<NodeSet> {
        /// So many lookups take long enough to wake another thread for.
        const MANY_LOOKUPS: usize = 8192;
        let values = hashed(values);
        let found =
            self.map_tasks(columns.len(), columns.len() * values.len() >= MANY_LOOKUPS, |at| {
                Ok((columns[at], self.rows_with_values(columns[at], &values)))
            })?;
        Ok(steps.iter().fold(NodeSet::from_parts(found), |nodes, _| self.parents_of(&nodes)))
    }

    /// The nodes whose value is neither a number nor empty.
    pub(in crate::exec) fn not_numbers(self, candidates: &NodeSet) -> NodeSet {
        candidates.narrowed(|id, rows| {
            if Node::new(id, 0).is_labelled() && !self.strict {
                return Rows::sorted(self.data.column(id).not_numbers().to_vec()).narrowed_to(rows);
            }
            rows.filter(|row| {
                let value = self.value(Node::new(id, row));
                self.parse_number(value).is_nan() && !trim(value).is_empty()
            })
        })
    }
}
