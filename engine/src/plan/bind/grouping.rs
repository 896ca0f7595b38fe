//! The grouping tree.

use vertq_syntax::twig::{self as syntax, ExprKind, Total};
use vertq_values::{Number, Profile, ValueType, excerpt, temporal};

use super::block::check_unique;
use super::expression::bare_name;
use super::{Binder, Place, Scope, call};
use crate::plan::expr::{Aggregate, Expr, Kind, Numeric, Op, Reading, Reducer, Span};
use crate::plan::rules::{Rule, prune_groups};
use crate::plan::tree::{Grouping, Item, Key, SortKey, Window};
use crate::{Error, Result};

/// The most windows that one value may fall into.
const MOST_OVERLAP: i128 = 10_000;

/// What the totals of one grouping can refer to.
pub struct Slots<'a> {
    /// Each key's name, text and type.
    keys: Vec<(String, &'a str, Numeric)>,
    aggregates: Vec<Aggregate>,
    aggregate_texts: Vec<&'a str>,
    /// The items, where their aliases can be used: in `having` and `order by`.
    items: &'a [Total],
    /// The aliases of the items so far, which other items cannot use.
    aliases: Vec<&'a str>,
    /// The item being bound is an aggregate and nothing more, so it may be a list.
    whole_item: Option<Span>,
}

impl<'a> Binder<'a> {
    pub fn grouping(&mut self, written: &'a syntax::Grouping, rows: Scope<'_>) -> Result<Grouping> {
        let mut keys: Vec<Key> = Vec::new();
        let mut key_slots = Vec::new();
        for key in &written.keys {
            let (bound, typed) = self.key(key, rows)?;
            check_unique(&bound.name, keys.iter().map(|key| &*key.name), &key.value.span)?;
            key_slots.push((bound.name.clone(), self.source(&key.value.span), typed));
            keys.push(bound);
        }
        let slots = Slots {
            keys: key_slots,
            aggregates: Vec::new(),
            aggregate_texts: Vec::new(),
            items: &written.items,
            aliases: Vec::new(),
            whole_item: None,
        };
        let outer = self.group.replace(slots);
        let scope = Scope { place: Place::Group, ..rows };

        let mut having = Vec::new();
        for condition in &written.having {
            having.extend(self.expr(condition, scope)?.conjuncts().into_iter().cloned());
        }
        let aggregates_for_having = self.slots().aggregates.len();
        let mut order = Vec::new();
        for key in &written.order {
            let value = self.expr(&key.value, scope)?;
            order.push(SortKey {
                reading: self.reading(&value, None, scope)?,
                value,
                descending: key.descending,
            });
        }
        self.slots().items = &[];
        let items = self.items(written, &keys, rows)?;
        let aggregates = std::mem::take(&mut self.slots().aggregates);
        self.group = outer;

        let never_negative = |value: &Expr| {
            let profile = || self.profile(&self.reach(value, rows), false);
            value.is_nodes() && profile().is_ok_and(|profile| !profile.has(Profile::NEGATIVE))
        };
        let bound =
            |condition| prune_groups::bound(condition, keys.len(), &aggregates, never_negative);
        let prunes = self.settings.allows(Rule::EarlyPruning);
        let bounds = having.iter().filter(|_| prunes).filter_map(bound).collect();
        let names: Vec<_> = keys.iter().map(|key| &*key.name).collect();
        let name = written.alias.clone().unwrap_or_else(|| format!("by_{}", names.join("_")));
        let limit = self.limit(written.limit.as_ref())?;
        Ok(Grouping {
            name,
            keys,
            aggregates,
            bounds,
            having,
            aggregates_for_having,
            order,
            limit,
            items,
        })
    }

