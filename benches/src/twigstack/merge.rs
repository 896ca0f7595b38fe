//! The second phase: path solutions are merged on the nodes that they share.
//!
//! Only the output node is wanted, so the merge is a semi-join. It takes time linear in the path
//! solutions, where listing every match of the twig would take their product.

use super::join::Found;
use super::pattern::Twig;

/// The nodes that the output node has in some match of the whole twig, in document order.
pub fn output_nodes(twig: &Twig<'_>, found: &[Found]) -> Vec<u32> {
    // The solutions of any one leaf below a node hold all the pairs that count for its edge.
    let solutions_through = |mut node: usize| {
        while let Some(&child) = twig.nodes[node].children.first() {
            node = child;
        }
        found[node].solutions.chunks_exact(twig.path_to(node).len())
    };
    // Whether each node on a stack has a match for its whole subtwig, from the leaves up.
    let mut complete: Vec<_> = found.iter().map(|found| vec![true; found.nodes.len()]).collect();
    for (node, pattern) in twig.nodes.iter().enumerate().rev() {
        let Some(parent) = pattern.parent else { continue };
        let depth = twig.path_to(parent).len();
        let mut joined = vec![false; complete[parent].len()];
        for solution in solutions_through(node) {
            joined[solution[depth - 1] as usize] |= complete[node][solution[depth] as usize];
        }
        complete[parent].iter_mut().zip(joined).for_each(|(so_far, joined)| *so_far &= joined);
    }
    let (path, candidates) = (twig.path_to(twig.output), &found[twig.output].nodes);
    let mut selected = vec![false; candidates.len()];
    for solution in solutions_through(twig.output) {
        selected[solution[path.len() - 1] as usize] |=
            path.iter().zip(solution).all(|(&node, &place)| complete[node][place as usize]);
    }
    candidates.iter().zip(selected).filter_map(|(&node, kept)| kept.then_some(node)).collect()
}
