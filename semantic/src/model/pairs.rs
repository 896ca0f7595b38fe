//! The path summary without its splits: each (parent name, name) once, whatever blocks, segments
//! and prefixes its nodes are spread over.

use hashbrown::{HashMap, HashSet};

use super::{Model, own_texts};
use crate::table::ColumnId;
use crate::{Collection, NameKind, Node};

/// A kind, local name and namespace.
pub(super) type Tag = u32;

/// A wrapper in a recursion, such as a list around items, lies where the recursion starts and where
/// it goes on. What lies under more names is a term of a grammar, whose paths are countless.
const PLACES_OF_A_WRAPPER: usize = 2;

#[derive(Debug, Default)]
pub(super) struct Pair {
    pub parent: Option<Tag>,
    pub tag: Tag,
    pub columns: Vec<ColumnId>,
    pub has_elements: bool,
    /// Running text with inline markup, which is one value.
    pub is_prose: bool,
    /// It holds properties, where other elements hold a value.
    pub is_record: bool,
    pub is_object: bool,
}

#[derive(Debug, Default)]
pub(super) struct TagFacts {
    pub has_elements: bool,
    /// Another namespace has the same local name.
    pub is_ambiguous: bool,
    pub children: Vec<u32>,
    parents: Vec<Tag>,
    repeats_as_record: bool,
    holds_participants: bool,
}

#[derive(Debug, Default)]
pub(super) struct Pairs {
    pub all: Vec<Pair>,
    pub of_column: Vec<u32>,
    pub tags: Vec<TagFacts>,
}

impl Pairs {
    pub fn new(data: &Collection, model: &Model) -> Self {
        let mut pairs = Self::gathered(data);
        pairs.mark_holders(data, model);
        let recursive = pairs.recursive_tags();
        let Self { all, tags, .. } = &mut pairs;
        for pair in all.iter_mut() {
            let mut children = pair.columns.iter().flat_map(|&column| data.child_edges(column));
            let has_members = children.clone().any(|edge| !is_nil(data, edge.column));
            let has_text = pair.columns.iter().any(|&column| data.column(column).has_text);
            let facts = &mut tags[pair.tag as usize];
            pair.has_elements =
                children.any(|edge| data.name_of(edge.column).kind == NameKind::Element);
            pair.is_prose =
                pair.has_elements && has_text && !facts.holds_participants && is_prose(data, pair);
            pair.is_record = !pair.is_prose && (pair.has_elements || has_members && !has_text);
            facts.has_elements |= pair.has_elements;
            facts.repeats_as_record |= pair.is_record
                && (pair.parent == Some(pair.tag)
                    || recursive[pair.tag as usize] && facts.parents.len() > PLACES_OF_A_WRAPPER
                    || pair.columns.iter().any(|&column| model.may_repeat(data, column))
                    || repeats(data, pair));
        }
        for pair in all.iter_mut() {
            let name = data.name_of(pair.columns[0]);
            pair.is_object = model.declared_as_object(data, pair.columns[0]).unwrap_or(
                model.declared.is_participant(&name.local)
                    || pair.is_record && tags[pair.tag as usize].repeats_as_record,
            );
        }
        pairs
    }

    fn gathered(data: &Collection) -> Self {
        let mut pairs = Self::default();
        let (mut numbers, mut first_of_local) = (HashMap::new(), HashMap::new());
        let tag_of = |column| {
            let name = data.name_of(column);
            *numbers.entry((name.kind, &name.local, &name.namespace)).or_insert_with(|| {
                let tag = pairs.tags.len();
                let first = *first_of_local.entry((name.kind, &name.local)).or_insert(tag);
                pairs.tags.push(TagFacts { is_ambiguous: first != tag, ..TagFacts::default() });
                pairs.tags[first].is_ambiguous |= first != tag;
                tag as Tag
            })
        };
        let tags: Vec<Tag> = data.column_ids().map(tag_of).collect();
        let mut numbers = HashMap::new();
        for (column, &tag) in data.column_ids().zip(&tags) {
            let parent = data.parent_columns(column).next().map(|parent| tags[parent as usize]);
            let number = *numbers.entry((parent, tag)).or_insert_with(|| {
                let number = pairs.all.len() as u32;
                pairs.all.push(Pair { parent, tag, ..Pair::default() });
                if let Some(parent) = parent {
                    pairs.tags[parent as usize].children.push(number);
                    pairs.tags[tag as usize].parents.push(parent);
                }
                number
            });
            pairs.all[number as usize].columns.push(column);
            pairs.of_column.push(number);
        }
        pairs
    }

