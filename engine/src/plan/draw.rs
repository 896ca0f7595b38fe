//! Twigs as text, for `explain`.

use vertq_values::excerpt;

use super::expr::{Axis, Span};
use super::twig::{Condition, Selection, Table, Twig, TwigNode, ValueTest};

/// Shows parts of the plan of the query `text`.
#[derive(Clone, Copy)]
pub struct Pen<'t> {
    pub text: &'t str,
}

struct Tree {
    line: String,
    children: Vec<Tree>,
}

impl Pen<'_> {
    /// A part of the query, on one line.
    pub fn source(self, span: &Span) -> String {
        excerpt(&self.text[span.clone()].split_whitespace().collect::<Vec<_>>().join(" "))
    }

    pub fn twig(self, twig: &Twig<'_>) -> String {
        let mut tree: Option<Tree> = None;
        for node in twig.spine.iter().rev() {
            let mut drawn = self.node(node);
            match tree {
                Some(below) => drawn.children.push(below),
                None => drawn.line.push_str("  => output"),
            }
            tree = Some(drawn);
        }
        let mut out = String::new();
        if let Some(tree) = tree {
            tree.write("", &mut out);
        }
        out
    }

    fn node(self, node: &TwigNode<'_>) -> Tree {
        let edge = match node.axis {
            Axis::Descendant => "//",
            Axis::DescendantOrSelf => "/descendant-or-self::",
            _ => "/",
        };
        let mut line = format!("{edge}{}", excerpt(node.label));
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
        Tree { line, children: self.conditions(&node.conditions) }
    }

    fn conditions(self, conditions: &[Condition<'_>]) -> Vec<Tree> {
        let tree = |line: &str, children| Tree { line: line.to_owned(), children };
        let choice = |conditions: &Vec<Condition<'_>>| match self.conditions(conditions) {
            mut one if one.len() == 1 => one.remove(0),
            several => tree("all of", several),
        };
        let draw = |condition: &Condition<'_>| match condition {
            Condition::Branch(node) => self.node(node),
            Condition::Value(test) => tree(&self.test(test), Vec::new()),
            Condition::Not(inner) => tree("not", self.conditions(inner)),
            Condition::AnyOf(choices) => tree("any of", choices.iter().map(choice).collect()),
            Condition::Residual(expr) => {
                tree(&format!("[{}]", self.source(&expr.span)), Vec::new())
            }
        };
        conditions.iter().map(draw).collect()
    }

    pub fn selection(self, selection: &Selection<'_>) -> String {
        let all = |selections: &Vec<Selection<'_>>| {
            selections.iter().map(|s| self.selection(s)).collect::<Vec<_>>().join(" and ")
        };
        match selection {
            Selection::Value(test) => self.test(test),
            Selection::Child(_, child) => {
                let (label, inner) = (excerpt(child.label), all(&child.selections));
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

    fn test(self, test: &ValueTest<'_>) -> String {
        match test {
            ValueTest::Number(comparison, number) => format!("{} {number}", comparison.symbol()),
            ValueTest::Text(comparison, text) => {
                format!("{} '{}'", comparison.symbol(), excerpt(text))
            }
            ValueTest::AmongValuesOf(other) => format!("= {}", self.source(&other.span)),
        }
    }
}

/// The table that answers a selection.
pub fn table_name(selection: &Selection<'_>) -> &'static str {
    match selection {
        Selection::Value(_) => "property table",
        Selection::Child(Table::ObjectProperty, _) => "object/property table",
        Selection::Child(Table::Relationship, _) => "relationship table",
        Selection::Row(_) => "object table",
        Selection::AnyOf(choices) => choices.iter().flatten().next().map_or("table", table_name),
    }
}

impl Tree {
    fn write(&self, indent: &str, out: &mut String) {
        out.push_str(&self.line);
        out.push('\n');
        for (index, child) in self.children.iter().enumerate() {
            let last = index + 1 == self.children.len();
            let (branch, below) = if last { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            out.push_str(indent);
            out.push_str(branch);
            child.write(&format!("{indent}{below}"), out);
        }
    }
}
