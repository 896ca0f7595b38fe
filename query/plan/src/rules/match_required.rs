//! In VERT^O a predicated output node belongs to the match, where its predicate can use the indexes.
//! Any other required field is tested row by row.

use vertq_semantic::NameKind;
use vertq_syntax::Axis;

use super::form_twigs;
use super::planner::Planner;
use crate::rule::Rule;
use crate::tree::{Condition, Operator, Step};

/// The required fields before a predicated one move with it, so that the notes count the same rows.
pub fn apply(operators: &mut Vec<Operator>, planner: &Planner<'_>) {
    let [Operator::Scan(scan), Operator::Filter { conditions, enough: None }, ..] =
        &mut operators[..]
    else {
        return;
    };
    let is_element = |&id: &u32| planner.data.name_of(id).kind == NameKind::Element;
    let places = scan
        .path
        .places()
        .filter(|places| !places.unlabelled && places.columns.iter().all(is_element));
    let can_move = |one: &&Condition| one.field.is_some() && !one.test.uses.has_variables();
    let is_predicated =
        |one: &Condition| one.test.as_path().1.iter().any(|step| !step.predicates.is_empty());
    let movable = conditions.iter().take_while(can_move).count();
    let (Some(places), Some(last), true) = (
        places,
        conditions[..movable].iter().rposition(is_predicated),
        planner.allows(Rule::PropertyTables),
    ) else {
        return;
    };
    for condition in conditions.drain(..=last) {
        let step = Step::to(Axis::Descendant, places.columns.clone(), "*");
        let step = Step { predicates: vec![condition.test.clone()], ..step };
        let twig = form_twigs::twig(planner.data.document_columns().into(), [step], planner);
        scan.required.push((condition, twig));
    }
    if conditions.is_empty() {
        operators.remove(1);
    }
}
