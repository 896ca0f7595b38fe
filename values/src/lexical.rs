//! A cursor over the lexical forms of dates, times and durations.

/// Why a text is not a value of its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Form,
    /// The form is right, but the value is past our limits.
    Range,
}

#[derive(Clone, Copy)]
pub struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self(text)
    }

    pub fn rest(&self) -> &'a str {
        self.0
    }

    pub fn eat(&mut self, wanted: &str) -> bool {
        self.0.strip_prefix(wanted).map(|rest| self.0 = rest).is_some()
    }

    pub fn expect(&mut self, wanted: &str) -> Result<(), Fault> {
        self.eat(wanted).then_some(()).ok_or(Fault::Form)
    }

    /// The ASCII characters ahead that pass the test.
    pub fn take(&mut self, test: impl Fn(&u8) -> bool) -> &'a str {
        let taken;
        (taken, self.0) = self.0.split_at(self.0.bytes().take_while(test).count());
        taken
    }

    pub fn digits(&mut self) -> &'a str {
        self.take(u8::is_ascii_digit)
    }

    /// One digit or more. A number that is too large saturates.
    pub fn number(&mut self) -> Option<i128> {
        let digits = self.digits();
        (!digits.is_empty()).then(|| digits.parse().unwrap_or(i128::MAX))
    }

    /// A separator and exactly two digits.
    pub fn pair_after(&mut self, separator: &str) -> Result<u8, Fault> {
        self.expect(separator)?;
        match self.digits().as_bytes() {
            [tens, ones] => Ok((tens - b'0') * 10 + (ones - b'0')),
            _ => Err(Fault::Form),
        }
    }

    /// `(. digits)?` in nanoseconds. Finer digits are dropped.
    pub fn fraction(&mut self) -> Result<u32, Fault> {
        if !self.eat(".") {
            return Ok(0);
        }
        let digits = self.digits();
        let kept = &digits[..digits.len().min(9)];
        Ok(kept.parse::<u32>().map_err(|_| Fault::Form)? * 10u32.pow(9 - kept.len() as u32))
    }

    /// `(Z | [+-] hh:mm)?` in minutes.
    pub fn timezone(&mut self) -> Result<Option<i16>, Fault> {
        let (sign, symbol) = match self.0.as_bytes().first() {
            Some(b'+') => (1, "+"),
            Some(b'-') => (-1, "-"),
            _ => return Ok(self.eat("Z").then_some(0)),
        };
        let (hours, minutes) = (self.pair_after(symbol)?, self.pair_after(":")?);
        let size = i16::from(hours) * 60 + i16::from(minutes);
        if minutes < 60 && size <= 14 * 60 { Ok(Some(sign * size)) } else { Err(Fault::Form) }
    }
}
