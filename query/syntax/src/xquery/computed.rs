//! Computed constructors of nodes, and string constructors.

use vertq_values::{Atomic, Result};

use super::literals::push_lines;
use super::names::Unprefixed;
use super::scanner::{Parser, syntax_error};
use super::tree::{Constructor, Content, Element, Expr, ExprKind, NodeName};

impl Parser<'_> {
    /// `("document" | "text" | "comment" | ("element" | "attribute") NodeName
    ///   | ("namespace" | "processing-instruction") (NCName | "{" Expr "}")) EnclosedExpr`
    pub fn computed_constructor(&mut self) -> Result<Constructor> {
        Ok(if self.keyword("element") {
            Constructor::Element(Element {
                name: self.node_name(Unprefixed::Element)?,
                namespaces: self.namespaces.clone(),
                attributes: Vec::new(),
                content: vec![Content::Enclosed(self.enclosed()?)],
            })
        } else if self.keyword("attribute") {
            Constructor::Attribute(self.node_name(Unprefixed::NoNamespace)?, self.enclosed()?)
        } else if self.keyword("namespace") {
            let prefix = match self.peek() {
                b'{' => self.enclosed()?,
                _ => self.ncname_as_string("a prefix")?,
            };
            Constructor::Namespace { prefix, uri: self.enclosed()? }
        } else if self.keyword("processing-instruction") {
            let target = match self.peek() {
                b'{' => self.expression_in(["{", "}"])?,
                _ => self.ncname_as_string("a target")?,
            };
            Constructor::Instruction { target, content: self.enclosed()? }
        } else if self.keyword("document") {
            Constructor::Document(self.enclosed()?)
        } else if self.either("text", "comment")? {
            Constructor::Text(self.enclosed()?)
        } else {
            Constructor::Comment(self.enclosed()?)
        })
    }

    /// `NodeName ::= EQName | "{" Expr "}"`
    fn node_name(&mut self, unprefixed: Unprefixed) -> Result<NodeName> {
        Ok(match self.peek() {
            b'{' => NodeName::Computed(self.expression_in(["{", "}"])?, self.namespaces.clone()),
            _ => NodeName::Fixed(self.name(unprefixed)?),
        })
    }

    /// ````StringConstructor ::= "``[" Chars ("`{" Expr? "}`" Chars)* "]``"````
    pub fn string_constructor(&mut self) -> Result<ExprKind> {
        let (start, mut parts) = (self.at, Vec::new());
        self.expect_raw("``[")?;
        loop {
            let (from, rest) = (self.at, self.rest());
            let is_mark =
                |at: &usize| rest[*at..].starts_with("`{") || rest[*at..].starts_with("]``");
            let Some(length) = rest.match_indices(['`', ']']).map(|found| found.0).find(is_mark)
            else {
                let message = "the string constructor is not closed: expected ]``";
                return Err(syntax_error(start..start + 3, message));
            };
            let mut text = String::new();
            push_lines(&mut text, &rest[..length]);
            self.advance_raw(length);
            self.push_text(&mut parts, from, &text);
            if self.symbol("]``") {
                return Ok(template(parts));
            }
            parts.push(self.optional_in_raw(["`{", "}`"])?);
        }
    }

    /// Adds the `text` that was read from `start` on to the parts of a template.
    pub fn push_text(&self, parts: &mut Vec<Expr>, start: usize, text: &str) {
        if !text.is_empty() {
            parts.push(self.finish(start, ExprKind::Literal(Atomic::string(text))));
        }
    }
}

/// A plain string, where that is all there is.
pub(super) fn template(mut parts: Vec<Expr>) -> ExprKind {
    match parts.as_slice() {
        [] => ExprKind::Literal(Atomic::string("")),
        [Expr { kind: ExprKind::Literal(Atomic::String(..)), .. }] => parts.remove(0).kind,
        _ => ExprKind::Template(parts),
    }
}
