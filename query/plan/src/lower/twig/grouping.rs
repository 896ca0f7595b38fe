//! The grouping tree.

use vertq_functions::aggregates::{Trend, Typing, find_aggregate};
use vertq_syntax::Span;
use vertq_syntax::twig::{self as syntax, ExprKind, Total};
use vertq_values::{Error, Profile, Result, excerpt};

use super::binder::{Binder, Meaning, Place, Scope, Totals};
use super::block::check_unique;
use super::expression::bare_name;
use crate::numeric::Numeric;
use crate::tree::{Condition, Content, Expr, Field, Key, Op, Operator, Plan, Role, SortKey};
use crate::uses::Variable;

impl<'a> Binder<'a> {
    /// The plan of one level of the tree. If it is `nested`, its rows are the groups of the level above.
    pub fn grouping(
        &mut self,
        written: &'a syntax::Grouping,
        nested: bool,
        rows: Scope<'_>,
    ) -> Result<(String, Plan)> {
        let outer_number = self.row_number.take();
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
            let condition = self.expr(condition, scope)?;
            self.truth(condition).split_conjuncts(&mut having);
        }
        let for_having = self.totals().aggregates.len();
        let mut order = Vec::new();
        for key in &written.order {
            let value = self.expr(&key.value, scope)?;
            let cast = self.cast(&value, None, scope)?;
            order.push(self.sort_key(value, cast, key.descending, scope)?);
        }
        for key in &fields {
            let cast = self.cast(&key.value, None, scope)?;
            order.push(SortKey {
                is_total: true,
                ..self.sort_key(key.value.clone(), cast, false, scope)?
            });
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
        let mut operators = operators.into_iter().flatten().collect();
        self.number_rows(&mut operators)?;
        self.row_number = outer_number;
        Ok((name, Plan { operators, fields }))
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
                    let is_computed_list = self.gives_list(&value, scope)?;
                    let role = if is_computed_list { Role::Optional } else { Role::Total };
                    let content = Content::Value(self.cast(&value, None, scope)?);
                    (
                        Field { name, value, list: list || is_computed_list, role, content },
                        &written.span,
                    )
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
                let Some(function) = find_aggregate(name.trim_start_matches("fn:")) else {
                    return Ok(None);
                };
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
                        let origin = aggregate
                            .argument
                            .clone()
                            .filter(|_| function.typing == Typing::Choice);
                        self.origins.extend(origin.map(|origin| (variable, origin)));
                        self.totals().aggregates.push((variable, aggregate));
                        self.totals().aggregate_texts.push(text);
                        variable
                    }
                };
                Ok(Some(self.variable_expr(variable, &expr.span)))
            }
            ExprKind::Variable(name) if self.settings.parameters.contains_key(name) => Ok(None),
            ExprKind::Filter(base, _)
                if matches!(base.kind, ExprKind::Call { .. } | ExprKind::List(_)) =>
            {
                Ok(None)
            }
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
            self.origins.push((variable, value.clone()));
            return Ok((Key { variable, value, cast, window: None }, typed));
        };
        let (value, cast, window, typed) = self.windowed(&written.value, window, rows)?;
        let variable = self.declare(Meaning::Total(typed));
        Ok((Key { variable, value, cast, window: Some(window) }, typed))
    }
}
