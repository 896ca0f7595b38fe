//! The grouping tree.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use super::Cell;
use super::aggregate::{self, Aggregate, as_number};
use super::cell::Finite;
use super::column::{Column, computed};
use super::records::{Order, refuse_repeated_names, sorted};
use super::rows::Universe;
use crate::Result;
use crate::number::Number;
use crate::syntax::{Expr, Grouping, Item, Key, Window};
use crate::value::Value;
use crate::xpath::{Context, Evaluator};

pub struct Groups<'a> {
    evaluator: &'a Evaluator<'a>,
    universe: &'a Universe,
    /// Typing a column reads the whole source, so it is done once for each place in the query.
    keys: Memo<Column>,
    aggregates: Memo<Aggregate>,
}

type Memo<T> = RefCell<HashMap<*const Expr, Rc<T>>>;

fn once<T>(memo: &Memo<T>, place: &Expr, make: impl FnOnce() -> Result<T>) -> Result<Rc<T>> {
    let place = std::ptr::from_ref(place);
    if !memo.borrow().contains_key(&place) {
        memo.borrow_mut().insert(place, Rc::new(make()?));
    }
    Ok(memo.borrow()[&place].clone())
}

impl<'a> Groups<'a> {
    pub fn new(evaluator: &'a Evaluator, universe: &'a Universe) -> Self {
        Groups { evaluator, universe, keys: Memo::default(), aggregates: Memo::default() }
    }

