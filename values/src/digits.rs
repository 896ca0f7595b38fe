//! A number as its decimal digits, for rounding at any place and at any size.

use std::cmp::Ordering;

use crate::decimal::Rounding;

/// `0.digits × 10^point`, with no zero at either end of the digits. Zero has none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Digits {
    pub negative: bool,
    /// In ASCII.
    pub digits: Vec<u8>,
    pub point: i64,
}

impl Digits {
    /// Reads a finite number as Rust or XQuery writes it.
    pub fn read(text: &str) -> Self {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let size = mantissa.trim_start_matches('-');
        let whole = size.find('.').unwrap_or(size.len()) as i64;
        let mut digits: Vec<u8> = size.bytes().filter(u8::is_ascii_digit).collect();
        let zeros = digits.iter().take_while(|digit| **digit == b'0').count();
        digits.drain(..zeros);
        let point = whole - zeros as i64 + exponent.parse().unwrap_or(0);
        Self { negative: text.starts_with('-'), digits, point }.trimmed()
    }

    fn trimmed(mut self) -> Self {
        while self.digits.pop_if(|digit| *digit == b'0').is_some() {}
        if self.digits.is_empty() {
            self.point = 0;
        }
        self
    }

    /// Rounded to a multiple of `10^-precision`.
    pub fn rounded(mut self, precision: i64, rounding: Rounding) -> Self {
        let kept = self.point.saturating_add(precision);
        if self.digits.is_empty() || kept >= self.digits.len() as i64 {
            return self;
        }
        let rest = self.digits.split_off(kept.max(0) as usize);
        let rest = if kept < 0 { Ordering::Less } else { rest.as_slice().cmp(b"5") };
        let odd = self.digits.last().is_some_and(|digit| digit % 2 == 1);
        if rounding.grows(self.negative, rest, odd) {
            while self.digits.pop_if(|digit| *digit == b'9').is_some() {}
            match self.digits.last_mut() {
                Some(digit) => *digit += 1,
                None => {
                    self.digits.push(b'1');
                    self.point = self.point.max(precision.saturating_neg()).saturating_add(1);
                }
            }
        }
        self.trimmed()
    }

    pub fn to_f64(&self) -> f64 {
        let sign = if self.negative { "-" } else { "" };
        let text = format!("{sign}0.{}e{}", String::from_utf8_lossy(&self.digits), self.point);
        text.parse().unwrap_or(f64::NAN)
    }
}