    fn slots(&mut self) -> &mut Slots<'a> {
        self.group.as_mut().expect("totals are bound only inside a grouping")
    }

    fn items(
        &mut self,
        written: &'a syntax::Grouping,
        keys: &[Key],
        rows: Scope<'_>,
    ) -> Result<Vec<Item>> {
        let scope = Scope { place: Place::Group, ..rows };
        let mut items: Vec<Item> = Vec::new();
        for total in &written.items {
            let (item, span) = match total {
                Total::Grouping(nested) => {
                    (Item::Grouping(self.grouping(nested, rows)?), &nested.span)
                }
                Total::Value { alias, value: written } => {
                    self.slots().whole_item = Some(written.span.clone());
                    let name = alias.clone().unwrap_or_else(|| self.column_name(written));
                    let value = self.expr(written, scope)?;
                    self.slots().aliases.extend(alias.as_deref());
                    if matches!(value.op, Op::Slot(slot, _) if keys.get(slot).is_some_and(|key| key.name == name))
                    {
                        continue;
                    }
                    (
                        Item::Value { name, reading: self.reading(&value, None, scope)?, value },
                        &written.span,
                    )
                }
            };
            let earlier = keys.iter().map(|key| &*key.name).chain(items.iter().map(Item::name));
            check_unique(item.name(), earlier, span)?;
            items.push(item);
        }
        Ok(items)
    }

    /// What `expr` means among totals, if it is a key, an alias or an aggregate.
    pub fn total(&mut self, expr: &'a syntax::Expr, scope: Scope<'_>) -> Result<Option<Expr>> {
        let (text, name) = (self.source(&expr.span), bare_name(expr));
        let slot = |index, typed: Numeric| {
            Some(Expr::new(Op::Slot(index, typed), Kind::of(typed.value_type), expr.span.clone()))
        };
        let slots = self.slots();
        let aliased = slots.items.iter().find_map(|item| match item {
            Total::Value { alias: Some(alias), value } if Some(&**alias) == name => Some(value),
            _ => None,
        });
        if let Some(value) = aliased {
            let items = std::mem::take(&mut slots.items);
            let bound = self.expr(value, scope)?;
            self.slots().items = items;
            return Ok(Some(Expr { span: expr.span.clone(), ..bound }));
        }
        let by_name = slots.keys.iter().position(|key| Some(&*key.0) == name);
        if let Some(index) = by_name.or_else(|| slots.keys.iter().position(|key| key.1 == text)) {
            return Ok(slot(index, slots.keys[index].2));
        }
        match &expr.kind {
            ExprKind::Call { name, distinct, arguments } => {
                let Some(reducer) = call::reducer(name) else { return Ok(None) };
                let is_list = matches!(reducer, Reducer::Largest(_) | Reducer::Smallest(_));
                if is_list && slots.whole_item.as_ref() != Some(&expr.span) {
                    return Err(Error::query(
                        &expr.span,
                        format!("`{name}` gives a list, so it can only be a column"),
                    ));
                }
                if !slots.aggregate_texts.contains(&text) {
                    let rows = Scope { place: Place::Row, ..scope };
                    let aggregate =
                        self.aggregate(name, reducer, *distinct, arguments, &expr.span, rows)?;
                    self.note_repeated_argument(&aggregate);
                    self.slots().aggregates.push(aggregate);
                    self.slots().aggregate_texts.push(text);
                }
                let slots = self.slots();
                let index =
                    slots.aggregate_texts.iter().position(|known| *known == text).unwrap_or(0);
                Ok(slot(slots.keys.len() + index, slots.aggregates[index].output))
            }
            ExprKind::Variable(name) if self.settings.parameters.contains_key(name) => Ok(None),
            ExprKind::Path(..)
            | ExprKind::Variable(_)
            | ExprKind::Filter(..)
            | ExprKind::Union(_) => Err(self.not_a_total(&expr.span)),
            _ => Ok(None),
        }
    }

    pub fn not_a_total(&self, span: &Span) -> Error {
        let text = excerpt(self.source(span));
        if self.group.as_ref().is_some_and(|slots| slots.aliases.contains(&self.source(span))) {
            let message = format!(
                "`{text}` is a column, which only `having` and `order by` can name: repeat its expression here"
            );
            return Error::query(span, message);
        }
        let message = format!(
            "`{text}` is neither a key nor an aggregate, and a group has many rows: group by it, or write `max({text})` or another aggregate"
        );
        Error::query(span, message)
    }

    /// The key, and the type of its column.
    fn key(&mut self, written: &'a syntax::Key, rows: Scope<'_>) -> Result<(Key, Numeric)> {
        let name = written.alias.clone().unwrap_or_else(|| self.column_name(&written.value));
        let Some(window) = &written.window else {
            let value = self.expr(&written.value, rows)?;
            let reading = self.reading(&value, None, rows)?;
            let is_number = reading.value_type.is_number();
            let whole_digits = if is_number { self.numeric(&value, rows)?.whole_digits } else { 0 };
            let typed = Numeric { value_type: reading.value_type, whole_digits };
            return Ok((Key { name, value, reading, window: None }, typed));
        };
        let mut value = self.expr(&written.value, rows)?;
        let mut input = Numeric::other(self.reading(&value, None, rows)?.value_type);
        match input.value_type {
            ValueType::Date => {}
            ValueType::Boolean | ValueType::Time(_) | ValueType::Timestamp { .. } => {
                return Err(Error::query(&value.span, "a window needs numbers or dates"));
            }
            _ => {
                value = self.operand(&written.value, rows)?;
                input = self.numeric(&value, rows)?;
            }
        }
        let window = self.window(window, input.value_type == ValueType::Date)?;
        let typed =
            Numeric { value_type: window.key_type, whole_digits: input.whole_digits.max(12) };
        Ok((
            Key { name, value, reading: Reading::inferred(input.value_type), window: Some(window) },
            typed,
        ))
    }

    fn window(&mut self, written: &'a syntax::Window, of_dates: bool) -> Result<Window> {
        let mut positive = |expr: &'a syntax::Expr, what| match self.constant(expr)?.reduced() {
            number if number.to_f64() <= 0.0 => {
                Err(Error::query(&expr.span, format!("a window's {what} must be above zero")))
            }
            number if of_dates && number.units_at(0).is_none() => {
                Err(Error::query(&expr.span, "expected a whole number of days"))
            }
            number => Ok(number),
        };
        let size = positive(&written.size, "size")?;
        let step = written.step.as_ref().map_or(Ok(size), |step| positive(step, "step"))?;
        let from = match &written.from {
            Some(from) if of_dates => match self.expr(from, Scope::TOP)?.op {
                Op::Text(text) if let Some(days) = temporal::date(&text) => {
                    Some(Number::integer(days))
                }
                _ => {
                    return Err(Error::query(
                        &from.span,
                        "expected a quoted date, such as '2020-01-01'",
                    ));
                }
            },
            from => from.as_ref().map(|from| self.constant(from)).transpose()?.map(Number::reduced),
        };
        let scale_of =
            |number| if let Some(Number::Exact { scale, .. }) = number { scale } else { 0 };
        let scale = scale_of(Some(size)).max(scale_of(Some(step))).max(scale_of(from));
        let units = |number: Number| {
            let units = number.units_at(scale).filter(|units| i64::try_from(*units).is_ok());
            units.ok_or_else(|| Error::query(&written.size.span, "this window has too many digits"))
        };
        let (size, step, from) = (units(size)?, units(step)?, from.map(units).transpose()?);
        if size / step > MOST_OVERLAP {
            let message =
                format!("each value would fall into more windows than the limit of {MOST_OVERLAP}");
            return Err(Error::query(&written.size.span, message));
        }
        let key_type = match scale {
            _ if of_dates => ValueType::Date,
            0 => ValueType::Integer,
            _ => ValueType::Decimal { scale },
        };
        Ok(Window { key_type, size, step, from })
    }
}
