//! The rows that an expression is evaluated for: a vector for each variable.

use std::ops::Range;

use vertq_functions::vector::{Items, Sequences};
use vertq_plan::{FOCUS, Uses, Variable};
use vertq_semantic::Node;

#[derive(Clone, Debug, Default)]
pub struct Batch {
    pub len: usize,
    variables: Vec<(Variable, Sequences)>,
}

impl Batch {
    /// Rows without variables.
    pub fn of_len(len: usize) -> Self {
        Self { len, variables: Vec::new() }
    }

    /// A row for each item, which is in `variable`.
    pub fn of_items(variable: Variable, items: Items) -> Self {
        Self { len: items.len(), variables: vec![(variable, Sequences::single(items))] }
    }

    /// Makes it anew in the memory that it has.
    pub fn refill(&mut self, len: usize, variables: impl Iterator<Item = (Variable, Sequences)>) {
        self.len = len;
        self.variables.clear();
        self.variables.extend(variables);
    }

    pub fn of_nodes(nodes: Vec<Node>) -> Self {
        Self::of_items(FOCUS, Items::Nodes(nodes))
    }

    #[inline]
    pub fn get(&self, variable: Variable) -> Option<&Sequences> {
        self.variables.iter().rfind(|own| own.0 == variable).map(|own| &own.1)
    }

    /// Takes the place of any value that the variable had.
    pub fn bind(&mut self, variable: Variable, value: Sequences) {
        debug_assert_eq!(value.rows(), self.len);
        match self.variables.iter_mut().find(|own| own.0 == variable) {
            Some(own) => own.1 = value,
            None => self.variables.push((variable, value)),
        }
    }

    pub fn remove(&mut self, variable: Variable) -> Option<Sequences> {
        let at = self.variables.iter().position(|own| own.0 == variable)?;
        Some(self.variables.swap_remove(at).1)
    }

    pub fn width(&self) -> usize {
        self.variables.len()
    }

    /// These rows, in this order.
    pub fn take(&self, rows: &[u32]) -> Self {
        self.mapped(rows.len(), |_| true, |value| value.take(rows))
    }

    /// As [`Self::take`], with only the variables that are used.
    pub fn take_for(&self, uses: &Uses, rows: &[u32]) -> Self {
        self.mapped(rows.len(), |variable| uses.needs(variable), |value| value.take(rows))
    }

    pub fn slice(&self, rows: Range<usize>) -> Self {
        self.mapped(rows.len(), |_| true, |value| value.slice(rows.clone()))
    }

    pub fn slice_for(&self, uses: &Uses, rows: Range<usize>) -> Self {
        self.mapped(rows.len(), |variable| uses.needs(variable), |value| value.slice(rows.clone()))
    }

    /// A row for each of `items`, which is in `variable`, with what `uses` needs of the row that
    /// `owners` gives for it.
    pub fn inner(
        &self,
        variable: Variable,
        items: Items,
        uses: &Uses,
        owners: impl FnOnce() -> Vec<u32>,
    ) -> Self {
        let outer = uses.without(variable);
        let mut inner = match self.variables.iter().any(|own| outer.needs(own.0)) {
            true => self.take_for(&outer, &owners()),
            false => Self::of_len(items.len()),
        };
        inner.bind(variable, Sequences::single(items));
        inner
    }

    fn mapped(
        &self,
        len: usize,
        is_kept: impl Fn(Variable) -> bool,
        map: impl Fn(&Sequences) -> Sequences,
    ) -> Self {
        let kept = self.variables.iter().filter(|own| is_kept(own.0));
        Self { len, variables: kept.map(|(variable, value)| (*variable, map(value))).collect() }
    }
}
