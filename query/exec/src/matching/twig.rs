//! One twig, in VERT's stages: content search, then the structural match.

use vertq_functions::vector::Items;
use vertq_plan::draw::table_name;
use vertq_plan::estimate::{constraint_selectivity, selection_selectivity};
use vertq_plan::{Constraint, Expr, FOCUS, Twig, TwigNode, Variable};
use vertq_semantic::sets::NodeSet;
use vertq_values::{Result, excerpt};

use super::content::{passing, search};
use super::edges::{above_node, lies_below, node_below};
use crate::batch::Batch;
use crate::context::Context;

/// A constraint after content search.
struct Pending<'p> {
    constraint: &'p Constraint,
    /// The inverted list of a branch, as content search has shrunk it.
    list: NodeSet,
    /// The constraints of the branch, the negation, or each choice.
    inner: Vec<Vec<Pending<'p>>>,
}

/// The nodes that match each node of the spine on the way to a match of them all, and perhaps more;
/// for the last, exactly the matches. Only nodes `within` a set count, if one is given.
pub fn matches(
    cx: &Context<'_>,
    twig: &Twig,
    origin: &NodeSet,
    within: Option<&NodeSet>,
) -> Result<Vec<NodeSet>> {
    let (data, mut has_searched) = (cx.data(), false);
    let searched = twig.spine.iter().enumerate().map(|(index, node)| {
        let within = within.filter(|_| index + 1 == twig.spine.len());
        search_content(cx, node, within, &mut has_searched)
    });
    let (mut spine, mut pending): (Vec<_>, Vec<_>) = searched.collect::<Result<_>>()?;

    cx.heading("Structural match");
    // Start from the most selective node: it narrows those above it before they are tested.
    let first_tested = twig.spine.iter().position(|node| !node.constraints.is_empty());
    for index in (1..spine.len()).rev() {
        let len = spine[index].len();
        let spares_work = || {
            let uppers = spine[..index].iter().chain([origin]);
            match uppers.filter(|upper| !upper.is_whole(data)).map(NodeSet::len).min() {
                _ if first_tested.is_some_and(|tested| tested < index) => true,
                Some(fewest) => len < fewest,
                None => {
                    within.is_some()
                        && (0..index).any(|at| {
                            let upper = at.checked_sub(1).map_or(origin, |at| &spine[at]);
                            !lies_below(data, &spine[at], twig.spine[at].axis, upper)
                        })
                }
            }
        };
        if len * 4 < spine[index - 1].len() && spares_work() {
            let timing = cx.timing();
            spine[index - 1] =
                above_node(data, &spine[index - 1], &twig.spine[index], &spine[index]);
            let [upper, lower] = [index - 1, index].map(|index| &twig.spine[index].label);
            timing.done(spine[index - 1].len(), |_| {
                format!("{} that has {}", excerpt(upper), excerpt(lower))
            });
        }
    }
    for (index, node) in twig.spine.iter().enumerate() {
        let timing = cx.timing();
        let list = std::mem::take(&mut spine[index]);
        let above = index.checked_sub(1).map_or(origin, |above| &spine[above]);
        let candidates = node_below(data, list, node, above);
        spine[index] = meeting(cx, std::mem::take(&mut pending[index]), candidates)?;
        timing.done(spine[index].len(), |_| excerpt(&node.label));
    }
    Ok(spine)
}

fn search_content<'p>(
    cx: &Context<'_>,
    node: &'p TwigNode,
    within: Option<&NodeSet>,
    has_searched: &mut bool,
) -> Result<(NodeSet, Vec<Pending<'p>>)> {
    let (mut whole, mut list) = (NodeSet::whole(cx.data(), &node.columns), None::<NodeSet>);
    if let Some(within) = within {
        whole = whole.narrowed_to(within);
    }
    for selection in &node.selections {
        if !std::mem::replace(has_searched, true) {
            cx.heading("Content search");
        }
        let estimate =
            || whole.len() as f64 * selection_selectivity(cx.data(), &node.columns, selection);
        let timing = cx.timing().estimated(estimate);
        let found = search(cx, selection, &whole)?;
        timing.done(found.len(), |pen| {
            let (label, table) = (excerpt(&node.label), table_name(selection));
            format!("{label}: {}, from the {table}", pen.selection(selection))
        });
        list = Some(match list {
            Some(earlier) => found.intersection(&earlier),
            None => found,
        });
    }
    Ok((list.unwrap_or(whole), search_branches(cx, &node.constraints, has_searched)?))
}

