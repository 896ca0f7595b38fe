//! From a path to the smallest twig that means the same.

use super::Index;
use super::index::overlap;
use super::pattern::{NodeTest, Twig, TwigNode};
use super::values::{Literal, Operator, number};
use crate::Result;

/// Bounds the recursion here and in the join.
const MOST_NODES: usize = 256;
const OPERATORS: [(&str, Operator); 5] = [
    ("<=", Operator::LessOrEqual),
    (">=", Operator::GreaterOrEqual),
    ("<", Operator::Less),
    (">", Operator::Greater),
    ("=", Operator::Equal),
];

pub fn twig<'q>(query: &'q str, index: &Index) -> Result<Twig<'q>> {
    let mut parser = Parser { rest: query, nodes: Vec::new(), index };
    let direct = parser.axis().unwrap_or(false);
    let output = parser.path(None, direct)?;
    match parser.rest.trim().is_empty() {
        true => Ok(Twig { nodes: parser.nodes, output }),
        false => parser.refuse(),
    }
}

struct Parser<'q, 'i> {
    rest: &'q str,
    nodes: Vec<TwigNode<'q>>,
    index: &'i Index,
}

impl<'q> Parser<'q, '_> {
    fn refuse<T>(&self) -> Result<T> {
        Err(format!("not a twig at `{}`", self.rest.chars().take(20).collect::<String>()).into())
    }

    fn eat(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn take(&mut self, len: usize) -> &'q str {
        let (taken, rest) = self.rest.split_at(len);
        self.rest = rest;
        taken
    }

    /// Whether the next edge is `/` and not `//`, if there is one.
    fn axis(&mut self) -> Option<bool> {
        if self.eat("//") { Some(false) } else { self.eat("/").then_some(true) }
    }

    /// path = step {("/" | "//") step}      step = name {"[" condition {"and" condition} "]"}
    fn path(&mut self, mut parent: Option<usize>, mut direct: bool) -> Result<usize> {
        loop {
            let name = self.name()?;
            let node = self.step(name, parent, direct);
            while self.eat("[") {
                self.condition(node)?;
                while self.eat("and ") {
                    self.condition(node)?;
                }
                if !self.eat("]") {
                    return self.refuse();
                }
            }
            let Some(next) = self.axis() else { return Ok(node) };
            (parent, direct) = (Some(node), next);
        }
    }

    fn name(&mut self) -> Result<&'q str> {
        self.rest = self.rest.trim_start();
        let local = self.rest.strip_prefix('@').unwrap_or(self.rest);
        let starts_well = local.starts_with(|c: char| c.is_alphabetic() || c == '_');
        if !starts_well || self.nodes.len() >= MOST_NODES {
            return self.refuse();
        }
        let after = local.trim_start_matches(|c: char| c.is_alphanumeric() || "_-.".contains(c));
        Ok(self.take(self.rest.len() - after.len()))
    }

    /// Two child steps to a name that never repeats reach one node, so they share a twig node.
    /// That makes `year > 1949 and year < 2000` one range.
    fn step(&mut self, name: &'q str, parent: Option<usize>, direct: bool) -> usize {
        let twin = parent.filter(|_| direct && !self.index.may_repeat(name)).and_then(|parent| {
            self.nodes[parent].children.iter().copied().find(|&child| {
                let child = &self.nodes[child];
                child.direct && matches!(child.test, NodeTest::Name(other) if other == name)
            })
        });
        twin.unwrap_or_else(|| self.add(NodeTest::Name(name), parent, direct))
    }

    fn add(&mut self, test: NodeTest<'q>, parent: Option<usize>, direct: bool) -> usize {
        let node = self.nodes.len();
        self.nodes.push(TwigNode { test, parent, direct, children: Vec::new() });
        if let Some(parent) = parent {
            self.nodes[parent].children.push(node);
        }
        node
    }

    /// condition = ("." | ["./" | ".//"] path) [operator literal]
    fn condition(&mut self, context: usize) -> Result<()> {
        let axis = if self.eat(".") { self.axis() } else { Some(true) };
        let node = axis.map_or(Ok(context), |direct| self.path(Some(context), direct))?;
        let Some((_, operator)) = OPERATORS.into_iter().find(|(token, _)| self.eat(token)) else {
            return Ok(());
        };
        let NodeTest::Name(name) = self.nodes[node].test else { return self.refuse() };
        let ranks = self.index.ranks(name, operator, self.literal()?)?;
        // A node has one value, which must pass all its comparisons.
        for child in self.nodes[node].children.clone() {
            if let NodeTest::Values(known) = &mut self.nodes[child].test {
                *known = overlap(known, &ranks);
                return Ok(());
            }
        }
        self.add(NodeTest::Values(ranks), Some(node), true);
        Ok(())
    }

    fn literal(&mut self) -> Result<Literal<'q>> {
        if let Some(quote) = ["'", "\""].into_iter().find(|quote| self.eat(quote)) {
            let Some(len) = self.rest.find(quote) else { return self.refuse() };
            return Ok(Literal::Text(&self.take(len + 1)[..len]));
        }
        let after = self.rest.trim_start_matches(|c: char| c.is_ascii_digit() || "-.".contains(c));
        let digits = self.take(self.rest.len() - after.len());
        // A longer number could lose digits as a double.
        let size = number(digits).filter(|_| digits.len() <= 15);
        size.map_or_else(|| self.refuse(), |size| Ok(Literal::Number(size)))
    }
}
