//! `*`: a column for every value below the row.
//!
//! It follows the structure of the data and not the guess of what is an object, so it is the same
//! under any semantics. What has no tabular form (mixed content, recursion) is also kept as XML.

use vertq_semantic::table::ColumnId;
use vertq_semantic::{Name, NameKind};

use super::{Binder, Place, Scope};
use crate::Result;
use crate::plan::expr::{Axis, Expr, Places, Span, Step, Unlabelled};
use crate::plan::summary;
use crate::plan::tree::{Content, Field};

/// Past these, sub-objects are given as XML.
const DEEPEST: usize = 24;
const MOST_COLUMNS: usize = 2000;

const XSI_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema-instance";

struct Expansion<'a> {
    span: Span,
    /// The names of the elements around the one being expanded.
    enclosing: Vec<&'a str>,
    columns: usize,
}

impl<'a> Binder<'a> {
    /// The properties of the row, less those that `listed` has already.
    pub fn star(&self, listed: &[Field], span: &Span, scope: Scope<'_>) -> Result<Vec<Field>> {
        let rows = self.context(span, scope)?;
        let columns = rows.places().map_or(&[][..], |places| &places.columns);
        let enclosing = match self.survey.columns(&self.reach(&rows, scope))? {
            found if !columns.is_empty() => {
                found.iter().map(|&c| &*self.data.name_of(c).local).collect()
            }
            _ => Vec::new(),
        };
        let mut expansion = Expansion { span: span.clone(), enclosing, columns: 0 };
        let mut fields = self.properties(&mut expansion, scope)?;
        let is_listed = |field: &Field, other: &Field| {
            other.name == field.name
                && self.source(&other.value.span).trim_start_matches('@') == field.name
                && other.value.kind == field.value.kind
        };
        fields.retain(|field| !listed.iter().any(|other| is_listed(field, other)));
        make_names_distinct(&mut fields, listed);
        Ok(fields)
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
            name.kind == kind && passes(name) && !is_nil(name)
        });
        step_to(kind, columns)
    }

    /// The distinct names of the children, or attributes, of the context, by first appearance.
    fn child_names(&self, kind: NameKind, span: &Span, scope: Scope<'_>) -> Result<Vec<&'a Name>> {
        let context = self.context(span, scope)?;
        let step =
            self.children_step(context.places().unwrap_or(&Places::default()), kind, |_| true);
        if step.columns.is_empty() {
            return Ok(Vec::new());
        }
        let columns = self
            .survey
            .columns(&self.reach(&Expr::path(context, vec![step], span.clone()), scope))?;
        let mut seen = hashbrown::HashSet::new();
        let names = columns.into_iter().map(|column| self.data.name_of(column));
        Ok(names.filter(|name| seen.insert((&name.local, &name.namespace))).collect())
    }

    fn properties(&self, expansion: &mut Expansion<'a>, scope: Scope<'_>) -> Result<Vec<Field>> {
        let span = expansion.span.clone();
        let context = self.context(&span, scope)?;
        let attributes = self.child_names(NameKind::Attribute, &span, scope)?;
        let elements = self.child_names(NameKind::Element, &span, scope)?;
        let element_names: hashbrown::HashSet<_> =
            elements.iter().map(|name| &name.local).collect();
        let key = |name: &'a Name| (name.kind, &name.local, &name.namespace);
        let mut columns_of: hashbrown::HashMap<_, Vec<_>> = hashbrown::HashMap::new();
        let parents = context.places().map_or(&[][..], |places| &places.columns);
        for column in summary::children(self.data, parents) {
            columns_of.entry(key(self.data.name_of(column))).or_default().push(column);
        }
        let mut fields = Vec::new();
        for &name in attributes.iter().chain(&elements) {
            let step = step_to(name.kind, columns_of.remove(&key(name)).unwrap_or_default());
            let value = Expr::path(context.clone(), vec![step], span.clone());
            let is_shadowed =
                name.kind == NameKind::Attribute && element_names.contains(&name.local);
            let column = if is_shadowed { name.step() } else { name.local.to_string() };
            self.property(column, &name.local, value, expansion, scope, &mut fields)?;
        }
        if fields.is_empty() || self.survey.has_text(&self.reach(&context, scope))? {
            let value = match elements.is_empty() {
                true => context,
                false => Expr::path(context, vec![own_text()], span),
            };
            fields.push(self.plain_field("text".to_owned(), value, scope)?);
        }
        make_names_distinct(&mut fields, &[]);
        Ok(fields)
    }

    fn property(
        &self,
        name: String,
        local: &'a str,
        value: Expr,
        expansion: &mut Expansion<'a>,
        scope: Scope<'_>,
        fields: &mut Vec<Field>,
    ) -> Result<()> {
        expansion.columns += 1;
        let reach = self.reach(&value, scope);
        let inner = Scope::at(Place::Row, &reach);
        let has_children = !self.child_names(NameKind::Element, &expansion.span, inner)?.is_empty();
        if !has_children
            && self.child_names(NameKind::Attribute, &expansion.span, inner)?.is_empty()
        {
            fields.push(self.plain_field(name, value, scope)?);
            return Ok(());
        }
        let list = self.is_list(&value, scope)?;
        let field =
            |name, content| Field { name, value: value.clone(), required: false, list, content };
        let is_endless = expansion.enclosing.contains(&local)
            || expansion.enclosing.len() > DEEPEST
            || expansion.columns > MOST_COLUMNS;
        if has_children && self.survey.has_text(&reach)? {
            fields.push(self.plain_field(name.clone(), value.clone(), scope)?);
            fields.push(field(format!("{name}_xml"), Content::Markup));
        } else if has_children && is_endless {
            fields.push(field(name, Content::Markup));
        } else {
            expansion.enclosing.push(local);
            fields.push(field(name, Content::Struct(self.properties(expansion, inner)?)));
            expansion.enclosing.pop();
        }
        Ok(())
    }
}

/// `xsi:nil` shows as a null, so it is no property.
pub fn is_nil(name: &Name) -> bool {
    name.kind == NameKind::Attribute && &*name.local == "nil" && &*name.namespace == XSI_NAMESPACE
}

fn step_to(kind: NameKind, columns: Vec<ColumnId>) -> Step {
    let axis = if kind == NameKind::Attribute { Axis::Attribute } else { Axis::Child };
    Step {
        axis,
        columns: columns.into(),
        unlabelled: None,
        predicates: Vec::new(),
        label: "*".into(),
    }
}

fn own_text() -> Step {
    let (unlabelled, label) = (Some(Unlabelled::Text), "text()".into());
    Step { axis: Axis::Child, columns: [].into(), unlabelled, predicates: Vec::new(), label }
}

fn make_names_distinct(fields: &mut [Field], taken: &[Field]) {
    let mut names: hashbrown::HashSet<_> = taken.iter().map(|field| field.name.clone()).collect();
    // One name can come in any number of namespaces, so counting goes on where it stopped.
    let mut numbers = hashbrown::HashMap::new();
    for field in fields {
        let first = field.name.clone();
        while !names.insert(field.name.clone()) {
            let number = numbers.entry_ref(&first).and_modify(|number| *number += 1).or_insert(2);
            field.name = format!("{first}_{number}");
        }
    }
}