    /// One record for each group of `rows`.
    pub fn records(&self, grouping: &Grouping, rows: &[Context]) -> Result<Vec<Cell>> {
        let mut groups: BTreeMap<Vec<Cell>, Vec<Context>> = BTreeMap::new();
        for row in rows {
            let mut combinations = vec![Vec::new()];
            for key in &grouping.keys {
                let values = self.key_values(key, row)?;
                let extend = |start: &Vec<Cell>, value: &Cell| {
                    start.iter().chain([value]).cloned().collect()
                };
                combinations = combinations
                    .iter()
                    .flat_map(|start| values.iter().map(|value| extend(start, value)))
                    .collect();
            }
            for combination in combinations {
                groups.entry(combination).or_default().push(row.clone());
            }
        }

        let mut keyed = Vec::new();
        'groups: for (values, rows) in groups {
            // Last of all, groups are ordered by each key as it ranks, and then as text.
            let by_keys: Vec<_> =
                values.iter().flat_map(|value| [value.clone(), value.clone()]).collect();
            let keys = grouping.keys.iter().map(|key| key.term.name.clone()).zip(values).collect();
            let record = self.record(keys, &grouping.items, &rows)?;
            for condition in &grouping.having {
                if !as_value(self.total(condition, &record, &rows)?)?.is_true() {
                    continue 'groups;
                }
            }
            let sort_keys =
                grouping.order.iter().map(|sort| self.total(&sort.expr, &record, &rows));
            keyed.push((
                sort_keys.chain(by_keys.into_iter().map(Ok)).collect::<Result<_>>()?,
                record,
            ));
        }
        let keys = || grouping.keys.iter().map(|key| &key.term);
        let written = grouping.order.iter().map(|sort| {
            let named = keys().find(|key| Some(key.name.as_str()) == sort.expr.bare_name());
            Order {
                descending: sort.descending,
                as_text: named.map_or(&sort.expr, |key| &key.expr).ranks_as_text(),
            }
        });
        let of_keys = keys().flat_map(|key| [key.expr.ranks_as_text(), true]);
        let order = written.chain(of_keys.map(|as_text| Order { descending: false, as_text }));
        let mut records = sorted(keyed, &order.collect::<Vec<_>>());
        records.truncate(grouping.limit.unwrap_or(usize::MAX));
        Ok(records)
    }

    /// A group's keys, then its items.
    pub fn record(
        &self,
        mut columns: Vec<(String, Cell)>,
        items: &[Item],
        rows: &[Context],
    ) -> Result<Cell> {
        let keys = Cell::Struct(columns.clone());
        for item in items {
            columns.push(match item {
                Item::Total(term) => (term.name.clone(), self.total(&term.expr, &keys, rows)?),
                Item::Grouping(nested) => {
                    (nested.name.clone(), Cell::List(self.records(nested, rows)?))
                }
            });
        }
        refuse_repeated_names(columns.iter().map(|(name, _)| name.as_str()))?;
        Ok(Cell::Struct(columns))
    }

    /// The groups that `row` joins for one key.
    fn key_values(&self, key: &Key, row: &Context) -> Result<BTreeSet<Cell>> {
        let expr = &key.term.expr;
        let column = once(&self.keys, expr, || Column::new(self.evaluator, expr, self.universe))?;
        let mut cells = column.cells(self.evaluator, row)?;
        cells.retain(|cell| *cell != Cell::Null);
        let numbers: Vec<Number> =
            cells.iter().filter_map(|cell| as_number(self.evaluator, cell)).collect();
        Ok(match &key.window {
            None if !cells.is_empty() => cells.into_iter().collect(),
            Some(window) if !numbers.is_empty() => {
                numbers.into_iter().flat_map(|number| starts(window, number)).collect()
            }
            _ => BTreeSet::from([Cell::Null]),
        })
    }

    /// An expression over a whole group: aggregates and the columns of `record`, combined.
    fn total(&self, expr: &Expr, record: &Cell, rows: &[Context]) -> Result<Cell> {
        if let Some(cell) = record.named(expr) {
            return Ok(cell.clone());
        }
        let constant =
            |operand: &Expr| Ok(Expr::Constant(as_value(self.total(operand, record, rows)?)?));
        let over_constants = match expr {
            Expr::Call { name, distinct, arguments }
                if aggregate::NAMES.contains(&name.as_str()) =>
            {
                let make =
                    || Aggregate::new(self.evaluator, name, *distinct, arguments, self.universe);
                return once(&self.aggregates, expr, make)?.over(self.evaluator, rows);
            }
            Expr::Call { name, distinct, arguments } => {
                let arguments = arguments.iter().map(constant).collect::<Result<_>>()?;
                Expr::Call { name: name.clone(), distinct: *distinct, arguments }
            }
            Expr::Binary(left, operator, right) => {
                Expr::Binary(constant(left)?.into(), *operator, constant(right)?.into())
            }
            Expr::Negate(operand) => Expr::Negate(constant(operand)?.into()),
            Expr::Constant(_) | Expr::Variable(_) => expr.clone(),
            _ => return Err("in a group, a path must be inside an aggregate".into()),
        };
        Ok(computed(self.evaluator, self.evaluator.value(&over_constants, &Context::default())?))
    }
}

/// Null acts as a missing node: it fails comparisons, and arithmetic on it gives null.
fn as_value(cell: Cell) -> Result<Value> {
    Ok(match cell {
        Cell::Bool(truth) => Value::Bool(truth),
        Cell::Number(Finite(number)) => Value::Number(number),
        Cell::Text(text) | Cell::Moment(_, text) => Value::Text(text),
        Cell::Null => Value::Nodes(Vec::new()),
        Cell::List(_) | Cell::Struct(_) => return Err("a list cannot be an operand".into()),
    })
}

/// The start of each window that holds `number`.
fn starts(window: &Window, number: Number) -> Vec<Cell> {
    let origin = window.from.unwrap_or(Number::whole(0));
    // A remainder has its dividend's sign, so this start is within one step of the number, on either side.
    let near = number.minus(number.minus(origin).modulo(window.step));
    std::iter::successors(Some(near), |start| Some(start.minus(window.step)))
        .take_while(|start| Finite(number) < Finite(start.plus(window.size)))
        .filter(|&start| {
            Finite(start) <= Finite(number)
                && window.from.is_none_or(|from| Finite(from) <= Finite(start))
        })
        .map(Cell::number)
        .collect()
}
