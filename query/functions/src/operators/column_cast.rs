//! Value extraction: from nodes, or computed values, to a typed column.

use vertq_semantic::runs::Runs;
use vertq_semantic::{Collection, Node, NodeLists, children_in};
use vertq_values::{
    Error, ErrorKind, MAX_DIGITS, Number, Result, ValueType, WrittenTime, excerpt, power_of_ten,
    temporal, trim,
};

use super::coercion::Coercion;
use crate::environment::Environment;
use crate::vector::{
    Cells, Data, Items, Numbers, Sequences, Texts, both_valid, factor, size_bound,
};

/// How values become a typed column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cast {
    pub value_type: ValueType,
    /// The user chose the type, so a value that does not fit is an error and not a null.
    pub pinned: bool,
    pub coercion: Coercion,
    /// The most digits that a decimal may have.
    pub precision: u8,
}

impl Cast {
    pub fn new(value_type: ValueType, pinned: bool, coercion: Coercion) -> Self {
        Self { value_type, pinned, coercion, precision: MAX_DIGITS }
    }

    /// Each row's first value, or a null.
    pub fn firsts(self, environment: &Environment, values: Sequences) -> Result<Cells> {
        match values.firsts() {
            (Runs::Single(_), items) => self.apply(environment, items),
            (runs, Items::Nodes(nodes)) => {
                self.of_nodes(environment, &NodeLists { runs, nodes }.into_firsts())
            }
            (runs, items) => Ok(self.apply(environment, items)?.take(&runs.firsts())),
        }
    }

    pub fn apply(self, environment: &Environment, items: Items) -> Result<Cells> {
        let Self { value_type, pinned, coercion, precision } = self;
        let items = match items {
            Items::Nodes(nodes) => {
                let present = present_nodes(environment.data(), &nodes);
                return self.of_present(environment, &nodes, present);
            }
            Items::Cells(cells) if cells.value_type == value_type && precision == MAX_DIGITS => {
                return Ok(cells);
            }
            Items::Booleans(values) if value_type == ValueType::Boolean => {
                let values = values.into_iter().map(i64::from).collect();
                return Ok(Cells::new(value_type, Data::Narrow(values)));
            }
            other => other,
        };
        let written = pinned.then(|| items.clone());
        let mut cells = match value_type.is_number() {
            true => self.limited(number_cells(coercion.numbers(environment, items), value_type)),
            false => text_cells(coercion.texts(environment, items), value_type),
        };
        if let Some(items) = written.filter(|_| cells.valid.is_some()) {
            let is_missing = |at| items.get(at).as_atomic().is_some_and(|value| value.is_nan());
            let texts = coercion.texts(environment, items.clone());
            self.check_fit(&mut cells, |at| if is_missing(at) { "" } else { &texts[at] })?;
        }
        Ok(cells)
    }

    /// A node may be [`Node::NULL`].
    pub fn of_nodes(self, environment: &Environment, nodes: &[Node]) -> Result<Cells> {
        // Only a missing node has this column, and comparing halves is vectorised everywhere.
        let is_missing = |node: &Node| node.column() == Node::NULL.column();
        let given = (nodes.iter().fold(false, |any, node| any | is_missing(node)))
            .then(|| nodes.iter().map(|&node| node != Node::NULL).collect());
        let present = both_valid(given, &present_nodes(environment.data(), nodes));
        self.of_present(environment, nodes, present)
    }

    fn of_present(
        self,
        environment: &Environment,
        nodes: &[Node],
        present: Option<Vec<bool>>,
    ) -> Result<Cells> {
        let (data, coercion) = (environment.data(), self.coercion);
        let mut cells = match self.value_type {
            // Even where comparisons use doubles, a value loses no digit.
            number if number.is_number() => {
                self.limited(number_cells(Coercion::Trimmed.node_numbers(data, nodes), number))
            }
            other => text_cells(coercion.values(environment, nodes), other),
        };
        if self.pinned {
            let is_present = |at: usize| present.as_ref().is_none_or(|present| present[at]);
            self.check_fit(&mut cells, |at| {
                if is_present(at) { coercion.value(data, nodes[at]) } else { "" }
            })?;
        }
        cells.valid = both_valid(cells.valid, &present);
        Ok(cells)
    }

    /// A decimal with more digits than the precision becomes a null.
    fn limited(self, mut cells: Cells) -> Cells {
        if let Some(limit) = power_of_ten(self.precision).filter(|_| self.precision < MAX_DIGITS) {
            let fits = |number: Number| {
                number.units_at(cells.scale()).is_some_and(|units| units.abs() < limit)
            };
            cells.valid = Some((0..cells.len()).map(|at| fits(cells.number(at))).collect());
        }
        cells
    }

