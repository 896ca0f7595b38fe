//! Paths: each step's node test becomes the columns that pass it.

use std::borrow::Cow;
use std::sync::Arc;

use vertq_semantic::{Name, NameKind, summary};
use vertq_syntax::twig::{self as syntax, NodeTest, Start};
use vertq_syntax::{Axis, Span};
use vertq_values::{Error, Result, excerpt, namespace, nearest};

use super::binder::{Binder, Place, Scope};
use super::computed::{item_type, joint_places, may_be_many, values_kind};
use super::reach::has_pick;
use crate::axes::columns_on;
use crate::tree::{Expr, Kind, Op, Places, Step, Unlabelled};

impl<'a> Binder<'a> {
    pub fn path(
        &mut self,
        start: &'a Start,
        mut steps: &'a [syntax::Step],
        span: Span,
        scope: Scope<'_>,
    ) -> Result<Expr> {
        let mut anywhere = false;
        let mut path = match start {
            Start::Expr(base) => self.nodes(base, scope)?,
            Start::Root => self.root(&span, scope)?,
            Start::Context => match self.named_step(&steps[0], scope)? {
                Some(node) => {
                    let first = steps.split_off_first().map_or(&[][..], |step| &step.predicates);
                    self.filtered(node, first, span.clone(), scope)?
                }
                None if scope.context.is_none() => {
                    anywhere = steps[0].axis.is_direct();
                    self.documents(None, &span)
                }
                None => self.context(&span, scope)?,
            },
        };
        let is_move = |step: &&syntax::Step| {
            step.at_any_depth
                || step.axis != Axis::Itself
                || step.test != NodeTest::Node
                || !step.predicates.is_empty()
        };
        if let Some(step) = steps.iter().find(is_move).filter(|_| !path.is_nodes()) {
            let message = "a computed value is at hand here, and no path starts at one; write `current()/` before a path from the row";
            return Err(Error::query(&step.span, message));
        }
        for step in steps {
            path =
                self.step(path, step, step.at_any_depth || std::mem::take(&mut anywhere), scope)?;
        }
        Ok(Expr { span, ..path })
    }

    pub fn context(&self, span: &Span, scope: Scope<'_>) -> Result<Expr> {
        let context =
            scope.context.ok_or_else(|| Error::query(span, "there is no context node here"))?;
        Ok(Expr::focus(context.kind.clone(), span))
    }

    /// `/`: the context's document, or at the top of a query every document.
    pub fn root(&mut self, span: &Span, scope: Scope<'_>) -> Result<Expr> {
        let documents = self.documents(None, span);
        Ok(match scope.context {
            Some(context) if context.is_nodes() => {
                Expr::new(Op::Root, documents.kind, span.clone())
            }
            Some(_) if scope.outside.is_some_and(Expr::is_nodes) => {
                let node = self.current(span, scope)?;
                self.document_of(node)
            }
            _ => documents,
        })
    }

    pub fn documents(&self, chosen: Option<Vec<usize>>, span: &Span) -> Expr {
        let places = Places { columns: self.document_columns.clone(), unlabelled: false };
        Expr::new(Op::Documents(chosen), Kind::Nodes(places), span.clone())
    }

    /// The node of the pattern that a path's first step names, if it does.
    fn named_step(&mut self, step: &syntax::Step, scope: Scope<'_>) -> Result<Option<Expr>> {
        let (Some(rows), Place::Row, true) = (scope.context, scope.place, step.bare) else {
            return Ok(None);
        };
        let name = self.source(&step.span);
        let Some(node) = self.step_variable(|step| step == name, &step.span, scope)? else {
            return Ok(None);
        };
        let child = self.test(rows, Axis::Child, step)?;
        if !child.columns.is_empty()
            && !self
                .survey
                .columns(&Expr::path(rows.clone(), vec![child], step.span.clone()))?
                .is_empty()
        {
            let local = name.rsplit(':').next().unwrap_or(name);
            let message = format!(
                "`{name}` could mean two things: write `./{name}` for the row's child, or `${local}` for the step of the main path"
            );
            return Err(Error::query(&step.span, message));
        }
        Ok(Some(node))
    }

