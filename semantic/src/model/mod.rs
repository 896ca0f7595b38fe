//! The semantic layer: which elements are objects, and their keys, references and relationships.
//!
//! Declarations come first, then what DTDs say, then what the data shows. [`Model`] answers the
//! planner's questions without reading any rows; [`Structure`] and [`Links`] read them all.

mod canonical;
mod declared;
mod hints;
mod links;
mod pairs;
mod property;
mod structure;
mod walk;
mod xsd;

use hashbrown::{HashMap, HashSet};
use vertq_values::{MAX_DIGITS, Profile, ValueType};

pub use canonical::canonical_key;
pub use declared::{ANY_OBJECT, Declared, DeclaredObject, DeclaredType, Relationship, fits};
pub use hints::Hints;
pub use links::{Key, Links, Origin};
pub use property::{ChildStep, Property, elements_named, enclosing, in_order, is_named, own_texts};
pub use structure::{Content, Role, Slot, SlotId, Structure};
pub use walk::Visit;
pub use xsd::{Standing, XsdElement, XsdMember};

use crate::table::ColumnId;
use crate::{Collection, NameKind};

#[derive(Debug, Default)]
pub struct Model {
    declared: Declared,
    /// All that the documents' DTDs say.
    hints: Hints,
    /// (element, child) pairs that some DTD lets repeat.
    repeatable: HashSet<(String, String)>,
    /// By parent and step; the parent is empty for an element's own value. `None` if two differ.
    types: HashMap<(String, String), Option<DeclaredType>>,
    /// By column; empty unless the declarations come from an XSD.
    standings: Vec<Standing>,
}

/// What an XSD says of a child or attribute, whether or not the data has any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DeclaredMember {
    /// `None` if it has no simple type.
    pub declared_type: Option<DeclaredType>,
    /// A decimal's `fractionDigits`.
    pub scale: Option<u8>,
    pub repeats: bool,
}

impl DeclaredMember {
    /// The type of its column when there is no value.
    pub fn value_type(self) -> Option<ValueType> {
        let scale = self.scale.unwrap_or(0).into();
        Some(self.declared_type?.value_type(&Profile { scale, ..Profile::default() }))
    }
}

impl Model {
    pub fn new(data: &Collection, declared: Declared) -> Self {
        let hints = Hints::of_all(data);
        let repeatable = hints.repeated.iter().cloned().collect();
        let mut types = HashMap::new();
        for (object, entry) in declared.entries() {
            for (path, &declared) in &entry.types {
                if let Some(pair) = typed_pair(data, object, path) {
                    let known = types.entry(pair).or_insert(Some(declared));
                    *known = known.filter(|known| *known == declared);
                }
            }
        }
        let has_xsd = !declared.xsd.is_empty();
        let standings = if has_xsd { xsd::standings(data, &declared.xsd) } else { Vec::new() };
        Self { declared, hints, repeatable, types, standings }
    }

    pub fn standing(&self, column: ColumnId) -> Standing {
        self.standings.get(column as usize).copied().unwrap_or(Standing::Declared)
    }

