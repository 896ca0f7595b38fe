//! Items of any kinds as one typed column.

use hashbrown::HashSet;
use vertq_functions::operators::{Cast, Coercion};
use vertq_functions::serialize::{Parameters, serialize};
use vertq_functions::vector::{Cells, Data, Items, Numbers, Texts};
use vertq_functions::{Environment, Item, NodeRef};
use vertq_semantic::model::DeclaredType;
use vertq_semantic::table::ColumnId;
use vertq_semantic::{Anchor, Collection, Node, column_runs};
use vertq_values::{Atomic, Error, Number, Profile, Result, ValueType, trim};

/// The parts lie one after another.
pub fn cells(environment: &Environment, parts: Vec<Items>) -> Result<Cells> {
    let value_type = value_type(environment, &parts)?;
    let cast = Cast::new(value_type, false, Coercion::Trimmed);
    let parts = parts.into_iter().map(|items| cast_items(environment, cast, items));
    Ok(Cells::concat(value_type, parts.collect::<Result<_>>()?))
}

fn cast_items(environment: &Environment, cast: Cast, items: Items) -> Result<Cells> {
    let value_type = cast.value_type;
    let items = match (items, value_type) {
        (Items::Texts(texts) | Items::Untyped(texts), ValueType::Text) => {
            return Ok(Cells::new(value_type, Data::Text(texts)));
        }
        (Items::Numbers(numbers), ValueType::Float) => {
            return Ok(Cells::new(value_type, Data::Float(numbers.into_doubles())));
        }
        (numbers @ Items::Numbers(_), _) if value_type.is_number() => {
            return cast.apply(environment, numbers);
        }
        (other, _) => match other.into_nodes() {
            Ok(nodes) => return cast.of_nodes(environment, &nodes),
            Err(other) => other.into_vec(),
        },
    };
    let number = |item: &Item| match item.as_atomic().filter(|_| value_type.is_number())? {
        // By its digits, so that 0.1 stays 0.1.
        Atomic::Float(value) => value.to_string().parse().ok().map(Number::Float),
        other => other.to_number(),
    };
    if let Some(numbers) = items.iter().map(number).collect() {
        return cast_items(environment, cast, Items::Numbers(Numbers::Each(numbers)));
    }
    let texts = Texts::try_build(items.len(), |index, out| write(environment, &items[index], out))?;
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
fn value_type(environment: &Environment, parts: &[Items]) -> Result<ValueType> {
    let (data, mut profile, mut columns) = (environment.data(), Profile::default(), HashSet::new());
    let mut add = |item: &Item, profile: &mut Profile| {
        match (item, NodeRef::new(environment, item)) {
            (Item::Atomic(atomic), _) => add_atomic(atomic, profile),
            (Item::Node(node), _) if let Some(column) = column_of(data, *node) => {
                columns.insert(column);
            }
            (_, Some(node)) => _ = profile.add(trim(&node.string_value()?)),
            _ => profile.flags |= Profile::TEXT,
        }
        Ok::<_, Error>(())
    };
    for items in parts {
        match items {
            Items::Texts(_) | Items::Untyped(_) | Items::Unboxed(_) => {
                profile.flags |= Profile::TEXT
            }
            Items::Numbers(Numbers::Doubles(_)) => profile.flags |= Profile::EXPONENT,
            Items::Nodes(nodes) => {
                for run in column_runs(nodes) {
                    let deciding = if run[0].is_labelled() { &run[..1] } else { run };
                    deciding.iter().try_for_each(|&node| add(&Item::Node(node), &mut profile))?;
                }
            }
            Items::Mixed(items) => items.iter().try_for_each(|item| add(item, &mut profile))?,
            typed => (0..typed.len()).try_for_each(|at| add(&typed.get(at), &mut profile))?,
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
