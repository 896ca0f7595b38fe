//! `*`: a column for every value below the row.
//!
//! It follows the structure of the data and not the guess of what is an object, so it is the same
//! under any semantics. What has no tabular form (mixed content, recursion) is also kept as XML.

use hashbrown::{HashMap, HashSet};
use vertq_semantic::table::ColumnId;
use vertq_semantic::{Name, NameKind, summary};
use vertq_syntax::{Axis, Span};
use vertq_values::{Error, Result};

use super::binder::{Binder, Place, Scope};
use crate::partition::Partition;
use crate::tree::{Content, Expr, Field, Places, Role, Step, Unlabelled};

/// Past these, sub-objects are given as XML.
const DEEPEST: usize = 24;
const MOST_COLUMNS: usize = 2000;

struct Expansion {
    span: Span,
    /// The names of the elements around the one being expanded.
    enclosing: Vec<Box<str>>,
    columns: usize,
}

impl Binder<'_> {
    /// The properties of the row, less those that `listed` has already.
    pub fn star(&self, listed: &[Field], span: &Span, scope: Scope<'_>) -> Result<Vec<Field>> {
        let rows = self.context(span, scope)?;
        if let Some(Partition::Given(_)) = self.settings.partition {
            return Ok(vec![unexpanded_star(rows)]);
        }
        let reach = self.reach(&rows, scope);
        self.survey_context(&rows, scope)?;
        // Own text is a column only beside child elements, which another partition may have.
        let keeps_blanks = self.settings.strict || self.data.has_xml_space();
        if self.is_surveying() && (keeps_blanks || self.has_text(&reach)?) {
            self.plain_field(
                String::new(),
                Expr::path(rows, vec![self.own_text()], span.clone()),
                scope,
            )?;
        }
        let enclosing = self.names(&reach)?.into_iter().map(|name| name.local).collect();
        let mut expansion = Expansion { span: span.clone(), enclosing, columns: 0 };
        let mut fields = self.properties(&mut expansion, scope)?;
        if self.is_surveying() && expansion.columns > MOST_COLUMNS {
            let message = format!(
                "`*` gives over {MOST_COLUMNS} columns here, past which partitions could differ: name the fields, or give a schema"
            );
            return Err(Error::query(span, message));
        }
        let is_listed = |field: &Field, other: &Field| {
            other.name == field.name
                && self.source(&other.value.span).trim_start_matches('@') == field.name
                && self.covers(&other.value, &field.value)
        };
        fields.retain(|field| !listed.iter().any(|other| is_listed(field, other)));
        make_names_distinct(&mut fields, listed);
        Ok(fields)
    }

    /// Whether a listed path, which is a name alone, gives the nodes of the property of that name.
    fn covers(&self, listed: &Expr, property: &Expr) -> bool {
        let ((base, [listed]), (_, [own])) = (listed.as_path(), property.as_path()) else {
            return false;
        };
        let is_in_reach = !self.settings.strict || own.label.starts_with("{}");
        let is_child = base.is_focus() && own.unlabelled.is_none();
        is_child && listed.axis == own.axis && is_in_reach
    }

    pub fn own_text(&self) -> Step {
        let (unlabelled, skips_blank) = (Some(Unlabelled::Text), !self.settings.strict);
        Step { unlabelled, skips_blank, ..Step::to(Axis::Child, [], "text()") }
    }

    /// The step to the children, or attributes, whose name passes.
    pub fn children_step(
        &self,
        from: &Places,
        kind: NameKind,
        passes: impl Fn(&Name) -> bool,
    ) -> Step {
        let mut columns = summary::children(self.data, &from.columns);
        columns.retain(|&column| {
            let name = self.data.name_of(column);
            name.kind == kind && passes(name) && !name.is_nil()
        });
        step_to(kind, columns)
    }

    /// The distinct names of the children, or attributes, of the context, by first appearance.
    pub fn child_names(&self, kind: NameKind, span: &Span, scope: Scope<'_>) -> Result<Vec<Name>> {
        let context = self.context(span, scope)?;
        let step =
            self.children_step(context.places().unwrap_or(&Places::default()), kind, |_| true);
        let parents = self.reach(&context, scope);
        let found =
            self.names(&self.reach(&Expr::path(context, vec![step], span.clone()), scope))?;
        Ok(self.with_declared_names(found, kind, &parents))
    }

    fn properties(&self, expansion: &mut Expansion, scope: Scope<'_>) -> Result<Vec<Field>> {
        let span = expansion.span.clone();
        let context = self.context(&span, scope)?;
        let attributes = self.child_names(NameKind::Attribute, &span, scope)?;
        let elements = self.child_names(NameKind::Element, &span, scope)?;
        let element_names: HashSet<_> = elements.iter().map(|name| &name.local).collect();
        let steps = self.steps_to_properties(&context, &attributes, &elements, scope)?;
        let mut fields = Vec::new();
        // Of the properties with one local name, the native one keeps it.
        let mut namesakes: HashMap<_, (usize, bool)> = HashMap::new();
        for &(name, is_native, _) in &steps {
            let (count, has_native) = namesakes.entry((name.kind, &name.local)).or_default();
            (*count, *has_native) = (*count + 1, *has_native || is_native);
        }
        for (name, is_native, step) in steps {
            let value = Expr::path(context.clone(), vec![step], span.clone());
            let Name { kind, local, prefix, .. } = name;
            let column = match namesakes[&(*kind, local)] {
                (2.., _) if !is_native && !prefix.is_empty() => format!("{prefix}_{local}"),
                (_, true) if !is_native => format!("{local}_2"),
                _ if *kind == NameKind::Attribute && element_names.contains(local) => name.step(),
                _ => local.to_string(),
            };
            self.property(column, local, value, expansion, scope, &mut fields)?;
        }
        let reach = self.reach(&context, scope);
        let is_simple = self.declared_members(&reach).iter().any(|own| own.declared_type.is_some());
        if fields.is_empty() || self.has_text(&reach)? || is_simple {
            let value = match elements.is_empty() {
                true => context,
                false => Expr::path(context, vec![self.own_text()], span),
            };
            fields.push(self.plain_field("text".to_owned(), value, scope)?);
        }
        make_names_distinct(&mut fields, &[]);
        Ok(fields)
    }

    /// Each property's name, whether it is native, and its step, in the order of the names.
    fn steps_to_properties<'n>(
        &self,
        context: &Expr,
        attributes: &'n [Name],
        elements: &'n [Name],
        scope: Scope<'_>,
    ) -> Result<Vec<(&'n Name, bool, Step)>> {
        let parents = context.places().map_or(&[][..], |places| &places.columns);
        let children = summary::children(self.data, parents);
        let mut columns_of: HashMap<_, Vec<_>> = HashMap::new();
        for &column in &children {
            let label = label(self.data.name_of(column), self.is_native(column));
            columns_of.entry(label).or_default().push(column);
        }
        // Labels come from the facts, since a partition may have no column for one.
        let element_names = |is_native: bool, which: &str| {
            let columns = children.iter().copied().filter(|&column| {
                self.data.name_of(column).kind == NameKind::Element
                    && self.is_native(column) == is_native
            });
            let step =
                Step { label: which.into(), ..step_to(NameKind::Element, columns.collect()) };
            let path = Expr::path(context.clone(), vec![step], context.span.clone());
            self.names(&self.reach(&path, scope))
        };
        let foreign = element_names(false, "{foreign}*")?;
        // A survey must ask all the same, since another partition may have foreign children.
        let native = match foreign.is_empty() && !self.is_surveying() {
            true => elements,
            false => &element_names(true, "{native}*")?,
        };
        let mut labels: HashSet<_> = native.iter().map(|name| label(name, true)).collect();
        labels.extend(attributes.iter().chain(&foreign).map(|name| label(name, false)));
        // Those that are only declared.
        let found: HashSet<_> = native.iter().chain(&foreign).map(|name| &name.local).collect();
        labels.extend(
            elements
                .iter()
                .filter(|name| !found.contains(&name.local))
                .map(|name| label(name, true)),
        );
        let mut steps = Vec::new();
        for name in attributes.iter().chain(elements) {
            for is_native in [true, false] {
                let Some(label) = labels.take(&label(name, is_native)) else { continue };
                let step = step_to(name.kind, columns_of.remove(&label).unwrap_or_default());
                steps.push((name, is_native, Step { label: label.1.into(), ..step }));
            }
        }
        Ok(steps)
    }

    /// An element in its parent's namespace is one property whichever that is, so that the versions
    /// of a format share their columns.
    fn is_native(&self, column: ColumnId) -> bool {
        let name = self.data.name_of(column);
        let shares = |parent| self.data.name_of(parent).namespace == name.namespace;
        !self.settings.strict
            && name.kind == NameKind::Element
            && self.data.parent_columns(column).next().is_some_and(shares)
    }

    fn property(
        &self,
        name: String,
        local: &str,
        value: Expr,
        expansion: &mut Expansion,
        scope: Scope<'_>,
        fields: &mut Vec<Field>,
    ) -> Result<()> {
        expansion.columns += 1;
        let reach = self.reach(&value, scope);
        let inner = Scope::at(Place::Row, &reach);
        self.survey_context(&self.context(&expansion.span, inner)?, inner)?;
        let has_children = !self.child_names(NameKind::Element, &expansion.span, inner)?.is_empty();
        if !has_children
            && self.child_names(NameKind::Attribute, &expansion.span, inner)?.is_empty()
        {
            fields.push(self.plain_field(name, value, scope)?);
            return Ok(());
        }
        let list = self.is_list(&value, scope)?;
        let field = |name, content| Field {
            name,
            value: value.clone(),
            role: Role::Optional,
            list,
            content,
        };
        let is_endless = expansion.enclosing.iter().any(|outer| **outer == *local)
            || expansion.enclosing.len() > DEEPEST
            || expansion.columns > MOST_COLUMNS;
        if has_children && self.has_text(&reach)? {
            fields.push(self.plain_field(name.clone(), value.clone(), scope)?);
            fields.push(field(format!("{name}_xml"), Content::Markup));
        } else if has_children && is_endless {
            fields.push(field(name, Content::Markup));
        } else {
            expansion.enclosing.push(local.into());
            fields.push(field(name, Content::Struct(self.properties(expansion, inner)?)));
            expansion.enclosing.pop();
        }
        Ok(())
    }
}

/// Stands for a `*` until a schema says what its columns are.
pub fn unexpanded_star(context: Expr) -> Field {
    let content = Content::Struct(Vec::new());
    Field { name: String::new(), value: context, role: Role::Optional, list: false, content }
}

/// What tells one property from another.
fn label(name: &Name, is_native: bool) -> (NameKind, String) {
    let Name { kind, local, namespace, .. } = name;
    (*kind, if is_native { local.to_string() } else { format!("{{{namespace}}}{local}") })
}

fn step_to(kind: NameKind, columns: Vec<ColumnId>) -> Step {
    let axis = if kind == NameKind::Attribute { Axis::Attribute } else { Axis::Child };
    Step::to(axis, columns, "*")
}

fn make_names_distinct(fields: &mut [Field], taken: &[Field]) {
    let mut names: HashSet<_> = taken.iter().map(|field| field.name.clone()).collect();
    // One name can come in any number of namespaces, so counting goes on where it stopped.
    let mut numbers = HashMap::new();
    for field in fields {
        let first = field.name.clone();
        while !names.insert(field.name.clone()) {
            let number = numbers.entry_ref(&first).and_modify(|number| *number += 1).or_insert(2);
            field.name = format!("{first}_{number}");
        }
    }
}
