//! Keys and references: those that are declared, those of the DTDs, and those that the data shows.
//!
//! What the data shows is for people to read, and changes no answer.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};
use vertq_values::{ValueType, trim};

use super::{ANY_OBJECT, Content, Model, Role, Slot, SlotId, Structure};
use crate::table::ColumnId;
use crate::{Collection, NameKind};

/// Longer values are no identifiers.
const LONGEST_MEAN: u64 = 100;
/// Values that differ in fewer objects may do so by chance, unless their name says otherwise.
const FEWEST_FOR_A_NAMELESS_KEY: u64 = 20;
/// A sample of a larger set has references that lead out of it.
const PERCENT_FOUND: usize = 90;
/// Of the objects that share a key's value, only the first few are taken for its targets.
const MOST_TARGETS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Declared,
    Dtd,
    Data,
}

#[derive(Debug)]
pub struct Key {
    pub parts: Vec<SlotId>,
    pub origin: Origin,
}

#[derive(Debug, Default)]
pub struct Links {
    /// By object.
    pub keys: BTreeMap<SlotId, Key>,
    /// By property: the objects that it refers to, none if they are not known.
    pub references: BTreeMap<SlotId, (Vec<SlotId>, Origin)>,
}

#[derive(Clone, Copy)]
struct Finder<'a> {
    data: &'a Collection,
    model: &'a Model,
    structure: &'a Structure,
}

/// The objects that have each value as their key.
type Targets<'a> = HashMap<&'a str, Vec<SlotId>>;

impl Links {
    /// The keys, and no references.
    pub fn keys(data: &Collection, model: &Model, structure: &Structure) -> Self {
        let finder = Finder { data, model, structure };
        let keys = structure.objects().filter_map(|object| Some((object, finder.key(object)?)));
        Self { keys: keys.collect(), references: BTreeMap::new() }
    }

    pub fn new(data: &Collection, model: &Model, structure: &Structure) -> Self {
        let (finder, mut links) =
            (Finder { data, model, structure }, Self::keys(data, model, structure));
        let (mut targets, mut own_keys) = (Targets::new(), HashSet::new());
        for (&object, key) in &links.keys {
            let [part] = key.parts[..] else { continue };
            own_keys.insert(part);
            for value in finder.distinct(part) {
                let objects = targets.entry(value).or_default();
                if objects.len() < MOST_TARGETS && objects.last() != Some(&object) {
                    objects.push(object);
                }
            }
        }
        // Slots of one pair share their columns, which are read once.
        let mut inferred = HashMap::new();
        for (id, slot) in structure.slots.iter().enumerate() {
            if slot.role == Role::Member
                && slot.content == Content::Value
                && !own_keys.contains(&id)
            {
                let is_dtd = finder.in_dtd(id, &model.hints.references);
                let pair = structure.pairs.of_column[slot.column as usize];
                let found =
                    inferred.entry(pair).or_insert_with(|| finder.targets(id, &targets, is_dtd));
                if is_dtd || !found.is_empty() {
                    let origin = if is_dtd { Origin::Dtd } else { Origin::Data };
                    links.references.insert(id, (found.clone(), origin));
                }
            }
        }
        for (id, slot) in structure.slots.iter().enumerate().skip(1) {
            let name = data.name_of(slot.column);
            let is_element = name.kind == NameKind::Element && slot.role != Role::Text;
            let Some(entry) = model.declared.entry(&name.local).filter(|_| is_element) else {
                continue;
            };
            for (path, target) in &entry.references {
                for property in structure.find(data, id, path) {
                    let is_named =
                        |object: &SlotId| *structure.name(data, *object).local == **target;
                    let found = match target == ANY_OBJECT {
                        true => finder.targets(property, &targets, true),
                        false => links.keys.keys().copied().filter(is_named).collect(),
                    };
                    links.references.insert(property, (found, Origin::Declared));
                }
            }
        }
        links
    }
}

