//! Values as small integers: from the columns' dictionaries where they have them.

use std::hash::Hash;

use hashbrown::HashMap;
use vertq_functions::operators::{Cast, Coercion, present_nodes};
use vertq_functions::vector::{Cells, Data, Items, Sequences, Texts};
use vertq_semantic::keys::Interner;
use vertq_semantic::model::Property;
use vertq_semantic::runs::{NO_ROW, Runs};
use vertq_semantic::runtime::memory::large_vec;
use vertq_semantic::table::ColumnId;
use vertq_semantic::{Collection, Node, NodeLists, column_runs};
use vertq_values::{Result, ValueType, trim};

use super::documents::node_lists;
use crate::context::Context;

pub struct Coded {
    pub runs: Runs,
    /// An index into `values`, or [`NO_ROW`] for a null.
    pub codes: Vec<u32>,
    /// Distinct; some may not occur.
    pub values: Cells,
}

impl Coded {
    pub fn new(runs: Runs, cells: &Cells) -> Self {
        let value_type = cells.value_type;
        let (mut codes, data) = match &cells.data {
            Data::Narrow(values) => {
                dense(values).unwrap_or_else(|| hashed(values, |value| value, Data::Narrow))
            }
            Data::Text(texts) => {
                let mut codes = Vec::with_capacity(texts.len());
                let distinct = texts.derived(|texts| text_codes(texts, &mut codes));
                (codes, Data::Text(distinct))
            }
            Data::Wide(values) => hashed(values, |value| value, Data::Wide),
            // Adding zero makes the two zeros one.
            Data::Float(values) => hashed(values, |value| (value + 0.0).to_bits(), Data::Float),
        };
        for (code, &valid) in codes.iter_mut().zip(cells.valid.iter().flatten()) {
            *code = if valid { *code } else { NO_ROW };
        }
        Self { runs, codes, values: Cells { value_type, data, valid: None } }
    }

    /// The rows of each part in turn.
    pub fn concat(parts: Vec<Self>, value_type: ValueType) -> Self {
        let values = Cells::concat(value_type, parts.iter().map(|it| it.values.clone()).collect());
        let Self { codes: shared, values, .. } = Self::new(Runs::Single(values.len()), &values);
        let (mut codes, mut rest) =
            (large_vec(parts.iter().map(|it| it.codes.len()).sum()), &*shared);
        for part in &parts {
            let own = rest.split_off(..part.values.len()).unwrap_or_default();
            codes.extend(
                part.codes.iter().map(|&code| own.get(code as usize).map_or(NO_ROW, |it| *it)),
            );
        }
        let runs = match parts.iter().all(|part| matches!(part.runs, Runs::Single(_))) {
            true => Runs::Single(codes.len()),
            false => Runs::from_lengths(
                parts.iter().flat_map(|it| it.runs.ranges().map(|own| own.len())),
            ),
        };
        Self { runs, codes, values }
    }

    /// Leaves each row each of its codes once, or else one null.
    pub fn once_for_each_row(self) -> Self {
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
fn dense(values: &[i64]) -> Option<(Vec<u32>, Data)> {
    let (min, max) = values
        .iter()
        .fold((i64::MAX, i64::MIN), |(min, max), &value| (min.min(value), max.max(value)));
    (min <= max && max.abs_diff(min) < (2 * values.len() as u64 + 64).min(1 << 31)).then(|| {
        (
            values.iter().map(|value| (value - min) as u32).collect(),
            Data::Narrow((0..max - min + 1).map(|above| min + above).collect()),
        )
    })
}

fn hashed<T: Copy, K: Hash + Eq>(
    values: &[T],
    key: impl Fn(T) -> K,
    data: fn(Vec<T>) -> Data,
) -> (Vec<u32>, Data) {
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

/// Gives the distinct texts. Neighbours that are one and the same view, as names are, share a code
/// without being hashed.
fn text_codes<'t>(texts: &[&'t str], codes: &mut Vec<u32>) -> Vec<&'t str> {
    let (mut table, mut distinct) = (HashMap::with_capacity(texts.len().min(3000)), Vec::new());
    for run in texts.chunk_by(|a, b| std::ptr::eq(*a, *b)) {
        // An empty text may point nowhere, and comparing it then stalls the processor.
        let code =
            *table.entry(Some(run[0]).filter(|text| !text.is_empty())).or_insert_with(|| {
                distinct.push(run[0]);
                distinct.len() as u32 - 1
            });
        codes.resize(codes.len() + run.len(), code);
    }
    distinct
}

