//! A query's rows: its pattern, joins and `where`.

use vertq_syntax::twig::{self as syntax, Shape, is_name};
use vertq_syntax::{Axis, Span};
use vertq_values::{Error, Result, excerpt, nearest};

use super::binder::{Binder, Meaning, Place, Scope};
use super::computed::may_be_many;
use super::partition::check_pattern;
use crate::tree::{Condition, Expr, Operator, Plan, RowScan, Step};
use crate::uses::{FOCUS, Variable};

impl<'a> Binder<'a> {
    pub fn query(&mut self, query: &'a syntax::Query) -> Result<Plan> {
        let pattern = self.expr(&query.pattern, Scope::TOP)?;
        let plan = match pattern.is_nodes() {
            true => self.rows(query, pattern)?,
            false => self.single_value(query, pattern)?,
        };
        if self.settings.partition.is_some() {
            let path = plan.operators.iter().find_map(|operator| match operator {
                Operator::Scan(scan) => Some(&scan.path),
                _ => None,
            });
            check_pattern(path, &query.pattern.span)?;
        }
        Ok(plan)
    }

    fn rows(&mut self, query: &'a syntax::Query, path: Expr) -> Result<Plan> {
        let reach = self.reach_of_rows(&path);
        let own_step = path.as_path().1.len().checked_sub(1);
        self.pattern = Some(path);
        let scope = Scope { own_step, ..Scope::at(Place::Row, &reach) };
        let mut operators: Vec<_> =
            query.joins.iter().map(|join| self.join(join, scope)).collect::<Result<_>>()?;
        if let Some(filter) = &query.filter {
            let tests = self.condition(filter, scope)?.into_conjuncts().into_iter();
            let conditions = tests.map(|test| Condition { test, field: None }).collect();
            operators.push(Operator::Filter { conditions, enough: None });
        }
        self.refuse_row_number()?;
        let mut plan = match &query.shape {
            Shape::Groups(_) if query.distinct => {
                let message =
                    "groups are distinct already; write `count(distinct x)` for distinct values";
                return Err(Error::query(&query.pattern.span, message));
            }
            Shape::Groups(grouping) => {
                let mut plan = self.grouping(grouping, false, scope)?.1;
                let limit = self.limit(query.limit.as_ref())?.filter(|_| grouping.limit.is_none());
                if let Some(key) = query.order.first() {
                    let message = "`aggregate` gives one row: there is nothing to order";
                    return Err(Error::query(&key.value.span, message));
                }
                plan.operators.splice(..0, operators);
                plan.operators.extend(limit.map(Operator::Limit));
                plan
            }
            Shape::Block(items) => {
                let fields = self.fields(items, scope)?;
                self.block(operators, fields, query, scope)?
            }
            Shape::Values => {
                let field = self.value_of_rows(&query.pattern, scope)?;
                self.block(operators, vec![field], query, scope)?
            }
        };
        let step = |(variable, meaning): (_, &Meaning)| match meaning {
            Meaning::Step { index, .. } => Some((*index, variable)),
            _ => None,
        };
        let steps = self.meanings().filter_map(step).collect();
        let path = self.pattern.take().expect("it was set above");
        let scan = RowScan { steps, ..RowScan::new(path, FOCUS) };
        plan.operators.insert(0, Operator::Scan(Box::new(scan)));
        Ok(plan)
    }

    fn single_value(&mut self, query: &'a syntax::Query, value: Expr) -> Result<Plan> {
        if !query.joins.is_empty()
            || query.filter.is_some()
            || !matches!(query.shape, Shape::Values)
        {
            let message = "this gives one value, not rows: only a path can have a join, `where`, block or groups";
            return Err(Error::query(&value.span, message));
        }
        let name = self.column_name(&query.pattern);
        self.refuse_row_number()?;
        if may_be_many(&value) {
            let context = self.context_in(&value, Scope::TOP);
            let scope = Scope::at(Place::Row, &context);
            let field = self.plain_field(name, self.context(&value.span, scope)?, scope)?;
            let rows =
                Operator::Unnest { value, variable: FOCUS, position: None, keeps_empty: false };
            return self.block(vec![rows], vec![field], query, scope);
        }
        let field = self.plain_field(name, value, Scope::TOP)?;
        self.block(Vec::new(), vec![field], query, Scope::TOP)
    }

