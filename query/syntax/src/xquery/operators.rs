//! Operators, from the comma down to `!`.

use vertq_values::{Arithmetic, AtomicType, Comparison, Result};

use super::names::Unprefixed;
use super::scanner::Parser;
use super::tree::{CastTarget, Expr, ExprKind, Postfix, SetOperator};
use crate::SchemaType;

#[derive(Clone, Copy)]
enum Infix {
    Or,
    And,
    General(Comparison),
    Value(Comparison),
    Node(Comparison),
    Concat,
    To,
    Arithmetic(Arithmetic),
    Union,
    Set(SetOperator),
}

impl Infix {
    fn precedence(self) -> u8 {
        match self {
            Self::Or => 1,
            Self::And => 2,
            Self::General(_) | Self::Value(_) | Self::Node(_) => 3,
            Self::Concat => 4,
            Self::To => 5,
            Self::Arithmetic(Arithmetic::Add | Arithmetic::Subtract) => 6,
            Self::Arithmetic(_) => 7,
            Self::Union => 8,
            Self::Set(_) => 9,
        }
    }
}

impl Parser<'_> {
    /// The expression from `start` to here.
    pub fn finish(&self, start: usize, kind: ExprKind) -> Expr {
        Expr { kind, span: self.span_from(start) }
    }

    /// `Expr ::= ExprSingle ("," ExprSingle)*`
    pub fn expression(&mut self) -> Result<Expr> {
        let start = self.at;
        let first = self.single()?;
        if self.peek() != b',' {
            return Ok(first);
        }
        let mut items = vec![first];
        while self.symbol(",") {
            items.push(self.single()?);
        }
        Ok(self.finish(start, ExprKind::Sequence(items)))
    }

    /// `ExprSingle ::= FLWORExpr | QuantifiedExpr | SwitchExpr | TypeswitchExpr | IfExpr
    ///               | TryCatchExpr | OrExpr`
    pub fn single(&mut self) -> Result<Expr> {
        self.nested(|parser| {
            let start = parser.at;
            let before = |symbol| parser.after_word().starts_with(symbol);
            let kind = match parser.word {
                "for" | "let" if before('$') => parser.flwor()?,
                "for" if parser.is_at_window() => parser.flwor()?,
                "some" | "every" if before('$') => parser.quantified()?,
                "if" if before('(') => parser.conditional()?,
                "switch" if before('(') => parser.switch()?,
                "typeswitch" if before('(') => parser.typeswitch()?,
                "try" if before('{') => parser.try_catch()?,
                _ => return parser.binary(0),
            };
            Ok(parser.finish(start, kind))
        })
    }

    /// `OrExpr` to `IntersectExceptExpr`: the operators that bind more tightly than `floor`.
    fn binary(&mut self, floor: u8) -> Result<Expr> {
        let start = self.at;
        let mut left = self.typed()?;
        // Comparisons and ranges do not chain.
        let mut ceiling = u8::MAX;
        while let Some((infix, length)) = self.peek_infix()
            && (floor + 1..ceiling).contains(&infix.precedence())
        {
            let level = infix.precedence();
            let mut pair = |left| -> Result<_> {
                self.advance(length);
                Ok(Box::new([left, self.binary(level)?]))
            };
            let kind = match infix {
                Infix::General(comparison) => ExprKind::GeneralComparison(comparison, pair(left)?),
                Infix::Value(comparison) => ExprKind::ValueComparison(comparison, pair(left)?),
                Infix::Node(comparison) => ExprKind::NodeComparison(comparison, pair(left)?),
                Infix::To => ExprKind::Range(pair(left)?),
                Infix::Or => ExprKind::Or(self.operands(left, level)?),
                Infix::And => ExprKind::And(self.operands(left, level)?),
                Infix::Concat => ExprKind::Concat(self.operands(left, level)?),
                Infix::Union => ExprKind::Union(self.operands(left, level)?),
                Infix::Arithmetic(_) => {
                    let terms = self.chain(level, |infix| match infix {
                        Infix::Arithmetic(operator) => Some(operator),
                        _ => None,
                    })?;
                    ExprKind::Arithmetic(Box::new(left), terms)
                }
                Infix::Set(_) => {
                    let terms = self.chain(level, |infix| match infix {
                        Infix::Set(operator) => Some(operator),
                        _ => None,
                    })?;
                    ExprKind::IntersectExcept(Box::new(left), terms)
                }
            };
            left = self.finish(start, kind);
            ceiling = level;
        }
        Ok(left)
    }

    /// `(operator operand)*`, for the operators of one precedence.
    fn chain<T>(&mut self, level: u8, read: fn(Infix) -> Option<T>) -> Result<Vec<(T, Expr)>> {
        let mut terms = Vec::new();
        while let Some((infix, length)) = self.peek_infix()
            && let Some(operator) = read(infix).filter(|_| infix.precedence() == level)
        {
            self.advance(length);
            terms.push((operator, self.binary(level)?));
        }
        Ok(terms)
    }

    fn operands(&mut self, first: Expr, level: u8) -> Result<Vec<Expr>> {
        let rest = self.chain(level, |_| Some(()))?.into_iter().map(|term| term.1);
        Ok(std::iter::once(first).chain(rest).collect())
    }

    /// The next operator, and its length.
    fn peek_infix(&self) -> Option<(Infix, usize)> {
        Some(match self.rest().as_bytes() {
            [b'<', b'<', ..] => (Infix::Node(Comparison::Less), 2),
            [b'>', b'>', ..] => (Infix::Node(Comparison::Greater), 2),
            [b'=', b'>', ..] => return None,
            [b'=' | b'!' | b'<' | b'>', ..] => {
                let known =
                    Comparison::ALL.iter().find(|known| self.rest().starts_with(known.0))?;
                (Infix::General(known.1), known.0.len())
            }
            [b'|', b'|', ..] => (Infix::Concat, 2),
            [b'|', ..] => (Infix::Union, 1),
            [b'+', ..] => (Infix::Arithmetic(Arithmetic::Add), 1),
            [b'-', ..] => (Infix::Arithmetic(Arithmetic::Subtract), 1),
            [b'*', ..] => (Infix::Arithmetic(Arithmetic::Multiply), 1),
            _ => (infix_word(self.word)?, self.word.len()),
        })
    }

    /// `ArrowExpr ("cast" "as" SingleType)? ("castable" "as" SingleType)?
    ///            ("treat" "as" SequenceType)? ("instance" "of" SequenceType)?`
    fn typed(&mut self) -> Result<Expr> {
        let start = self.at;
        let mut value = self.arrow()?;
        if self.word.is_empty() {
            return Ok(value);
        }
        for (word, build) in
            [("cast", ExprKind::Cast as fn(_, _) -> _), ("castable", ExprKind::Castable)]
        {
            if self.keyword(word) {
                self.expect_keyword("as")?;
                let target = self.single_type()?;
                value = self.finish(start, build(Box::new(value), target));
            }
        }
        for (first, second, build) in [
            ("treat", "as", ExprKind::Treat as fn(_, _) -> _),
            ("instance", "of", ExprKind::InstanceOf),
        ] {
            if self.keyword(first) {
                self.expect_keyword(second)?;
                let wanted = Box::new(self.sequence_type()?);
                value = self.finish(start, build(Box::new(value), wanted));
            }
        }
        Ok(value)
    }

    /// `SingleType ::= EQName "?"?`
    fn single_type(&mut self) -> Result<CastTarget> {
        let start = self.at;
        let found = self.type_name("XQST0052", "a known simple type", |found| {
            found.derives_from(SchemaType::AnySimpleType).then_some(found)
        })?;
        let (atomic, is_list) = match found {
            Some(SchemaType::Atomic(atomic)) => (atomic, false),
            Some(SchemaType::List(item)) => (item, true),
            _ => (AtomicType::AnyAtomicType, false),
        };
        if let (Some(found), AtomicType::AnyAtomicType | AtomicType::Notation) = (found, atomic) {
            let message = format!("nothing can be cast to {found}, which is abstract");
            self.report("XPST0080", &self.span_from(start), message);
        }
        let allows_empty = self.symbol("?");
        Ok(CastTarget { atomic, is_list, allows_empty, namespaces: self.namespaces.clone() })
    }

    /// `ArrowExpr ::= UnaryExpr ("=>" (EQName | VarRef | ParenthesizedExpr) ArgumentList)*`
    fn arrow(&mut self) -> Result<Expr> {
        let (start, outer) = (self.at, std::mem::replace(&mut self.deepest, self.nesting));
        let mut value = self.unary()?;
        while self.symbol("=>") {
            // All that came before sinks by a level.
            self.reach_depth(self.deepest + 1)?;
            let arguments = |parser: &mut Self| -> Result<Vec<_>> {
                Ok(std::iter::once(Some(value)).chain(parser.arguments()?).collect())
            };
            let kind = if matches!(self.peek(), b'$' | b'(') {
                let function = Box::new(self.primary()?);
                let call = Postfix::Call(arguments(self)?, self.span_from(start));
                ExprKind::Postfix(function, vec![call])
            } else {
                let name = self.name(Unprefixed::Function)?;
                let arguments = arguments(self)?;
                ExprKind::Call { name, arguments, namespaces: self.namespaces.clone() }
            };
            value = self.finish(start, kind);
        }
        self.deepest = self.deepest.max(outer);
        Ok(value)
    }

    /// `UnaryExpr ::= ("-" | "+")* ValueExpr`
    fn unary(&mut self) -> Result<Expr> {
        let (start, mut is_negative) = (self.at, false);
        while let sign @ (b'-' | b'+') = self.peek() {
            is_negative ^= sign == b'-';
            self.advance(1);
        }
        if self.at == start {
            return self.value();
        }
        let sign = if is_negative { ExprKind::Negate } else { ExprKind::Plus };
        let operand = self.value()?;
        Ok(self.finish(start, sign(Box::new(operand))))
    }

    /// `ValueExpr ::= ValidateExpr | ExtensionExpr | PathExpr ("!" PathExpr)*`
    fn value(&mut self) -> Result<Expr> {
        if self.rest().starts_with("(#") {
            return self.extension();
        }
        if self.word == "validate"
            && (self.after_word().starts_with('{')
                || matches!(self.next_word(), "lax" | "strict" | "type"))
        {
            return self.validate();
        }
        let start = self.at;
        let first = self.path()?;
        let is_at_map = |parser: &Self| parser.peek() == b'!' && !parser.rest().starts_with("!=");
        if !is_at_map(self) {
            return Ok(first);
        }
        let mut operands = vec![first];
        while is_at_map(self) {
            self.advance(1);
            operands.push(self.path()?);
        }
        Ok(self.finish(start, ExprKind::SimpleMap(operands)))
    }

    /// `ValidateExpr ::= "validate" ("lax" | "strict" | "type" EQName)? "{" Expr "}"`
    fn validate(&mut self) -> Result<Expr> {
        let span = self.at..self.at + self.word.len();
        self.report("XQST0075", &span, "`validate` is not supported: vertq reads no schemas");
        self.expect_keyword("validate")?;
        if self.keyword("type") {
            self.name(Unprefixed::Element)?;
        } else if !self.keyword("lax") {
            self.keyword("strict");
        }
        self.expression_in(["{", "}"])
    }

    /// `ExtensionExpr ::= ("(#" S? EQName (S PragmaContents)? "#)")+ "{" Expr? "}"`
    fn extension(&mut self) -> Result<Expr> {
        let start = self.at;
        while self.symbol_raw("(#") {
            let pragma = self.at - 2;
            self.space();
            self.name_raw(Unprefixed::NoNamespace)?;
            if !self.space() && !self.rest().starts_with("#)") {
                return Err(self.expected("a space or `#)`"));
            }
            self.text_until("#)", pragma, "pragma")?;
            self.advance(0);
        }
        let mark = self.mark();
        if self.symbol("{") && self.peek() == b'}' {
            let message = "the pragma is not known, and there is no expression to fall back on";
            self.report("XQST0079", &self.span_from(start), message);
        }
        self.go_back(mark);
        self.enclosed()
    }
}

fn infix_word(word: &str) -> Option<Infix> {
    Some(match word {
        "or" => Infix::Or,
        "and" => Infix::And,
        "eq" => Infix::Value(Comparison::Equal),
        "ne" => Infix::Value(Comparison::NotEqual),
        "lt" => Infix::Value(Comparison::Less),
        "le" => Infix::Value(Comparison::LessOrEqual),
        "gt" => Infix::Value(Comparison::Greater),
        "ge" => Infix::Value(Comparison::GreaterOrEqual),
        "is" => Infix::Node(Comparison::Equal),
        "to" => Infix::To,
        "div" => Infix::Arithmetic(Arithmetic::Divide),
        "idiv" => Infix::Arithmetic(Arithmetic::IntegerDivide),
        "mod" => Infix::Arithmetic(Arithmetic::Modulo),
        "union" => Infix::Union,
        "intersect" => Infix::Set(SetOperator::Intersect),
        "except" => Infix::Set(SetOperator::Except),
        _ => return None,
    })
}
