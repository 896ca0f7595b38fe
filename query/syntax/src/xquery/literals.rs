//! Numbers, strings, and the characters and references that all quoted text is made of.

use vertq_values::{Atomic, AtomicType, QName, Result, collapse, excerpt, is_xml_char, namespace};

use super::scanner::{Parser, leading_name, starts_name, syntax_error};
use super::tree::ExprKind;

/// Appends `text` with each of its line ends as a line feed.
pub(super) fn push_lines(out: &mut String, text: &str) {
    let mut lines = text.split('\r');
    out.extend(lines.next());
    for line in lines {
        out.push('\n');
        out.push_str(line.strip_prefix('\n').unwrap_or(line));
    }
}

impl<'t> Parser<'t> {
    /// `Literal ::= NumericLiteral | StringLiteral`
    pub fn literal(&mut self) -> Result<ExprKind> {
        match self.rest().as_bytes() {
            [b'"' | b'\'', ..] => self.string().map(Atomic::string).map(ExprKind::Literal),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.number(),
            _ => Err(self.expected("a number or a string")),
        }
    }

    /// `[0-9]*`. Tells whether there were any.
    fn digits(&mut self) -> bool {
        let count = self.rest().bytes().take_while(u8::is_ascii_digit).count();
        self.advance_raw(count);
        count > 0
    }

    /// `(("." Digits) | (Digits ("." [0-9]*)?)) ([eE] [+-]? Digits)?`
    fn number(&mut self) -> Result<ExprKind> {
        let (start, mut kind) = (self.at, AtomicType::Integer);
        self.digits();
        if self.symbol_raw(".") {
            self.digits();
            kind = AtomicType::Decimal;
        }
        if self.symbol_raw("e") || self.symbol_raw("E") {
            let _ = self.symbol_raw("+") || self.symbol_raw("-");
            if !self.digits() {
                return Err(self.expected("the digits of an exponent"));
            }
            kind = AtomicType::Double;
        }
        self.finish_number(start, kind)
    }

    /// `IntegerLiteral ::= Digits`
    pub fn integer(&mut self) -> Result<ExprKind> {
        let start = self.at;
        if !self.digits() {
            return Err(self.expected("an integer"));
        }
        self.finish_number(start, AtomicType::Integer)
    }

    fn finish_number(&mut self, start: usize, kind: AtomicType) -> Result<ExprKind> {
        if self.rest().starts_with(|c| c == '.' || starts_name(c)) {
            return Err(self.expected("a space after the number"));
        }
        let number = &self.text[start..self.at];
        self.advance(0);
        Ok(Atomic::parse(number, kind).map_or_else(|_| self.overflow(start), ExprKind::Literal))
    }

    /// Stands for what was read from `start` on, whose number is too large. That is a dynamic
    /// error, which a query can catch.
    pub fn overflow(&self, start: usize) -> ExprKind {
        let code = Atomic::QName(QName::new(namespace::ERR, "err", "FOAR0002"));
        let message = format!("{} is too large", excerpt(&self.text[start..self.end]));
        let arguments = [code, Atomic::string(message)];
        self.call("error", arguments.map(|value| self.finish(start, ExprKind::Literal(value))))
    }

    /// `StringLiteral ::= '"' (PredefinedEntityRef | CharRef | '""' | [^"&])* '"'`, or with `'`.
    pub fn string(&mut self) -> Result<String> {
        let (start, quote) = (self.at, self.peek());
        if !matches!(quote, b'"' | b'\'') {
            return Err(self.expected("a string"));
        }
        let mut value = String::new();
        loop {
            self.advance_raw(1);
            self.characters(&mut value, &[quote])?;
            if self.rest().is_empty() {
                let message = format!("the string is not closed: expected `{}`", quote as char);
                return Err(syntax_error(start..start + 1, message));
            }
            self.advance_raw(1);
            if self.peek() != quote {
                self.advance(0);
                return Ok(value);
            }
            value.push(quote as char);
        }
    }

    /// `URILiteral ::= StringLiteral`
    pub fn uri(&mut self) -> Result<String> {
        Ok(collapse(&self.string()?).into_owned())
    }

    /// The text up to the first of the ASCII `stops`, or to the end.
    pub fn run_until(&mut self, stops: &[u8]) -> &'t str {
        let rest = self.rest();
        let length = rest.bytes().position(|byte| byte == b'&' || stops.contains(&byte));
        let run = &rest[..length.unwrap_or(rest.len())];
        self.advance_raw(run.len());
        run
    }

    /// Appends characters and references up to the first of `stops`, or to the end.
    pub fn characters(&mut self, out: &mut String, stops: &[u8]) -> Result<()> {
        loop {
            push_lines(out, self.run_until(stops));
            if self.peek() != b'&' {
                return Ok(());
            }
            out.push(self.reference()?);
        }
    }

    /// `"&" ("lt" | "gt" | "amp" | "quot" | "apos" | "#" [0-9]+ | "#x" [0-9a-fA-F]+) ";"`
    pub fn reference(&mut self) -> Result<char> {
        let start = self.at;
        self.advance_raw(1);
        if !self.symbol_raw("#") {
            let name = leading_name(self.rest());
            let character = match name {
                "lt" => '<',
                "gt" => '>',
                "amp" => '&',
                "quot" => '"',
                "apos" => '\'',
                _ => {
                    return Err(self.expected("`lt`, `gt`, `amp`, `quot`, `apos` or `#` after `&`"));
                }
            };
            self.advance_raw(name.len());
            return self.expect_raw(";").map(|()| character);
        }
        let radix = if self.symbol_raw("x") { 16 } else { 10 };
        let rest = self.rest();
        let digits = &rest[..rest.find(|c: char| !c.is_digit(radix)).unwrap_or(rest.len())];
        if digits.is_empty() {
            return Err(self.expected("the digits of a character reference"));
        }
        self.advance_raw(digits.len());
        self.expect_raw(";")?;
        let character = u32::from_str_radix(digits, radix).ok().and_then(char::from_u32);
        Ok(character.filter(|c| is_xml_char(*c)).unwrap_or_else(|| {
            let message = format!("`{}` is no XML character", excerpt(&self.text[start..self.at]));
            self.report("XQST0090", &self.span_from(start), message);
            char::REPLACEMENT_CHARACTER
        }))
    }

    /// The text up to `close`, which is passed too. `what` began at `start`.
    pub fn text_until(&mut self, close: &str, start: usize, what: &str) -> Result<String> {
        let Some(length) = self.rest().find(close) else {
            let message = format!("the {what} is not closed: expected `{close}`");
            return Err(syntax_error(self.span_from(start), message));
        };
        let mut text = String::new();
        push_lines(&mut text, &self.rest()[..length]);
        self.advance_raw(length + close.len());
        Ok(text)
    }
}
