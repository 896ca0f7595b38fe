//! Values that are computed and may be missing or many: `if`, `coalesce`, lists, functions as
//! steps, and their filters.

use vertq_functions::operators::Conversion;
use vertq_semantic::summary;
use vertq_syntax::twig::{self as syntax, ExprKind};
use vertq_syntax::{ItemType, Occurrence, SequenceType, Span};
use vertq_values::{AtomicType, Comparison, Error, Result};

use super::binder::{Binder, Meaning, Place, Scope, keep_spelling};
use crate::operation::Operation;
use crate::tree::{Expr, Kind, Op, Places};
use crate::uses::FOCUS;

pub fn values_kind(item: AtomicType, is_many: bool) -> Kind {
    let occurrence = if is_many { Occurrence::Any } else { Occurrence::Optional };
    Kind::Other(SequenceType::Of(ItemType::Atomic(item), occurrence))
}

/// `xs:error` if there are no items.
pub fn item_type(expr: &Expr) -> AtomicType {
    match &expr.kind {
        Kind::Nodes(_) => AtomicType::UntypedAtomic,
        Kind::Text => AtomicType::String,
        Kind::Number => AtomicType::Numeric,
        Kind::Boolean => AtomicType::Boolean,
        Kind::Other(SequenceType::Empty) => AtomicType::Error,
        Kind::Other(SequenceType::Of(ItemType::Atomic(own), _)) => *own,
        Kind::Other(SequenceType::Of(..)) => AtomicType::AnyAtomicType,
    }
}

/// By the query alone, whatever the data.
pub fn may_be_many(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Other(SequenceType::Of(_, occurrence)) => occurrence.allows_many(),
        kind => kind.is_nodes(),
    }
}

pub fn is_computed(expr: &Expr) -> bool {
    matches!(expr.kind, Kind::Other(_))
}

pub fn joint_places(paths: &[Expr]) -> Places {
    let places = || paths.iter().filter_map(Expr::places);
    let columns = summary::sorted(places().flat_map(|places| places.columns.to_vec()).collect());
    Places { columns: columns.into(), unlabelled: places().any(|p| p.unlabelled) }
}

/// The number of expressions in it.
fn size(expr: &Expr) -> usize {
    let mut count = 1;
    expr.op.for_each_child(&mut |child, _| count += size(child));
    count
}

impl<'a> Binder<'a> {
    /// A conversion of each item, which may leave some out.
    pub fn each(&self, expr: Expr, conversion: Conversion, item: AtomicType) -> Expr {
        let kind = values_kind(item, may_be_many(&expr));
        expr.wrapped(kind, |expr| Op::Convert(conversion, self.coercion, expr))
    }

    pub fn values(&self, expr: Expr) -> Expr {
        match expr.is_nodes() {
            true => self.each(expr, Conversion::Values, AtomicType::UntypedAtomic),
            false => expr,
        }
    }

    /// Without what is missing, empty or NaN.
    pub fn filled(&self, expr: Expr) -> Expr {
        let item = item_type(&expr);
        self.each(expr, Conversion::Filled, item)
    }

    pub fn first(&self, expr: Expr) -> Expr {
        let kind = match &expr.kind {
            _ if !may_be_many(&expr) => return expr,
            Kind::Nodes(_) => expr.kind.clone(),
            _ => values_kind(item_type(&expr), false),
        };
        expr.wrapped(kind, |expr| Op::Convert(Conversion::First, self.coercion, expr))
    }

    /// Makes the parts of one value alike, so that how it compares does not depend on the rows of a
    /// batch. Values of different types are text until they become a column.
    pub fn unified(&self, parts: &mut [Expr]) -> Kind {
        let is_plain = |part: &Expr| part.kind == parts[0].kind && self.total_type(part).is_none();
        if parts.iter().all(is_plain) && parts.first().is_some_and(|first| !first.is_nodes()) {
            return parts[0].kind.clone();
        }
        let types = parts.iter().map(item_type).filter(|own| *own != AtomicType::Error);
        let common = types.reduce(|a, b| match a == b {
            true => a,
            false if a.is_numeric() && b.is_numeric() => AtomicType::Numeric,
            false => AtomicType::String,
        });
        let common = common.unwrap_or(AtomicType::Error);
        let is_text = matches!(common, AtomicType::String | AtomicType::UntypedAtomic);
        for part in parts.iter_mut().filter(|_| is_text) {
            keep_spelling(part);
            *part = self.each(self.values(part.take()), Conversion::Texts, AtomicType::String);
        }
        values_kind(
            if is_text { AtomicType::String } else { common },
            parts.iter().any(may_be_many),
        )
    }

