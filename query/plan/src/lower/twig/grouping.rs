//! The grouping tree.

use vertq_functions::aggregates::{Trend, find_aggregate};
use vertq_syntax::Span;
use vertq_syntax::twig::{self as syntax, ExprKind, Total};
use vertq_values::{Error, Number, Profile, Result, ValueType, excerpt, temporal};

use super::binder::{Binder, Meaning, Place, Scope, Totals};
use super::block::check_unique;
use super::expression::bare_name;
use crate::numeric::Numeric;
use crate::tree::{
    Condition, Content, Expr, Field, Key, Op, Operator, Plan, Role, SortKey, Window,
};
use crate::uses::Variable;

/// The most windows that one value may fall into.
const MOST_OVERLAP: i128 = 10_000;

impl<'a> Binder<'a> {
    /// The plan of one level of the tree. If it is `nested`, its rows are the groups of the level above.
    pub fn grouping(
        &mut self,
        written: &'a syntax::Grouping,
        nested: bool,
        rows: Scope<'_>,
    ) -> Result<(String, Plan)> {
        let (mut keys, mut fields, mut named_keys) = (Vec::new(), Vec::<Field>::new(), Vec::new());
        for written in &written.keys {
            let name = written.alias.clone().unwrap_or_else(|| self.column_name(&written.value));
            let (key, typed) = self.key(written, rows)?;
            let span = &written.value.span;
            check_unique(&name, fields.iter().map(|field| &*field.name), span)?;
            named_keys.push((name.clone(), self.source(span), key.variable));
            let (value, content) = (
                self.variable_expr(key.variable, span),
                Content::Value(self.inferred(typed.value_type)),
            );
            fields.push(Field { name, value, list: false, role: Role::Key, content });
            keys.push(key);
        }
        let names: Vec<_> = fields.iter().map(|key| &*key.name).collect();
        let name = written.alias.clone().unwrap_or_else(|| format!("by_{}", names.join("_")));
        let outer = self.group.replace(Totals {
            keys: named_keys,
            items: &written.items,
            ..Totals::default()
        });
        let scope = Scope { place: Place::Group, ..rows };

        let mut having = Vec::new();
        for condition in &written.having {
            self.expr(condition, scope)?.split_conjuncts(&mut having);
        }
        let for_having = self.totals().aggregates.len();
        let mut order = Vec::new();
        for key in &written.order {
            let value = self.expr(&key.value, scope)?;
            order.push(SortKey {
                cast: self.cast(&value, None, scope)?,
                value,
                descending: key.descending,
            });
        }
        for key in &fields {
            let cast = self.cast(&key.value, None, scope)?;
            order.push(SortKey { value: key.value.clone(), cast, descending: false });
        }
        self.totals().items = &[];
        self.items(written, &mut fields, rows)?;
        let mut early = std::mem::take(&mut self.totals().aggregates);
        self.group = outer;

        // The aggregates that `having` does not need wait for the groups that it keeps.
        let late = early.split_off(for_having);
        for (_, total) in
            early.iter_mut().filter(|(_, total)| total.function.trend == Trend::AddsUp)
        {
            if let Some(value) = total.argument.as_ref().filter(|value| value.is_nodes()) {
                total.is_never_negative =
                    !self.profile(&self.reach(value, rows), false)?.has(Profile::NEGATIVE);
            }
        }
        let label = if keys.is_empty() { "aggregate".to_owned() } else { name.clone() };
        let conditions: Vec<_> =
            having.into_iter().map(|test| Condition { test, field: None }).collect();
        let operators = [
            Some(Operator::Group { name: label, keys, of_members: nested }),
            (!early.is_empty()).then_some(Operator::Aggregate(early)),
            (!conditions.is_empty()).then_some(Operator::Filter { conditions, enough: None }),
            (!late.is_empty()).then_some(Operator::Aggregate(late)),
            (!order.is_empty()).then_some(Operator::Sort { keys: order, limit: None }),
            self.limit(written.limit.as_ref())?.map(Operator::Limit),
        ];
        Ok((name, Plan { operators: operators.into_iter().flatten().collect(), fields }))
    }

