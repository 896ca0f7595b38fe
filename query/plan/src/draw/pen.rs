//! Expressions and twigs as text.

use vertq_functions::operators::{Literal, ValueTest};
use vertq_syntax::{Axis, Span};
use vertq_values::{Comparison, excerpt};

use super::outline::Tree;
use crate::tree::{
    Constraint, Expr, Join, JoinKey, Op, Selection, Stage, Step, Table, Test, Twig, TwigNode,
};
use crate::walk::in_selection;

/// Shows parts of the plan of the query `text`.
#[derive(Clone, Copy)]
pub struct Pen<'t> {
    pub text: &'t str,
}

impl Pen<'_> {
    /// A part of the query, on one line.
    pub fn source(self, span: &Span) -> String {
        let text = self.text.get(span.clone()).unwrap_or("...");
        match text.bytes().all(|byte| byte.is_ascii_graphic()) {
            true => excerpt(text),
            false => excerpt(&text.split_whitespace().collect::<Vec<_>>().join(" ")),
        }
    }

    pub fn twig(self, twig: &Twig) -> String {
        self.spine(twig).text()
    }

    pub fn step(self, step: &Step) -> String {
        let axis = Axis::ALL.iter().find(|axis| axis.1 == step.axis).map_or("", |axis| axis.0);
        let predicates: String =
            step.predicates.iter().map(|one| format!("[{}]", self.source(&one.span))).collect();
        format!("{axis}::{}{predicates}", excerpt(step.label.trim_start_matches('@')))
    }

    pub fn key(self, key: &JoinKey) -> String {
        let [own, given] = [&key.own, &key.given].map(|side| self.source(&side.span));
        format!("{own} {} {given}", key.comparison.symbol())
    }

    /// The parts of an expression that the text of the query does not show.
    pub(super) fn details(self, expr: &Expr) -> Vec<Tree> {
        let (mut inner, source) = (Vec::new(), || self.source(&expr.span));
        match &expr.op {
            Op::Scan(scan) => {
                inner = self.details(&scan.start);
                inner.extend(scan.stages.iter().map(|stage| match stage {
                    Stage::Twig(twig) => self.spine(twig),
                    Stage::Step(step) => {
                        let details = step.predicates.iter().flat_map(|one| self.details(one));
                        Tree::new(self.step(step), details.collect())
                    }
                }));
                return inner;
            }
            Op::Loop(operators, result) => {
                let line = format!("Return {}", self.source(&result.span));
                return vec![self.pipeline(operators, Tree::new(line, self.details(result)))];
            }
            op => op.for_each_child(&mut |child, _| inner.extend(self.details(child))),
        }
        let line = match &expr.op {
            Op::Invariant(_) if expr.uses.has_root() => {
                format!("Once for each document: {}", source())
            }
            Op::Invariant(_) => format!("Once: {}", source()),
            Op::AtPosition(..) => format!("Gather [{}]", source()),
            Op::Join(join) => self.join(join),
            _ => return inner,
        };
        vec![Tree::new(line, inner)]
    }

    fn join(self, join: &Join) -> String {
        let has = |test: fn(Comparison) -> bool| join.keys.iter().any(|key| test(key.comparison));
        let strategy = match join.index {
            Some(_) => "index or hash",
            None if has(|comparison| comparison == Comparison::Equal) => "hash",
            None if has(|comparison| !comparison.is_equality()) => "sort",
            None => "loop",
        };
        format!("Join ({strategy}) on {}", self.join_condition(join))
    }

    pub fn join_condition(self, join: &Join) -> String {
        let keys = join.keys.iter().map(|key| self.key(key));
        let others = join.conditions.iter().map(|one| self.source(&one.span));
        keys.chain(others).collect::<Vec<_>>().join(" and ")
    }

    pub(super) fn spine(self, twig: &Twig) -> Tree {
        // A tree is written by recursion, so a very long spine is drawn as a list.
        const LONGEST: usize = 64;
        let mut nodes: Vec<_> = twig.spine.iter().map(|node| self.node(node)).collect();
        nodes.last_mut().into_iter().for_each(|last| last.line.push_str("  => output"));
        while let (2..=LONGEST, Some(below)) = (nodes.len(), nodes.len().checked_sub(1)) {
            let last = nodes.remove(below);
            nodes[below - 1].children.push(last);
        }
        if nodes.len() == 1 { nodes.remove(0) } else { Tree::new("steps", nodes) }
    }

    fn node(self, node: &TwigNode) -> Tree {
        let edge = match node.axis {
            Axis::Descendant => "//",
            Axis::DescendantOrSelf => "/descendant-or-self::",
            _ => "/",
        };
        let mut line = format!("{edge}{}", excerpt(&node.label));
        for selection in &node.selections {
            line.push_str(&format!(
                "  {{{}: {}}}",
                table_name(selection),
                self.selection(selection)
            ));
        }
        if node.columns.is_empty() {
            line.push_str("  (occurs nowhere)");
        }
        let mut children = Vec::new();
        for selection in &node.selections {
            in_selection(selection, &mut |expr| children.extend(self.details(expr)));
        }
        children.extend(self.constraints(&node.constraints));
        Tree { line, children }
    }

    fn constraints(self, constraints: &[Constraint]) -> Vec<Tree> {
        let choice = |constraints: &Vec<Constraint>| match self.constraints(constraints) {
            mut one if one.len() == 1 => one.remove(0),
            several => Tree::new("all of", several),
        };
        let draw = |constraint: &Constraint| match constraint {
            Constraint::Branch(node) => self.node(node),
            Constraint::Value(test) => Tree::new(self.test(test), Vec::new()),
            Constraint::Not(inner) => Tree::new("not", self.constraints(inner)),
            Constraint::AnyOf(choices) => Tree::new("any of", choices.iter().map(choice).collect()),
            Constraint::Residual(expr) => {
                Tree::new(format!("[{}]", self.source(&expr.span)), self.details(expr))
            }
        };
        constraints.iter().map(draw).collect()
    }

    pub fn selection(self, selection: &Selection) -> String {
        let all = |selections: &Vec<Selection>| {
            selections.iter().map(|s| self.selection(s)).collect::<Vec<_>>().join(" and ")
        };
        match selection {
            Selection::Value(test) => self.test(test),
            Selection::Child(_, child) => {
                let (label, inner) = (excerpt(&child.label), all(&child.selections));
                match &child.selections[..] {
                    [Selection::Value(_)] => format!("{label} {inner}"),
                    [Selection::Child(..)] => format!("{label}/{inner}"),
                    _ => format!("{label}[{inner}]"),
                }
            }
            Selection::Row(selections) => all(selections),
            Selection::AnyOf(choices) => {
                format!("({})", choices.iter().map(all).collect::<Vec<_>>().join(" or "))
            }
        }
    }

    fn test(self, test: &Test) -> String {
        match test {
            Test::Literal(ValueTest { comparison, literal, .. }) => match literal {
                Literal::Number(number) => format!("{} {number}", comparison.symbol()),
                Literal::Text(text) => format!("{} '{}'", comparison.symbol(), excerpt(text)),
            },
            Test::Among(other, _) => format!("= {}", self.source(&other.span)),
        }
    }
}

/// The table that answers a selection.
pub fn table_name(selection: &Selection) -> &'static str {
    match selection {
        Selection::Value(_) => "property table",
        Selection::Child(Table::ObjectProperty, _) => "object/property table",
        Selection::Child(Table::Relationship, _) => "relationship table",
        Selection::Row(_) => "object table",
        Selection::AnyOf(choices) => choices.iter().flatten().next().map_or("table", table_name),
    }
}