    /// With `as_path`, both results must be nodes, and stay so.
    pub fn conditional(
        &mut self,
        [test, then, otherwise]: &'a [syntax::Expr; 3],
        as_path: bool,
        span: Span,
        scope: Scope<'_>,
    ) -> Result<Expr> {
        let test = self.condition(test, scope)?;
        let mut branch = |one| if as_path { self.nodes(one, scope) } else { self.expr(one, scope) };
        let mut results = [branch(then)?, branch(otherwise)?];
        let kind =
            if as_path { Kind::Nodes(joint_places(&results)) } else { self.unified(&mut results) };
        let [then, otherwise] = results;
        Ok(Expr::new(Op::If(vec![[test, then]], Box::new(otherwise)), kind, span))
    }

    pub fn coalesce(
        &mut self,
        written: &'a [syntax::Expr],
        span: Span,
        scope: Scope<'_>,
    ) -> Result<Expr> {
        let (mut tests, mut results) = (Vec::new(), Vec::new());
        for argument in written {
            let value = self.expr(argument, scope)?;
            if results.len() + 1 == written.len() && value.as_literal().is_some() {
                results.push(value);
                break;
            }
            self.spend(size(&value), &span)?;
            let value = self.filled(value);
            tests.push(value.clone().wrapped(Kind::Number, Op::Count));
            results.push(value);
        }
        let kind = self.unified(&mut results);
        let last = Box::new(results.pop().expect("the arity is checked"));
        let branches = tests.into_iter().zip(results).map(<[Expr; 2]>::from).collect();
        Ok(Expr::new(Op::If(branches, last), kind, span))
    }

    /// `()` or `(a, b)`
    pub fn list(
        &mut self,
        written: &'a [syntax::Expr],
        span: Span,
        scope: Scope<'_>,
    ) -> Result<Expr> {
        let mut parts: Vec<_> =
            written.iter().map(|part| self.expr(part, scope)).collect::<Result<_>>()?;
        let (kind, is_many) = (self.unified(&mut parts), !parts.is_empty());
        let list = Expr::new(Op::Apply(Operation::Sequence, parts), kind, span);
        Ok(Expr { kind: values_kind(item_type(&list), is_many), ..list })
    }

    /// `base/body`
    pub fn mapped(
        &mut self,
        [base, body]: &'a [syntax::Expr; 2],
        span: Span,
        scope: Scope<'_>,
    ) -> Result<Expr> {
        let base = self.sequence(base, scope)?;
        let body = self.expr(body, scope.inside(&self.context_in(&base, scope)))?;
        if !body.is_nodes() {
            let kind = values_kind(item_type(&body), true);
            return Ok(Expr::new(Op::Map(FOCUS, [base, body].into()), kind, span));
        }
        self.spend(size(&self.context_in(&base, scope)) * size(&body), &span)?;
        let kind = body.kind.clone();
        let nodes =
            Expr::new(Op::Map(FOCUS, [base, body].into()), Kind::Other(SequenceType::ANY), span);
        Ok(nodes.wrapped(kind, |nodes| Op::Apply(Operation::DocumentOrder, vec![*nodes])))
    }

    /// Nodes, or a computed value that need not be one item.
    pub fn sequence(&mut self, written: &'a syntax::Expr, scope: Scope<'_>) -> Result<Expr> {
        let bound = self.expr(written, scope)?;
        match bound.is_nodes() || is_computed(&bound) || matches!(bound.op, Op::If(..)) {
            true => Ok(bound),
            false => Err(Error::query(&written.span, "expected a path here")),
        }
    }