    fn totals(&mut self) -> &mut Totals<'a> {
        self.group.as_mut().expect("totals are bound only inside a grouping")
    }

    /// Adds what `return` lists to `fields`, which hold the keys.
    fn items(
        &mut self,
        written: &'a syntax::Grouping,
        fields: &mut Vec<Field>,
        rows: Scope<'_>,
    ) -> Result<()> {
        let scope = Scope { place: Place::Group, ..rows };
        for total in &written.items {
            let (field, span) = match total {
                Total::Grouping(nested) => {
                    let (name, plan) = self.grouping(nested, true, rows)?;
                    let value = Expr::boolean(true, &nested.span);
                    (
                        Field {
                            name,
                            value,
                            list: true,
                            role: Role::Optional,
                            content: Content::Rows(plan),
                        },
                        &nested.span,
                    )
                }
                Total::Value { alias, value: written } => {
                    self.totals().whole_item = Some(written.span.clone());
                    let name = alias.clone().unwrap_or_else(|| self.column_name(written));
                    let value = self.expr(written, scope)?;
                    let is_value = |own: Variable| matches!(value.op, Op::Variable(variable) if variable == own);
                    let totals = self.totals();
                    totals.aliases.extend(alias.as_deref());
                    if totals.keys.iter().any(|key| is_value(key.2) && key.0 == name) {
                        continue;
                    }
                    let list = totals
                        .aggregates
                        .iter()
                        .any(|own| is_value(own.0) && own.1.function.gives_list);
                    let content = Content::Value(self.cast(&value, None, scope)?);
                    (Field { name, value, list, role: Role::Total, content }, &written.span)
                }
            };
            check_unique(&field.name, fields.iter().map(|field| &*field.name), span)?;
            fields.push(field);
        }
        Ok(())
    }

    /// What `expr` means among totals, if it is a key, an alias or an aggregate.
    pub fn total(&mut self, expr: &'a syntax::Expr, scope: Scope<'_>) -> Result<Option<Expr>> {
        let (text, name) = (self.source(&expr.span), bare_name(expr));
        let totals = self.totals();
        let aliased = totals.items.iter().find_map(|item| match item {
            Total::Value { alias: Some(alias), value } if Some(&**alias) == name => Some(value),
            _ => None,
        });
        if let Some(value) = aliased {
            let items = std::mem::take(&mut totals.items);
            let bound = self.expr(value, scope)?;
            self.totals().items = items;
            return Ok(Some(Expr { span: expr.span.clone(), ..bound }));
        }
        let by_name = totals.keys.iter().position(|key| Some(&*key.0) == name);
        if let Some(index) = by_name.or_else(|| totals.keys.iter().position(|key| key.1 == text)) {
            let variable = totals.keys[index].2;
            return Ok(Some(self.variable_expr(variable, &expr.span)));
        }
        match &expr.kind {
            ExprKind::Call { name, distinct, arguments } => {
                let Some(function) = find_aggregate(name) else { return Ok(None) };
                if function.gives_list && totals.whole_item.as_ref() != Some(&expr.span) {
                    return Err(Error::query(
                        &expr.span,
                        format!("`{name}` gives a list, so it can only be a column"),
                    ));
                }
                let variable = match totals.aggregate_texts.iter().position(|known| *known == text)
                {
                    Some(index) => totals.aggregates[index].0,
                    None => {
                        let rows = Scope { place: Place::Row, ..scope };
                        let aggregate =
                            self.aggregate(name, function, *distinct, arguments, &expr.span, rows)?;
                        let variable = self.declare(Meaning::Total(aggregate.output));
                        self.totals().aggregates.push((variable, aggregate));
                        self.totals().aggregate_texts.push(text);
                        variable
                    }
                };
                Ok(Some(self.variable_expr(variable, &expr.span)))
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
        if self.group.as_ref().is_some_and(|totals| totals.aliases.contains(&self.source(span))) {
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
        let Some(window) = &written.window else {
            let value = self.expr(&written.value, rows)?;
            let cast = self.cast(&value, None, rows)?;
            let is_number = cast.value_type.is_number();
            let whole_digits = if is_number { self.numeric(&value, rows)?.whole_digits } else { 0 };
            let typed = Numeric { value_type: cast.value_type, whole_digits };
            let variable = self.declare(Meaning::Total(typed));
            return Ok((Key { variable, value, cast, window: None }, typed));
        };
        let mut value = self.expr(&written.value, rows)?;
        let mut input = Numeric::other(self.cast(&value, None, rows)?.value_type);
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
        let (variable, cast) =
            (self.declare(Meaning::Total(typed)), self.inferred(input.value_type));
        Ok((Key { variable, value, cast, window: Some(window) }, typed))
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
            Some(from) if of_dates => {
                match self.expr(from, Scope::TOP)?.as_text().and_then(temporal::date) {
                    Some(days) => Some(Number::integer(days)),
                    _ => {
                        return Err(Error::query(
                            &from.span,
                            "expected a quoted date, such as '2020-01-01'",
                        ));
                    }
                }
            }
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
