//! Literals, operators and conditions.

use vertq_functions::operators::Conversion;
use vertq_syntax::Span;
use vertq_syntax::twig::{self as syntax, ExprKind, NodeTest, Start};
use vertq_values::{
    Arithmetic, AtomicType, Comparison, Error, Number, Profile, Result, counted, excerpt, temporal,
};

use super::binder::{Binder, Place, Scope, keep_spelling};
use super::computed::{item_type, moves_focus};
use crate::tree::{Expr, Kind, Op};

impl<'a> Binder<'a> {
    pub fn expr(&mut self, expr: &'a syntax::Expr, scope: Scope<'_>) -> Result<Expr> {
        if !moves_focus(expr) || scope.outside.is_some() {
            return self.bare_expr(expr, scope);
        }
        // That of an expression around this one is another node.
        let outer = self.current.take();
        let bound = self.bare_expr(expr, scope).and_then(|bound| self.with_current(bound, scope));
        self.current = outer;
        bound
    }

    fn bare_expr(&mut self, expr: &'a syntax::Expr, scope: Scope<'_>) -> Result<Expr> {
        let span = expr.span.clone();
        if let Some((_, column)) =
            scope.columns.iter().find(|column| Some(&*column.0) == bare_name(expr))
        {
            return Ok(column.clone());
        }
        if scope.place == Place::Group
            && let Some(total) = self.total(expr, scope)?
        {
            return Ok(total);
        }
        self.spend(1, &span)?;
        let (op, kind) = match &expr.kind {
            ExprKind::Text(text) => return Ok(Expr::text(text, &span)),
            ExprKind::Number(digits) => {
                return Ok(Expr::number(self.number_literal(digits, &span)?, &span));
            }
            ExprKind::Variable(name) => return self.variable(name, &span, scope),
            ExprKind::Path(start, steps) => return self.path(start, steps, span, scope),
            ExprKind::Filter(base, predicates) => {
                let base = self.sequence(base, scope)?;
                return self.filtered(base, predicates, span, scope);
            }
            ExprKind::If(parts) => return self.conditional(parts, false, span, scope),
            ExprKind::List(parts) => return self.list(parts, span, scope),
            ExprKind::Map(sides) => return self.mapped(sides, span, scope),
            ExprKind::Optional(path) => return self.nodes(path, scope),
            ExprKind::Call { name, distinct, arguments } => {
                return self.call(name, *distinct, arguments, span, scope);
            }
            ExprKind::Union(paths) => return self.union(paths, span, scope),
            ExprKind::Or(terms) => (Op::Or(self.conditions(terms, scope)?), Kind::Boolean),
            ExprKind::And(terms) => (Op::And(self.conditions(terms, scope)?), Kind::Boolean),
            ExprKind::Compare(comparison, sides) => {
                (self.comparison(*comparison, sides, scope)?, Kind::Boolean)
            }
            ExprKind::Arithmetic(operator, sides) => {
                let sides = [self.operand(&sides[0], scope)?, self.operand(&sides[1], scope)?];
                self.refuse_date_arithmetic(*operator == Arithmetic::Subtract, &sides, scope)?;
                (self.arithmetic(*operator, sides), Kind::Number)
            }
            ExprKind::Negate(operand) => {
                let operand = self.operand(operand, scope)?;
                (self.negated(operand), Kind::Number)
            }
        };
        Ok(Expr::new(op, kind, span))
    }

    /// An expression that must select nodes.
    pub fn nodes(&mut self, expr: &'a syntax::Expr, scope: Scope<'_>) -> Result<Expr> {
        if let ExprKind::If(parts) = &expr.kind {
            return self.conditional(parts, true, expr.span.clone(), scope);
        }
        let bound = self.expr(expr, scope)?;
        if bound.is_nodes() {
            Ok(bound)
        } else {
            Err(Error::query(&expr.span, "expected a path here"))
        }
    }

