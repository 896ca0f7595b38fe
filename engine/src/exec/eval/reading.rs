//! Value extraction: from nodes, or computed values, to typed cells.

use vertq_semantic::Node;
use vertq_semantic::table::ColumnId;
use vertq_values::{MAX_DIGITS, Number, ValueType, excerpt, power_of_ten, temporal, trim};

use super::vector::{Numbers, both_valid, factor, size_bound};
use super::{Cells, Data, Frame, Runs};
use crate::exec::Executor;
use crate::plan::bind::is_nil;
use crate::plan::expr::{Axis, Expr, Kind, Op, Reading, Step};
use crate::{Error, Result};

impl<'a> Executor<'a> {
    /// All the values of `expr`, and which belong to each row.
    pub(in crate::exec) fn read(
        self,
        expr: &Expr,
        reading: Reading,
        frame: &Frame<'a>,
    ) -> Result<(Runs, Cells<'a>)> {
        if !expr.is_nodes() {
            return Ok((Runs::Single(frame.len), self.read_computed(expr, reading, frame)?));
        }
        let lists = self.nodes(expr, frame)?;
        Ok((lists.runs, self.read_nodes(&lists.nodes, reading, expr)?))
    }

    /// Each row's first value.
    pub(in crate::exec) fn read_first(
        self,
        expr: &Expr,
        reading: Reading,
        frame: &Frame<'a>,
    ) -> Result<Cells<'a>> {
        match expr.is_nodes() {
            true => self.read_nodes(&self.nodes(expr, frame)?.into_firsts(), reading, expr),
            false => self.read_computed(expr, reading, frame),
        }
    }

    fn read_computed(self, expr: &Expr, reading: Reading, frame: &Frame<'a>) -> Result<Cells<'a>> {
        let value_type = reading.value_type;
        let cells = match (&expr.op, &expr.kind) {
            (Op::Slot(slot, typed), _) if typed.value_type == value_type => {
                return Ok(frame.slot(*slot));
            }
            (Op::Aggregate(aggregate), _)
                if aggregate.output.value_type == value_type && !expr.uses.is_shared() =>
            {
                return self.reduce_each_row(aggregate, frame);
            }
            (_, Kind::Boolean) if value_type == ValueType::Boolean => {
                let values = self.booleans(expr, frame)?.into_iter().map(i64::from).collect();
                return Ok(Cells { value_type, data: Data::Narrow(values), valid: None });
            }
            _ if value_type.is_number() => number_cells(self.numbers(expr, frame)?, value_type),
            _ => text_cells(self.texts(expr, frame)?, value_type),
        };
        if reading.pinned && cells.valid.is_some() {
            let is_missing = |text: &str| expr.kind == Kind::Number && text == "NaN";
            let texts = self.texts(expr, frame)?;
            check_fit(
                &cells,
                expr,
                |index| if is_missing(texts[index]) { "" } else { texts[index] },
            )?;
        }
        Ok(cells)
    }

    /// A node may be [`Node::NULL`]. `expr` is where they came from, for an error.
    pub(in crate::exec) fn read_nodes(
        self,
        nodes: &[Node],
        reading: Reading,
        expr: &Expr,
    ) -> Result<Cells<'a>> {
        let present = self.present_nodes(nodes);
        let mut cells = match reading.value_type {
            // Even where comparisons follow XPath 1.0 and use doubles, a value loses no digit.
            number if number.is_number() && self.strict => number_cells(
                Numbers::Each(self.values_of(nodes).into_iter().map(Number::parse).collect()),
                number,
            ),
            number if number.is_number() => number_cells(self.numbers_of(nodes), number),
            other => text_cells(self.values_of(nodes), other),
        };
        if reading.pinned {
            let is_present = |index: usize| present.as_ref().is_none_or(|present| present[index]);
            check_fit(
                &cells,
                expr,
                |index| if is_present(index) { self.value(nodes[index]) } else { "" },
            )?;
        }
        cells.valid = both_valid(cells.valid, &present);
        Ok(cells)
    }

    /// Which nodes are neither missing nor `xsi:nil`; `None` if all.
    pub(in crate::exec) fn present_nodes(self, nodes: &[Node]) -> Option<Vec<bool>> {
        // Only a missing node has this column, and comparing halves is vectorised everywhere.
        let is_missing = |node: &Node| node.column() == Node::NULL.column();
        let mut present = (nodes.iter().fold(false, |any, node| any | is_missing(node)))
            .then(|| nodes.iter().map(|&node| node != Node::NULL).collect::<Vec<_>>());
        let columns = self
            .data
            .list("nil")
            .iter()
            .copied()
            .filter(|&column| is_nil(self.data.name_of(column)));
        let columns: Vec<ColumnId> = columns.collect();
        if !columns.is_empty() {
            let step = Step {
                axis: Axis::Attribute,
                columns: columns.into(),
                unlabelled: None,
                predicates: Vec::new(),
                label: "".into(),
            };
            let marks = self.children(nodes, &step);
            for row in 0..nodes.len() {
                if marks.of(row).iter().any(|&mark| matches!(trim(self.value(mark)), "true" | "1"))
                {
                    present.get_or_insert_with(|| vec![true; nodes.len()])[row] = false;
                }
            }
        }
        present
    }
}

/// A null that was not empty is a value that did not fit its pinned type.
fn check_fit<'t>(cells: &Cells<'_>, expr: &Expr, text: impl Fn(usize) -> &'t str) -> Result<()> {
    let mut nulls = cells.valid.iter().flatten().enumerate().filter(|(_, valid)| !**valid);
    match nulls.find_map(|(index, _)| Some(trim(text(index))).filter(|text| !text.is_empty())) {
        Some(misfit) => {
            let message = format!(
                "the value '{}' does not fit the type {}",
                excerpt(misfit),
                cells.value_type.name()
            );
            Err(Error::query(&expr.span, message))
        }
        None => Ok(()),
    }
}

/// A number that the type cannot hold becomes a null.
fn number_cells<'a>(numbers: Numbers, value_type: ValueType) -> Cells<'a> {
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
        ValueType::Float => Cells::collect(
            value_type,
            numbers.iter().map(|n| Some(n.to_f64()).filter(|value| value.is_finite())),
            Data::Float,
        ),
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

fn text_cells(texts: Vec<&str>, value_type: ValueType) -> Cells<'_> {
    if value_type == ValueType::Text {
        return Cells { value_type, data: Data::Text(texts), valid: None };
    }
    let parse = |text: &str| match (value_type, trim(text)) {
        (ValueType::Date, text) => temporal::date(text),
        (ValueType::Time(unit), text) => temporal::time(text)?.ticks(unit.per_second()),
        (ValueType::Timestamp { unit, zoned }, text) => match temporal::date(text) {
            Some(days) if !zoned => days.checked_mul(temporal::SECONDS_PER_DAY * unit.per_second()),
            _ => temporal::timestamp(text)
                .filter(|moment| moment.zoned == zoned)?
                .ticks(unit.per_second()),
        },
        (_, "true" | "1") => Some(1),
        (_, "false" | "0") => Some(0),
        _ => None,
    };
    Cells::collect(value_type, texts.into_iter().map(parse), Data::Narrow)
}
