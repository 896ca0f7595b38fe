//! What a query can reach, told from its text alone, before any data is read. In doubt it is all.

use vertq_functions::Focus;
use vertq_semantic::projection::{Need, Projection};
use vertq_syntax::twig::{
    BlockItem, Expr, ExprKind, Grouping, NodeTest, Query, Shape, Start, Step, Total,
};
use vertq_syntax::{Axis, ItemType, SequenceType};

use super::call::resolve;

/// They read no value of their argument, or of the context if they have none.
const STRUCTURAL: [&str; 13] = [
    "count",
    "exists",
    "empty",
    "boolean",
    "not",
    "name",
    "local-name",
    "namespace-uri",
    "source",
    "position",
    "last",
    "true",
    "false",
];
/// They take nodes, and read only what lies inside those.
const INWARD: [&str; 2] = ["xml", "raw"];

/// What is known of some nodes. `None` stands for the name of the root.
#[derive(Clone, Copy)]
enum Nodes<'q> {
    /// The context at the top of a query, from which a path starts anywhere.
    Top,
    Documents,
    Named(Option<&'q str>),
    ChildrenOf(Option<&'q str>),
    /// They are kept, as ancestors are, but could be any.
    Unknown,
    /// They are kept with all their content, or are no nodes.
    Whole,
}

struct Reader<'q, 'p> {
    projection: &'p mut Projection,
    joined: Vec<(&'q str, Vec<Nodes<'q>>)>,
}

/// Adds what the query can reach.
pub fn project(query: &Query, projection: &mut Projection) {
    let mut reader = Reader { projection, joined: Vec::new() };
    let rows = &reader.nodes(&query.pattern, &[Nodes::Top]);
    for join in &query.joins {
        let partners = reader.nodes(&join.path, &[Nodes::Top]);
        reader.joined.push((&join.variable.0, partners));
        reader.nodes(&join.condition, rows);
    }
    query.filter.iter().for_each(|test| _ = reader.nodes(test, rows));
    match &query.shape {
        Shape::Values => reader.keep(rows),
        Shape::Block(items) => reader.block(items, rows),
        Shape::Groups(grouping) => reader.grouping(grouping, rows),
    }
    reader.values(query.order.iter().map(|key| &key.value), rows);
}

impl<'q> Reader<'q, '_> {
    fn keep(&mut self, nodes: &[Nodes<'q>]) {
        for nodes in nodes {
            match *nodes {
                Nodes::Whole => {}
                Nodes::Named(name) | Nodes::ChildrenOf(name) => {
                    self.projection.add(name, Need::Subtree)
                }
                Nodes::Top | Nodes::Documents | Nodes::Unknown => {
                    self.projection.add(None, Need::Subtree)
                }
            }
        }
    }

    fn values(&mut self, exprs: impl IntoIterator<Item = &'q Expr>, context: &[Nodes<'q>]) {
        for expr in exprs {
            let nodes = self.nodes(expr, context);
            self.keep(&nodes);
        }
    }

    fn block(&mut self, items: &'q [BlockItem], rows: &[Nodes<'q>]) {
        for item in items {
            let BlockItem::Field(field) = item else {
                self.keep(rows);
                continue;
            };
            let nodes = self.nodes(&field.value, rows);
            match &field.block {
                Some(items) => self.block(items, &nodes),
                None => self.keep(&nodes),
            }
        }
    }

    fn grouping(&mut self, grouping: &'q Grouping, rows: &[Nodes<'q>]) {
        self.values(grouping.keys.iter().map(|key| &key.value), rows);
        self.values(grouping.order.iter().map(|key| &key.value).chain(&grouping.having), rows);
        for item in &grouping.items {
            match item {
                Total::Value { value, .. } => self.values([value], rows),
                Total::Grouping(inner) => self.grouping(inner, rows),
            }
        }
    }

    /// Keeps what the expression needs to find its nodes, but not their content.
    fn nodes(&mut self, expr: &'q Expr, context: &[Nodes<'q>]) -> Vec<Nodes<'q>> {
        match &expr.kind {
            ExprKind::Text(_) | ExprKind::Number(_) => {}
            // It may be a parameter, and then no harm is done.
            ExprKind::Variable(name) => {
                let joined = self.joined.iter().find(|known| known.0 == name);
                return joined
                    .map_or_else(|| vec![Nodes::Named(Some(name))], |known| known.1.clone());
            }
            ExprKind::Path(start, steps) => {
                let from = match start {
                    Start::Context => context.to_vec(),
                    Start::Root => vec![Nodes::Documents],
                    Start::Expr(base) => self.nodes(base, context),
                };
                return steps.iter().fold(from, |from, step| self.step(&from, step));
            }
            ExprKind::Filter(base, tests) => {
                let nodes = self.nodes(base, context);
                tests.iter().for_each(|test| _ = self.nodes(test, &nodes));
                return nodes;
            }
            ExprKind::Optional(path) => return self.nodes(path, context),
            ExprKind::Union(paths) => {
                return paths.iter().flat_map(|path| self.nodes(path, context)).collect();
            }
            ExprKind::Call { name, distinct, arguments } => {
                return vec![self.call(
                    name.trim_start_matches("fn:"),
                    *distinct,
                    arguments,
                    context,
                )];
            }
            ExprKind::Or(tests) | ExprKind::And(tests) => {
                tests.iter().for_each(|test| _ = self.nodes(test, context))
            }
            ExprKind::Compare(_, sides) | ExprKind::Arithmetic(_, sides) => {
                self.values(&**sides, context)
            }
            ExprKind::Negate(operand) => self.values([&**operand], context),
            ExprKind::If(parts) => {
                self.nodes(&parts[0], context);
                self.values(&parts[1..], context);
            }
            ExprKind::List(parts) => self.values(parts, context),
            ExprKind::Map(sides) => {
                let each = self.nodes(&sides[0], context);
                self.values([&sides[1]], &each);
            }
        }
        vec![Nodes::Whole]
    }

    fn call(
        &mut self,
        name: &str,
        is_distinct: bool,
        arguments: &'q [Expr],
        context: &[Nodes<'q>],
    ) -> Nodes<'q> {
        let looks_around = || {
            resolve(name).is_some_and(|function| {
                let is_node = |one: &_| matches!(one, SequenceType::Of(ItemType::Node(_), _));
                function.focus == Focus::Whole
                    || function.signature().parameters.iter().any(is_node)
            })
        };
        match name {
            "doc" => return Nodes::Documents,
            "current" => return Nodes::Unknown,
            "row-number" => {}
            _ if STRUCTURAL.contains(&name) && !is_distinct => {
                arguments.iter().for_each(|argument| _ = self.nodes(argument, context))
            }
            _ if !INWARD.contains(&name) && looks_around() => self.keep(&[Nodes::Unknown]),
            _ if arguments.is_empty() => self.keep(context),
            _ => self.values(arguments, context),
        }
        Nodes::Whole
    }

    fn step(&mut self, from: &[Nodes<'q>], step: &'q Step) -> Vec<Nodes<'q>> {
        let mut from = from.to_vec();
        let local =
            if let NodeTest::Name { local, .. } = &step.test { local.as_deref() } else { None };
        // Such a step starts from every node on the way down.
        let descends = step.at_any_depth || matches!(from[..], [Nodes::Top]);
        if descends && !(local.is_some() && step.axis.is_downward()) {
            self.keep(&from);
            from = vec![Nodes::Whole];
        }
        let found = match local {
            Some(name) if step.axis == Axis::Attribute => {
                self.projection.attributes.insert(name.to_owned());
                vec![Nodes::Whole]
            }
            Some(name) => {
                self.projection.add(Some(name), Need::Node);
                vec![Nodes::Named(Some(name))]
            }
            None => from.into_iter().map(|from| self.wildcard(from, step)).collect(),
        };
        step.predicates.iter().for_each(|test| _ = self.nodes(test, &found));
        found
    }

    fn wildcard(&mut self, from: Nodes<'q>, step: &Step) -> Nodes<'q> {
        let is_element = matches!(step.test, NodeTest::Name { .. });
        match (step.axis, from) {
            (Axis::Itself, _) => return from,
            (Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf, _) => return Nodes::Unknown,
            (Axis::Child, Nodes::Documents) if is_element => return Nodes::Named(None),
            (Axis::Child, Nodes::Named(name)) if is_element => {
                self.projection.add(name, Need::Children);
                return Nodes::ChildrenOf(name);
            }
            (Axis::Child | Axis::Attribute | Axis::Descendant | Axis::DescendantOrSelf, _) => {
                self.keep(&[from])
            }
            (
                Axis::FollowingSibling | Axis::PrecedingSibling | Axis::Following | Axis::Preceding,
                _,
            ) => self.keep(&[Nodes::Unknown]),
        }
        Nodes::Whole
    }
}