    /// An expression whose truth is asked. With `path?` in it, it also holds where there is no `path`.
    pub fn condition(&mut self, expr: &'a syntax::Expr, scope: Scope<'_>) -> Result<Expr> {
        let mut choices = Vec::new();
        for path in optional_paths(expr) {
            let absent = Op::Not(Box::new(self.nodes(path, scope)?));
            choices.push(Expr::new(absent, Kind::Boolean, path.span.clone()));
        }
        if scope.place == Place::Predicate {
            self.note_absolute_path(expr);
        }
        let condition = self.expr(expr, scope)?;
        let condition = self.truth(condition);
        if choices.is_empty() {
            return Ok(condition);
        }
        choices.push(condition);
        Ok(Expr::new(Op::Or(choices), Kind::Boolean, expr.span.clone()))
    }

    fn conditions(&mut self, terms: &'a [syntax::Expr], scope: Scope<'_>) -> Result<Vec<Expr>> {
        terms.iter().map(|term| self.condition(term, scope)).collect()
    }

    fn note_absolute_path(&mut self, condition: &syntax::Expr) {
        let is_literal =
            |expr: &syntax::Expr| matches!(expr.kind, ExprKind::Text(_) | ExprKind::Number(_));
        let path = match &condition.kind {
            ExprKind::Compare(_, sides) if is_literal(&sides[1]) => &sides[0],
            _ => condition,
        };
        if matches!(&path.kind, ExprKind::Path(Start::Root, steps) if steps.first().is_some_and(|s| s.at_any_depth))
        {
            let text = excerpt(self.source(&path.span));
            self.note(format!(
                "`[{text}]` searches the whole document; `[.{text}]` was probably meant"
            ));
        }
    }

    /// An expression that is used as a number.
    pub fn operand(&mut self, expr: &'a syntax::Expr, scope: Scope<'_>) -> Result<Expr> {
        let bound = self.expr(expr, scope)?;
        self.note_non_numbers(&bound, scope)?;
        Ok(self.numeric_literal(&bound).unwrap_or(bound))
    }

    fn comparison(
        &mut self,
        comparison: Comparison,
        written: &'a [syntax::Expr; 2],
        scope: Scope<'_>,
    ) -> Result<Op> {
        let mut sides = [self.expr(&written[0], scope)?, self.expr(&written[1], scope)?];
        if let Some(op) = self.time_comparison(comparison, &mut sides) {
            return Ok(op);
        }
        for this in 0..2 {
            // A parameter has no quotes to say whether it is text.
            let is_number_parameter = matches!(written[this].kind, ExprKind::Variable(_))
                && sides[this].as_text().is_some_and(is_plain_number)
                && !self.settings.strict;
            let by_number = !comparison.is_equality() || is_number_parameter;
            if by_number
                && sides[1 - this].kind != Kind::Boolean
                && let Some(number) = self.numeric_literal(&sides[this])
            {
                sides[this] = number;
            }
        }
        for this in 0..2 {
            if sides[1 - this].kind == Kind::Number {
                self.note_non_numbers(&sides[this], scope)?;
            }
            let seen_from_here = if this == 0 { comparison } else { comparison.flipped() };
            self.note_comparison(&sides[this], seen_from_here, &sides[1 - this], scope)?;
        }
        let has = |kind: Kind| {
            let is_boolean =
                |side: &Expr| kind == Kind::Boolean && item_type(side) == AtomicType::Boolean;
            sides.iter().any(|side| side.kind == kind || is_boolean(side))
        };
        let by_truth =
            has(Kind::Boolean) && (comparison.is_equality() || sides.iter().any(Expr::is_nodes));
        let by_text = !has(Kind::Number) && !has(Kind::Boolean);
        let sides = sides.map(|mut side| {
            let (is_total, is_of_row) =
                (self.total_type(&side).is_some(), matches!(side.op, Op::Aggregate(_)));
            match side.kind {
                // A row's total of no numbers is NaN. Any other null compares as no nodes do.
                Kind::Number if is_of_row && !by_truth => self.converted(side, Conversion::Number),
                Kind::Other(_) if item_type(&side) == AtomicType::Boolean => side,
                Kind::Other(_) if !by_truth && item_type(&side).is_numeric() => {
                    self.each(side, Conversion::Numbers, AtomicType::Numeric)
                }
                _ if by_truth && is_total && !(is_of_row && side.kind == Kind::Number) => {
                    self.converted(side, Conversion::Booleans)
                }
                _ if by_truth => self.converted(side, Conversion::Boolean),
                _ => {
                    if by_text {
                        keep_spelling(&mut side);
                    }
                    side
                }
            }
        });
        Ok(Op::Compare(comparison, self.coercion, sides.into()))
    }

