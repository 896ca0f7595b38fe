//! A step's node test becomes the columns that pass it.

use vertq_semantic::summary::{has_no_siblings, parents};
use vertq_semantic::{Name, NameKind};
use vertq_syntax::{Axis, ItemType, KindTest, NameTest, SchemaType, SequenceType, TypeTest};
use vertq_values::{AtomicType, excerpt};

use super::binder::Binder;
use super::types::{Type, occurrence};
use crate::axes::columns_on;
use crate::tree::{Places, Step, Unlabelled};

fn passes(test: &KindTest, name: &Name) -> bool {
    let is = |kind, names: &NameTest, wanted: &Option<TypeTest>, own: SchemaType| {
        name.kind == kind
            && names.matches(&name.namespace, &name.local)
            && wanted.is_none_or(|wanted| own.derives_from(wanted.base))
    };
    match test {
        KindTest::Node => true,
        KindTest::Document(_) => name.kind == NameKind::Document,
        KindTest::Element(names, wanted) => {
            is(NameKind::Element, names, wanted, SchemaType::Untyped)
        }
        KindTest::Attribute(names, wanted) => {
            is(NameKind::Attribute, names, wanted, SchemaType::Atomic(AtomicType::UntypedAtomic))
        }
        KindTest::Text | KindTest::Comment | KindTest::Instruction(_) | KindTest::Namespace => {
            false
        }
    }
}

impl Binder<'_> {
    /// The step for those of the nodes `from` that are in the database, and the type of what it gives.
    pub fn node_test(&self, from: &Type, axis: Axis, test: &KindTest) -> (Step, Type) {
        let anywhere = || Places { columns: self.data.column_ids().collect(), unlabelled: true };
        let places = from.stored.clone().unwrap_or_else(anywhere);
        let includes_self =
            matches!(axis, Axis::Itself | Axis::DescendantOrSelf | Axis::AncestorOrSelf);
        let goes_up = axis == Axis::Parent || axis.is_ancestral();
        let (names, label) = match test {
            KindTest::Element(names, None) => (Some(names), names.to_string()),
            KindTest::Attribute(names, None) => (Some(names), format!("@{names}")),
            other => (None, other.to_string()),
        };
        let local = match names {
            Some(NameTest::Name(name)) => Some(name.local()),
            Some(NameTest::Local(local)) => Some(&**local),
            _ => None,
        };
        let columns = columns_on(self.data, &places, axis, local, |column, name| {
            let is_on_axis = match name.kind {
                _ if includes_self && places.columns.binary_search(&column).is_ok() => true,
                NameKind::Element => axis != Axis::Attribute,
                NameKind::Attribute => axis == Axis::Attribute,
                NameKind::Document => goes_up,
            };
            is_on_axis && passes(test, name)
        });
        if let (Some(local), true) = (local, columns.is_empty() && from.stored.is_some()) {
            self.note_other_namespace(local, test, &label);
        }
        let unlabelled = match (test, axis) {
            (_, Axis::Attribute | Axis::Parent | Axis::Ancestor) => None,
            (_, Axis::Itself | Axis::AncestorOrSelf) if !places.unlabelled => None,
            (KindTest::Node, _) => Some(Unlabelled::Any),
            (KindTest::Text, _) => Some(Unlabelled::Text),
            (KindTest::Comment, _) => Some(Unlabelled::Comment),
            (KindTest::Instruction(target), _) => Some(Unlabelled::Instruction(target.clone())),
            _ => None,
        };
        let is_single = match axis {
            Axis::Itself | Axis::Parent => true,
            Axis::Attribute if matches!(names, Some(NameTest::Name(_))) => true,
            Axis::Child | Axis::Attribute => {
                from.stored.is_some()
                    && unlabelled.is_none()
                    && has_no_siblings(self.data, &columns)
            }
            _ => false,
        };
        let step = Step { unlabelled, ..Step::to(axis, columns, label) };
        let count = occurrence(true, from.allows_many() || !is_single);
        let sequence = SequenceType::Of(ItemType::Node(test.clone()), count);
        let stored = from.stored.as_ref().map(|_| step.places());
        (step, Type { sequence, stored, is_sorted: true })
    }

    /// Narrows a step to the nodes that can have children: those of `next`, if that is given.
    pub fn keep_parents(&self, step: &mut Step, next: Option<&Step>) {
        let above = next
            .filter(|next| next.unlabelled.is_none())
            .map(|next| parents(self.data, &next.columns));
        let is_parent = |column: &u32| match &above {
            Some(above) => above.binary_search(column).is_ok(),
            None => self.data.name_of(*column).kind != NameKind::Attribute,
        };
        (step.columns, step.unlabelled) =
            (step.columns.iter().copied().filter(is_parent).collect(), None);
    }

    fn note_other_namespace(&self, local: &str, test: &KindTest, label: &str) {
        let kind = if let KindTest::Attribute(..) = test {
            NameKind::Attribute
        } else {
            NameKind::Element
        };
        let names = self.data.list(local).iter().map(|&column| self.data.name_of(column));
        let mut names = names.filter(|name| name.kind == kind).peekable();
        if let Some(&first) = names.peek()
            && !names.any(|name| passes(test, name))
        {
            let (label, found) = (excerpt(label), excerpt(&first.namespace));
            self.environment.runtime.note(match found.is_empty() {
                true => format!("`{label}` occurs only without a namespace"),
                false => format!("`{label}` occurs only in other namespaces, such as '{found}'"),
            });
        }
    }
}