    /// A null that was not empty is a value that did not fit its pinned type, unless it is one of
    /// XML Schema's words for a float.
    fn check_fit<'t>(self, cells: &mut Cells, text: impl Fn(usize) -> &'t str) -> Result<()> {
        for (at, valid) in cells.valid.iter_mut().flatten().enumerate().filter(|one| !*one.1) {
            match (trim(text(at)), &mut cells.data) {
                ("", _) | ("NaN", Data::Float(_)) => {}
                (word @ ("INF" | "+INF" | "-INF"), Data::Float(values)) => {
                    (values[at], *valid) =
                        (if word == "-INF" { f64::NEG_INFINITY } else { f64::INFINITY }, true);
                }
                (misfit, _) => return Err(self.misfit(misfit)),
            }
        }
        Ok(())
    }

    fn misfit(self, text: &str) -> Error {
        let detail = match (self.value_type, WrittenTime::parse(text)) {
            (ValueType::Decimal { scale }, _) if !Number::parse(text).is_nan() => {
                format!("({}, {scale})", self.precision)
            }
            (ValueType::Timestamp { zoned: true, .. }, Some(time)) if !time.moment.zoned => {
                ": it has no time zone, and other values have one".to_owned()
            }
            (ValueType::Date | ValueType::Timestamp { .. }, None)
                if text.contains(|c: char| c.is_ascii_digit()) =>
            {
                format!("; give its format, as in `{}(x, '%d/%m/%Y')`", self.value_type.name())
            }
            _ => String::new(),
        };
        let (text, name) = (excerpt(text), self.value_type.name());
        Error::new(
            ErrorKind::Query,
            format!("the value '{text}' does not fit the type {name}{detail}"),
        )
    }
}

/// Which nodes are not `xsi:nil`; `None` if all.
pub fn present_nodes(data: &Collection, nodes: &[Node]) -> Option<Vec<bool>> {
    let mut present = None;
    let mut columns = data.list("nil").to_vec();
    columns.retain(|&column| data.name_of(column).is_nil());
    if !columns.is_empty() {
        let marks = children_in(data, nodes, &columns);
        let is_set = |&mark: &Node| matches!(trim(data.string_value(mark)), "true" | "1");
        for row in (0..nodes.len()).filter(|&row| marks.of(row).iter().any(is_set)) {
            present.get_or_insert_with(|| vec![true; nodes.len()])[row] = false;
        }
    }
    present
}

/// A number that the type cannot hold becomes a null.
fn number_cells(numbers: Numbers, value_type: ValueType) -> Cells {
    let scale = if let ValueType::Decimal { scale } = value_type { scale } else { 0 };
    let numbers = match numbers {
        Numbers::Fixed { units, scale: own, valid }
            if value_type != ValueType::Float && own == scale =>
        {
            return Cells { value_type, data: Data::Narrow(units), valid };
        }
        Numbers::Fixed { mut units, scale: own, valid }
            if value_type != ValueType::Float
                && let Some(by) = scale.checked_sub(own).and_then(factor)
                && size_bound(&units).is_some_and(|size| size.checked_mul(by).is_some()) =>
        {
            units.iter_mut().for_each(|units| *units *= by);
            return Cells { value_type, data: Data::Narrow(units), valid };
        }
        other => other,
    };
    match value_type {
        ValueType::Float => Cells::floats(numbers.into_doubles().into_iter()),
        ValueType::Integer => Cells::collect(
            value_type,
            numbers.iter().map(|n| n.units_at(0)?.try_into().ok()),
            Data::Narrow,
        ),
        _ => {
            let limit = power_of_ten(MAX_DIGITS).unwrap_or(i128::MAX);
            Cells::collect(
                value_type,
                numbers.iter().map(|n| n.units_at(scale).filter(|units| units.abs() < limit)),
                Data::Wide,
            )
        }
    }
}

fn text_cells(texts: Texts, value_type: ValueType) -> Cells {
    if value_type == ValueType::Text {
        return Cells { value_type, data: Data::Text(texts), valid: None };
    }
    let parse = |text: &str| match (value_type, trim(text)) {
        (ValueType::Date, text) => {
            temporal::date(text).or_else(|| Some(WrittenTime::parse(text)?.days))
        }
        (ValueType::Time(unit), text) => temporal::time(text)?.ticks(unit.per_second()),
        (ValueType::Timestamp { unit, zoned }, text) => temporal::timestamp(text)
            .or_else(|| Some(WrittenTime::parse(text)?.moment))
            .filter(|moment| moment.zoned == zoned)?
            .ticks(unit.per_second()),
        (_, "true" | "1") => Some(1),
        (_, "false" | "0") => Some(0),
        _ => None,
    };
    Cells::collect(value_type, texts.iter().map(parse), Data::Narrow)
}