    /// The context of a scope in which each item of `items` is the focus. For computed items it is
    /// the context outside, mapped to them, with the kind of one.
    pub fn context_in(&self, items: &Expr, scope: Scope<'_>) -> Expr {
        let kind = match item_type(items) {
            _ if items.is_nodes() => return self.reach(items, scope),
            AtomicType::String | AtomicType::UntypedAtomic => Kind::Text,
            other => values_kind(other, false),
        };
        let outer = scope.context.cloned().unwrap_or_else(|| self.documents(None, &items.span));
        Expr::new(Op::Map(FOCUS, [outer, items.clone()].into()), kind, items.span.clone())
    }

    /// The node at hand outside all predicates.
    pub fn current(&mut self, span: &Span, scope: Scope<'_>) -> Result<Expr> {
        let Some(reach) = scope.outside else { return self.context(span, scope) };
        let variable = match self.current {
            Some(variable) => variable,
            None => self.declare(Meaning::Current { reach: reach.clone() }),
        };
        self.current = Some(variable);
        Ok(self.variable_expr(variable, span))
    }

    /// Binds the variable of `current()` around the outermost expression that has predicates.
    pub fn with_current(&mut self, expr: Expr, scope: Scope<'_>) -> Result<Expr> {
        let Some(variable) = self.current.take_if(|_| scope.outside.is_none()) else {
            return Ok(expr);
        };
        if scope.place == Place::Group {
            return Err(self.not_a_total(&expr.span));
        }
        let (focus, kind) = (self.context(&expr.span, scope)?, expr.kind.clone());
        Ok(expr.wrapped(kind, |expr| Op::Map(variable, [focus, *expr].into())))
    }

    pub fn row_number(&mut self, span: &Span) -> Result<Expr> {
        if self.settings.partition.is_some() {
            let message = "`row-number()` would count in each partition alone: use the DataFrame's `row_number`";
            return Err(Error::query(span, message));
        }
        let variable = match &self.row_number {
            Some((variable, _)) => *variable,
            None => self.declare(Meaning::Total(self.count_type())),
        };
        self.row_number = Some((variable, span.clone()));
        Ok(self.variable_expr(variable, span))
    }

    /// A computed value as a condition: a list holds if any of its values does, and a date if it is there.
    pub fn truth(&self, expr: Expr) -> Expr {
        let (item, span) = (item_type(&expr), expr.span.clone());
        let is_position =
            item.is_numeric() && (!may_be_many(&expr) || matches!(expr.op, Op::Call(..)));
        if !is_computed(&expr) || is_position {
            return expr;
        }
        let has_truth = item.is_numeric()
            || matches!(
                item.primitive(),
                AtomicType::String | AtomicType::UntypedAtomic | AtomicType::Boolean
            );
        let boolean = |expr| self.converted(expr, Conversion::Boolean);
        let op = match expr.op {
            Op::If(branches, otherwise) => {
                let branches = branches.into_iter().map(|[test, result]| [test, boolean(result)]);
                Op::If(branches.collect(), Box::new(boolean(*otherwise)))
            }
            Op::Convert(Conversion::Values | Conversion::Filled | Conversion::Texts, _, inner) => {
                return boolean(*inner);
            }
            // The filter has said which values are wanted.
            Op::Filter(..) => return boolean(expr.wrapped(Kind::Number, Op::Count)),
            _ if !has_truth => return boolean(expr.wrapped(Kind::Number, Op::Count)),
            _ if !may_be_many(&expr) => return expr,
            _ => {
                let each = self.each(expr, Conversion::Booleans, AtomicType::Boolean);
                Op::Compare(
                    Comparison::Equal,
                    self.coercion,
                    [each, Expr::boolean(true, &span)].into(),
                )
            }
        };
        Expr::new(op, Kind::Boolean, span)
    }
}

/// Whether an expression has predicates or steps of its own, in which `current()` may stand.
pub fn moves_focus(expr: &syntax::Expr) -> bool {
    matches!(expr.kind, ExprKind::Path(..) | ExprKind::Filter(..) | ExprKind::Map(_))
}
