//! The first phase: `getNext` and the linked stacks give the solutions of each root-to-leaf path.

use std::borrow::Cow;

use super::label::Label;
use super::pattern::Twig;

/// Lies after every node.
const END: Label = Label { start: u32::MAX, end: u32::MAX, level: 0 };

/// What the join found for one twig node.
#[derive(Default)]
pub struct Found {
    /// The nodes that entered its stack, in document order.
    pub nodes: Vec<u32>,
    /// For a leaf, its path solutions end to end: places in `nodes`, from the root's down.
    pub solutions: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Entry {
    label: Label,
    place: u32,
    /// The height of the parent's stack when this was pushed: the link to its ancestors.
    ancestors: usize,
}

/// A twig node's cursor and stack.
struct Stream<'a> {
    head: Label,
    rest: std::slice::Iter<'a, Label>,
    stack: Vec<Entry>,
    /// The leaves at or below this node whose lists are not used up.
    live_leaves: usize,
    depth: usize,
}

impl Stream<'_> {
    fn advance(&mut self) {
        self.head = self.rest.next().copied().unwrap_or(END);
    }

    fn exhaust(&mut self) {
        (self.head, self.rest) = (END, [].iter());
    }

    fn is_exhausted(&self) -> bool {
        self.head.start == END.start
    }

    /// Pops the nodes that end before `start`.
    fn clean_stack(&mut self, start: u32) {
        while self.stack.pop_if(|top| top.label.end < start).is_some() {}
    }
}

struct Join<'a> {
    twig: &'a Twig<'a>,
    streams: Vec<Stream<'a>>,
    found: Vec<Found>,
    solution: Vec<u32>,
}

pub fn path_solutions(twig: &Twig<'_>, lists: &[Cow<'_, [Label]>]) -> Vec<Found> {
    let found = lists.iter().map(|_| Found::default()).collect();
    if lists.iter().any(|list| list.is_empty()) {
        return found;
    }
    let mut streams: Vec<Stream> = Vec::new();
    for (node, list) in lists.iter().enumerate() {
        let (path, rest) = (twig.path_to(node), list[1..].iter());
        let depth = path.len() - 1;
        streams.push(Stream { head: list[0], rest, stack: Vec::new(), live_leaves: 0, depth });
        if twig.nodes[node].children.is_empty() {
            path.into_iter().for_each(|above| streams[above].live_leaves += 1);
        }
    }
    let mut join = Join { twig, streams, found, solution: vec![0; lists.len()] };
    while join.streams[0].live_leaves > 0 {
        let node = join.get_next(0);
        join.consume(node);
    }
    join.found
}

impl Join<'_> {
    /// A node at or below `node` whose head has a match among the heads of its subtwig.
    fn get_next(&mut self, node: usize) -> usize {
        let children = &self.twig.nodes[node].children;
        if children.is_empty() {
            return node;
        }
        let (mut first, mut first_start, mut last_start) = (node, END.start, 0);
        for &child in children {
            if self.streams[child].live_leaves == 0 {
                last_start = END.start;
                continue;
            }
            let next = self.get_next(child);
            if next != child {
                return next;
            }
            let start = self.streams[child].head.start;
            if start < first_start {
                (first, first_start) = (child, start);
            }
            last_start = last_start.max(start);
        }
        let stream = &mut self.streams[node];
        if last_start == END.start {
            stream.exhaust();
        }
        while stream.head.end < last_start {
            stream.advance();
        }
        if stream.head.start < first_start { node } else { first }
    }

    /// Pushes the head of `node` if its ancestors are on the stacks, and moves past it.
    fn consume(&mut self, node: usize) {
        let (pattern, head) = (&self.twig.nodes[node], self.streams[node].head);
        let (mut ancestors, mut level_above) = (0, Some(0));
        // No label before this one can find an ancestor.
        let mut useless_before = 0;
        if let Some(parent) = pattern.parent {
            let parent = &mut self.streams[parent];
            parent.clean_stack(head.start);
            ancestors = parent.stack.len();
            level_above = parent.stack.last().map(|top| top.label.level);
            if ancestors == 0 {
                useless_before = parent.head.start;
            }
        }
        let is_leaf = pattern.children.is_empty();
        if level_above.is_some_and(|level| !pattern.direct || level + 1 == head.level) {
            let entry =
                Entry { label: head, place: self.found[node].nodes.len() as u32, ancestors };
            self.found[node].nodes.push(head.start);
            if is_leaf {
                self.show_solutions(node, node, entry);
            } else {
                self.streams[node].clean_stack(head.start);
                self.streams[node].stack.push(entry);
            }
        }
        let stream = &mut self.streams[node];
        if useless_before == END.start {
            stream.exhaust();
        }
        // `getNext` would return these one by one, only for each to be dropped.
        stream.advance();
        while stream.head.start < useless_before {
            stream.advance();
        }
        if is_leaf && stream.is_exhausted() {
            self.twig.path_to(node).into_iter().for_each(|up| self.streams[up].live_leaves -= 1);
        }
    }

    /// Follows the links from `entry` of `node` to the root, and records each path for `leaf`.
    fn show_solutions(&mut self, leaf: usize, node: usize, entry: Entry) {
        self.solution[self.streams[node].depth] = entry.place;
        let pattern = &self.twig.nodes[node];
        let Some(parent) = pattern.parent else {
            let solution = &self.solution[..=self.streams[leaf].depth];
            return self.found[leaf].solutions.extend_from_slice(solution);
        };
        let lowest = if pattern.direct { entry.ancestors - 1 } else { 0 };
        for ancestor in lowest..entry.ancestors {
            self.show_solutions(leaf, parent, self.streams[parent].stack[ancestor]);
        }
    }
}
