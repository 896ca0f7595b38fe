//! XPath 1.0 expressions, with `if`, lists, and functions as steps.

use vertq_values::{Arithmetic, Comparison, Error, Result, excerpt};

use super::scanner::{Parser, leading_name, skip_space};
use super::tree::{Expr, ExprKind, NodeTest, Start, Step};
use crate::{Axis, Span};

const NODE_TYPES: [&str; 4] = ["node", "text", "comment", "processing-instruction"];
const FUNCTION_PREFIXES: [&str; 5] = ["fn", "xs", "math", "map", "array"];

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
        let mut origin = if self.rest().starts_with('/') {
            let after = skip_space(&self.rest()[1..]);
            let has_step =
                after.starts_with(['/', '.', '@', '*']) || !leading_name(after).is_empty();
            if !has_step {
                self.advance(1);
            }
            Start::Root
        } else if let Some(primary) = self.filtered_primary()? {
            if !self.rest().starts_with('/') {
                return Ok(primary);
            }
            Start::Expr(Box::new(primary))
        } else {
            steps.push(self.step(false, "a path, a value or a function")?);
            Start::Context
        };
        while self.rest().starts_with('/') {
            let (so_far, slash) = (start..self.end.max(start), self.at);
            let at_any_depth = self.symbol("//") || !self.symbol("/");
            let is_value =
                self.rest().starts_with(|c: char| c.is_ascii_digit() || "'\"$+".contains(c));
            let body = if is_value || self.rest().starts_with('.') {
                None
            } else {
                self.filtered_primary()?
            };
            let Some(body) = body else {
                steps.push(self.step(at_any_depth, "a name or another step")?);
                continue;
            };
            if at_any_depth {
                let (span, axis, test) = (slash..slash + 2, Axis::DescendantOrSelf, NodeTest::Node);
                steps.push(Step {
                    span,
                    at_any_depth: false,
                    axis,
                    bare: false,
                    test,
                    predicates: Vec::new(),
                });
            }
            // All that came before sinks by a level.
            self.reach_depth(self.deepest + 1)?;
            let sides = [joined(origin, std::mem::take(&mut steps), so_far), body];
            origin = Start::Expr(Box::new(Expr {
                kind: ExprKind::Map(sides.into()),
                span: self.span_from(start),
            }));
        }
        Ok(joined(origin, steps, self.span_from(start)))
    }

    /// `primary {predicate}`
    fn filtered_primary(&mut self) -> Result<Option<Expr>> {
        let start = self.at;
        let Some(kind) = self.primary()? else { return Ok(None) };
        let primary = Expr { kind, span: self.span_from(start) };
        let predicates = self.predicates()?;
        if predicates.is_empty() {
            return Ok(Some(primary));
        }
        let kind = ExprKind::Filter(Box::new(primary), predicates);
        Ok(Some(Expr { kind, span: self.span_from(start) }))
    }

    /// `"(" expr ")" "then" expr "else" expr`, after `if`
    fn conditional(&mut self, start: usize) -> Result<ExprKind> {
        let test = self.condition()?;
        if self.rest().starts_with(',') {
            return Err(Error::query(&(start..start + 2), "write `if (c) then a else b`"));
        }
        self.expect(")")?;
        let mut branch = |word| match self.keyword(word) {
            true => self.expression(),
            false => Err(self.expected(&format!("`{word}`"))),
        };
        Ok(ExprKind::If([test, branch("then")?, branch("else")?].into()))
    }

    /// `[expr {"," expr}] ")"`
    fn arguments(&mut self) -> Result<Vec<Expr>> {
        let arguments = match self.rest().starts_with(')') {
            true => Vec::new(),
            false => self.nested(|parser| parser.list(Self::expression))?,
        };
        self.expect(")").map(|()| arguments)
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
                <[Expr; 1]>::try_from(self.arguments()?)
                    .map_or_else(ExprKind::List, |[only]| only.kind)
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
        let (start, mut name) = (self.at, leading_name(self.rest()));
        let mut after = &self.rest()[name.len()..];
        if let Some(local) = after.strip_prefix(':').map(leading_name)
            && !local.is_empty()
            && after[1 + local.len()..].starts_with('(')
        {
            let length = name.len() + 1 + local.len();
            if !FUNCTION_PREFIXES.contains(&name) {
                let message = format!(
                    "no function has the prefix `{name}`; for an alias, write `{name}: {local}(`"
                );
                return Err(Error::query(&(start..start + length), message));
            }
            (name, after) = self.rest().split_at(length);
        }
        if name.is_empty() || NODE_TYPES.contains(&name) || !skip_space(after).starts_with('(') {
            return Ok(None);
        }
        self.advance(name.len());
        self.expect("(")?;
        if name.eq_ignore_ascii_case("if") {
            return self.nested(|parser| parser.conditional(start)).map(Some);
        }
        let distinct = self.leading_keyword("distinct");
        let arguments = self.arguments()?;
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

fn joined(origin: Start, steps: Vec<Step>, span: Span) -> Expr {
    match origin {
        Start::Expr(only) if steps.is_empty() => *only,
        origin => Expr { kind: ExprKind::Path(origin, steps), span },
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
