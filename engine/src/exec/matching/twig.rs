//! One twig, in VERT's stages: rewrite, content search, structural match.

use hashbrown::HashMap;
use vertq_values::excerpt;

use super::NodeSet;
use crate::Result;
use crate::exec::Executor;
use crate::plan::draw::table_name;
use crate::plan::estimate::{condition_share, selection_share};
use crate::plan::expr::Step;
use crate::plan::rules;
use crate::plan::twig::{Condition, Twig, TwigNode};

/// The inverted lists that content search has shrunk, by the address of their twig node.
#[derive(Default)]
struct Lists(HashMap<usize, NodeSet>);

fn address(node: &TwigNode<'_>) -> usize {
    std::ptr::from_ref(node) as usize
}

impl Executor<'_> {
    /// The nodes that match each of `steps` on the way to a match of them all, and perhaps more;
    /// for the last step, exactly the matches. Only nodes `within` a set count, if one is given.
    pub(in crate::exec) fn match_twig(
        self,
        origin: &NodeSet,
        steps: &[Step],
        within: Option<&NodeSet>,
    ) -> Result<Vec<NodeSet>> {
        let mut twig = Twig::new(origin.labelled().iter().map(|part| part.0).collect(), steps);
        self.show(|pen| ("Twig".to_owned(), pen.twig(&twig)));
        rules::rewrite(
            &mut twig,
            rules::Knowledge::of(&self.context.corpus),
            &self.context.settings,
            |rule, twig| {
                self.show(|pen| (format!("After {}", rule.name()), pen.twig(twig)));
            },
        );

        let mut lists = Lists::default();
        for node in &twig.spine {
            self.search_content(node, &mut lists)?;
        }

        self.heading("Structural match");
        let mut spine: Vec<_> =
            twig.spine.iter().map(|node| self.take_list(node, &mut lists)).collect();
        if let (Some(within), Some(last)) = (within, spine.last_mut()) {
            *last = std::mem::take(last).narrowed_to(within);
        }
        // Start from the most selective node: it narrows those above it before they are tested.
        let first_tested = twig.spine.iter().position(|node| !node.conditions.is_empty());
        for index in (1..spine.len()).rev() {
            let len = spine[index].len();
            let spares_work = || {
                let uppers = spine[..index].iter().chain([origin]);
                match uppers.filter(|upper| !upper.is_whole(self.data)).map(NodeSet::len).min() {
                    _ if first_tested.is_some_and(|tested| tested < index) => true,
                    Some(fewest) => len < fewest,
                    None => {
                        within.is_some()
                            && (0..index).any(|at| {
                                let upper = at.checked_sub(1).map_or(origin, |at| &spine[at]);
                                !self.lies_below(&spine[at], twig.spine[at].axis, upper)
                            })
                    }
                }
            };
            if len * 4 < spine[index - 1].len() && spares_work() {
                let timing = self.timing();
                spine[index - 1] =
                    self.above_node(&spine[index - 1], &twig.spine[index], &spine[index]);
                let [upper, lower] = [index - 1, index].map(|index| twig.spine[index].label);
                timing.done(spine[index - 1].len(), |_| {
                    format!("{} that has {}", excerpt(upper), excerpt(lower))
                });
            }
        }
        for (index, node) in twig.spine.iter().enumerate() {
            let timing = self.timing();
            let list = std::mem::take(&mut spine[index]);
            let above = index.checked_sub(1).map_or(origin, |above| &spine[above]);
            let candidates = self.node_below(list, node, above);
            spine[index] = self.meeting(&node.conditions, candidates, &mut lists)?;
            timing.done(spine[index].len(), |_| excerpt(node.label));
        }
        Ok(spine)
    }

    fn search_content(self, node: &TwigNode<'_>, lists: &mut Lists) -> Result<()> {
        for selection in &node.selections {
            if lists.0.is_empty() {
                self.heading("Content search");
            }
            let whole = NodeSet::whole(self.data, &node.columns);
            let timing = self.timing().estimated(|| {
                whole.len() as f64 * selection_share(self.data, &node.columns, selection)
            });
            let mut found = self.search(selection, &whole)?;
            timing.done(found.len(), |pen| {
                format!(
                    "{}: {}, from the {}",
                    excerpt(node.label),
                    pen.selection(selection),
                    table_name(selection)
                )
            });
            if let Some(earlier) = lists.0.get(&address(node)) {
                found = found.intersection(earlier);
            }
            lists.0.insert(address(node), found);
        }
        self.search_branches(&node.conditions, lists)
    }

    fn search_branches(self, conditions: &[Condition<'_>], lists: &mut Lists) -> Result<()> {
        conditions.iter().try_for_each(|condition| match condition {
            Condition::Branch(node) => self.search_content(node, lists),
            Condition::Not(inner) => self.search_branches(inner, lists),
            Condition::AnyOf(choices) => {
                choices.iter().try_for_each(|choice| self.search_branches(choice, lists))
            }
            Condition::Value(_) | Condition::Residual(_) => Ok(()),
        })
    }

    fn take_list(self, node: &TwigNode<'_>, lists: &mut Lists) -> NodeSet {
        lists.0.remove(&address(node)).unwrap_or_else(|| NodeSet::whole(self.data, &node.columns))
    }

    /// The candidates that meet all conditions: the most selective first, and the costly ones last.
    fn meeting(
        self,
        conditions: &[Condition<'_>],
        mut candidates: NodeSet,
        lists: &mut Lists,
    ) -> Result<NodeSet> {
        let mut conditions: Vec<_> = conditions.iter().map(|condition| (0.0, condition)).collect();
        if conditions.len() > 1 {
            let columns: Vec<_> = candidates.parts().iter().map(|part| part.0).collect();
            for (rank, condition) in &mut conditions {
                *rank = if has_residual(condition) {
                    2.0
                } else {
                    condition_share(self.data, &columns, condition)
                };
            }
            conditions.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        for (_, condition) in conditions {
            self.check_cancelled();
            candidates = match condition {
                _ if candidates.is_empty() => break,
                Condition::Value(test) => self.passing(*test, &candidates, false)?,
                Condition::Residual(predicate) => self.satisfying(predicate, &candidates)?,
                Condition::Not(inner) => {
                    candidates.difference(&self.meeting(inner, candidates.clone(), lists)?)
                }
                Condition::AnyOf(choices) => {
                    let met = choices
                        .iter()
                        .map(|choice| self.meeting(choice, candidates.clone(), lists));
                    NodeSet::union(met.collect::<Result<Vec<_>>>()?)
                }
                Condition::Branch(branch) => {
                    let mut list = self.take_list(branch, lists);
                    let is_tested = !branch.conditions.is_empty();
                    if is_tested || branch.axis.is_direct() && candidates.len() * 4 < list.len() {
                        list = self.node_below(list, branch, &candidates);
                    }
                    let met = self.meeting(&branch.conditions, list, lists)?;
                    self.above_node(&candidates, branch, &met)
                }
            };
        }
        Ok(candidates)
    }
}

fn has_residual(condition: &Condition<'_>) -> bool {
    match condition {
        Condition::Residual(_) => true,
        Condition::Value(_) => false,
        Condition::Branch(node) => node.conditions.iter().any(has_residual),
        Condition::Not(inner) => inner.iter().any(has_residual),
        Condition::AnyOf(choices) => choices.iter().flatten().any(has_residual),
    }
}
