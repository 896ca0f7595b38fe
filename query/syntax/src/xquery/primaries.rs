//! Primary expressions, and the predicates, arguments and lookups that follow them.

use vertq_values::{Atomic, QName, Result, namespace};

use super::names::name_length;
use super::scanner::{Parser, skip_space};
use super::tree::{Arguments, Expr, ExprKind, Function, Postfix, Variable};
use crate::SequenceType;

impl Parser<'_> {
    /// `PostfixExpr ::= PrimaryExpr (Predicate | ArgumentList | "?" KeySpecifier)*`
    pub fn postfix(&mut self) -> Result<Expr> {
        let start = self.at;
        let primary = match self.peek() {
            b'?' => Expr { kind: ExprKind::ContextItem, span: start..start + 1 },
            _ => self.primary()?,
        };
        let mut postfixes = Vec::new();
        loop {
            postfixes.push(match self.peek() {
                b'[' => Postfix::Filter(self.predicates()?),
                b'(' => Postfix::Call(self.arguments()?, self.span_from(start)),
                b'?' => Postfix::Lookup(self.lookup()?, self.span_from(start)),
                _ if postfixes.is_empty() => return Ok(primary),
                _ => return Ok(self.finish(start, ExprKind::Postfix(Box::new(primary), postfixes))),
            });
        }
    }

    /// `"?" (NCName | IntegerLiteral | ParenthesizedExpr | "*")`
    fn lookup(&mut self) -> Result<Option<Expr>> {
        self.expect("?")?;
        let start = self.at;
        match self.peek() {
            b'*' => self.expect("*").map(|()| None),
            b'(' => self.parenthesized().map(Some),
            b'0'..=b'9' => {
                let key = self.integer()?;
                Ok(Some(self.finish(start, key)))
            }
            _ => self.ncname_as_string("a name, an integer, `(` or `*` after `?`").map(Some),
        }
    }

    pub fn ncname_as_string(&mut self, what: &str) -> Result<Expr> {
        let (start, name) = (self.at, self.ncname(what)?);
        Ok(self.finish(start, ExprKind::Literal(Atomic::string(name))))
    }

    /// `ArgumentList ::= "(" ((ExprSingle | "?") ("," (ExprSingle | "?"))*)? ")"`
    pub fn arguments(&mut self) -> Result<Arguments> {
        self.bracketed(["(", ")"], |parser| match parser.rest().strip_prefix('?') {
            Some(after) if skip_space(after).starts_with([',', ')']) => {
                parser.expect("?").map(|()| None)
            }
            _ => parser.single().map(Some),
        })
    }

    /// `PrimaryExpr`, but for `UnaryLookup`.
    pub fn primary(&mut self) -> Result<Expr> {
        let start = self.at;
        let kind = match self.rest().as_bytes() {
            [b'"' | b'\'' | b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.literal()?,
            [b'.', ..] => self.expect(".").map(|()| ExprKind::ContextItem)?,
            [b'$', ..] => ExprKind::Variable(self.variable_name()?),
            [b'(', ..] => return self.parenthesized(),
            [b'[', ..] => ExprKind::SquareArray(self.bracketed(["[", "]"], Self::single)?),
            [b'`', b'`', b'[', ..] => self.string_constructor()?,
            [b'<', ..] => {
                let node = self.direct_constructor()?;
                self.advance(0);
                return Ok(node);
            }
            [b'%', ..] => self.inline_function()?,
            _ if self.word == "function" => self.inline_function()?,
            _ if self.is_at_braces() => match self.word {
                "map" => self.map()?,
                "array" => ExprKind::CurlyArray(Box::new(self.enclosed_after_word()?)),
                "ordered" | "unordered" => return self.enclosed_after_word(),
                _ => ExprKind::Constructor(Box::new(self.computed_constructor()?)),
            },
            _ if name_length(self.rest()) > 0 => self.call_or_reference()?,
            _ => return Err(self.expected("an expression")),
        };
        Ok(self.finish(start, kind))
    }

    /// Whether the current word starts a primary expression that has braces.
    pub fn is_at_braces(&self) -> bool {
        match self.word {
            "map" | "array" | "ordered" | "unordered" | "document" | "text" | "comment" => {
                self.after_word().starts_with('{')
            }
            "element" | "attribute" | "namespace" | "processing-instruction" => {
                let after = self.after_word();
                skip_space(&after[name_length(after)..]).starts_with('{')
            }
            _ => false,
        }
    }

    /// `FunctionCall ::= EQName ArgumentList`
    /// `NamedFunctionRef ::= EQName "#" IntegerLiteral`
    fn call_or_reference(&mut self) -> Result<ExprKind> {
        let (name, namespaces) = (self.function_name()?, self.namespaces.clone());
        if !self.symbol("#") {
            return Ok(ExprKind::Call { name, arguments: self.arguments()?, namespaces });
        }
        let start = self.at;
        if let ExprKind::Literal(Atomic::Integer(arity, _)) = self.integer()?
            && let Ok(arity) = usize::try_from(arity)
        {
            return Ok(ExprKind::FunctionReference { name, arity, namespaces });
        }
        Ok(self.overflow(start))
    }

    /// A call of a standard function.
    pub fn call<const N: usize>(&self, local: &str, arguments: [Expr; N]) -> ExprKind {
        let (name, arguments) =
            (QName::new(namespace::FN, "fn", local), arguments.map(Some).into());
        ExprKind::Call { name, arguments, namespaces: self.namespaces.clone() }
    }

    /// `InlineFunctionExpr ::= Annotation* "function" Signature EnclosedExpr`
    fn inline_function(&mut self) -> Result<ExprKind> {
        if let Some((_, span)) = self.annotations()?.first() {
            self.report("XQST0125", span, "an inline function cannot be `%public` or `%private`");
        }
        self.expect_keyword("function")?;
        let (parameters, result) = self.signature()?;
        let function = Function { parameters, result, body: self.enclosed()? };
        Ok(ExprKind::InlineFunction(Box::new(function)))
    }

    /// `Signature ::= "(" (Param ("," Param)*)? ")" ("as" SequenceType)?`
    pub fn signature(&mut self) -> Result<(Vec<Variable>, Option<SequenceType>)> {
        let parameters = self.bracketed(["(", ")"], Self::typed_variable)?;
        self.refuse_repeats("XQST0039", parameters.iter());
        Ok((parameters, self.type_declaration()?))
    }

    /// `MapConstructor ::= "map" "{" (ExprSingle ":" ExprSingle ("," ...)*)? "}"`
    fn map(&mut self) -> Result<ExprKind> {
        self.expect_keyword("map")?;
        let entries = self.bracketed(["{", "}"], |parser| {
            let key = parser.single()?;
            parser.expect(":")?;
            Ok((key, parser.single()?))
        })?;
        Ok(ExprKind::Map(entries))
    }

    /// `ParenthesizedExpr ::= "(" Expr? ")"`
    fn parenthesized(&mut self) -> Result<Expr> {
        self.optional_in(["(", ")"])
    }

    /// `EnclosedExpr ::= "{" Expr? "}"`
    pub fn enclosed(&mut self) -> Result<Expr> {
        self.optional_in(["{", "}"])
    }

    fn enclosed_after_word(&mut self) -> Result<Expr> {
        self.advance(self.word.len());
        self.enclosed()
    }

    fn optional_in(&mut self, brackets: [&str; 2]) -> Result<Expr> {
        let inner = self.optional_in_raw(brackets)?;
        self.advance(0);
        Ok(inner)
    }

    /// `open Expr? close`, which content may follow.
    pub fn optional_in_raw(&mut self, [open, close]: [&str; 2]) -> Result<Expr> {
        let start = self.at;
        self.expect(open)?;
        if self.symbol_raw(close) {
            return Ok(self.finish(start, ExprKind::Sequence(Vec::new())));
        }
        let inner = self.expression()?;
        self.expect_raw(close).map(|()| inner)
    }

    /// `open Expr close`
    pub fn expression_in(&mut self, [open, close]: [&str; 2]) -> Result<Expr> {
        self.expect(open)?;
        let inner = self.expression()?;
        self.expect(close).map(|()| inner)
    }
}