    fn arithmetic(&self, operator: Arithmetic, sides: [Expr; 2]) -> Op {
        let sides = sides.map(|side| self.converted(side, Conversion::Number));
        Op::Arithmetic(operator, self.coercion, sides.into())
    }

    fn negated(&self, operand: Expr) -> Op {
        match operand.as_number() {
            Some(Number::Exact { units, scale }) => {
                Op::Literal(Number::Exact { units: -units, scale }.into())
            }
            Some(Number::Float(value)) => Op::Literal(Number::Float(-value).into()),
            None => {
                let minus_one = Expr::number(Number::integer(-1), &operand.span);
                self.arithmetic(Arithmetic::Multiply, [operand, minus_one])
            }
        }
    }

    /// A text literal that is a number, as that number.
    pub fn numeric_literal(&self, expr: &Expr) -> Option<Expr> {
        let text = expr.as_text()?;
        let number = self.coercion.number(text);
        (!number.is_nan()).then(|| Expr::number(number, &expr.span))
    }

    fn number_literal(&self, digits: &str, span: &Span) -> Result<Number> {
        let number = Number::parse(digits);
        if self.settings.strict {
            let refused =
                || Error::query(span, "under --strict, a number has no plus sign or exponent");
            Some(Number::parse_strict(digits)).filter(|number| !number.is_nan()).ok_or_else(refused)
        } else if matches!(number, Number::Float(_)) && !digits.contains(['e', 'E']) {
            Err(Error::query(
                span,
                "an exact number has at most 38 digits; quote this to compare it as text",
            ))
        } else {
            Ok(number)
        }
    }

    /// Counts over all that the path reaches, so that the note is the same under every plan.
    pub fn note_non_numbers(&mut self, expr: &Expr, scope: Scope<'_>) -> Result<()> {
        let Some(places) = expr.places() else { return Ok(()) };
        let is_dirty = |&column: &u32| self.data.column(column).profile().others > 0;
        let checked = (self.source(&expr.span), places.columns.clone());
        if !places.unlabelled && !places.columns.iter().any(is_dirty)
            || self.checked_for_numbers.contains(&checked)
        {
            return Ok(());
        }
        if let Some((count, first)) = self.survey.non_numbers(&self.reach(expr, scope))? {
            let (count, path, first) =
                (counted(count, "value"), excerpt(checked.0), excerpt(&first));
            self.note(format!(
                "`{path}` is used as a number, and has {count} in the data that no comparison or total takes as one; the first is '{first}'"
            ));
            if temporal::date(first.get(..10).unwrap_or_default()).is_some() {
                self.note(
                    "to compare dates, quote the year or the date, as in '2016' or '2016-01-01'"
                        .to_owned(),
                );
            }
        }
        self.checked_for_numbers.push(checked);
        Ok(())
    }
}

fn is_plain_number(text: &str) -> bool {
    let mut profile = Profile::default();
    profile.add(text);
    matches!(profile.kinds(), Profile::INTEGER | Profile::DECIMAL)
}

/// The name, if the expression is nothing else.
pub fn bare_name(expr: &syntax::Expr) -> Option<&str> {
    let ExprKind::Path(Start::Context, steps) = &expr.kind else { return None };
    match &steps[..] {
        [
            syntax::Step {
                bare: true,
                test: NodeTest::Name { prefix: None, local },
                predicates,
                ..
            },
        ] if predicates.is_empty() => local.as_deref(),
        _ => None,
    }
}

/// The paths marked `?` in one condition. Those under `and`, `or` and `not` are conditions of their own.
fn optional_paths(expr: &syntax::Expr) -> Vec<&syntax::Expr> {
    match &expr.kind {
        ExprKind::Optional(path) => vec![path],
        ExprKind::Compare(_, sides) | ExprKind::Arithmetic(_, sides) => {
            sides.iter().flat_map(optional_paths).collect()
        }
        ExprKind::Negate(operand) => optional_paths(operand),
        ExprKind::Call { name, arguments, .. } if name != "not" => {
            arguments.iter().flat_map(optional_paths).collect()
        }
        _ => Vec::new(),
    }
}
