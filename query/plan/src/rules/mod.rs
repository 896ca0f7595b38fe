//! The rewrites, one in each file. None changes an answer.

mod drop_certain_tests;
mod expose_keys;
mod feed_joins;
mod find_join_keys;
mod flatten_loops;
mod form_twigs;
mod gather_positions;
mod hoist_invariants;
mod inline_bindings;
mod match_required;
mod merge_object_table;
mod planner;
mod prune_groups;
mod prune_paths;
mod push_aggregates;
mod push_filters;
mod push_limits;
mod search_object_properties;
mod search_properties;
mod search_relationships;
mod skip_ordering;

pub use planner::Planner;

use crate::program::Program;
use crate::rule::Rule;
use crate::tree::{Expr, Op, Operator, Plan, Stage};

/// Makes a lowered plan ready to run.
pub fn rewrite(plan: &mut Plan, planner: &Planner<'_>) {
    push_filters::apply(&mut plan.operators);
    plan.for_each_expr_mut(&mut |expr| simplify(expr, planner));
    push_aggregates::apply(plan, planner);
    plan.for_each_pipeline(&mut |operators| {
        drop_certain_tests::apply(operators, planner);
        prune_groups::apply(operators, planner);
        push_limits::apply(operators);
    });
    skip_ordering::in_plan(plan, planner);
    if let Some(Operator::Scan(scan)) = plan.operators.first_mut() {
        hoist_invariants::apply(&mut scan.path, false, planner);
    }
    let mut is_scanned = matches!(plan.operators.first(), Some(Operator::Scan(_)));
    plan.for_each_expr_mut(&mut |expr| {
        if !std::mem::take(&mut is_scanned) {
            hoist_invariants::apply(expr, true, planner);
        }
    });
    match_required::apply(&mut plan.operators, planner);
    plan.for_each_expr_mut(&mut |expr| finish(expr, planner));
    feed_joins::reduce_scan(&mut plan.operators, planner);
}

pub fn rewrite_program(program: &mut Program, planner: &Planner<'_>) {
    program.for_each_expr_mut(&mut |expr, is_repeated| rewrite_expr(expr, is_repeated, planner));
}

/// Likewise for an expression on its own, which may be evaluated many times if `is_repeated`.
pub fn rewrite_expr(expr: &mut Expr, is_repeated: bool, planner: &Planner<'_>) {
    simplify(expr, planner);
    skip_ordering::in_expr(expr, planner);
    hoist_invariants::apply(expr, is_repeated, planner);
    finish(expr, planner);
}

fn simplify(expr: &mut Expr, planner: &Planner<'_>) {
    inline_bindings::apply(expr);
    if let Op::Loop(operators, result) = &mut expr.op {
        if planner.allows(Rule::JoinKeys) {
            flatten_loops::filter_by_result(operators, result);
            flatten_loops::loop_over_positions(operators);
        }
        push_filters::apply(operators);
        expose_keys::in_loop(operators, planner);
    }
    expose_keys::apply(expr, planner);
    expr.op.for_each_child_mut(&mut |child, _| simplify(child, planner));
    find_join_keys::apply(expr, planner);
    gather_positions::apply(expr, planner);
}

/// Numbers the parts, and chooses what needs the final twigs to be estimated.
fn finish(expr: &mut Expr, planner: &Planner<'_>) {
    expr.bottom_up(&mut |expr| {
        expr.id = planner.next_id();
        match &mut expr.op {
            Op::Path(_, steps) => steps.iter_mut().for_each(|step| step.id = planner.next_id()),
            Op::Scan(scan) => {
                for stage in &mut scan.stages {
                    if let Stage::Step(step) = stage {
                        step.id = planner.next_id();
                    }
                }
            }
            Op::Navigate(navigation) => navigation.step.id = planner.next_id(),
            Op::Join(join) => feed_joins::allow_index(join, planner),
            Op::Loop(operators, _) => feed_joins::reduce_scan(operators, planner),
            _ => {}
        }
    });
}
