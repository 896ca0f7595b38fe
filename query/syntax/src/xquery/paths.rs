//! Paths and their steps.

use vertq_values::Result;

use super::names::{Unprefixed, name_length};
use super::scanner::{Parser, skip_space, starts_name};
use super::tree::{Expr, ExprKind, Step};
use crate::{Axis, KindTest};

impl Parser<'_> {
    /// `PathExpr ::= "/" RelativePathExpr? | "//" RelativePathExpr | RelativePathExpr`
    /// `RelativePathExpr ::= StepExpr (("/" | "//") StepExpr)*`
    pub fn path(&mut self) -> Result<Expr> {
        let start = self.at;
        let first = match self.rest().strip_prefix('/') {
            Some(after) if after.starts_with('/') || can_start_step(skip_space(after)) => {
                Expr { kind: ExprKind::Root, span: start..start + 1 }
            }
            Some(_) => {
                self.advance(1);
                return Ok(self.finish(start, ExprKind::Root));
            }
            None => self.step()?,
        };
        if self.peek() != b'/' {
            return Ok(first);
        }
        let mut steps = vec![first];
        loop {
            let slash = self.at;
            if self.symbol("//") {
                let (axis, test) = (Axis::DescendantOrSelf, KindTest::Node);
                let step = Step { axis, test, predicates: Vec::new() };
                steps.push(self.finish(slash, ExprKind::Step(Box::new(step))));
            } else if !self.symbol("/") {
                return Ok(self.finish(start, ExprKind::Path(steps)));
            }
            steps.push(self.step()?);
        }
    }

    /// `StepExpr ::= PostfixExpr | (Axis "::" NodeTest | "@"? NodeTest | "..") Predicate*`
    fn step(&mut self) -> Result<Expr> {
        let start = self.at;
        let (axis, test) = if self.symbol("..") {
            (Axis::Parent, KindTest::Node)
        } else if let Some(axis) = self.axis()? {
            (axis, self.node_test(axis)?)
        } else if let Some(abbreviated) = self.abbreviated_kind_step()? {
            abbreviated
        } else if self.is_at_name_test() {
            (Axis::Child, self.node_test(Axis::Child)?)
        } else {
            return self.postfix();
        };
        let step = Step { axis, test, predicates: self.predicates()? };
        Ok(self.finish(start, ExprKind::Step(Box::new(step))))
    }

    /// `Axis "::" | "@"`, if it is there.
    fn axis(&mut self) -> Result<Option<Axis>> {
        if self.word.is_empty() || !self.after_word().starts_with("::") {
            return Ok(self.symbol("@").then_some(Axis::Attribute));
        }
        let Some(&(name, axis)) = Axis::ALL.iter().find(|known| known.0 == self.word) else {
            return Err(self.expected("one of XQuery's axes"));
        };
        self.advance(name.len());
        self.expect("::").map(|()| Some(axis))
    }

    /// A kind test without an axis, if it is there.
    fn abbreviated_kind_step(&mut self) -> Result<Option<(Axis, KindTest)>> {
        let start = self.at;
        let Some(test) = self.kind_test()? else { return Ok(None) };
        if test == KindTest::Namespace {
            self.report("XQST0134", &self.span_from(start), "XQuery has no namespace axis");
        }
        let is_attribute = matches!(test, KindTest::Attribute(..));
        Ok(Some((if is_attribute { Axis::Attribute } else { Axis::Child }, test)))
    }

    /// A name is a step unless it starts a call, a reference to a function, or a constructor.
    fn is_at_name_test(&self) -> bool {
        let rest = self.rest();
        match name_length(rest) {
            0 => rest.starts_with('*') || rest.starts_with("Q{"),
            length => !skip_space(&rest[length..]).starts_with(['(', '#']) && !self.is_at_braces(),
        }
    }

    /// `NodeTest ::= KindTest | NameTest`
    fn node_test(&mut self, axis: Axis) -> Result<KindTest> {
        Ok(match self.kind_test()? {
            Some(test) => test,
            None if axis == Axis::Attribute => {
                KindTest::Attribute(self.name_test(Unprefixed::NoNamespace)?, None)
            }
            None => KindTest::Element(self.name_test(Unprefixed::Element)?, None),
        })
    }

    /// `("[" Expr "]")*`
    pub fn predicates(&mut self) -> Result<Vec<Expr>> {
        let mut predicates = Vec::new();
        while self.peek() == b'[' {
            predicates.push(self.expression_in(["[", "]"])?);
        }
        Ok(predicates)
    }
}

/// A leading `/` stands alone only if nothing that can start a step follows (XQuery 3.1, A.1.2).
fn can_start_step(text: &str) -> bool {
    !text.starts_with("<<")
        && !text.starts_with("<=")
        && text.starts_with(|c: char| {
            starts_name(c) || c.is_ascii_digit() || "*@.$(\"'<[?%`".contains(c)
        })
}
