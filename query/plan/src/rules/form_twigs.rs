//! A path from the documents becomes a scan: each run of downward steps is one twig, to which the
//! thesis's rules are applied until none changes it.

use super::planner::Planner;
use super::{
    merge_object_table, prune_paths, search_object_properties, search_properties,
    search_relationships,
};
use crate::rule::Rule;
use crate::tree::{Columns, Expr, Op, Scan, Stage, Step, Twig};

pub fn apply(expr: &mut Expr, planner: &Planner<'_>) {
    let is_scan = expr.uses.is_invariant() && expr.is_nodes();
    let Op::Path(base, steps) = &mut expr.op else { return };
    // Any other start that differs by document must be evaluated for each.
    let Some(places) =
        base.places().filter(|_| is_scan && (matches!(base.op, Op::Root) || base.uses.is_empty()))
    else {
        return;
    };
    let (mut origin, mut stages) = (places.columns.clone(), Vec::new());
    let mut steps = std::mem::take(steps).into_iter().peekable();
    while let Some(first) = steps.next() {
        let above = std::mem::replace(&mut origin, first.columns.clone());
        if !first.fits_twig() {
            stages.push(Stage::Step(first));
            continue;
        }
        let rest = std::iter::from_fn(|| steps.next_if(Step::fits_twig));
        let run = std::iter::once(first).chain(rest.inspect(|step| origin = step.columns.clone()));
        stages.push(Stage::Twig(twig(above, run, planner)));
    }
    expr.op = Op::Scan(Box::new(Scan { start: base.take(), stages }));
}

pub fn twig(origin: Columns, steps: impl IntoIterator<Item = Step>, planner: &Planner<'_>) -> Twig {
    let mut twig = Twig::new(planner.data, origin, steps);
    planner.log(None, |pen| pen.twig(&twig));
    let mut apply = |rule, rewrite: fn(&mut Twig, &Planner<'_>) -> bool| {
        let applied = planner.allows(rule) && rewrite(&mut twig, planner);
        if applied {
            planner.log(Some(rule), |pen| pen.twig(&twig));
        }
        applied
    };
    apply(Rule::PathSummary, prune_paths::apply);
    apply(Rule::PropertyTables, search_properties::apply);
    // An object that leaves the twig can leave a wrapper above it with nothing else to match.
    loop {
        apply(Rule::ObjectPropertyTables, search_object_properties::apply);
        apply(Rule::ObjectTables, merge_object_table::apply);
        if !apply(Rule::RelationshipTables, search_relationships::apply) {
            return twig;
        }
    }
}