    /// Which tags lie on a cycle or between two: those left when all loose ends are taken away.
    fn recursive_tags(&self) -> Vec<bool> {
        let mut degrees: Vec<_> =
            self.tags.iter().map(|facts| [facts.parents.len(), facts.children.len()]).collect();
        let mut left = vec![true; self.tags.len()];
        let mut pending: Vec<_> = (0..self.tags.len()).collect();
        while let Some(tag) = pending.pop() {
            if left[tag] && degrees[tag].contains(&0) {
                left[tag] = false;
                let facts = &self.tags[tag];
                let children = facts.children.iter().map(|&pair| (self.all[pair as usize].tag, 0));
                for (other, side) in children.chain(facts.parents.iter().map(|&own| (own, 1))) {
                    degrees[other as usize][side] -= 1;
                    pending.push(other as usize);
                }
            }
        }
        left
    }

    /// The objects of a relationship need rows, so nothing around them is a single value.
    fn mark_holders(&mut self, data: &Collection, model: &Model) {
        let participates =
            |pair: &&Pair| model.declared.is_participant(&data.name_of(pair.columns[0]).local);
        let mut pending: Vec<_> =
            self.all.iter().filter(participates).filter_map(|pair| pair.parent).collect();
        while let Some(tag) = pending.pop() {
            let facts = &mut self.tags[tag as usize];
            if !std::mem::replace(&mut facts.holds_participants, true) {
                pending.extend(&facts.parents);
            }
        }
    }

    pub fn of(&self, column: ColumnId) -> &Pair {
        &self.all[self.of_column[column as usize] as usize]
    }
}

pub(super) fn is_nil(data: &Collection, column: ColumnId) -> bool {
    data.name_of(column).is_nil()
}

fn nodes<'a>(data: &'a Collection, pair: &'a Pair) -> impl Iterator<Item = Node> {
    let rows =
        |&column: &ColumnId| (0..data.column(column).rows).map(move |r| Node::new(column, r));
    pair.columns.iter().flat_map(rows)
}

fn repeats(data: &Collection, pair: &Pair) -> bool {
    let mut parents = HashSet::new();
    pair.columns.iter().any(|&column| data.column(column).labels.repeats)
        || pair.columns.len() > 1 && !nodes(data, pair).all(|n| parents.insert(data.parent(n)))
}

/// Whether text and elements alternate, unlike in a record that has some stray text.
fn is_prose(data: &Collection, pair: &Pair) -> bool {
    const ELEMENTS_FOR_A_TEXT: usize = 2;
    const NODES_FOR_A_TEXT: usize = 20;
    let (mut texts, mut elements, mut inside, mut children) = (0, 0, 0, Vec::new());
    let size = |node: Node| data.column(node.column()).labels.sizes.get_u32(node.row()) as usize;
    for node in nodes(data, pair).filter(|&node| size(node) > 0) {
        data.labelled_children(node, &mut children);
        let kinds = children.drain(..).map(|child| data.name_of(child.column()).kind);
        let own = kinds.filter(|&kind| kind == NameKind::Element).count();
        if own > 0 {
            texts += own_texts(data, node).len();
            elements += own;
            inside += size(node);
        }
    }
    elements <= ELEMENTS_FOR_A_TEXT * texts && inside <= NODES_FOR_A_TEXT * texts
}
