//! Items of any kinds as one typed column.

use hashbrown::HashSet;
use vertq_functions::operators::{Cast, Coercion};
use vertq_functions::serialize::{Parameters, serialize};
use vertq_functions::vector::{Cells, Data, Items, Numbers, Texts};
use vertq_functions::{Environment, Item, NodeRef};
use vertq_semantic::model::DeclaredType;
use vertq_semantic::table::ColumnId;
use vertq_semantic::{Anchor, Collection, Node};
use vertq_values::{Atomic, Number, Profile, Result, ValueType, trim};

pub fn cells(environment: &Environment, items: &[&Item]) -> Result<Cells> {
    let value_type = value_type(environment, items)?;
    let cast = Cast::new(value_type, false, Coercion::Trimmed);
    if let Some(nodes) = items.iter().map(|item| item.as_node()).collect::<Option<Vec<_>>>() {
        return cast.of_nodes(environment, &nodes);
    }
    let number = |item: &&Item| match item.as_atomic()? {
        // By its digits, so that 0.1 stays 0.1.
        Atomic::Float(value) => value.to_string().parse().ok().map(Number::Float),
        other => other.to_number(),
    };
    if let Some(numbers) = items.iter().map(number).collect::<Option<Vec<_>>>() {
        return match value_type {
            ValueType::Float => {
                let values = numbers.into_iter().map(Number::to_f64).collect();
                Ok(Cells::new(value_type, Data::Float(values)))
            }
            _ => cast.apply(environment, Items::Numbers(Numbers::Each(numbers))),
        };
    }
    let texts = Texts::try_build(items.len(), |index, out| write(environment, items[index], out))?;
    match value_type {
        ValueType::Text => Ok(Cells::new(value_type, Data::Text(texts))),
        _ => cast.apply(environment, Items::Texts(texts)),
    }
}

fn write(environment: &Environment, item: &Item, out: &mut String) -> Result<()> {
    let room = out.capacity();
    match (item, NodeRef::new(environment, item)) {
        (Item::Atomic(atomic), _) => atomic.write(out),
        (_, Some(node)) => out.push_str(trim(&node.string_value()?)),
        _ => out.push_str(&serialize(
            environment,
            std::slice::from_ref(item),
            &Parameters::adaptive(),
        )?),
    }
    let has_grown = out.capacity() > room;
    environment.runtime.check_fits(if has_grown { out.len() } else { 0 }, 3, "bytes of text")
}

/// The type that all items share, or else text.
fn value_type(environment: &Environment, items: &[&Item]) -> Result<ValueType> {
    let (data, mut profile, mut columns) = (environment.data(), Profile::default(), HashSet::new());
    let mut last = None;
    for item in items {
        match (item, NodeRef::new(environment, item)) {
            (Item::Atomic(atomic), _) => add_atomic(atomic, &mut profile),
            (Item::Node(node), _) if let Some(column) = column_of(data, *node) => {
                if last.replace(column) != Some(column) {
                    columns.insert(column);
                }
            }
            (_, Some(node)) => _ = profile.add(trim(&node.string_value()?)),
            _ => profile.flags |= Profile::TEXT,
        }
    }
    let (computed, mut declared) = (profile.kinds(), Vec::new());
    for column in with_namesakes(data, columns) {
        profile.merge(data.column(column).profile());
        declared.push(environment.corpus.model.declared_type(data, column));
    }
    let is_numeric =
        profile.kinds() & !(Profile::INTEGER | Profile::DECIMAL | Profile::EXPONENT) == 0;
    Ok(match (DeclaredType::common(&declared).filter(|_| computed == 0), profile.value_type()) {
        (Some(declared), _) => declared.or_text(&profile).value_type(&profile),
        (None, ValueType::Text) if is_numeric && computed != 0 => ValueType::Float,
        (None, inferred) => inferred,
    })
}

fn add_atomic(atomic: &Atomic, profile: &mut Profile) {
    let mut exact = |units: i128, scale: u8, kind| {
        let digits = units.unsigned_abs().checked_ilog10().map_or(0, |log| log as u16 + 1);
        profile.whole_digits = profile.whole_digits.max(digits.saturating_sub(scale.into()));
        profile.scale = profile.scale.max(scale.into());
        kind | if i64::try_from(units).is_err() { Profile::BEYOND_INT64 } else { 0 }
    };
    profile.flags |= match atomic {
        Atomic::Integer(units, _) => exact(*units, 0, Profile::INTEGER),
        Atomic::Decimal(units, scale) => exact(*units, *scale, Profile::DECIMAL),
        Atomic::Float(_) | Atomic::Double(_) => Profile::EXPONENT,
        Atomic::Boolean(_) => Profile::BOOLEAN,
        // A year alone would pass for a number.
        Atomic::DateTime(..) if atomic.text().len() >= 8 => {
            profile.add(&atomic.text());
            return;
        }
        _ => Profile::TEXT,
    };
}

/// The column that has a node's value.
fn column_of(data: &Collection, node: Node) -> Option<ColumnId> {
    let element = node.with(Anchor::Labelled);
    (node.is_labelled() || (node.anchor() == Anchor::FirstText && data.is_leaf(element)))
        .then(|| element.column())
}

/// With the columns of the same name and parent's name in all other blocks, so that a type does not
/// depend on which rows were found.
fn with_namesakes(data: &Collection, mut columns: HashSet<ColumnId>) -> HashSet<ColumnId> {
    let names = |id: ColumnId| {
        (data.column(id).name, data.parent_columns(id).next().map(|it| data.column(it).name))
    };
    let wanted: HashSet<_> = columns.iter().map(|&id| names(id)).collect();
    for (name, _) in &wanted {
        let list = data.list(&data.names()[*name as usize].local);
        columns.extend(list.iter().filter(|&&id| wanted.contains(&names(id))));
    }
    columns
}
