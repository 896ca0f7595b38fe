//! XPath 1.0 expressions.

use vertq_values::{Arithmetic, Comparison, Error, Result, excerpt};

use super::scanner::{Parser, leading_name, skip_space};
use super::tree::{Expr, ExprKind, NodeTest, Start, Step};
use crate::Axis;

const NODE_TYPES: [&str; 4] = ["node", "text", "comment", "processing-instruction"];

#[derive(Clone, Copy, PartialEq)]
enum Infix {
    Or,
    And,
    Compare(Comparison),
    Arithmetic(Arithmetic),
}

impl Infix {
    fn precedence(self) -> u8 {
        match self {
            Self::Or => 1,
            Self::And => 2,
            Self::Compare(comparison) if comparison.is_equality() => 3,
            Self::Compare(_) => 4,
            Self::Arithmetic(Arithmetic::Add | Arithmetic::Subtract) => 5,
            Self::Arithmetic(_) => 6,
        }
    }
}

impl Parser<'_> {
    pub fn expression(&mut self) -> Result<Expr> {
        self.binary(0)
    }

    pub fn condition(&mut self) -> Result<Expr> {
        let outer = std::mem::replace(&mut self.in_condition, true);
        let condition = self.expression();
        self.in_condition = outer;
        condition
    }

    /// `unary {infix unary}`, taking the operators that bind more tightly than `floor`.
    fn binary(&mut self, floor: u8) -> Result<Expr> {
        let (start, outer) = (self.at, std::mem::replace(&mut self.deepest, self.nesting));
        let mut left = self.unary()?;
        let mut last = None;
        while let Some((infix, length)) =
            self.peek_infix().filter(|next| next.0.precedence() > floor)
        {
            self.advance(length);
            let right = self.binary(infix.precedence())?;
            // A chain of `or` or `and` stays flat, so that a long list of choices is no nesting.
            let kind = match (infix, left.kind) {
                (Infix::Or, ExprKind::Or(terms)) if last == Some(infix) => {
                    ExprKind::Or(pushed(terms, right))
                }
                (Infix::And, ExprKind::And(terms)) if last == Some(infix) => {
                    ExprKind::And(pushed(terms, right))
                }
                (_, kind) => {
                    let sides = [Expr { kind, span: left.span }, right];
                    match infix {
                        Infix::Or => ExprKind::Or(sides.into()),
                        Infix::And => ExprKind::And(sides.into()),
                        Infix::Compare(comparison) => ExprKind::Compare(comparison, sides.into()),
                        Infix::Arithmetic(operator) => ExprKind::Arithmetic(operator, sides.into()),
                    }
                }
            };
            // `a + b + c` is `(a + b) + c`: all that came before sinks by a level.
            if last.is_some() && !matches!(infix, Infix::Or | Infix::And) {
                self.reach_depth(self.deepest + 1)?;
            }
            left = Expr { kind, span: self.span_from(start) };
            last = Some(infix);
        }
        self.deepest = self.deepest.max(outer);
        Ok(left)
    }

    fn peek_infix(&self) -> Option<(Infix, usize)> {
        let rest = self.rest();
        if let Some((symbol, found)) =
            Comparison::ALL.iter().find(|known| rest.starts_with(known.0))
        {
            return Some((Infix::Compare(*found), symbol.len()));
        }
        let word = leading_name(rest);
        let is = |keyword: &str| {
            word.eq_ignore_ascii_case(keyword) && !rest[word.len()..].starts_with(':')
        };
        let infix = match rest.as_bytes().first()? {
            b'+' => Infix::Arithmetic(Arithmetic::Add),
            b'-' => Infix::Arithmetic(Arithmetic::Subtract),
            b'*' => Infix::Arithmetic(Arithmetic::Multiply),
            _ if is("div") => Infix::Arithmetic(Arithmetic::Divide),
            _ if is("mod") => Infix::Arithmetic(Arithmetic::Modulo),
            _ if is("and") => Infix::And,
            _ if is("or") => Infix::Or,
            _ => return None,
        };
        Some((infix, word.len().max(1)))
    }

    /// `{"-"} path {"|" path} ["?"]`
    pub fn unary(&mut self) -> Result<Expr> {
        let start = self.at;
        if self.symbol("-") {
            let kind = ExprKind::Negate(Box::new(self.nested(Self::unary)?));
            return Ok(Expr { kind, span: self.span_from(start) });
        }
        let mut expr = self.path()?;
        if self.rest().starts_with('|') {
            let mut paths = vec![expr];
            while self.symbol("|") {
                paths.push(self.path()?);
            }
            expr = Expr { kind: ExprKind::Union(paths), span: self.span_from(start) };
        }
        if self.in_condition && self.symbol("?") {
            expr = Expr { kind: ExprKind::Optional(Box::new(expr)), span: self.span_from(start) };
        }
        Ok(expr)
    }

    /// `primary {predicate} {"/" step}`, `"/" [steps]`, `"//" steps` or `steps`
    fn path(&mut self) -> Result<Expr> {
        let start = self.at;
        let mut steps = Vec::new();
        let origin = if self.rest().starts_with('/') {
            let after = skip_space(&self.rest()[1..]);
            let has_step =
                after.starts_with(['/', '.', '@', '*']) || !leading_name(after).is_empty();
            if !has_step {
                self.advance(1);
            }
            Start::Root
        } else if let Some(kind) = self.primary()? {
            let mut primary = Expr { kind, span: self.span_from(start) };
            let predicates = self.predicates()?;
            if !predicates.is_empty() {
                let kind = ExprKind::Filter(Box::new(primary), predicates);
                primary = Expr { kind, span: self.span_from(start) };
            }
            if !self.rest().starts_with('/') {
                return Ok(primary);
            }
            Start::Expr(Box::new(primary))
        } else {
            steps.push(self.step(false, "a path, a value or a function")?);
            Start::Context
        };
        while self.rest().starts_with('/') {
            let at_any_depth = self.symbol("//") || !self.symbol("/");
            steps.push(self.step(at_any_depth, "a name or another step")?);
        }
        Ok(Expr { kind: ExprKind::Path(origin, steps), span: self.span_from(start) })
    }

    /// A literal, `$name`, `(expr)` or a call; `None` if a step comes next.
    fn primary(&mut self) -> Result<Option<ExprKind>> {
        let kind = match self.rest().as_bytes() {
            [b'\'' | b'"', ..] => ExprKind::Text(self.string()?),
            [b'0'..=b'9', ..] | [b'.' | b'+', b'0'..=b'9', ..] => {
                let digits = &self.rest()[..number_length(self.rest())];
                self.advance(digits.len());
                ExprKind::Number(digits.to_owned())
            }
            [b'$', ..] => ExprKind::Variable(self.variable()?),
            [b'(', ..] => {
                self.advance(1);
                let inner = self.nested(Self::expression)?;
                self.expect(")")?;
                inner.kind
            }
            _ => return self.call(),
        };
        Ok(Some(kind))
    }

    pub fn variable(&mut self) -> Result<String> {
        self.expect("$")?;
        Ok(self.name().ok_or_else(|| self.expected("a name after `$`"))?.to_owned())
    }

    pub fn string(&mut self) -> Result<String> {
        let (quote, body) = self.rest().split_at(1);
        let unclosed = || Error::query(&(self.at..self.at + 1), "this quote is never closed");
        let length = body.find(quote).ok_or_else(unclosed)?;
        self.advance(length + 2);
        Ok(body[..length].to_owned())
    }

    /// `name "(" ["distinct"] [expr {"," expr}] ")"`
    fn call(&mut self) -> Result<Option<ExprKind>> {
        let (start, name) = (self.at, leading_name(self.rest()));
        let after = &self.rest()[name.len()..];
        if let Some(local) = after.strip_prefix(':').map(leading_name)
            && !local.is_empty()
            && after[1 + local.len()..].starts_with('(')
        {
            let message =
                format!("functions have no prefix; for an alias, write `{name}: {local}(`");
            return Err(Error::query(&(start..start + name.len() + 1 + local.len()), message));
        }
        if name.is_empty() || NODE_TYPES.contains(&name) || !skip_space(after).starts_with('(') {
            return Ok(None);
        }
        self.advance(name.len());
        self.expect("(")?;
        let distinct = self.leading_keyword("distinct");
        let arguments = match self.rest().starts_with(')') {
            true => Vec::new(),
            false => self.nested(|parser| parser.list(Self::expression))?,
        };
        self.expect(")")?;
        Ok(Some(ExprKind::Call { name: name.to_owned(), distinct, arguments }))
    }

    /// `"." | ".." | [axis "::" | "@"] test`, then predicates
    fn step(&mut self, at_any_depth: bool, wanted: &str) -> Result<Step> {
        let start = self.at;
        let name = leading_name(self.rest());
        let (axis, test, bare) = if self.symbol("..") {
            (Axis::Parent, NodeTest::Node, false)
        } else if self.symbol(".") {
            (Axis::Itself, NodeTest::Node, false)
        } else if self.symbol("@") {
            (Axis::Attribute, self.node_test("an attribute's name")?, false)
        } else if !name.is_empty() && skip_space(&self.rest()[name.len()..]).starts_with("::") {
            let Some((_, axis)) = Axis::ALL.iter().find(|axis| axis.0 == name) else {
                let message = match name {
                    "namespace" => "the `namespace` axis is not supported".to_owned(),
                    _ => format!("there is no axis `{}`", excerpt(name)),
                };
                return Err(Error::query(&(start..start + name.len()), message));
            };
            self.advance(name.len());
            self.expect("::")?;
            (*axis, self.node_test("a name or a node test")?, false)
        } else {
            (Axis::Child, self.node_test(wanted)?, true)
        };
        let span = self.span_from(start);
        Ok(Step { span, at_any_depth, axis, bare, test, predicates: self.predicates()? })
    }

    fn node_test(&mut self, wanted: &str) -> Result<NodeTest> {
        if self.symbol("*:") {
            let local = self.name().ok_or_else(|| self.expected("a name"))?;
            return Ok(NodeTest::Name { prefix: Some("*".into()), local: Some(local.into()) });
        }
        if self.symbol("*") {
            return Ok(NodeTest::Name { prefix: None, local: None });
        }
        let name = self.name().ok_or_else(|| self.expected(wanted))?;
        if let Some(after) = self.text[self.end..].strip_prefix(':')
            && (after.starts_with('*') || !leading_name(after).is_empty())
        {
            self.advance(1);
            let local = if self.symbol("*") { None } else { self.name().map(str::to_owned) };
            return Ok(NodeTest::Name { prefix: Some(name.to_owned()), local });
        }
        if !(NODE_TYPES.contains(&name) && self.symbol("(")) {
            return Ok(NodeTest::Name { prefix: None, local: Some(name.to_owned()) });
        }
        let test = match name {
            "node" => NodeTest::Node,
            "text" => NodeTest::Text,
            "comment" => NodeTest::Comment,
            _ if self.rest().starts_with(['\'', '"']) => {
                NodeTest::Instruction(Some(self.string()?))
            }
            _ => NodeTest::Instruction(None),
        };
        self.expect(")")?;
        Ok(test)
    }

    fn predicates(&mut self) -> Result<Vec<Expr>> {
        let mut predicates = Vec::new();
        while self.symbol("[") {
            predicates.push(self.nested(Self::condition)?);
            self.expect("]")?;
        }
        Ok(predicates)
    }
}

fn pushed(mut terms: Vec<Expr>, last: Expr) -> Vec<Expr> {
    terms.push(last);
    terms
}

/// `["+"] digits ["." digits] [("e" | "E") ["+" | "-"] digits]`
fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let digits =
        |from: usize| from + bytes[from..].iter().take_while(|b| b.is_ascii_digit()).count();
    let mut end = digits(usize::from(bytes[0] == b'+'));
    if bytes.get(end) == Some(&b'.') {
        end = digits(end + 1);
    }
    match &bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(end + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(end + 2),
        _ => end,
    }
}
