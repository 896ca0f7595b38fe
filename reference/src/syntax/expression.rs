//! XPath 1.0's grammar, with `path?` and `distinct` added.

use super::cursor::{Parser, starts_name};
use super::{Expr, Operator, Start, Step, Test};
use crate::Result;
use crate::axis::Axis;
use crate::tree::XML_NAMESPACE;
use crate::value::Value;
use crate::xpath::arity;

/// Loosest first. A spelling comes before any that it starts with.
const LEVELS: [&[(&str, Operator)]; 6] = [
    &[("or", Operator::Or)],
    &[("and", Operator::And)],
    &[("=", Operator::Equal), ("!=", Operator::NotEqual)],
    &[
        ("<=", Operator::LessOrEqual),
        ("<", Operator::Less),
        (">=", Operator::GreaterOrEqual),
        (">", Operator::Greater),
    ],
    &[("+", Operator::Plus), ("-", Operator::Minus)],
    &[("*", Operator::Times), ("div", Operator::Div), ("mod", Operator::Mod)],
];
const NODE_TYPES: [&str; 4] = ["node", "text", "comment", "processing-instruction"];

impl Parser<'_> {
    pub fn expr(&mut self) -> Result<Expr> {
        self.nested(|parser| parser.binary(0))
    }

    fn binary(&mut self, level: usize) -> Result<Expr> {
        let Some(operators) = LEVELS.get(level) else {
            return self.unary();
        };
        let mut left = self.binary(level + 1)?;
        while let Some(&(_, operator)) =
            operators.iter().find(|(spelling, _)| self.operator(spelling))
        {
            left = Expr::Binary(left.into(), operator, self.binary(level + 1)?.into());
        }
        Ok(left)
    }

    fn operator(&mut self, spelling: &str) -> bool {
        if spelling.starts_with(starts_name) {
            self.keyword(spelling)
        } else {
            self.symbol(spelling)
        }
    }

    fn unary(&mut self) -> Result<Expr> {
        if self.symbol("-") {
            return Ok(Expr::Negate(self.nested(Self::unary)?.into()));
        }
        let mut expr = self.path()?;
        while self.symbol("|") {
            expr = Expr::Binary(expr.into(), Operator::Union, self.path()?.into());
        }
        // Any other question mark belongs to a field.
        let compared =
            self.sees(|next| next.symbol("?") && next.ahead().starts_with(['=', '!', '<', '>']));
        if (self.in_predicate || compared) && self.symbol("?") {
            expr = Expr::Optional(expr.into());
        }
        Ok(expr)
    }

    /// A function can be the last step.
    pub fn path(&mut self) -> Result<Expr> {
        let path = self.steps()?;
        if !self.symbol("/") {
            return Ok(path);
        }
        let body = self.primary()?.map_or_else(|| self.expected("a function"), Ok)?;
        Ok(Expr::Map(path.into(), body.into()))
    }

    fn function_name(&mut self) -> Option<String> {
        self.attempt(|next| {
            next.name()
                .filter(|name| !NODE_TYPES.contains(name) && next.symbol("("))
                .map(String::from)
        })
    }

    fn steps(&mut self) -> Result<Expr> {
        if self.ahead().starts_with('/') {
            let starts_step = |letter| starts_name(letter) || "*@./".contains(letter);
            if self.sees(|next| next.symbol("/") && !next.ahead().starts_with(starts_step)) {
                self.symbol("/");
                return Ok(Expr::Path(Start::Root, Vec::new()));
            }
            return Ok(Expr::Path(Start::Root, self.further_steps()?));
        }
        let Some(mut expr) = self.primary()? else {
            return Ok(Expr::Path(
                Start::Context,
                [vec![self.step()?], self.further_steps()?].concat(),
            ));
        };
        let predicates = self.predicates()?;
        if !predicates.is_empty() {
            expr = Expr::Filter(expr.into(), predicates);
        }
        let steps = self.further_steps()?;
        Ok(if steps.is_empty() { expr } else { Expr::Path(Start::Nodes(expr.into()), steps) })
    }

    fn further_steps(&mut self) -> Result<Vec<Step>> {
        let mut steps = Vec::new();
        loop {
            if self.symbol("//") {
                steps.push(Step::any_depth());
            } else if self.sees(|next| next.symbol("/") && next.function_name().is_some())
                || !self.symbol("/")
            {
                return Ok(steps);
            }
            steps.push(self.step()?);
        }
    }

    fn primary(&mut self) -> Result<Option<Expr>> {
        if self.symbol("(") {
            let inner = self.expr()?;
            self.require(")")?;
            return Ok(Some(inner));
        }
        if self.ahead().starts_with('$') {
            return Ok(Some(Expr::Variable(self.variable()?)));
        }
        if let Some(text) = self.string() {
            return Ok(Some(Expr::Constant(Value::Text(text))));
        }
        if let Some(number) = self.number(self.settings.strict) {
            return Ok(Some(Expr::Constant(Value::Number(number))));
        }
        self.function_name().map(|name| self.call(&name)).transpose()
    }

    pub fn variable(&mut self) -> Result<String> {
        self.require("$")?;
        self.name().map_or_else(|| self.expected("a name"), |name| Ok(name.into()))
    }

    fn call(&mut self, name: &str) -> Result<Expr> {
        if name == "if" {
            let test = self.expr()?;
            self.require(")")?;
            let mut result =
                |word| if self.keyword(word) { self.expr() } else { self.expected(word) };
            return Ok(Expr::If([test, result("then")?, result("else")?].into()));
        }
        let distinct = self.modifier("distinct");
        let arguments =
            if self.ahead().starts_with(')') { Vec::new() } else { self.list(Self::expr)? };
        self.require(")")?;
        match arity(name) {
            Some(counts) if counts.contains(&arguments.len()) => {
                Ok(Expr::Call { name: name.into(), distinct, arguments })
            }
            Some(_) => Err(format!("{name}() does not take {} arguments", arguments.len())),
            None => Err(format!("there is no function {name}()")),
        }
    }

    fn step(&mut self) -> Result<Step> {
        let mut step = if self.symbol("..") {
            Step::new(Axis::Parent, Test::Node)
        } else if self.symbol(".") {
            Step::new(Axis::Itself, Test::Node)
        } else if self.symbol("@") {
            Step::new(Axis::Attribute, self.test()?)
        } else if let Some(name) = self.attempt(|next| next.name().filter(|_| next.symbol("::"))) {
            Step::new(axis(name)?, self.test()?)
        } else {
            let bare = self.sees(|next| next.name().is_some() && !next.rest.starts_with(':'));
            Step { bare, ..Step::new(Axis::Child, self.test()?) }
        };
        step.predicates = self.predicates()?;
        Ok(step)
    }

    fn test(&mut self) -> Result<Test> {
        if self.symbol("*") {
            return Ok(Test::Name { uri: None, local: None });
        }
        let Some(name) = self.name() else {
            return self.expected("a step");
        };
        if NODE_TYPES.contains(&name) && self.symbol("(") {
            let test = match name {
                "node" => Test::Node,
                "text" => Test::Text,
                "comment" => Test::Comment,
                _ => Test::Instruction(self.string()),
            };
            self.require(")")?;
            return Ok(test);
        }
        match self.rest.strip_prefix(':') {
            Some(rest) if rest.starts_with(|letter| starts_name(letter) || letter == '*') => {
                self.rest = rest;
                let local = if self.symbol("*") { None } else { self.name().map(String::from) };
                Ok(Test::Name { uri: Some(self.namespace(name)?), local })
            }
            _ => Ok(Test::Name {
                uri: self.settings.strict.then(String::new),
                local: Some(name.into()),
            }),
        }
    }

    fn namespace(&self, prefix: &str) -> Result<String> {
        if let Some((_, uri)) = self.settings.namespaces.iter().find(|(given, _)| given == prefix) {
            return Ok(uri.clone());
        }
        let mut bindings = self.prefixes.iter().filter(|(declared, _)| declared == prefix);
        match (bindings.next(), bindings.next()) {
            (Some((_, uri)), None) => Ok(uri.clone()),
            (None, _) if prefix == "xml" => Ok(XML_NAMESPACE.into()),
            (None, _) => Err(format!("the prefix {prefix} is not bound")),
            _ => Err(format!("the prefix {prefix} is bound in two ways")),
        }
    }

    fn predicates(&mut self) -> Result<Vec<Expr>> {
        let outer = std::mem::replace(&mut self.in_predicate, true);
        let mut predicates = Vec::new();
        while self.symbol("[") {
            predicates.push(self.expr()?);
            self.require("]")?;
        }
        self.in_predicate = outer;
        Ok(predicates)
    }
}

fn axis(name: &str) -> Result<Axis> {
    Ok(match name {
        "self" => Axis::Itself,
        "child" => Axis::Child,
        "attribute" => Axis::Attribute,
        "parent" => Axis::Parent,
        "descendant" => Axis::Descendant,
        "descendant-or-self" => Axis::DescendantOrSelf,
        "ancestor" => Axis::Ancestor,
        "ancestor-or-self" => Axis::AncestorOrSelf,
        "following-sibling" => Axis::FollowingSibling,
        "preceding-sibling" => Axis::PrecedingSibling,
        "following" => Axis::Following,
        "preceding" => Axis::Preceding,
        _ => return Err(format!("there is no axis {name}")),
    })
}
