//! Checked tokens of a JSON text (RFC 7159), at any depth.

use vertq_values::{Error, Result, excerpt};

/// A key or a string is as written, without its quotes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    OpenObject,
    OpenArray,
    Close,
    Key(&'a str),
    String(&'a str),
    Number(&'a str),
    Boolean(bool),
    Null,
}

/// What to do with a key that an object has had before.
#[derive(Clone, Copy, PartialEq)]
pub enum Duplicates {
    First,
    Last,
    Retain,
    Reject,
}

#[derive(Clone, Copy, PartialEq)]
enum Next {
    Value,
    /// Just after an opening bracket.
    FirstMember,
    /// After a value.
    Separator,
}

pub struct Reader<'a> {
    text: &'a str,
    at: usize,
    /// The closing bracket of each object and array that is open.
    open: Vec<u8>,
    next: Next,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str) -> Self {
        let text = text.strip_prefix('\u{FEFF}').unwrap_or(text);
        Self { text, at: 0, open: Vec::new(), next: Next::Value }
    }

    /// `None` at the end of the text.
    pub fn token(&mut self) -> Result<Option<Token<'a>>> {
        self.skip_space();
        let closing = match (self.next, self.open.last()) {
            (Next::Value, _) => return self.value().map(Some),
            (_, Some(&closing)) => closing,
            (_, None) if self.at == self.text.len() => return Ok(None),
            (_, None) => return Err(self.expected("the end")),
        };
        if self.take(&[closing]) {
            self.open.pop();
            self.next = Next::Separator;
            return Ok(Some(Token::Close));
        } else if self.next == Next::Separator && !self.take(b",") {
            return Err(self.expected(&format!("',' or '{}'", char::from(closing))));
        }
        self.skip_space();
        if closing == b']' {
            return self.value().map(Some);
        } else if !self.take(b"\"") {
            return Err(self.expected("a key in double quotes"));
        }
        let key = self.string()?;
        self.skip_space();
        self.next = Next::Value;
        if self.take(b":") { Ok(Some(Token::Key(key))) } else { Err(self.expected("':'")) }
    }

    /// Passes over the value of the last key.
    pub fn skip_value(&mut self) -> Result<()> {
        let depth = self.open.len();
        while self.token()?.is_some() && self.open.len() > depth {}
        Ok(())
    }

    fn value(&mut self) -> Result<Token<'a>> {
        const WORDS: [(&str, Token); 3] = [
            ("true", Token::Boolean(true)),
            ("false", Token::Boolean(false)),
            ("null", Token::Null),
        ];
        self.next = Next::Separator;
        let (closing, token) = match self.peek() {
            Some(b'{') => (b'}', Token::OpenObject),
            Some(b'[') => (b']', Token::OpenArray),
            Some(b'-' | b'0'..=b'9') => return self.number().map(Token::Number),
            _ if self.take(b"\"") => return self.string().map(Token::String),
            _ => {
                let word = WORDS.iter().find(|word| self.text[self.at..].starts_with(word.0));
                let (word, token) = word.ok_or_else(|| self.expected("a value"))?;
                self.at += word.len();
                return Ok(*token);
            }
        };
        self.at += 1;
        self.open.push(closing);
        self.next = Next::FirstMember;
        Ok(token)
    }

    /// `-? (0 | [1-9] digit*) (. digit+)? ([eE] [+-]? digit+)?`
    fn number(&mut self) -> Result<&'a str> {
        let start = self.at;
        self.take(b"-");
        if !self.take(b"0") {
            self.digits()?;
        }
        if self.take(b".") {
            self.digits()?;
        }
        if self.take(b"eE") {
            self.take(b"+-");
            self.digits()?;
        }
        Ok(&self.text[start..self.at])
    }

    fn digits(&mut self) -> Result<()> {
        let count =
            self.text.as_bytes()[self.at..].iter().take_while(|it| it.is_ascii_digit()).count();
        self.at += count;
        if count > 0 { Ok(()) } else { Err(self.expected("a digit")) }
    }

    /// After the opening quote.
    fn string(&mut self) -> Result<&'a str> {
        let start = self.at;
        loop {
            match self.peek() {
                Some(b'"') => break,
                Some(b'\\') => match escape_length(&self.text[self.at..]) {
                    Some(length) => self.at += length,
                    None => return Err(self.expected("a valid escape")),
                },
                Some(b' '..) => self.at += 1,
                _ => return Err(self.expected("the end of the string")),
            }
        }
        self.at += 1;
        Ok(&self.text[start..self.at - 1])
    }

    #[inline]
    fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    /// Passes the next byte if it is one of these.
    #[inline]
    fn take(&mut self, bytes: &[u8]) -> bool {
        let is_next = self.peek().is_some_and(|byte| bytes.contains(&byte));
        self.at += usize::from(is_next);
        is_next
    }

    #[inline]
    fn skip_space(&mut self) {
        while matches!(self.peek(), Some(b' ' | b'\t' | b'\n' | b'\r')) {
            self.at += 1;
        }
    }

    fn expected(&self, what: &str) -> Error {
        let rest: String = self.text[self.at..].chars().take(20).collect();
        let found =
            if rest.is_empty() { "the end".into() } else { format!("\"{}\"", excerpt(&rest)) };
        self.error("FOJS0001", &format!("expected {what}, found {found}"))
    }

    pub fn duplicate(&self, key: &str) -> Error {
        self.error("FOJS0003", &format!("an object has the key \"{}\" twice", excerpt(key)))
    }

    fn error(&self, code: &str, cause: &str) -> Error {
        let before = &self.text[..self.at];
        let line = before.matches('\n').count() + 1;
        let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
        Error::coded(code, format!("JSON, line {line}, column {column}: {cause}"))
    }
}

/// The length of the escape that a text starts with, if it is valid.
pub fn escape_length(text: &str) -> Option<usize> {
    match text.as_bytes() {
        [b'\\', b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => Some(2),
        [b'\\', b'u', rest @ ..] => rest.get(..4)?.iter().all(u8::is_ascii_hexdigit).then_some(6),
        _ => None,
    }
}