    /// A declared path, less the namesakes that an XSD does not speak of.
    pub fn property<'d>(&self, data: &'d Collection, object: &str, path: &str) -> Property<'d> {
        Property::among(data, object, path, |column| self.standing(column) <= Standing::Shadowed)
    }

    /// `parent` is a local name, and `step` is one too, with an `@` if it is an attribute's.
    pub fn declared_member(&self, parent: &str, step: &str) -> Option<DeclaredMember> {
        let member = self.declared.xsd.get(parent)?.members.get(step)?;
        let entry = self.declared.entry(parent);
        Some(DeclaredMember {
            declared_type: entry.and_then(|entry| entry.types.get(step).copied()),
            scale: member.scale,
            repeats: entry.is_some_and(|entry| entry.repeated.iter().any(|path| path == step)),
        })
    }

    /// The steps of all the members that an XSD gives the elements named `parent`, in its order.
    pub fn declared_steps(&self, parent: &str) -> Vec<&str> {
        let members = self.declared.xsd.get(parent).into_iter().flat_map(|own| &own.members);
        let mut members: Vec<_> = members.collect();
        members.sort_by_key(|(_, member)| member.rank);
        members.into_iter().map(|(step, _)| step.as_str()).collect()
    }

    /// The same for the nodes of a column, unless they are only namesakes of a member.
    pub fn member_of(&self, data: &Collection, column: ColumnId) -> Option<DeclaredMember> {
        let parent = data.name_of(data.parent_columns(column).next()?);
        let is_member = self.standing(column) <= Standing::Shadowed;
        is_member.then(|| self.declared_member(&parent.local, &data.name_of(column).step()))?
    }

    /// The `fractionDigits` of a column of decimals, unless some value would lose a digit by it.
    pub fn declared_scale(&self, data: &Collection, column: ColumnId) -> Option<u8> {
        let (scale, values) = (self.member_of(data, column)?.scale?, data.column(column));
        let profile = values.profile();
        // The facet does not count zeros at the end.
        let holds = |row| fits(ValueType::Decimal { scale }, values.value_for_typing(row));
        (profile.whole_digits + u16::from(scale) <= MAX_DIGITS.into()
            && (profile.scale <= scale.into() || (0..values.rows).all(holds)))
        .then_some(scale)
    }

    pub fn declared(&self) -> &Declared {
        &self.declared
    }

    pub fn hints(&self) -> &Hints {
        &self.hints
    }

    /// An object is an element that has properties and can repeat under its parent.
    pub fn is_object(&self, data: &Collection, column: ColumnId) -> bool {
        self.declared_as_object(data, column).unwrap_or_else(|| {
            !data.child_edges(column).is_empty()
                && (data.column(column).labels.repeats || self.may_repeat(data, column))
        })
    }

    /// Whether these nodes are objects, or `None` if that is left to the data.
    fn declared_as_object(&self, data: &Collection, column: ColumnId) -> Option<bool> {
        let name = data.name_of(column);
        if name.kind != NameKind::Element
            || self.declared.wrappers.iter().any(|wrapper| **wrapper == *name.local)
            || is_reference_to_namesake(data, &self.declared, column)
        {
            return Some(false);
        }
        self.declared.objects.contains_key(&*name.local).then_some(true)
    }

    /// Whether a DTD or a declaration lets these elements repeat under their parent.
    pub fn may_repeat(&self, data: &Collection, column: ColumnId) -> bool {
        let Some(parent) = data.parent_columns(column).next() else { return false };
        let (parent, name) = (data.name_of(parent), data.name_of(column));
        let entry = self.declared.entry(&parent.local);
        entry.is_some_and(|entry| entry.repeated.iter().any(|path| is_named(name, path)))
            || !self.repeatable.is_empty()
                && self.repeatable.contains(&(parent.qualified(), name.qualified()))
    }

    /// Whether a declared relationship has these elements inside another of its objects.
    pub fn is_inner_participant(&self, data: &Collection, column: ColumnId) -> bool {
        let name = data.name_of(column);
        let relationships = self.declared.relationships.iter();
        let mut inner = relationships.flat_map(|relationship| relationship.objects.iter().skip(1));
        name.kind == NameKind::Element && inner.any(|object| **object == *name.local)
    }

    /// The properties that together identify these elements in all the data; empty if none do.
    pub fn key(&self, data: &Collection, column: ColumnId) -> &[String] {
        match self.object(data, column) {
            Some(object) if data.documents().len() == 1 => object.identity(),
            Some(object) => &object.key,
            None => &[],
        }
    }

    /// The properties that together identify these elements in their document; empty if none do.
    pub fn key_in_document(&self, data: &Collection, column: ColumnId) -> &[String] {
        self.object(data, column).map_or(&[], DeclaredObject::identity)
    }

    fn object(&self, data: &Collection, column: ColumnId) -> Option<&DeclaredObject> {
        let name = data.name_of(column);
        self.declared.objects.get(&*name.local).filter(|_| {
            name.kind == NameKind::Element
                && self.standing(column) <= Standing::Global
                && !is_reference_to_namesake(data, &self.declared, column)
        })
    }

    pub fn declared_type(&self, data: &Collection, column: ColumnId) -> Option<DeclaredType> {
        if self.types.is_empty() {
            return None;
        }
        let (parent, step) = (data.parent_columns(column).next()?, data.name_of(column).step());
        let as_property = self.types.get(&(data.name_of(parent).step(), step.clone()));
        let declared = (*as_property.or_else(|| self.types.get(&(String::new(), step)))?)?;
        match self.standing(column) {
            Standing::Declared => Some(declared),
            Standing::Shadowed => {
                declared.surely_holds(data.column(column).profile()).then_some(declared)
            }
            Standing::Global | Standing::Lax | Standing::Skipped => None,
        }
    }
}

/// Whether these elements only refer to the object of their name, as `dept` in `emp` may.
pub fn is_reference_to_namesake(data: &Collection, declared: &Declared, column: ColumnId) -> bool {
    let name = &data.name_of(column).local;
    let refers = |parent| declared.refers_to_namesake(&data.name_of(parent).local, name);
    declared.objects.contains_key(&**name) && data.parent_columns(column).next().is_some_and(refers)
}

/// The last two names on the way to a property, if they occur together nowhere else. A column holds
/// all the nodes of such a pair, so only then can it take the property's type.
pub fn typed_pair(data: &Collection, object: &str, path: &str) -> Option<(String, String)> {
    let names: Vec<_> = ["", object].into_iter().chain(property::steps(path)).collect();
    let lies_only_in = |pair: &[&str]| {
        let columns = elements_named(data, pair[1]);
        let mut parents = columns.iter().filter_map(|&column| data.parent_columns(column).next());
        parents.all(|parent| is_named(data.name_of(parent), pair[0]))
    };
    let last = names.len() - 1;
    let is_alone = names[1..last].windows(2).all(lies_only_in);
    is_alone.then(|| (names[last - 1].to_owned(), names[last].to_owned()))
}

impl Hints {
    /// What any of the documents' DTDs declares; each list is sorted and has no pair twice.
    fn of_all(data: &Collection) -> Self {
        let mut each: Vec<_> =
            data.documents().iter().filter_map(|doc| doc.hints.as_ref()).collect();
        each.dedup_by(|a, b| std::sync::Arc::ptr_eq(a, b));
        let merged = |list: fn(&Self) -> &Vec<(String, String)>| {
            let pairs: std::collections::BTreeSet<_> = each.iter().flat_map(|h| list(h)).collect();
            pairs.into_iter().cloned().collect()
        };
        Self {
            ids: merged(|hints| &hints.ids),
            references: merged(|hints| &hints.references),
            repeated: merged(|hints| &hints.repeated),
            single: merged(|hints| &hints.single),
        }
    }
}
