//! The questions about the data on which types and shapes rest.
//!
//! A database answers them itself, unless it is one [`Partition`] of a collection. Then each
//! partition is asked first, the answers are pooled, and all bind the query on the pooled ones.
//! So all get the columns that one load of the whole collection would give.

use std::fmt::Write;
use std::sync::PoisonError;

use vertq_semantic::model::DeclaredType;
use vertq_semantic::{Name, NameKind};
use vertq_values::{Profile, Result};

use super::binder::{Binder, Scope};
use crate::partition::{Partition, PathFacts, distinct};
use crate::tree::{Expr, Op};

impl Binder<'_> {
    /// With `until_text`, the profile may be good for no more than its `value_type`.
    pub fn profile(&self, path: &Expr, until_text: bool) -> Result<Profile> {
        let until_text = until_text && !self.is_surveying();
        self.fact(&[path], "", |facts| &mut facts.profile, || self.survey.profile(path, until_text))
    }

    /// A profile of values that are computed, or are read in another way than for a column's type.
    pub fn computed_fact(
        &self,
        of: &[&Expr],
        topic: &str,
        find: impl FnOnce() -> Result<Profile>,
    ) -> Result<Profile> {
        self.fact(of, topic, |facts| &mut facts.profile, find)
    }

    pub fn has_text(&self, path: &Expr) -> Result<bool> {
        self.fact(&[path], "", |facts| &mut facts.has_text, || self.survey.has_text(path))
    }

    /// Whether `expr` can give one row two nodes.
    pub fn is_list(&self, expr: &Expr, scope: Scope<'_>) -> Result<bool> {
        let paths = [scope.context.unwrap_or(expr), expr];
        let find = || Ok(self.is_declared_list(expr, scope) || self.repeats(expr, scope)?);
        self.fact(&paths, "", |facts| &mut facts.is_list, find)
    }

    /// The distinct names of the nodes, by first appearance.
    pub fn names(&self, path: &Expr) -> Result<Vec<Name>> {
        let find = || match path.places().is_some_and(|places| places.columns.is_empty()) {
            true => Ok(Vec::new()),
            false => Ok(distinct(self.survey.columns(path)?.iter().map(|&c| self.data.name_of(c)))),
        };
        self.fact(&[path], "", |facts| &mut facts.names, find)
    }

    /// The type that declarations give all that `expr` reaches, if they give one.
    pub fn declared_type(&self, expr: &Expr, scope: Scope<'_>) -> Result<Option<DeclaredType>> {
        let Some(places) = expr.places().filter(|places| !places.unlabelled) else {
            return Ok(None);
        };
        let declared = |&column: &u32| self.model.declared_type(self.data, column);
        let reach = self.reach(expr, scope);
        let find = || {
            Ok(match places.columns.is_empty() {
                true => self
                    .declared_members(&reach)
                    .iter()
                    .map(|member| member.declared_type)
                    .collect(),
                false => places.columns.iter().map(declared).collect(),
            })
        };
        let types = self.fact(&[&reach], "", |facts| &mut facts.declared_types, find)?;
        Ok(match DeclaredType::common(&types) {
            common @ (None | Some(DeclaredType::Text | DeclaredType::Bool)) => common,
            Some(common) => Some(common.or_text(&self.profile(&reach, false)?)),
        })
    }

    pub fn labelled_nodes(&self) -> u64 {
        match &self.settings.partition {
            Some(Partition::Pooled(facts)) => facts.labelled_nodes,
            _ => self.data.labelled_nodes(),
        }
    }

    pub fn is_surveying(&self) -> bool {
        matches!(self.settings.partition, Some(Partition::Surveyed(_)))
    }

    /// In a survey, asks all about the context, which another partition may show to be a value
    /// where this one has an object, or the other way round.
    pub fn survey_context(&self, context: &Expr, scope: Scope<'_>) -> Result<()> {
        if self.is_surveying() {
            self.cast(context, None, scope)?;
            self.has_text(&self.reach(context, scope))?;
            self.child_names(NameKind::Element, &context.span, scope)?;
            self.child_names(NameKind::Attribute, &context.span, scope)?;
        }
        Ok(())
    }

    fn fact<T: Clone + Default>(
        &self,
        paths: &[&Expr],
        topic: &str,
        entry: fn(&mut PathFacts) -> &mut T,
        find: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let key = || {
            let mut key = topic.to_owned();
            paths.iter().for_each(|path| spell(path, &mut key));
            key
        };
        match &self.settings.partition {
            None | Some(Partition::Given(_)) => find(),
            Some(Partition::Pooled(facts)) => {
                let mut known = facts.paths.get(&key()).cloned().unwrap_or_default();
                Ok(std::mem::take(entry(&mut known)))
            }
            Some(Partition::Surveyed(facts)) => {
                let found = find()?;
                let mut facts = facts.lock().unwrap_or_else(PoisonError::into_inner);
                *entry(facts.paths.entry(key()).or_default()) = found.clone();
                Ok(found)
            }
        }
    }
}

/// Spells a path by its names and its places in the query, and not by its columns.
fn spell(path: &Expr, key: &mut String) {
    key.push('(');
    match &path.op {
        Op::Documents(_) => {}
        Op::Root => key.push('/'),
        Op::Identified => key.push('#'),
        Op::Variable(index) => _ = write!(key, "${index}"),
        Op::Union(paths) => paths.iter().for_each(|path| spell(path, key)),
        Op::Call(function, arguments) => {
            _ = write!(key, "{}{:?}", function.name, path.span);
            arguments.iter().for_each(|argument| spell(argument, key));
        }
        Op::Filter(base, predicates) => {
            spell(base, key);
            predicates.iter().for_each(|predicate| _ = write!(key, "[{:?}]", predicate.span));
        }
        Op::Path(base, steps) => {
            spell(base, key);
            for step in steps {
                _ = write!(key, "{:?}{:?}", step.axis, step.label);
                step.predicates.iter().for_each(|test| _ = write!(key, "[{:?}]", test.span));
            }
        }
        _ => _ = write!(key, "{:?}", path.span),
    }
    key.push(')');
}
