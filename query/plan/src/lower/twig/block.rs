//! Blocks: TP+Output's output nodes, with `order by` and `limit`.

use vertq_functions::operators::Cast;
use vertq_syntax::Span;
use vertq_syntax::twig::{self as syntax, BlockItem, ExprKind, NodeTest};
use vertq_values::{Error, Number, Result, ValueType, excerpt};

use super::binder::{Binder, Place, Scope, keep_spelling};
use super::conform;
use crate::draw::Pen;
use crate::partition::Partition;
use crate::tree::{Condition, Content, Expr, Field, Op, Operator, Plan, Role, SortKey};

impl<'a> Binder<'a> {
    /// Adds the operators that follow from the fields, `order by`, `distinct` and `limit`.
    pub fn block(
        &mut self,
        mut operators: Vec<Operator>,
        mut fields: Vec<Field>,
        query: &'a syntax::Query,
        scope: Scope<'_>,
    ) -> Result<Plan> {
        let mut order = Vec::new();
        if !query.order.is_empty() {
            let columns: Vec<_> =
                fields.iter().map(|field| (field.name.clone(), field.value.clone())).collect();
            for key in &query.order {
                let name = super::expression::bare_name(&key.value);
                let value = self.expr(&key.value, Scope { columns: &columns, ..scope })?;
                let cast = match fields.iter().find(|field| Some(&*field.name) == name) {
                    Some(Field { content: Content::Value(cast), .. }) => *cast,
                    Some(Field { content: Content::Struct(_), .. }) => {
                        return Err(Error::query(
                            &key.value.span,
                            "a nested block has no order; name a path to a value in it",
                        ));
                    }
                    _ => self.cast(&value, None, scope)?,
                };
                order.push(self.sort_key(value, cast, key.descending, scope)?);
            }
        }
        match &self.settings.partition {
            None | Some(Partition::Surveyed(_)) => {}
            Some(Partition::Pooled(_)) => conform::to_pooled(&mut fields),
            Some(Partition::Given(schema)) => fields = self.conformed(fields, schema.fields())?,
        }
        let conditions = requirements(&mut fields, Pen { text: self.text });
        if !conditions.is_empty() {
            operators.push(Operator::Filter { conditions, enough: None });
        }
        if !order.is_empty() {
            operators.push(Operator::Sort { keys: order, limit: None });
        }
        if query.distinct {
            let is_number = |field: &&Field| {
                self.row_number.as_ref().is_some_and(|own| field.value.uses.has(own.0))
            };
            let fields = fields.iter().filter(|field| !is_number(field)).cloned().collect();
            operators.push(Operator::Distinct { fields, enough: None });
        }
        operators.extend(self.limit(query.limit.as_ref())?.map(Operator::Limit));
        self.number_rows(&mut operators)?;
        Ok(Plan { operators, fields })
    }

    pub fn sort_key(
        &self,
        value: Expr,
        cast: Cast,
        descending: bool,
        scope: Scope<'_>,
    ) -> Result<SortKey> {
        let ranks_numerals = cast.value_type == ValueType::Text
            && !cast.pinned
            && self.may_rank_numerals(&value, scope)?;
        Ok(SortKey { value, cast, descending, ranks_numerals, is_total: false })
    }

    /// Ends the operators with the numbering of the rows, if a column asks for it.
    pub fn number_rows(&mut self, operators: &mut Vec<Operator>) -> Result<()> {
        let Some((variable, span)) = self.row_number.take() else { return Ok(()) };
        let mut is_early = false;
        operators
            .iter()
            .for_each(|own| own.for_each_expr(&mut |expr| is_early |= expr.uses.has(variable)));
        operators.push(Operator::Number(variable));
        if is_early { Err(early_row_number(&span)) } else { Ok(()) }
    }

    /// For the clauses that come before the columns.
    pub fn refuse_row_number(&self) -> Result<()> {
        self.row_number.as_ref().map_or(Ok(()), |(_, span)| Err(early_row_number(span)))
    }

    pub fn limit(&mut self, written: Option<&'a syntax::Expr>) -> Result<Option<usize>> {
        let Some(written) = written else { return Ok(None) };
        let count =
            self.constant(written)?.units_at(0).and_then(|count| usize::try_from(count).ok());
        count
            .map(Some)
            .ok_or_else(|| Error::query(&written.span, "expected a whole number, zero or more"))
    }

    /// A number that is written out, or is a parameter.
    pub fn constant(&mut self, written: &'a syntax::Expr) -> Result<Number> {
        let literal = self.expr(written, Scope::TOP)?;
        self.numeric_literal(&literal)
            .unwrap_or(literal)
            .as_number()
            .and_then(Number::to_exact)
            .ok_or_else(|| Error::query(&written.span, "expected a number or a parameter"))
    }

    /// The one column of a query without a block.
    pub fn value_of_rows(&mut self, pattern: &syntax::Expr, scope: Scope<'_>) -> Result<Field> {
        let (name, value) = (self.column_name(pattern), self.context(&pattern.span, scope)?);
        if self.settings.markup {
            return Ok(Field {
                name,
                value,
                role: Role::Optional,
                list: false,
                content: Content::Markup,
            });
        }
        self.plain_field(name, value, scope)
    }

