//! The aggregates that choose among their values by rank: `min`, `max`, `median` and the like.

use vertq_semantic::keys::Buckets;
use vertq_semantic::runs::{NO_ROW, Runs};
use vertq_values::Result;

use super::accumulator::{Accumulator, Setup, same_kind};
use super::members::Members;
use crate::operators::Numeral;
use crate::vector::{Cells, Data, Items, Sequences};

/// Which of a group's values the result depends on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Needed {
    Greatest(usize),
    Least(usize),
    All,
}

/// From the needed values of each group, best or least first.
pub type Choose = fn(Runs, Cells) -> Sequences;

pub struct Ranked {
    setup: Setup,
    needed: Needed,
    choose: Choose,
    /// The values so far, and the group of each.
    parts: Vec<Cells>,
    groups: Vec<u32>,
    /// Once sealed, there is one part, in the order of the groups.
    runs: Runs,
    is_sealed: bool,
}

impl Ranked {
    pub fn start(setup: Setup, needed: Needed, choose: Choose) -> Box<dyn Accumulator> {
        let (parts, groups, runs) = (Vec::new(), Vec::new(), Runs::Single(0));
        Box::new(Self { setup, needed, choose, parts, groups, runs, is_sealed: false })
    }

    fn ranks_numerals(&self) -> bool {
        self.setup.ranks_numerals && self.needed != Needed::All
    }

    fn narrow(&mut self, is_final: bool) {
        let cells = Cells::concat(self.setup.input, std::mem::take(&mut self.parts));
        let groups = std::mem::take(&mut self.groups);
        let members = Members { rows: None, groups, count: self.setup.groups };
        let (runs, chosen) = self.select(&cells, &members, is_final);
        self.parts.push(Cells { valid: None, ..cells.take(&chosen) });
        (self.groups, self.runs) = (runs.owners(), runs);
    }

    /// The indices of each group's needed values, in order. Until the last values have come, texts
    /// are needed that would be the best either as numbers or as words.
    fn select(&self, cells: &Cells, values: &Members, is_final: bool) -> (Runs, Vec<u32>) {
        let (most, descending) = match self.needed {
            Needed::Greatest(most) => (most, true),
            Needed::Least(most) => (most, false),
            Needed::All => (usize::MAX, false),
        };
        let texts = if let Data::Text(texts) = &cells.data { Some(texts) } else { None };
        let numerals: Option<Vec<_>> = texts
            .filter(|_| self.ranks_numerals())
            .map(|texts| texts.iter().map(Numeral::of).collect());
        if most == 1 && numerals.is_none() {
            let mut best = best(cells, values, descending);
            let runs = Runs::from_lengths(best.iter().map(|&at| usize::from(at != NO_ROW)));
            best.retain(|&at| at != NO_ROW);
            return (runs, best);
        }
        let index = |at: usize| values.rows.as_ref().map_or(at as u32, |rows| rows[at]);
        let pairs = values.groups.iter().enumerate().map(|(at, &group)| (group, index(at)));
        let mut buckets = Buckets::new(values.count, pairs);
        let order = |&a: &u32, &b: &u32| match descending {
            true => cells.compare(b as usize, a as usize),
            false => cells.compare(a as usize, b as usize),
        };
        let (mut chosen, mut offsets) = (Vec::new(), vec![0]);
        for group in 0..values.count {
            let range = buckets.range(group);
            let (own, start) = (&mut buckets.items[range], chosen.len());
            if let Some(numerals) = &numerals {
                // Words come first here, so the values that are kept show whether there was one.
                let numeral = |at: &u32| numerals[*at as usize];
                let by_number = |a: &u32, b: &u32| {
                    numeral(a).compare(numeral(b), descending).then_with(|| order(a, b))
                };
                let is_number = |at: &u32| matches!(numeral(at), Numeral::Number(..));
                let kept = first(own, most, by_number);
                if !is_final {
                    chosen.extend_from_slice(kept);
                    let taken = kept.len();
                    chosen.extend_from_slice(first(&mut own[taken..], most, order));
                } else if kept.first().is_some_and(is_number) {
                    chosen.extend(kept.iter().copied().filter(is_number));
                }
            }
            if chosen.len() == start {
                chosen.extend_from_slice(first(own, most, order));
            }
            offsets.push(chosen.len() as u32);
        }
        (Runs::from_offsets(offsets), chosen)
    }
}