    fn step(
        &mut self,
        mut path: Expr,
        written: &'a syntax::Step,
        at_any_depth: bool,
        scope: Scope<'_>,
    ) -> Result<Expr> {
        let span = written.span.clone();
        // `//x` is `descendant::x`, unless a predicate counts among the children of each parent.
        let descends = at_any_depth && written.axis == Axis::Child;
        if at_any_depth && !descends {
            let step = self.any_depth(&path, written.axis.is_direct());
            path = path.then(step, span.clone());
        }
        if written.axis == Axis::Itself
            && written.test == NodeTest::Node
            && written.predicates.is_empty()
        {
            return Ok(path);
        }
        let mut step =
            self.test(&path, if descends { Axis::Descendant } else { written.axis }, written)?;
        if !written.predicates.is_empty() {
            let reach = self.reach(&path, scope).then(step.clone(), span.clone());
            step.predicates = self.predicates(&written.predicates, scope.inside(&reach))?;
        }
        if descends && step.predicates.iter().any(Expr::is_positional) {
            step.axis = Axis::Child;
            let mut parents = self.any_depth(&path, true);
            if step.unlabelled.is_none() {
                let mut columns = summary::parents(self.data, &step.columns);
                columns.retain(|column| parents.columns.binary_search(column).is_ok());
                parents.columns = columns.into();
            }
            return Ok(Expr::path(path, vec![parents, step], span));
        }
        Ok(path.then(step, span))
    }

