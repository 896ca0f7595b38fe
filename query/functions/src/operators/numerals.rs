//! Texts that rank as numbers, if all that are ranked together are numbers.

use std::cmp::Ordering;

use vertq_values::{Number, trim};

/// In the order in which they rank among each other.
#[derive(Clone, Copy, Debug)]
pub enum Numeral {
    Word,
    Number(f64, Number),
    /// It is left out, as it would be in a column of numbers.
    Empty,
}

impl Numeral {
    pub fn of(text: &str) -> Self {
        match Number::parse(text) {
            // `12345E102` may as well be a code.
            Number::Float(_) if text.contains(['e', 'E']) && !text.contains(['.', '+', '-']) => {
                Self::Word
            }
            number if !number.is_nan() => Self::Number(number.to_f64(), number),
            _ if trim(text).is_empty() => Self::Empty,
            _ => Self::Word,
        }
    }

    /// A total order. Only the numbers among themselves can descend.
    pub fn compare(self, other: Self, descending: bool) -> Ordering {
        let class = |own: Self| match own {
            Self::Word => 0,
            Self::Number(..) => 1,
            Self::Empty => 2,
        };
        let (Self::Number(x, a), Self::Number(y, b)) = (self, other) else {
            return class(self).cmp(&class(other));
        };
        // Exact numbers can differ where their doubles do not.
        let order = x.partial_cmp(&y).unwrap_or(Ordering::Equal).then_with(|| {
            match (a.to_exact(), b.to_exact()) {
                (Some(a), Some(b)) => a.compare(b).unwrap_or(Ordering::Equal),
                (a, b) => a.is_some().cmp(&b.is_some()),
            }
        });
        if descending { order.reverse() } else { order }
    }
}
