//! The objects of the data and their properties, with exact counts.
//!
//! Every node falls into a slot. An object has one slot wherever it occurs, which folds recursion;
//! below it, each path to a property has a slot of its own.

use hashbrown::HashMap;
use vertq_values::{Profile, ValueType, trim};

use super::pairs::{Pairs, Tag};
use super::{ChildStep, DeclaredType, Model, is_named};
use crate::table::ColumnId;
use crate::{Collection, Name, Node};

pub type SlotId = usize;

const MOST_EXAMPLES: usize = 3;
/// Only so many values are tried as examples, since all the rest may be the same.
const EXAMPLES_AMONG: u64 = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// All the occurrences of an object; also the documents.
    Object,
    /// The occurrences of that object in one place.
    Link(SlotId),
    /// A property, or a wrapper around some.
    Member,
    /// Text that stands between child elements.
    Text,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    /// Text, and perhaps attributes.
    Value,
    /// Running text; the elements inside it have no slots.
    Prose,
    Elements,
}

#[derive(Debug)]
pub struct Slot {
    pub role: Role,
    pub content: Content,
    /// That of its first node; for text, of the node's parent.
    pub column: ColumnId,
    /// `None` for an object.
    pub parent: Option<SlotId>,
    /// In order of first appearance.
    pub members: Vec<SlotId>,
    pub count: u64,
    /// How many of the parent's nodes have one or more, and the most that one has.
    pub owners: u64,
    pub most: u32,
    pub has_text: bool,
    /// Some node is `xsi:nil` and has a value all the same.
    pub defies_nil: bool,
    pub examples: Vec<Node>,
    pub declared_type: Option<DeclaredType>,
    declared_scale: Option<u8>,
    profile: Profile,
}

#[derive(Debug)]
pub struct Structure {
    pub slots: Vec<Slot>,
    pub(super) pairs: Pairs,
    /// The slot of each name below a slot; with no slot, the object of that name.
    pub(super) ways: HashMap<(Option<SlotId>, Tag), SlotId>,
}

impl Slot {
    pub(super) fn new(
        role: Role,
        content: Content,
        column: ColumnId,
        parent: Option<SlotId>,
    ) -> Self {
        Self {
            role,
            content,
            column,
            parent,
            members: Vec::new(),
            count: 0,
            owners: 0,
            most: 0,
            has_text: false,
            defies_nil: false,
            examples: Vec::new(),
            declared_type: None,
            declared_scale: None,
            profile: Profile::default(),
        }
    }

    /// An element that only ever has attributes has no value; one that has nothing has an empty one.
    /// Prose with no text still has markup.
    pub fn has_value(&self) -> bool {
        !matches!(self.role, Role::Link(_))
            && self.content != Content::Elements
            && (self.has_text || self.members.is_empty() || self.content == Content::Prose)
    }

    pub fn value_type(&self) -> ValueType {
        match self.declared_type {
            _ if self.defies_nil => ValueType::Text,
            Some(declared) => {
                let scale = self.declared_scale.map_or(self.profile.scale, u16::from);
                declared.or_text(&self.profile).value_type(&Profile { scale, ..self.profile })
            }
            None => self.profile.value_type(),
        }
    }

    fn add_value(&mut self, data: &Collection, node: Node, whole_profile: bool) {
        let text = |node| trim(data.string_value(node));
        let value = text(node);
        if whole_profile || !self.profile.has(Profile::TEXT) {
            self.profile.add(value);
        }
        let wanted = self.examples.len() < MOST_EXAMPLES && self.count <= EXAMPLES_AMONG;
        if !value.is_empty()
            && (wanted || !self.has_text)
            && self.examples.iter().all(|&known| text(known) != value)
        {
            self.examples.push(node);
        }
        self.has_text |= !value.is_empty();
    }
}

impl Structure {
    pub const DOCUMENTS: SlotId = 0;

