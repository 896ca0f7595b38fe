//! What an XSD says beyond the declarations that TOML can also make.
//!
//! Declarations go by local name, but a wildcard lets in namesakes that they do not speak of.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use vertq_values::namespace;

use crate::table::ColumnId;
use crate::{Collection, Name, NameKind};

/// All the declarations of one local name together.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default)]
pub struct XsdElement {
    /// The namespaces in which it is declared globally, where a wildcard can find it.
    pub global_in: BTreeSet<String>,
    /// By step: `title` or `@id`.
    pub members: BTreeMap<String, XsdMember>,
    pub any_element: bool,
    pub any_attribute: bool,
    /// What a wildcard lets in is not validated at all.
    pub skips: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default)]
pub struct XsdMember {
    /// Its place among the members, in the schema's order.
    pub rank: usize,
    pub namespaces: BTreeSet<String>,
    /// A decimal's `fractionDigits`.
    pub scale: Option<u8>,
    /// A wildcard beside it admits its name too.
    pub is_shadowed: bool,
    /// Its declaration is in a file that was not read.
    pub is_undefined: bool,
}

/// How far declarations speak of a column's nodes, from the most to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Declared,
    /// Some of them may have come in through a wildcard, so counts and types need not hold.
    Shadowed,
    /// In a wildcard, and validated by a global declaration, but no property of their parent.
    Global,
    /// Not declared, though a global element inside would be.
    Lax,
    Skipped,
}

/// The standing of each column: the least that any way to it gives.
pub(super) fn standings(data: &Collection, xsd: &BTreeMap<String, XsdElement>) -> Vec<Standing> {
    let mut least = vec![Standing::Declared; data.column_ids().len()];
    let mut reached = vec![0u8; least.len()];
    let mut pending: Vec<(ColumnId, _)> =
        data.document_columns().iter().map(|&column| (column, Standing::Declared)).collect();
    while let Some((parent, standing)) = pending.pop() {
        let declaration = xsd.get(&*data.name_of(parent).local);
        for edge in data.child_edges(parent) {
            let own = standing_in(xsd, declaration, standing, data.name_of(edge.column));
            let (column, bit) = (edge.column as usize, 1 << own as u8);
            if reached[column] & bit == 0 {
                (reached[column], least[column]) = (reached[column] | bit, least[column].max(own));
                pending.push((edge.column, own));
            }
        }
    }
    least
}

fn standing_in(
    xsd: &BTreeMap<String, XsdElement>,
    parent: Option<&XsdElement>,
    parent_standing: Standing,
    name: &Name,
) -> Standing {
    let is_attribute = name.kind == NameKind::Attribute;
    let in_wildcard = || match xsd.get(&*name.local) {
        Some(own) if !is_attribute && own.global_in.contains(&*name.namespace) => Standing::Global,
        _ => Standing::Lax,
    };
    let inherited = match parent_standing {
        Standing::Skipped => return Standing::Skipped,
        Standing::Lax => return in_wildcard(),
        _ if is_attribute && &*name.namespace == namespace::XSI => return Standing::Lax,
        Standing::Shadowed => Standing::Shadowed,
        Standing::Declared | Standing::Global => Standing::Declared,
    };
    // The schema may describe only what an envelope holds.
    let Some(parent) = parent else { return inherited };
    let is_open = if is_attribute { parent.any_attribute } else { parent.any_element };
    let member = parent.members.get(&name.step());
    match member.filter(|member| member.namespaces.contains(&*name.namespace)) {
        Some(member) if member.is_undefined => Standing::Lax,
        Some(member) if member.is_shadowed => Standing::Shadowed,
        None if is_open && parent.skips && !is_attribute => Standing::Skipped,
        None if is_open => in_wildcard(),
        _ => inherited,
    }
}
