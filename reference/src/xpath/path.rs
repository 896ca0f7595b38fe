//! Steps and predicates.

use super::{Context, Evaluator, in_document_order};
use crate::Result;
use crate::axis::Axis;
use crate::number::Number;
use crate::syntax::{Expr, Start, Step, Test};
use crate::tree::{Id, Kind, Source, trim};
use crate::value::Value;

impl Evaluator<'_> {
    pub fn path(&self, start: &Start, mut steps: &[Step], context: &Context) -> Result<Vec<Id>> {
        let roots =
            || self.documents(context).iter().map(|document| document.root).collect::<Vec<_>>();
        let mut nodes = match (start, context.node) {
            (Start::Root, _) => roots(),
            (Start::Nodes(expr), _) => self.nodes(expr, context)?,
            (Start::Context, None) => self.step(&roots(), &Step::any_depth(), context)?,
            (Start::Context, Some(node)) => match self.named_step(steps.first(), node, context)? {
                Some(named) => {
                    let predicates = &steps[0].predicates;
                    steps = &steps[1..];
                    self.filter(vec![named], predicates, context)?
                }
                None => vec![node],
            },
        };
        for step in steps {
            nodes = self.step(&nodes, step, context)?;
        }
        Ok(nodes)
    }

    /// The documents that `/` and `id()` see.
    pub fn documents(&self, context: &Context) -> &[Source] {
        match context.node {
            Some(node) => std::slice::from_ref(self.tree.document_of(node)),
            None => &self.tree.documents,
        }
    }

    /// The node of the main path that `first` names, if it is the bare name of one.
    fn named_step(&self, first: Option<&Step>, row: Id, context: &Context) -> Result<Option<Id>> {
        let Some(step) = first.filter(|step| step.bare && context.is_row) else {
            return Ok(None);
        };
        let mut steps = context.bindings.iter().filter(|binding| binding.is_step);
        let Some(binding) = steps.rfind(|binding| step.local_name() == Some(&binding.name)) else {
            return Ok(None);
        };
        if self.tree.axis(row, Axis::Child).into_iter().any(|child| self.passes(child, step)) {
            return Err(format!(
                "{0} is both a step and a child: write ./{0} or ${0}",
                binding.name
            ));
        }
        Ok(binding.node)
    }

    fn step(&self, from: &[Id], step: &Step, context: &Context) -> Result<Vec<Id>> {
        let mut reached = Vec::new();
        for &node in from {
            let mut candidates = self.tree.axis(node, step.axis);
            candidates.retain(|&candidate| self.passes(candidate, step));
            reached.extend(self.filter(candidates, &step.predicates, context)?);
        }
        Ok(in_document_order(reached))
    }

    fn passes(&self, id: Id, step: &Step) -> bool {
        let node = &self.tree.nodes[id];
        match &step.test {
            Test::Name { uri, local } => {
                let principal =
                    if step.axis == Axis::Attribute { Kind::Attribute } else { Kind::Element };
                node.kind == principal
                    && uri.as_ref().is_none_or(|uri| *uri == node.uri)
                    && local.as_ref().is_none_or(|local| local == node.local_name())
            }
            Test::Node => true,
            Test::Text => {
                node.kind == Kind::Text && (!trim(&node.content).is_empty() || self.keeps_space(id))
            }
            Test::Comment => node.kind == Kind::Comment,
            Test::Instruction(target) => {
                node.kind == Kind::Instruction
                    && target.as_ref().is_none_or(|target| *target == node.name)
            }
        }
    }

    /// A number selects by position, and any other value by its truth.
    pub fn selects(&self, predicate: &Expr, context: &Context) -> Result<bool> {
        Ok(match (self.value(predicate, context)?, context.place) {
            (Value::Number(number), Some((position, _))) => {
                number.compare(Number::whole(position)).is_some_and(|order| order.is_eq())
            }
            (other, _) => other.is_true(),
        })
    }

    /// The nodes that pass each predicate in turn; positions count in the order given.
    pub fn filter(
        &self,
        mut nodes: Vec<Id>,
        predicates: &[Expr],
        context: &Context,
    ) -> Result<Vec<Id>> {
        for predicate in predicates {
            let mut kept = Vec::new();
            for (position, &node) in (1..).zip(&nodes) {
                let inner =
                    Context { place: Some((position, nodes.len())), ..context.inside(node) };
                if self.selects(predicate, &inner)? {
                    kept.push(node);
                }
            }
            nodes = kept;
        }
        Ok(nodes)
    }
}