    /// An optional field of values.
    pub fn plain_field(&self, name: String, value: Expr, scope: Scope<'_>) -> Result<Field> {
        let content = Content::Value(self.cast(&value, None, scope)?);
        let list = self.gives_list(&value, scope)?;
        Ok(Field { name, value, role: Role::Optional, list, content })
    }

    pub fn fields(&mut self, items: &'a [BlockItem], scope: Scope<'_>) -> Result<Vec<Field>> {
        let mut fields: Vec<Field> = Vec::new();
        let mut star = None;
        for item in items {
            match item {
                BlockItem::Star(span) if star.is_some() => {
                    return Err(Error::query(span, "this is a second `*`"));
                }
                BlockItem::Star(span) => star = Some((fields.len(), span)),
                BlockItem::Field(written) => {
                    let field = self.field(written, scope)?;
                    check_unique(
                        &field.name,
                        fields.iter().map(|field| &*field.name),
                        &written.value.span,
                    )?;
                    fields.push(field);
                }
            }
        }
        if let Some((at, span)) = star {
            let properties = self.star(&fields, span, scope)?;
            fields.splice(at..at, properties);
        }
        Ok(fields)
    }

    fn field(&mut self, written: &'a syntax::Field, scope: Scope<'_>) -> Result<Field> {
        let name = written.alias.clone().unwrap_or_else(|| self.column_name(&written.value));
        let mut value = match written.all || written.block.is_some() {
            true => self.nodes(&written.value, scope)?,
            false => self.expr(&written.value, scope)?,
        };
        let guard = written.all.then(|| {
            let whole = without_last_predicates(&value);
            std::mem::replace(&mut value, whole)
        });
        let content = match (&written.block, written.pin) {
            (Some(_), Some(_)) => {
                return Err(Error::query(
                    &value.span,
                    "a nested block can only be pinned `as list`",
                ));
            }
            (Some(items), None) => {
                let reach = self.reach(&value, scope);
                Content::Struct(self.fields(items, Scope::at(Place::Row, &reach))?)
            }
            (None, pin) => {
                let cast = match written.digits {
                    Some((precision, scale)) => Cast {
                        pinned: true,
                        precision,
                        ..self.inferred(ValueType::Decimal { scale })
                    },
                    None => self.cast(&value, pin, scope)?,
                };
                if cast.value_type == ValueType::Text {
                    keep_spelling(&mut value);
                }
                Content::Value(cast)
            }
        };
        let list = written.list || self.gives_list(&value, scope)?;
        if let Some(guard) = guard {
            let (kind, span) = (value.kind.clone(), value.span.clone());
            value = Expr::new(Op::Provided([value, guard].into()), kind, span);
        }
        let role =
            if value.is_nodes() && !written.optional { Role::Required } else { Role::Optional };
        Ok(Field { name, role, value, list, content })
    }

    /// The local name of the last step, else the text.
    pub fn column_name(&self, expr: &syntax::Expr) -> String {
        match &expr.kind {
            ExprKind::Path(_, steps) => match steps.last().map(|step| &step.test) {
                Some(NodeTest::Name { local: Some(local), .. }) => local.clone(),
                _ => self.source(&expr.span).to_owned(),
            },
            ExprKind::Filter(base, _) if matches!(base.kind, ExprKind::Path(..)) => {
                self.column_name(base)
            }
            _ => self.source(&expr.span).to_owned(),
        }
    }
}

fn early_row_number(span: &Span) -> Error {
    Error::query(
        span,
        "`row-number()` is known only after `order by` and `limit`, so it can only be in a column",
    )
}

/// A condition for each required field. A struct that lacks a required field of its own is left out.
fn requirements(fields: &mut [Field], pen: Pen<'_>) -> Vec<Condition> {
    let mut conditions = Vec::new();
    for field in fields {
        if let Content::Struct(inner) = &mut field.content {
            let tests: Vec<_> = requirements(inner, pen).into_iter().map(|one| one.test).collect();
            if !tests.is_empty() {
                field.value = field.value.take().filtered(tests);
            }
        }
        if field.role == Role::Required {
            let test =
                if let Op::Provided(sides) = &field.value.op { &sides[1] } else { &field.value };
            let named = Some((field.name.clone(), pen.source(&field.value.span)));
            conditions.push(Condition { test: test.clone(), field: named });
        }
    }
    conditions
}

pub fn check_unique<'n>(
    name: &str,
    mut earlier: impl Iterator<Item = &'n str>,
    span: &Span,
) -> Result<()> {
    if earlier.any(|earlier| earlier == name) {
        let name = excerpt(name);
        let message =
            format!("two columns are named `{name}`; give this one an alias, as in `other: ...`");
        return Err(Error::query(span, message));
    }
    Ok(())
}

fn without_last_predicates(path: &Expr) -> Expr {
    let op = match &path.op {
        Op::Filter(base, _) => return Expr { span: path.span.clone(), ..(**base).clone() },
        Op::Map(variable, sides) => {
            Op::Map(*variable, [sides[0].clone(), without_last_predicates(&sides[1])].into())
        }
        Op::Union(paths) => Op::Union(paths.iter().map(without_last_predicates).collect()),
        Op::Path(base, steps) => {
            let mut steps = steps.clone();
            steps.last_mut().into_iter().for_each(|last| last.predicates.clear());
            Op::Path(base.clone(), steps)
        }
        _ => return path.clone(),
    };
    Expr::new(op, path.kind.clone(), path.span.clone())
}