    fn predicates(
        &mut self,
        predicates: &'a [syntax::Expr],
        scope: Scope<'_>,
    ) -> Result<Vec<Expr>> {
        let bind = |written: &'a syntax::Expr| {
            let predicate = self.condition(written, scope)?;
            let is_parameter =
                matches!(written.kind, syntax::ExprKind::Variable(_)) && !self.settings.strict;
            Ok(self.numeric_literal(&predicate).filter(|_| is_parameter).unwrap_or(predicate))
        };
        predicates.iter().map(bind).collect()
    }

    pub fn filtered(
        &mut self,
        base: Expr,
        predicates: &'a [syntax::Expr],
        span: Span,
        scope: Scope<'_>,
    ) -> Result<Expr> {
        if predicates.is_empty() {
            return Ok(base);
        }
        let predicates =
            self.predicates(predicates, scope.inside(&self.context_in(&base, scope)))?;
        let is_many = may_be_many(&base) && !has_pick(&predicates);
        let kind = if base.is_nodes() {
            base.kind.clone()
        } else {
            values_kind(item_type(&base), is_many)
        };
        Ok(Expr::new(Op::Filter(Box::new(base), predicates), kind, span))
    }

    pub fn union(
        &mut self,
        paths: &'a [syntax::Expr],
        span: Span,
        scope: Scope<'_>,
    ) -> Result<Expr> {
        let paths: Vec<_> =
            paths.iter().map(|path| self.nodes(path, scope)).collect::<Result<_>>()?;
        let places = joint_places(&paths);
        let union = Expr::new(Op::Union(paths), Kind::Nodes(places), span);
        self.spend(branches(&self.reach(&union, scope)), &union.span)?;
        Ok(union)
    }

    /// `descendant-or-self::node()`; if the next step goes down, only the nodes that can have children.
    fn any_depth(&self, from: &Expr, only_parents: bool) -> Step {
        let from = from.places().cloned().unwrap_or_default();
        let axis = Axis::DescendantOrSelf;
        let columns = columns_on(self.data, &from, axis, None, |column, name| {
            name.kind != NameKind::Attribute
                || !only_parents && from.columns.binary_search(&column).is_ok()
        });
        let unlabelled = (!only_parents).then_some(Unlabelled::Any);
        Step { unlabelled, skips_blank: !self.settings.strict, ..Step::to(axis, columns, "node()") }
    }

    fn test(&mut self, from: &Expr, axis: Axis, written: &syntax::Step) -> Result<Step> {
        let from = from.places().map_or_else(Cow::default, Cow::Borrowed);
        let includes_self =
            matches!(axis, Axis::Itself | Axis::DescendantOrSelf | Axis::AncestorOrSelf);
        let goes_up = matches!(axis, Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf);
        let principal =
            if axis == Axis::Attribute { NameKind::Attribute } else { NameKind::Element };
        let (columns, unlabelled) = match &written.test {
            NodeTest::Name { prefix, local } => {
                let namespace =
                    self.namespace(prefix.as_deref(), local.is_some(), &written.span)?;
                let columns = columns_on(self.data, &from, axis, local.as_deref(), |_, name| {
                    name.kind == principal
                        && namespace.is_none_or(|wanted| wanted == &*name.namespace)
                });
                if let (Some(local), true) = (local, columns.is_empty()) {
                    self.note_unknown_name(local, principal, namespace);
                }
                (columns, None)
            }
            NodeTest::Node => {
                let columns = columns_on(self.data, &from, axis, None, |column, name| {
                    name.kind == principal
                        || goes_up && name.kind == NameKind::Document
                        || includes_self && from.columns.binary_search(&column).is_ok()
                });
                (columns, Some(Unlabelled::Any))
            }
            NodeTest::Text => (Vec::new(), Some(Unlabelled::Text)),
            NodeTest::Comment => (Vec::new(), Some(Unlabelled::Comment)),
            NodeTest::Instruction(target) => {
                (Vec::new(), Some(Unlabelled::Instruction(target.clone())))
            }
        };
        let possible = match axis {
            Axis::Attribute | Axis::Parent | Axis::Ancestor => false,
            Axis::Itself | Axis::AncestorOrSelf => from.unlabelled,
            _ => true,
        };
        let source = self.source(&written.span);
        let axis_end = || source.as_bytes().windows(2).rposition(|pair| pair == b"::");
        let test = match written.bare {
            true => source,
            false => source[axis_end().map_or(0, |at| at + 2)..].trim_start_matches(['@', ' ']),
        };
        let label: Arc<str> = match axis {
            Axis::Attribute if source.strip_prefix('@') == Some(test) => source.into(),
            Axis::Attribute => format!("@{test}").into(),
            _ => test.into(),
        };
        let unlabelled = unlabelled.filter(|_| possible);
        Ok(Step {
            unlabelled,
            skips_blank: !self.settings.strict,
            ..Step::to(axis, columns, label)
        })
    }

    /// The namespace that a name must have, or `None` if any will do.
    fn namespace(
        &self,
        prefix: Option<&str>,
        has_local: bool,
        span: &Span,
    ) -> Result<Option<&'a str>> {
        let prefix = match prefix {
            None => return Ok((self.settings.strict && has_local).then_some("")),
            Some("*") => return Ok(None),
            Some("xml") => return Ok(Some(namespace::XML)),
            Some(prefix) => prefix,
        };
        if let Some(given) = self.settings.namespaces.get(prefix) {
            return Ok(Some(given));
        } else if self.settings.partition.is_some() {
            return Err(super::partition::refuse_prefix(prefix, span));
        }
        let mut bound =
            self.data.prefixes().iter().filter(|known| known.0 == prefix).map(|known| &*known.1);
        let problem = match (bound.next(), bound.next()) {
            (Some(namespace), None) => return Ok(Some(namespace)),
            (Some(one), Some(other)) => {
                format!(
                    "the documents bind the prefix `{prefix}` to both '{}' and '{}'",
                    excerpt(one),
                    excerpt(other)
                )
            }
            _ => format!("no document binds the prefix `{prefix}`"),
        };
        Err(Error::query(span, format!("{problem}; choose a namespace with --ns {prefix}=URI")))
    }

    fn note_unknown_name(&mut self, local: &str, kind: NameKind, namespace: Option<&str>) {
        let named = self.data.list(local).iter().map(|&column| self.data.name_of(column));
        let mut named = named.filter(|name| name.kind == kind).peekable();
        let written = format!("{}{local}", if kind == NameKind::Attribute { "@" } else { "" });
        if let Some(&first) = named.peek() {
            if named.all(|name| namespace.is_some_and(|wanted| wanted != &*name.namespace)) {
                let found = excerpt(&first.namespace);
                self.note(format!(
                    "`{written}` occurs only in other namespaces, such as '{found}'"
                ));
            }
            return;
        }
        let names = self.data.names().iter().filter(|name| name.kind != NameKind::Document);
        let steps: Vec<_> = names.map(Name::step).collect();
        let near = nearest(&written, steps.iter().map(String::as_str));
        let hint = near
            .map(|near| format!("; the nearest name is `{}`", excerpt(near)))
            .unwrap_or_default();
        self.note(format!("`{written}` occurs nowhere in the data{hint}"));
    }
}

/// The number of places at which a path starts.
fn branches(path: &Expr) -> usize {
    match &path.as_path().0.op {
        Op::Union(paths) | Op::Call(_, paths) => paths.iter().map(branches).sum(),
        _ => 1,
    }
}