impl<'a> Finder<'a> {
    fn slot(self, slot: SlotId) -> &'a Slot {
        &self.structure.slots[slot]
    }

    fn columns(self, slot: SlotId) -> &'a [ColumnId] {
        &self.structure.pairs.of(self.slot(slot).column).columns
    }

    fn in_dtd(self, slot: SlotId, pairs: &[(String, String)]) -> bool {
        let name = |slot| self.structure.name(self.data, slot);
        let is_listed = |parent| {
            pairs.binary_search(&(name(parent).qualified(), name(slot).qualified())).is_ok()
        };
        !pairs.is_empty()
            && name(slot).kind == NameKind::Attribute
            && self.slot(slot).parent.is_some_and(is_listed)
    }

    fn key(self, object: SlotId) -> Option<Key> {
        let (data, own) = (self.data, self.slot(object));
        let declared = self.model.key_in_document(data, own.column);
        let parts: Vec<_> =
            declared.iter().flat_map(|path| self.structure.find(data, object, path)).collect();
        if !parts.is_empty() {
            return Some(Key { parts, origin: Origin::Declared });
        }
        let members = own.members.iter().copied();
        if let Some(id) = members.clone().find(|&member| self.in_dtd(member, &self.model.hints.ids))
        {
            return Some(Key { parts: vec![id], origin: Origin::Dtd });
        }
        let is_candidate = |&member: &SlotId| {
            let slot = self.slot(member);
            (slot.role, slot.content, slot.most) == (Role::Member, Content::Value, 1)
                && slot.count == own.count
                && slot.examples.len() as u64 == own.count.min(3)
                && matches!(slot.value_type(), ValueType::Text | ValueType::Integer)
        };
        let rank = |member: SlotId| {
            let name = &*self.structure.name(data, member).local;
            let is_word = |&node: &crate::Node| !trim(data.string_value(node)).contains(' ');
            match stem(name) {
                Some("") if !name.eq_ignore_ascii_case("ref") => Some((0, member)),
                Some(_) if own.count > 1 && !name.to_lowercase().ends_with("ref") => {
                    Some((1, member))
                }
                None if own.count >= FEWEST_FOR_A_NAMELESS_KEY
                    && own.members.len() > 1
                    && own.members[0] == member
                    && self.slot(member).examples.iter().all(is_word) =>
                {
                    Some((2, member))
                }
                _ => None,
            }
        };
        let mut candidates: Vec<_> = members.filter(is_candidate).filter_map(rank).collect();
        candidates.sort_unstable();
        let found = candidates.into_iter().find(|&(_, member)| self.is_unique(member))?;
        Some(Key { parts: vec![found.1], origin: Origin::Data })
    }

    fn is_short(self, slot: SlotId) -> bool {
        let columns = self.columns(slot).iter().map(|&column| self.data.column(column));
        let (bytes, rows) = columns.fold((0, 0), |(bytes, rows), column| {
            (bytes + column.spans.total_bytes, rows + u64::from(column.rows))
        });
        bytes <= LONGEST_MEAN * rows
    }

    /// The values of each column once.
    fn distinct(self, slot: SlotId) -> impl Iterator<Item = &'a str> {
        self.columns(slot).iter().map(move |&column| self.data.column(column)).flat_map(|column| {
            let dictionary = column.dictionary();
            (0..dictionary.distinct).map(move |code| column.value(dictionary.first_row(code)))
        })
    }

    fn is_unique(self, slot: SlotId) -> bool {
        let mut columns = self.columns(slot).iter().map(|&column| self.data.column(column));
        let mut seen = HashSet::new();
        self.is_short(slot)
            && columns.all(|column| column.dictionary().distinct == column.rows)
            && self.distinct(slot).all(|value| !value.is_empty() && seen.insert(value))
    }

    /// The objects whose keys the values of `slot` are; `is_known` if they are sure to be some.
    fn targets(self, slot: SlotId, targets: &Targets<'_>, is_known: bool) -> Vec<SlotId> {
        let own = self.slot(slot);
        let keys = |value: &'a str| match targets.contains_key(value) {
            true => vec![value],
            false => value.split_ascii_whitespace().collect(),
        };
        let is_key = |&node: &crate::Node| {
            let value = trim(self.data.string_value(node));
            let first = value.split_ascii_whitespace().take(1);
            first.chain([value]).any(|key| targets.contains_key(key))
        };
        if !(is_known || own.examples.iter().any(is_key) && self.is_short(slot)) {
            return Vec::new();
        }
        let values: HashSet<_> = self.distinct(slot).flat_map(keys).collect();
        // Small numbers are keys of anything, so there the name must point at the object too.
        let needs_name =
            !is_known && (values.len() < 2 || values.iter().all(|key| key.parse::<i64>().is_ok()));
        let (mut hits, mut found) = (BTreeMap::<SlotId, usize>::new(), 0);
        let mut named = HashMap::new();
        let mut is_named =
            |object| *named.entry(object).or_insert_with(|| self.points_at(slot, object));
        for objects in values.iter().filter_map(|&value| targets.get(value)) {
            let objects = objects.iter().filter(|&&object| !needs_name || is_named(object));
            found += usize::from(
                objects.map(|&object| *hits.entry(object).or_default() += 1).count() > 0,
            );
        }
        if !is_known && found * 100 < values.len() * PERCENT_FOUND {
            return Vec::new();
        }
        let whole = hits.iter().filter(|(_, count)| **count == found).map(|(&object, _)| object);
        match whole.min_by_key(|&object| !is_named(object)) {
            Some(object) => vec![object],
            None => hits.into_keys().collect(),
        }
    }

    /// Whether a property's name suggests a reference to `object`, as `dept_id` or `ref` does.
    fn points_at(self, slot: SlotId, object: SlotId) -> bool {
        let name = |slot| self.structure.name(self.data, slot).local.to_lowercase();
        let own = &*self.structure.name(self.data, slot).local;
        let subject = stem(own).unwrap_or(own).to_lowercase();
        let path = self.structure.path(slot);
        match subject.as_str() {
            "" => {
                own.to_lowercase().ends_with("ref")
                    || path.len() > 2 && name(path[path.len() - 2]) == name(object)
            }
            "parent" => path[0] == object,
            subject => subject.len() > 2 && name(object).starts_with(subject),
        }
    }
}

/// What comes before a last word that means an identifier: `dept` in `dept_id` and in `deptId`.
fn stem(name: &str) -> Option<&str> {
    const WORDS: [&str; 10] =
        ["idref", "uuid", "guid", "isbn", "pmid", "code", "key", "ref", "id", "no"];
    WORDS.iter().find_map(|word| {
        let (before, last) = name.split_at_checked(name.len().checked_sub(word.len())?)?;
        let starts_word = before.is_empty()
            || before.ends_with(['_', '-', '.'])
            || last.starts_with(char::is_uppercase) && before.ends_with(char::is_lowercase);
        (starts_word && last.eq_ignore_ascii_case(word))
            .then(|| before.trim_end_matches(['_', '-', '.']))
    })
}
