//! Values as small integers: from the columns' dictionaries where they have them.

use std::hash::Hash;

use hashbrown::HashMap;
use vertq_semantic::Node;
use vertq_semantic::table::ColumnId;
use vertq_values::ValueType;

use crate::Result;
use crate::exec::Executor;
use crate::exec::eval::{Cells, Data, Frame, NO_ROW, Runs, column_runs};
use crate::plan::expr::{Expr, Reading};
use crate::plan::tree::Key;

pub struct Coded<'a> {
    pub runs: Runs,
    /// An index into `values`, or [`NO_ROW`] for a null.
    pub codes: Vec<u32>,
    /// Distinct; some may not occur.
    pub values: Cells<'a>,
}

impl<'a> Coded<'a> {
    pub fn new(runs: Runs, cells: &Cells<'a>) -> Self {
        let value_type = cells.value_type;
        let (mut codes, data) = match &cells.data {
            Data::Narrow(values) => {
                dense(values).unwrap_or_else(|| hashed(values, |value| value, Data::Narrow))
            }
            Data::Text(values) => hashed(values, |value| value, Data::Text),
            Data::Wide(values) => hashed(values, |value| value, Data::Wide),
            // Adding zero makes the two zeros one.
            Data::Float(values) => hashed(values, |value| (value + 0.0).to_bits(), Data::Float),
        };
        for (code, &valid) in codes.iter_mut().zip(cells.valid.iter().flatten()) {
            *code = if valid { *code } else { NO_ROW };
        }
        Self { runs, codes, values: Cells { value_type, data, valid: None } }
    }

    /// Leaves each row each of its codes once, or else one null.
    fn once_for_each_row(self) -> Self {
        let Runs::Offsets(_) = self.runs else { return self };
        if !self.runs.has_several() {
            let code = |first: u32| self.codes.get(first as usize).copied().unwrap_or(NO_ROW);
            return Self {
                runs: Runs::Single(self.runs.rows()),
                codes: self.runs.firsts().into_iter().map(code).collect(),
                ..self
            };
        }
        let (mut codes, mut offsets) = (Vec::with_capacity(self.codes.len()), vec![0]);
        let mut last_row = vec![NO_ROW; self.values.len()];
        for (row, range) in (0..).zip(self.runs.ranges()) {
            let before = codes.len();
            let is_new = |&&code: &&u32| {
                code != NO_ROW && std::mem::replace(&mut last_row[code as usize], row) != row
            };
            codes.extend(self.codes[range].iter().filter(is_new));
            if codes.len() == before {
                codes.push(NO_ROW);
            }
            offsets.push(codes.len() as u32);
        }
        Self { runs: Runs::from_offsets(offsets), codes, ..self }
    }
}

/// Integers that lie close together are their own codes.
fn dense<'a>(values: &[i64]) -> Option<(Vec<u32>, Data<'a>)> {
    let (min, max) = values
        .iter()
        .fold((i64::MAX, i64::MIN), |(min, max), &value| (min.min(value), max.max(value)));
    (min <= max && max.abs_diff(min) < (2 * values.len() as u64 + 64).min(1 << 31)).then(|| {
        (
            values.iter().map(|value| (value - min) as u32).collect(),
            Data::Narrow((min..=max).collect()),
        )
    })
}

fn hashed<'a, T: Copy, K: Hash + Eq>(
    values: &[T],
    key: impl Fn(T) -> K,
    data: fn(Vec<T>) -> Data<'a>,
) -> (Vec<u32>, Data<'a>) {
    let (mut table, mut distinct) = (HashMap::new(), Vec::new());
    let code = |&value: &T| {
        *table.entry(key(value)).or_insert_with(|| {
            distinct.push(value);
            distinct.len() as u32 - 1
        })
    };
    let codes = values.iter().map(code).collect();
    (codes, data(distinct))
}

impl<'a> Executor<'a> {
    pub(super) fn key_codes(self, key: &Key, rows: &Frame<'a>) -> Result<Coded<'a>> {
        match key.window {
            None => Ok(self.coded(&key.value, key.reading, rows)?.once_for_each_row()),
            Some(window) => self.windows(key, window, rows),
        }
    }

    pub(super) fn coded(
        self,
        expr: &Expr,
        reading: Reading,
        rows: &Frame<'a>,
    ) -> Result<Coded<'a>> {
        if !expr.is_nodes() {
            return Ok(Coded::new(Runs::Single(rows.len), &self.read_first(expr, reading, rows)?));
        }
        let lists = self.nodes(expr, rows)?;
        let by_dictionary = reading.value_type == ValueType::Text
            && !self.strict
            && self.present_nodes(&lists.nodes).is_none();
        Ok(match by_dictionary.then(|| self.dictionary_codes(&lists.nodes)).flatten() {
            Some((codes, texts)) => Coded {
                runs: lists.runs,
                codes,
                values: Cells { value_type: ValueType::Text, data: Data::Text(texts), valid: None },
            },
            None => Coded::new(lists.runs, &self.read_nodes(&lists.nodes, reading, expr)?),
        })
    }

    /// Only each column's distinct values are read, and only hashed if there are several columns.
    fn dictionary_codes(self, nodes: &[Node]) -> Option<(Vec<u32>, Vec<&'a str>)> {
        let usable = |node: Node| {
            let column = node.is_labelled().then(|| self.data.column(node.column()))?;
            let dictionary = column.suits_dictionary().then(|| column.dictionary())?;
            (dictionary.distinct as usize <= 8 * nodes.len()).then_some((column, dictionary))
        };
        let first = *nodes.first()?;
        let mut codes = Vec::with_capacity(nodes.len());
        let is_one_column = column_runs(nodes).next()?.len() == nodes.len();
        let (column, dictionary) = usable(first)?;
        if is_one_column && dictionary.distinct as usize <= nodes.len() {
            dictionary
                .codes
                .gather(nodes.iter().map(|node| node.row()), &mut codes, |code| code as u32);
            return Some((
                codes,
                (0..dictionary.distinct)
                    .map(|code| column.value(dictionary.first_row(code)))
                    .collect(),
            ));
        }
        let mut translations: HashMap<ColumnId, Vec<u32>> = HashMap::new();
        let (mut table, mut texts) =
            (HashMap::with_capacity(nodes.len().min(dictionary.distinct as usize)), Vec::new());
        for run in column_runs(nodes) {
            let (column, dictionary) = usable(run[0])?;
            let translation = translations
                .entry(run[0].column())
                .or_insert_with(|| vec![NO_ROW; dictionary.distinct as usize]);
            let start = codes.len();
            dictionary.codes.gather(run.iter().map(|node| node.row()), &mut codes, |c| c as u32);
            for (code, node) in codes[start..].iter_mut().zip(run) {
                let shared = &mut translation[*code as usize];
                if *shared == NO_ROW {
                    *shared = *table.entry(column.value(node.row())).or_insert_with_key(|&text| {
                        texts.push(text);
                        texts.len() as u32 - 1
                    });
                }
                *code = *shared;
            }
        }
        Some((codes, texts))
    }
}