    /// Reads every node once.
    pub fn new(data: &Collection, model: &Model) -> Self {
        let documents = Slot::new(Role::Object, Content::Elements, 0, None);
        let mut structure =
            Self { slots: vec![documents], pairs: Pairs::new(data, model), ways: HashMap::new() };
        let has_types = !model.types.is_empty();
        structure.walk(data, |slots, visit| {
            let slot = &mut slots[visit.slot];
            slot.count += 1;
            slot.owners += u64::from(visit.ordinal == 1);
            slot.most = slot.most.max(visit.ordinal);
            if visit.holder != visit.slot {
                slots[visit.holder].count += 1;
            }
            if slots[visit.holder].content != Content::Elements {
                slots[visit.holder].add_value(data, visit.node, has_types);
            }
        });
        structure.slots[Self::DOCUMENTS].count = data.documents().len() as u64;
        structure.set_declared_types(data, model);
        structure
    }

    /// An object takes a type only if it has it in every place; text, if it has that in any.
    fn set_declared_types(&mut self, data: &Collection, model: &Model) {
        let mut of_objects = HashMap::new();
        for slot in self.slots.iter_mut().skip(1) {
            let columns = || self.pairs.of(slot.column).columns.iter().copied();
            let declared = match slot.role {
                Role::Object | Role::Text => continue,
                _ => columns().map(|column| model.declared_type(data, column)).collect::<Vec<_>>(),
            };
            let declared = DeclaredType::common(&declared);
            match slot.role {
                Role::Member => {
                    let scales = columns().map(|column| model.declared_scale(data, column));
                    (slot.declared_type, slot.declared_scale) = (declared, scales.min().flatten());
                }
                Role::Link(object) => {
                    let known = of_objects.entry(object).or_insert(declared);
                    *known = DeclaredType::common(&[*known, declared]);
                }
                Role::Object | Role::Text => {}
            }
        }
        for (object, declared) in of_objects {
            self.slots[object].declared_type = declared;
        }
    }

    /// In order of first appearance.
    pub fn objects(&self) -> impl Iterator<Item = SlotId> {
        (1..self.slots.len()).filter(|&id| self.slots[id].role == Role::Object)
    }

    /// The slot of a node's value and members: the object if `slot` is a link, else the same.
    pub fn holder(&self, slot: SlotId) -> SlotId {
        if let Role::Link(object) = self.slots[slot].role { object } else { slot }
    }

    /// The slots from an object down to `slot`, both included.
    pub fn path(&self, slot: SlotId) -> Vec<SlotId> {
        let mut path: Vec<_> =
            std::iter::successors(Some(slot), |&slot| self.slots[slot].parent).collect();
        path.reverse();
        path
    }

    /// The slots that a declared path leads to from `object`: one for each namespace.
    pub fn find(&self, data: &Collection, object: SlotId, path: &str) -> Vec<SlotId> {
        super::property::steps(path).fold(vec![object], |slots, step| {
            let members = slots.iter().flat_map(|&slot| &self.slots[slot].members).copied();
            let is_it =
                |slot: &Slot| slot.role != Role::Text && is_named(data.name_of(slot.column), step);
            members.filter(|&member| is_it(&self.slots[member])).collect()
        })
    }

    pub fn name<'d>(&self, data: &'d Collection, slot: SlotId) -> &'d Name {
        data.name_of(self.slots[slot].column)
    }

    /// The local name, with its prefix only if another namespace has that name too.
    pub fn label(&self, data: &Collection, slot: SlotId) -> String {
        let column = self.slots[slot].column;
        match self.pairs.tags[self.pairs.of(column).tag as usize].is_ambiguous {
            true => data.name_of(column).qualified(),
            false => data.name_of(column).local.to_string(),
        }
    }

    /// The step from the nodes of a member's parent to its own.
    pub fn step(&self, data: &Collection, member: SlotId) -> ChildStep {
        ChildStep::to(data, &self.pairs.of(self.slots[member].column).columns)
    }

    /// The names that occur directly in the elements of this slot's name.
    pub fn child_names<'d>(
        &self,
        data: &'d Collection,
        slot: SlotId,
    ) -> impl Iterator<Item = &'d Name> {
        let tag = self.pairs.of(self.slots[slot].column).tag;
        let children = self.pairs.tags[tag as usize].children.iter();
        children.map(|&pair| data.name_of(self.pairs.all[pair as usize].columns[0]))
    }
}