pub fn coded(cx: &Context<'_>, values: Sequences, cast: Cast) -> Result<Coded> {
    let (runs, items) = values.packed(cx.runtime())?;
    if let Items::Nodes(nodes) = &items
        && cast.value_type == ValueType::Text
        && cast.coercion == Coercion::Trimmed
        && present_nodes(cx.data(), nodes).is_none()
        && let Some(coded) = by_dictionaries(cx, &runs, nodes, cast.coercion)
    {
        return Ok(coded);
    }
    Ok(Coded::new(runs, &cast.apply(cx.environment, items)?))
}

/// The values of nodes as text, if their columns' dictionaries hold those.
pub fn by_dictionaries(
    cx: &Context<'_>,
    runs: &Runs,
    nodes: &[Node],
    coercion: Coercion,
) -> Option<Coded> {
    let mut codes = None;
    let texts = Texts::borrowed(&cx.environment.corpus, |corpus| {
        let texts;
        (codes, texts) = dictionary_codes(&corpus.data, nodes, coercion).unzip();
        texts.unwrap_or_default()
    });
    let values = Cells::new(ValueType::Text, Data::Text(texts));
    Some(Coded { codes: codes?, runs: runs.clone(), values })
}

/// A code for each object: by its name and declared key, else by its node.
pub fn identities(cx: &Context<'_>, objects: Sequences) -> Result<Coded> {
    let (data, model) = (cx.data(), &cx.environment.corpus.model);
    let NodeLists { runs, nodes } = node_lists(cx, objects)?;
    let (mut keys, mut properties, mut key) = (Interner::default(), HashMap::new(), String::new());
    let mut identity = |node: Node| {
        let name = &data.name_of(Some(node).filter(|node| node.is_labelled())?.column()).local;
        let parts: &Vec<_> = properties.entry(node.column()).or_insert_with(|| {
            model
                .key(data, node.column())
                .iter()
                .map(|path| Property::new(data, name, path))
                .collect()
        });
        parts.first()?;
        key.clear();
        for part in parts {
            key.extend([trim(data.string_value(*part.of(node).first()?)), "\0"]);
        }
        key.push_str(name);
        Some(-1 - i64::from(keys.intern(0, key.as_bytes())))
    };
    let identities =
        nodes.into_iter().map(|node| identity(node).unwrap_or(node.0 as i64)).collect();
    Ok(Coded::new(runs, &Cells::new(ValueType::Integer, Data::Narrow(identities))))
}

/// Only each column's distinct values are read, and only hashed if there are several columns.
fn dictionary_codes<'a>(
    data: &'a Collection,
    nodes: &[Node],
    coercion: Coercion,
) -> Option<(Vec<u32>, Vec<&'a str>)> {
    let usable = |node: Node| {
        let is_trimmed = node.is_labelled() && !data.keeps_padding(node.column());
        let column = is_trimmed.then(|| data.column(node.column()))?;
        let dictionary = column.suits_dictionary().then(|| column.dictionary())?;
        let is_usable = dictionary.distinct as usize <= 8 * nodes.len()
            && (coercion == Coercion::Trimmed || !column.is_padded(dictionary));
        is_usable.then_some((column, dictionary))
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
            (0..dictionary.distinct).map(|code| column.value(dictionary.first_row(code))).collect(),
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