impl Accumulator for Ranked {
    fn add(&mut self, cells: &Cells, values: &Members) -> Result<()> {
        self.is_sealed = false;
        if self.needed != Needed::All && values.count <= values.groups.len() / 2 {
            let (runs, chosen) = self.select(cells, values, false);
            self.parts.push(cells.take(&chosen));
            self.groups.extend(runs.owners());
        } else {
            self.parts
                .push(values.rows.as_ref().map_or_else(|| cells.clone(), |rows| cells.take(rows)));
            self.groups.extend(&values.groups);
        }
        Ok(())
    }

    fn merge(&mut self, other: &dyn Accumulator, pairs: &Members) -> Result<()> {
        let other: &Self = same_kind(other);
        let (mut values, mut groups) = (Vec::new(), Vec::new());
        pairs.for_each(|group, part| {
            values.extend(other.runs.range(part).map(|at| at as u32));
            groups.resize(values.len(), group as u32);
        });
        self.add(&other.parts[0], &Members { rows: Some(values), groups, count: pairs.count })
    }

    fn seal(&mut self) {
        if !std::mem::replace(&mut self.is_sealed, true) {
            self.narrow(false);
        }
    }

    fn finish(mut self: Box<Self>) -> Result<Sequences> {
        if !self.is_sealed || self.ranks_numerals() {
            self.narrow(true);
        }
        Ok((self.choose)(self.runs, self.parts.swap_remove(0)))
    }
}

/// Moves the `most` first of the indices to the front, in order.
fn first(
    indices: &mut [u32],
    most: usize,
    order: impl Fn(&u32, &u32) -> std::cmp::Ordering,
) -> &[u32] {
    let own =
        if most < indices.len() { indices.select_nth_unstable_by(most, &order).0 } else { indices };
    own.sort_unstable_by(order);
    own
}

pub fn all_of(runs: Runs, cells: Cells) -> Sequences {
    Sequences::Packed(runs, Items::Cells(cells))
}

pub fn median(runs: Runs, sorted: Cells) -> Sequences {
    let value = |at| sorted.number(at).to_f64();
    let median = |own: std::ops::Range<usize>| match own.len() {
        0 => f64::NAN,
        len => f64::midpoint(value(own.start + (len - 1) / 2), value(own.start + len / 2)),
    };
    Cells::floats(runs.ranges().map(median)).into()
}

/// The least, on a tie.
pub fn mode(runs: Runs, sorted: Cells) -> Sequences {
    let indices: Vec<_> = (0..sorted.len() as u32).collect();
    let mode = |own: std::ops::Range<usize>| {
        let equal = indices[own].chunk_by(|&a, &b| sorted.compare(a as usize, b as usize).is_eq());
        equal.min_by_key(|run| std::cmp::Reverse(run.len())).map_or(NO_ROW, |run| run[0])
    };
    sorted.take(&runs.ranges().map(mode).collect::<Vec<_>>()).into()
}

/// The index of each group's greatest or least value.
fn best(cells: &Cells, values: &Members, greatest: bool) -> Vec<u32> {
    let mut best = vec![NO_ROW; values.count];
    if let Data::Narrow(units) = &cells.data {
        // Flipping every bit reverses the order.
        let (flip, mut records) = (if greatest { 0 } else { -1 }, vec![i64::MIN; values.count]);
        values.for_each(|group, value| {
            if units[value] ^ flip > records[group] || best[group] == NO_ROW {
                (records[group], best[group]) = (units[value] ^ flip, value as u32);
            }
        });
        return best;
    }
    let wanted = if greatest { std::cmp::Ordering::Greater } else { std::cmp::Ordering::Less };
    values.for_each(|group, value| {
        if best[group] == NO_ROW || cells.compare(value, best[group] as usize) == wanted {
            best[group] = value as u32;
        }
    });
    best
}
