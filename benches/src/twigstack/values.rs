//! One inverted list for each distinct value, in value order: the thesis's B+-tree as a flat array.

use std::borrow::Cow;
use std::ops::Range;

use hashbrown::HashMap;

use super::label::Label;

#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Equal,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Copy)]
pub enum Literal<'q> {
    Number(f64),
    Text(&'q str),
}

/// A value's rank is its place among the numbers by size, followed by the rest by code point.
#[derive(Default)]
pub struct ValueLists {
    texts: Vec<Box<str>>,
    numbers: Vec<f64>,
    /// Where each rank's list starts in `labels`, and where the last one ends.
    offsets: Vec<usize>,
    labels: Vec<Label>,
}

impl ValueLists {
    /// The lists, and the rank of each of `nodes`.
    pub fn new(nodes: &[(&str, Label)]) -> (Self, Vec<usize>) {
        let mut by_text: HashMap<&str, Vec<usize>> = HashMap::new();
        for (node, (text, _)) in nodes.iter().enumerate() {
            by_text.entry(text).or_default().push(node);
        }
        let mut distinct: Vec<_> =
            by_text.into_iter().map(|(text, members)| (number(text), text, members)).collect();
        distinct.sort_unstable_by(|a, b| {
            let by_size = a.0.unwrap_or(0.0).total_cmp(&b.0.unwrap_or(0.0));
            a.0.is_none().cmp(&b.0.is_none()).then(by_size).then_with(|| a.1.cmp(b.1))
        });
        let mut lists = Self { offsets: vec![0], ..Self::default() };
        let mut ranks = vec![0; nodes.len()];
        for (rank, (number, text, members)) in distinct.into_iter().enumerate() {
            lists.texts.push(text.into());
            lists.numbers.extend(number);
            for node in members {
                ranks[node] = rank;
                lists.labels.push(nodes[node].1);
            }
            lists.offsets.push(lists.labels.len());
        }
        (lists, ranks)
    }

    pub fn lists(&self) -> usize {
        self.texts.len()
    }

    pub fn is_number(&self, rank: usize) -> bool {
        rank < self.numbers.len()
    }

    /// The ranks of the values that pass a comparison.
    pub fn ranks(&self, operator: Operator, literal: Literal<'_>) -> Range<usize> {
        let (numbers, words) = (0..self.numbers.len(), self.numbers.len()..self.texts.len());
        let (all, equal) = match literal {
            Literal::Number(size) => (numbers, self.ranks_of_size(size)),
            Literal::Text(text) => match number(text) {
                None => (words.clone(), self.ranks_of_text(words, text)),
                Some(size) if operator == Operator::Equal => {
                    (numbers, self.ranks_of_text(self.ranks_of_size(size), text))
                }
                Some(size) => (numbers, self.ranks_of_size(size)),
            },
        };
        match operator {
            Operator::Equal => equal,
            Operator::Less => all.start..equal.start,
            Operator::LessOrEqual => all.start..equal.end,
            Operator::Greater => equal.end..all.end,
            Operator::GreaterOrEqual => equal.start..all.end,
        }
    }

    fn ranks_of_size(&self, size: f64) -> Range<usize> {
        self.numbers.partition_point(|&other| other < size)
            ..self.numbers.partition_point(|&other| other <= size)
    }

    fn ranks_of_text(&self, within: Range<usize>, text: &str) -> Range<usize> {
        match self.texts[within.clone()].binary_search_by(|other| (**other).cmp(text)) {
            Ok(at) => within.start + at..within.start + at + 1,
            Err(at) => within.start + at..within.start + at,
        }
    }

    /// The lists of `ranks` as one, in document order. A single list is not copied.
    pub fn merged(&self, ranks: &Range<usize>) -> Cow<'_, [Label]> {
        if ranks.is_empty() {
            return Cow::Borrowed(&[]);
        }
        let mut labels =
            Cow::Borrowed(&self.labels[self.offsets[ranks.start]..self.offsets[ranks.end]]);
        if ranks.len() > 1 {
            // The stable sort finds long sorted runs and merges them.
            labels.to_mut().sort_by_key(|label| label.start);
        }
        labels
    }
}

/// The number that `text` spells, if any. Negative zero is zero.
pub fn number(text: &str) -> Option<f64> {
    let text = text.trim_ascii();
    let plausible = text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte));
    plausible.then(|| text.parse::<f64>().ok()).flatten().map(|size| size + 0.0)
}
