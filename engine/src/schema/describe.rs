//! The description that both the tree and the JSON show.

use hashbrown::HashMap;
use serde::Serialize;
use vertq_semantic::model::{Content, Links, Origin, Relationship, Role, SlotId, Structure};
use vertq_semantic::{Collection, Corpus, NameKind};
use vertq_values::trim;

const LONGEST_EXAMPLE: usize = 80;
const MOST_INLINE_NAMES: usize = 50;
/// A property is rare if fewer than one parent in so many has it.
const RARE_BELOW: u64 = 20;

#[derive(Clone, Debug, Serialize)]
pub(super) struct Description {
    pub documents: usize,
    pub roots: Vec<Part>,
    pub objects: Vec<Part>,
    pub relationships: Vec<Relationship>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Kind {
    Object,
    Wrapper,
    Property,
    Mixed,
}

/// An object, or one of its members.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Part {
    pub name: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub namespace: String,
    pub kind: Kind,
    pub count: u64,
    #[serde(flatten)]
    pub occurrence: Option<Occurrence>,
    /// The index in `objects` of the one that occurs here.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub object: Option<usize>,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub value_type: Option<&'static str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub examples: Vec<String>,
    /// The elements inside mixed content.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub inline: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key: Option<Names>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub references: Option<Names>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub members: Vec<Part>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(super) struct Occurrence {
    pub optional: bool,
    pub repeated: bool,
    pub rare: bool,
    /// The most that one parent has.
    pub most: u32,
    /// It is repeated, or a DTD or a declaration allows that.
    pub may_repeat: bool,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct Names {
    pub names: Vec<String>,
    /// `declared`, `dtd` or `data`.
    pub from: &'static str,
}

struct Describer<'a> {
    corpus: &'a Corpus,
    structure: &'a Structure,
    links: Links,
    indices: HashMap<SlotId, usize>,
}

pub(super) fn all(corpus: &Corpus) -> Description {
    let structure = &Structure::new(&corpus.data, &corpus.model);
    let links = Links::new(&corpus.data, &corpus.model, structure);
    let describer =
        Describer { corpus, structure, links, indices: structure.objects().zip(0..).collect() };
    Description {
        documents: corpus.data.documents().len(),
        roots: describer.members(Structure::DOCUMENTS),
        objects: structure.objects().map(|object| describer.part(object)).collect(),
        relationships: corpus.model.declared().relationships.clone(),
    }
}

/// A slot as a step of a path.
pub(super) fn step(data: &Collection, structure: &Structure, slot: SlotId) -> String {
    match (structure.slots[slot].role, structure.name(data, slot).kind) {
        (Role::Text, _) => "text()".to_owned(),
        (_, NameKind::Attribute) => format!("@{}", structure.label(data, slot)),
        _ => structure.label(data, slot),
    }
}

/// The path from a slot's object to the slot.
pub(super) fn path(data: &Collection, structure: &Structure, slot: SlotId) -> String {
    let steps: Vec<_> =
        structure.path(slot)[1..].iter().map(|&s| step(data, structure, s)).collect();
    if steps.is_empty() { ".".to_owned() } else { steps.join("/") }
}

impl Describer<'_> {
    fn members(&self, slot: SlotId) -> Vec<Part> {
        let slots = &self.structure.slots;
        let mut members = slots[slot].members.clone();
        members.sort_by_key(|&member| {
            self.structure.name(&self.corpus.data, member).kind != NameKind::Attribute
        });
        members.into_iter().map(|member| self.part(member)).collect()
    }

    /// Wrappers nest only a few deep, and so does this.
    fn part(&self, id: SlotId) -> Part {
        let (Corpus { data, model, .. }, structure) = (self.corpus, self.structure);
        let slot = &structure.slots[id];
        let names =
            |slots: &[SlotId], origin, name: fn(&Collection, &Structure, SlotId) -> String| Names {
                names: slots.iter().map(|&slot| name(data, structure, slot)).collect(),
                from: match origin {
                    Origin::Declared => "declared",
                    Origin::Dtd => "dtd",
                    Origin::Data => "data",
                },
            };
        let occurrence = slot.parent.map(|parent| Occurrence {
            optional: slot.owners < structure.slots[parent].count,
            repeated: slot.most > 1,
            rare: slot.owners * RARE_BELOW < structure.slots[parent].count,
            most: slot.most,
            may_repeat: slot.most > 1
                || slot.role != Role::Text && model.may_repeat(data, slot.column),
        });
        let mut inline = Vec::new();
        if slot.content == Content::Prose {
            let elements =
                structure.child_names(data, id).filter(|name| name.kind == NameKind::Element);
            inline.extend(elements.take(MOST_INLINE_NAMES).map(|name| name.local.to_string()));
        }
        let namespace =
            if slot.role == Role::Text { "" } else { &structure.name(data, id).namespace };
        Part {
            name: step(data, structure, id),
            namespace: namespace.to_owned(),
            kind: match slot.role {
                Role::Object | Role::Link(_) => Kind::Object,
                _ if slot.content == Content::Prose => Kind::Mixed,
                _ if slot.has_value() => Kind::Property,
                _ => Kind::Wrapper,
            },
            count: slot.count,
            occurrence,
            object: if let Role::Link(object) = slot.role {
                Some(self.indices[&object])
            } else {
                None
            },
            value_type: slot.has_value().then(|| slot.value_type().name()),
            examples: slot.examples.iter().map(|&node| example(data.string_value(node))).collect(),
            inline,
            key: self.links.keys.get(&id).map(|key| names(&key.parts, key.origin, path)),
            references: self.links.references.get(&id).map(|(to, origin)| names(to, *origin, step)),
            members: self.members(id),
        }
    }
}

fn example(value: &str) -> String {
    let value = trim(value);
    let cut = value.floor_char_boundary(LONGEST_EXAMPLE);
    format!("{}{}", &value[..cut], if cut < value.len() { "…" } else { "" })
}
