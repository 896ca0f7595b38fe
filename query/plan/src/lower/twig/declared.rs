//! What an XSD says of a path by its names, and so also where the data has no node for it.

use hashbrown::HashSet;
use vertq_semantic::model::DeclaredMember;
use vertq_semantic::{Name, NameKind};
use vertq_syntax::Axis;
use vertq_syntax::twig::is_name;

use super::binder::{Binder, Scope};
use super::reach::has_pick;
use crate::tree::{Expr, Op, Step};

/// The local name that a step asks for, if it asks for one.
fn local_name(step: &Step) -> Option<&str> {
    step.label.rsplit(['}', ':', '@']).next().filter(|local| is_name(local))
}

impl Binder<'_> {
    fn has_xsd(&self) -> bool {
        !self.model.declared().xsd.is_empty()
    }

    /// The local names that the nodes of a path from the documents can have.
    fn local_names<'n>(&'n self, base: &'n Expr, steps: &'n [Step]) -> Vec<&'n str> {
        let of_columns =
            |columns: &[u32]| columns.iter().map(|&id| &*self.data.name_of(id).local).collect();
        let mut names: Vec<_> = match steps.last() {
            Some(step) => {
                local_name(step).map_or_else(|| of_columns(&step.columns), |name| vec![name])
            }
            None => base.places().map_or(Vec::new(), |places| of_columns(&places.columns)),
        };
        names.sort_unstable();
        names.dedup();
        names
    }

    /// The declarations of what the last step reaches. A member below one that repeats does so too.
    fn members_at(&self, base: &Expr, steps: &[Step]) -> Vec<DeclaredMember> {
        let Some((last, earlier)) = steps.split_last() else { return Vec::new() };
        let wanted = match (local_name(last), last.axis) {
            (Some(name), Axis::Attribute) => format!("@{name}"),
            (Some(name), Axis::Child | Axis::Descendant) => name.to_owned(),
            _ => return Vec::new(),
        };
        let mut parents: Vec<_> = match base.op {
            Op::Documents(_) if earlier.is_empty() => {
                self.model.declared().xsd.keys().map(|name| (&**name, false)).collect()
            }
            _ => self.local_names(base, earlier).into_iter().map(|name| (name, false)).collect(),
        };
        let (mut seen, mut members) = (HashSet::new(), Vec::new());
        while let Some((parent, repeats)) = parents.pop() {
            if !seen.insert((parent, repeats)) {
                continue;
            }
            let member = |step: &str| {
                let member = self.model.declared_member(parent, step)?;
                Some(DeclaredMember { repeats: repeats || member.repeats, ..member })
            };
            members.extend(member(&wanted));
            if last.axis == Axis::Descendant {
                let steps = self.model.declared_steps(parent).into_iter();
                parents.extend(steps.filter_map(|step| Some((step, member(step)?.repeats))));
            }
        }
        members
    }

    /// `reach` starts at the documents.
    pub fn declared_members(&self, reach: &Expr) -> Vec<DeclaredMember> {
        match (&reach.op, reach.as_path()) {
            _ if !self.has_xsd() => Vec::new(),
            (Op::Union(paths), _) => {
                paths.iter().flat_map(|path| self.declared_members(path)).collect()
            }
            (_, (base, steps)) => self.members_at(base, steps),
        }
    }

    /// The `fractionDigits` of all the nodes, unless a value would lose a digit by it.
    pub fn declared_scale(&self, reach: &Expr, most_written: u16) -> Option<u8> {
        let members = self.declared_members(reach);
        let scale = members
            .iter()
            .map(|member| member.scale)
            .collect::<Option<Vec<_>>>()?
            .into_iter()
            .max()?;
        let holds = |&id: &u32| self.model.declared_scale(self.data, id).is_some();
        let has_only_zeros_more = || {
            self.settings.partition.is_none()
                && reach.places().is_some_and(|places| places.columns.iter().all(holds))
        };
        (most_written <= scale.into() || has_only_zeros_more()).then_some(scale)
    }

    /// Whether some step may repeat. One with a label, as in `tag[@k = 'name']`, is left to the data.
    pub fn is_declared_list(&self, path: &Expr, scope: Scope<'_>) -> bool {
        let (true, written) = (self.has_xsd(), path.as_path().1) else { return false };
        let reach = self.reach(path, scope);
        let (base, steps) = reach.as_path();
        let ends = steps.len().saturating_sub(written.len())..steps.len();
        ends.zip(written).any(|(at, step)| {
            !has_pick(&step.predicates)
                && steps[at].predicates.is_empty()
                && self.members_at(base, &steps[..=at]).iter().any(|member| member.repeats)
        })
    }

    /// Adds the declared children or attributes of `reach` to those `found`, in the schema's order.
    pub fn with_declared_names(
        &self,
        mut found: Vec<Name>,
        kind: NameKind,
        reach: &Expr,
    ) -> Vec<Name> {
        let (true, (base, steps)) = (self.has_xsd(), reach.as_path()) else { return found };
        let parents = self.local_names(base, steps);
        let declared = parents.into_iter().flat_map(|parent| self.model.declared_steps(parent));
        let of_kind = |step: &&str| step.starts_with('@') == (kind == NameKind::Attribute);
        let declared: Vec<_> =
            declared.filter(of_kind).map(|step| step.trim_start_matches('@')).collect();
        for &local in &declared {
            if found.iter().all(|name| *name.local != *local) {
                found.push(Name {
                    kind,
                    local: local.into(),
                    namespace: "".into(),
                    prefix: "".into(),
                });
            }
        }
        found.sort_by_cached_key(|name| {
            declared.iter().position(|local| **local == *name.local).unwrap_or(usize::MAX)
        });
        found
    }
}