fn search_branches<'p>(
    cx: &Context<'_>,
    constraints: &'p [Constraint],
    has_searched: &mut bool,
) -> Result<Vec<Pending<'p>>> {
    let search = |constraint: &'p Constraint| {
        let (list, inner) = match constraint {
            Constraint::Branch(node) => search_content(cx, node, None, has_searched)
                .map(|(list, inner)| (list, vec![inner]))?,
            Constraint::Not(inner) => {
                (NodeSet::default(), vec![search_branches(cx, inner, has_searched)?])
            }
            Constraint::AnyOf(choices) => {
                let choices =
                    choices.iter().map(|choice| search_branches(cx, choice, has_searched));
                (NodeSet::default(), choices.collect::<Result<_>>()?)
            }
            Constraint::Value(_) | Constraint::Residual(_) => Default::default(),
        };
        Ok(Pending { constraint, list, inner })
    };
    constraints.iter().map(search).collect()
}

/// The candidates that meet all constraints: the most selective first, and the costly ones last.
fn meeting(
    cx: &Context<'_>,
    pending: Vec<Pending<'_>>,
    mut candidates: NodeSet,
) -> Result<NodeSet> {
    let data = cx.data();
    let mut pending: Vec<_> = pending.into_iter().map(|one| (0.0, one)).collect();
    if pending.len() > 1 {
        let columns: Vec<_> = candidates.parts().iter().map(|part| part.0).collect();
        for (rank, Pending { constraint, .. }) in &mut pending {
            *rank = if has_residual(constraint) {
                2.0
            } else {
                constraint_selectivity(data, &columns, constraint)
            };
        }
        pending.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
    for (_, Pending { constraint, mut list, mut inner }) in pending {
        cx.runtime().check_cancelled();
        candidates = match constraint {
            _ if candidates.is_empty() => break,
            Constraint::Value(test) => passing(cx, test, &candidates, false)?,
            Constraint::Residual(predicate) => satisfying(cx, FOCUS, predicate, &candidates)?,
            Constraint::Not(_) => {
                candidates.difference(&meeting(cx, inner.remove(0), candidates.clone())?)
            }
            Constraint::AnyOf(_) => {
                let met = inner.into_iter().map(|choice| meeting(cx, choice, candidates.clone()));
                NodeSet::union(met.collect::<Result<Vec<_>>>()?)
            }
            Constraint::Branch(branch) => {
                let is_tested = !branch.constraints.is_empty();
                if is_tested || branch.axis.is_direct() && candidates.len() * 4 < list.len() {
                    list = node_below(data, list, branch, &candidates);
                }
                above_node(data, &candidates, branch, &meeting(cx, inner.remove(0), list)?)
            }
        };
    }
    Ok(candidates)
}

/// The candidates for which a test holds that depends on `variable` alone.
pub fn satisfying(
    cx: &Context<'_>,
    variable: Variable,
    test: &Expr,
    candidates: &NodeSet,
) -> Result<NodeSet> {
    let batch = Batch::of_items(variable, Items::Nodes(candidates.nodes()));
    let mut holds = cx.test_rows(test, &batch)?.into_iter();
    Ok(candidates.narrowed(|_, rows| rows.filter(|_| holds.next() == Some(true))))
}

fn has_residual(constraint: &Constraint) -> bool {
    match constraint {
        Constraint::Residual(_) => true,
        Constraint::Value(_) => false,
        Constraint::Branch(node) => node.constraints.iter().any(has_residual),
        Constraint::Not(inner) => inner.iter().any(has_residual),
        Constraint::AnyOf(choices) => choices.iter().flatten().any(has_residual),
    }
}