    fn join(&mut self, join: &'a syntax::Join, scope: Scope<'_>) -> Result<Operator> {
        let path = self.nodes(&join.path, Scope::TOP)?;
        if path.uses.has_variables() {
            let message =
                "the path of a join cannot use the row's variables: move that part after `on`";
            return Err(Error::query(&path.span, message));
        }
        let (name, span) = join.variable.clone();
        if self.joined(&name).is_some() || self.settings.parameters.contains_key(&name) {
            return Err(Error::query(&span, format!("`${name}` already has a meaning here")));
        }
        let reach = self.reach_of_rows(&path);
        let variable = self.declare(Meaning::Joined { name, reach });
        let value = Expr::join(path, variable, vec![self.condition(&join.condition, scope)?]);
        Ok(Operator::Unnest { value, variable, position: None, keeps_empty: join.keeps_unmatched })
    }

    fn joined_names(&self) -> impl Iterator<Item = (Variable, &str)> {
        self.meanings().filter_map(|(variable, meaning)| match meaning {
            Meaning::Joined { name, .. } => Some((variable, &**name)),
            _ => None,
        })
    }

    fn joined(&self, name: &str) -> Option<Variable> {
        self.joined_names().find(|known| known.1 == name).map(|known| known.0)
    }

    /// The node that matched the nearest step of the pattern for which `is_wanted` holds.
    pub fn step_variable(
        &mut self,
        is_wanted: impl Fn(&str) -> bool,
        span: &Span,
        scope: Scope<'_>,
    ) -> Result<Option<Expr>> {
        let Some(pattern) = &self.pattern else { return Ok(None) };
        let (base, steps) = pattern.as_path();
        // Only a step that the row lies below has one nearest match for each row.
        let goes_aside = |step: &Step| !step.axis.is_downward() && step.axis != Axis::Itself;
        let first = steps.iter().rposition(goes_aside).unwrap_or(0);
        let is_named = |step: &Step| {
            step.axis != Axis::Attribute
                && is_wanted(&step.label)
                && step.label.split(':').all(is_name)
        };
        let Some(at) = (first..steps.len()).rfind(|&at| is_named(&steps[at])) else {
            return Ok(None);
        };
        if scope.own_step == Some(at) {
            return self.context(span, scope).map(Some);
        }
        let known = self
            .meanings()
            .find(|own| matches!(own.1, Meaning::Step { index, .. } if *index == at));
        let variable = match known.map(|known| known.0) {
            Some(variable) => variable,
            None => {
                let prefix = Expr::path(base.clone(), steps[..=at].to_vec(), pattern.span.clone());
                self.declare(Meaning::Step { index: at, reach: self.reach_of_rows(&prefix) })
            }
        };
        Ok(Some(self.variable_expr(variable, span)))
    }

    /// `$name`: a joined node, a parameter, or a step of the pattern.
    pub fn variable(&mut self, name: &str, span: &Span, scope: Scope<'_>) -> Result<Expr> {
        if let Some(variable) = self.joined(name) {
            return Ok(self.variable_expr(variable, span));
        }
        if let Some(value) = self.settings.parameters.get(name) {
            return Ok(Expr::text(value, span));
        }
        let has_name = |step: &str| step.rsplit(':').next() == Some(name);
        self.step_variable(has_name, span, scope)?.ok_or_else(|| {
            let parameters = self.settings.parameters.keys().map(String::as_str);
            let known = self.joined_names().map(|known| known.1).chain(parameters);
            let hint = nearest(name, known).map(|near| format!(" (there is `${}`)", excerpt(near)));
            let hint = hint.unwrap_or_default();
            Error::query(
                span,
                format!("`${name}` has no value{hint}; give it one with --param {name}=VALUE"),
            )
        })
    }
}
