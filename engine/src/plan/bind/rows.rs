//! A query's rows: its pattern, joins and `where`.

use vertq_syntax::twig::{self as syntax, Shape, is_name};
use vertq_values::{excerpt, nearest};

use super::{Binder, Place, Scope, Variable};
use crate::plan::expr::{Axis, Expr, Op, Span, Step};
use crate::plan::tree::{Binding, Join, Output, Plan};
use crate::{Error, Result};

impl<'a> Binder<'a> {
    pub fn query(&mut self, query: &'a syntax::Query) -> Result<Plan> {
        let pattern = self.expr(&query.pattern, Scope::TOP)?;
        if !pattern.is_nodes() {
            return self.single_value(query, pattern);
        }
        let reach = self.reach_of_rows(&pattern);
        self.name_steps(&pattern);
        let own_step = pattern.as_path().1.len().checked_sub(1).map(Binding::Step);
        let scope = Scope { own_step, ..Scope::at(Place::Row, &reach) };
        let joins = query.joins.iter().map(|join| self.join(join, scope)).collect::<Result<_>>()?;
        let filter =
            query.filter.as_ref().map(|filter| self.condition(filter, scope)).transpose()?;
        let output = match &query.shape {
            Shape::Groups(_) if query.distinct => {
                let message =
                    "groups are distinct already; write `count(distinct x)` for distinct values";
                return Err(Error::query(&query.pattern.span, message));
            }
            Shape::Groups(grouping) => {
                let mut grouping = self.grouping(grouping, scope)?;
                grouping.limit = grouping.limit.or(self.limit(query.limit.as_ref())?);
                if let Some(key) = query.order.first() {
                    return Err(Error::query(
                        &key.value.span,
                        "`aggregate` gives one row: there is nothing to order",
                    ));
                }
                Output::Groups(grouping)
            }
            Shape::Block(items) => {
                let fields = self.fields(items, scope)?;
                Output::Rows(self.block(fields, query, scope)?)
            }
            Shape::Values => {
                let field = self.value_of_rows(&query.pattern, scope)?;
                Output::Rows(self.block(vec![field], query, scope)?)
            }
        };
        let variables = self.variables.iter().map(|variable| variable.binding).collect();
        Ok(Plan { pattern: Some(pattern), variables, joins, filter, output })
    }

    fn single_value(&mut self, query: &'a syntax::Query, value: Expr) -> Result<Plan> {
        if !query.joins.is_empty()
            || query.filter.is_some()
            || !matches!(query.shape, Shape::Values)
        {
            let message = "this gives one value, not rows: only a path can have a join, `where`, block or groups";
            return Err(Error::query(&value.span, message));
        }
        let field = self.plain_field(self.column_name(&query.pattern), value, Scope::TOP)?;
        let output = Output::Rows(self.block(vec![field], query, Scope::TOP)?);
        Ok(Plan { pattern: None, variables: Vec::new(), joins: Vec::new(), filter: None, output })
    }

    /// Only a step that the row lies below has one nearest match for each row.
    fn name_steps(&mut self, pattern: &Expr) {
        let (base, steps) = pattern.as_path();
        self.pattern = Some(Expr::path(
            base.clone(),
            steps.iter().map(Step::without_predicates).collect(),
            pattern.span.clone(),
        ));
        for (index, step) in steps.iter().enumerate().rev() {
            if step.axis != Axis::Attribute && step.label.split(':').all(is_name) {
                self.named_steps.push((step.label.to_string(), index));
            }
            if !step.axis.is_downward() && step.axis != Axis::Itself {
                break;
            }
        }
    }

    fn join(&mut self, join: &'a syntax::Join, scope: Scope<'_>) -> Result<Join> {
        let path = self.nodes(&join.path, Scope::TOP)?;
        if path.uses.variables != 0 {
            let message =
                "the path of a join cannot use the row's variables: move that part after `on`";
            return Err(Error::query(&path.span, message));
        }
        let (name, span) = join.variable.clone();
        let is_taken =
            |variable: &Variable| variable.binding == Binding::Join && variable.name == name;
        if self.variables.iter().any(is_taken) || self.settings.parameters.contains_key(&name) {
            return Err(Error::query(&span, format!("`${name}` already has a meaning here")));
        }
        let reach = self.reach_of_rows(&path);
        let variable = self.declare(Variable { name, binding: Binding::Join, reach }, &span)?;
        let condition = self.condition(&join.condition, scope)?;
        Ok(Join { keeps_unmatched: join.keeps_unmatched, path, variable, condition })
    }

    fn declare(&mut self, variable: Variable, span: &Span) -> Result<usize> {
        if self.variables.len() == u64::BITS as usize {
            return Err(Error::query(
                span,
                "the query passes the limit of 64 joins and named steps",
            ));
        }
        self.variables.push(variable);
        Ok(self.variables.len() - 1)
    }

    fn variable_expr(&self, index: usize, span: &Span) -> Expr {
        Expr::new(Op::Variable(index), self.variables[index].reach.kind.clone(), span.clone())
    }

    /// The node that matched the nearest step of the pattern for which `is_wanted` holds.
    pub fn step_variable(
        &mut self,
        is_wanted: impl Fn(&str) -> bool,
        span: &Span,
        scope: Scope<'_>,
    ) -> Result<Option<Expr>> {
        let named = self.named_steps.iter().find(|(name, _)| is_wanted(name));
        let (Some((name, at)), Some(pattern)) = (named, &self.pattern) else { return Ok(None) };
        let binding = Binding::Step(*at);
        if scope.own_step == Some(binding) {
            return self.context(span, scope).map(Some);
        }
        let index = match self.variables.iter().position(|known| known.binding == binding) {
            Some(index) => index,
            None => {
                let (base, steps) = pattern.as_path();
                let prefix = Expr::path(base.clone(), steps[..=*at].to_vec(), pattern.span.clone());
                let reach = self.reach_of_rows(&prefix);
                self.declare(Variable { name: name.clone(), binding, reach }, span)?
            }
        };
        Ok(Some(self.variable_expr(index, span)))
    }

    /// `$name`: a joined node, a parameter, or a step of the pattern.
    pub fn variable(&mut self, name: &str, span: &Span, scope: Scope<'_>) -> Result<Expr> {
        let is_joined =
            |variable: &Variable| variable.binding == Binding::Join && variable.name == name;
        if let Some(index) = self.variables.iter().position(is_joined) {
            return Ok(self.variable_expr(index, span));
        }
        if let Some(value) = self.settings.parameters.get(name) {
            return Ok(Self::text_literal(value, span));
        }
        let has_name = |step: &str| step.rsplit(':').next() == Some(name);
        self.step_variable(has_name, span, scope)?.ok_or_else(|| {
            let variables = self.variables.iter().map(|variable| &variable.name);
            let known = variables.chain(self.settings.parameters.keys()).map(String::as_str);
            let hint = nearest(name, known).map(|near| format!(" (there is `${}`)", excerpt(near)));
            let hint = hint.unwrap_or_default();
            Error::query(
                span,
                format!("`${name}` has no value{hint}; give it one with --param {name}=VALUE"),
            )
        })
    }
}
