//! Where the values of a computed column come from, and what they are like.

use vertq_functions::operators::Conversion;
use vertq_syntax::{Axis, SequenceType};
use vertq_values::{Number, Profile, Result};

use super::binder::{Binder, Meaning, Place, Scope};
use super::computed::may_be_many;
use super::library::passed;
use crate::lower::survey::AddValue;
use crate::operation::Operation;
use crate::tree::{Expr, Kind, Op, Step};
use crate::uses::FOCUS;

type Visit<'v> = &'v mut dyn FnMut(&Expr, Scope<'_>) -> Result<()>;

/// The context outside, and the computed items that are the focus in turn.
fn computed_focus(context: Option<&Expr>) -> Option<&[Expr; 2]> {
    match context.filter(|context| !context.is_nodes()) {
        Some(Expr { op: Op::Map(_, sides), .. }) => Some(sides),
        _ => None,
    }
}

impl Binder<'_> {
    /// Visits the paths and the computations whose values `expr` passes on, or else `expr` itself.
    pub fn for_each_source(&self, expr: &Expr, scope: Scope<'_>, visit: Visit<'_>) -> Result<()> {
        use Conversion::{Filled, First, Texts, Values};
        let mut inner = |expr| self.for_each_source(expr, scope, visit);
        match &expr.op {
            _ if expr.is_nodes() => visit(expr, scope),
            _ if expr.kind == Kind::Other(SequenceType::Empty) => Ok(()),
            Op::If(branches, last) => {
                branches.iter().map(|one| &one[1]).chain([&**last]).try_for_each(inner)
            }
            Op::Apply(Operation::Sequence, parts) => parts.iter().try_for_each(inner),
            Op::Call(function, arguments) if let Some(mut all) = passed(function, arguments) => {
                all.try_for_each(inner)
            }
            Op::Convert(Values | Filled | Texts | First, _, base) | Op::Filter(base, _) => {
                inner(base)
            }
            Op::Map(FOCUS, sides) => self.for_each_source(
                &sides[1],
                scope.inside(&self.context_in(&sides[0], scope)),
                visit,
            ),
            Op::Map(_, sides) => inner(&sides[1]),
            Op::Variable(FOCUS) if let Some([outer, items]) = computed_focus(scope.context) => {
                self.for_each_source(items, Scope::at(Place::Row, outer), visit)
            }
            _ => visit(expr, scope),
        }
    }

    /// Whether `expr` can give one row two values.
    pub fn gives_list(&self, expr: &Expr, scope: Scope<'_>) -> Result<bool> {
        let inner = |expr| self.gives_list(expr, scope);
        Ok(match &expr.op {
            _ if expr.is_nodes() => self.is_list(expr, scope)?,
            _ if !may_be_many(expr) => false,
            // Each partition must ask the same questions, so none is skipped.
            Op::If(branches, last) => {
                let mut results = branches.iter().map(|one| &one[1]).chain([&**last]);
                results.try_fold(false, |any, result| inner(result).map(|own| any | own))?
            }
            Op::Convert(_, _, base) | Op::Filter(base, _) => inner(base)?,
            Op::Call(function, arguments) if matches!(function.name, "fn:data" | "fn:trace") => {
                inner(&arguments[0])?
            }
            Op::Map(FOCUS, sides) => {
                inner(&sides[0])?
                    | self
                        .gives_list(&sides[1], scope.inside(&self.context_in(&sides[0], scope)))?
            }
            Op::Map(_, sides) => inner(&sides[1])?,
            _ => true,
        })
    }

    /// Whether texts that are all numbers rank as numbers. Those of `string()` never do.
    pub fn ranks_numerals(&self, expr: &Expr, scope: Scope<'_>) -> Result<bool> {
        let mut is_text = false;
        self.for_each_source(expr, scope, &mut |source, scope| {
            is_text |= match &source.op {
                Op::Convert(Conversion::Text, ..) => true,
                Op::Call(function, _) => function.name == "xs:string",
                Op::Aggregate(aggregate) => !aggregate.ranks_numerals,
                Op::Variable(variable) if let Some(origin) = self.origin_of(*variable) => {
                    !self.ranks_numerals(origin, scope)?
                }
                _ => self.declared_type(source, scope)?.is_some(),
            };
            Ok(())
        })?;
        Ok(!is_text)
    }

    /// What `add` makes of all that `expr` gives in any row of the source. `topic` tells this
    /// question from others about the same expression.
    pub fn surveyed(
        &self,
        expr: &Expr,
        scope: Scope<'_>,
        topic: &str,
        add: AddValue<'_>,
    ) -> Result<Profile> {
        let (mut value, mut context, mut is_sample) = (expr.clone(), scope.context, false);
        let for_each = |variable, items: Expr, value: Expr| {
            value.wrapped(Kind::Other(SequenceType::ANY), |value| {
                Op::Map(variable, [items, *value].into())
            })
        };
        while let Some([outer, items]) = computed_focus(context) {
            if value.uses.has_focus() {
                value = for_each(FOCUS, items.clone(), value);
            }
            context = Some(outer);
        }
        // One variable ranges over its nodes. The others must be found from it, or guessed.
        let rows = loop {
            let variables: Vec<_> = value.uses.variables().collect();
            let Some(&variable) = variables.last() else {
                break context.filter(|_| value.uses.has_focus()).map(|rows| (rows, FOCUS));
            };
            let one = || Expr::number(Number::integer(1), &expr.span);
            let items = match (self.meaning(variable), self.reach_of(variable), context) {
                (_, Some(reach), _) if variables.len() == 1 && !value.uses.has_focus() => {
                    break Some((reach, variable));
                }
                (Some(Meaning::Step { .. }), Some(reach), Some(rows)) => {
                    let columns = reach.places().cloned().unwrap_or_default().columns;
                    let step = Step::to(Axis::AncestorOrSelf, columns, "*");
                    Expr::path(
                        Expr::focus(rows.kind.clone(), &expr.span),
                        vec![step],
                        expr.span.clone(),
                    )
                }
                _ if let Some(origin) = self.origin_of(variable) => self.values(origin.clone()),
                (_, reach, _) => {
                    is_sample = true;
                    reach.map_or_else(one, |reach| reach.clone().filtered(vec![one()]))
                }
            };
            value = for_each(variable, items, value);
        };
        let key = [scope.context.unwrap_or(expr), expr];
        let mut profile =
            self.computed_fact(&key, topic, || self.survey.computed(rows, &value, add))?;
        if is_sample || value.uses.has_position() {
            (profile.whole_digits, profile.scale) =
                (profile.whole_digits.max(18), profile.scale.max(10));
            profile.flags |= Profile::FRACTION;
        }
        Ok(profile)
    }
}
