//! The arithmetic operators, on numbers, dates, times and durations.

use ethnum::I256;

use crate::atomic::Atomic;
use crate::atomic_type::AtomicType::{self, Date, DayTimeDuration, Time, YearMonthDuration};
use crate::date_time::DateTime;
use crate::decimal::{Decimal, Rounding, fits};
use crate::duration::{Duration, NANOSECONDS_PER_SECOND};
use crate::error::{Error, Result};
use crate::number::Number;

/// Why an operation has no result: the error's code, and the end of its message.
type Failure = (&'static str, &'static str);

const MISMATCH: Failure = ("XPTY0004", "the operator is not defined for these types");
const BY_ZERO: Failure = ("FOAR0001", "division by zero");
const OVERFLOW: Failure = ("FOAR0002", "the result is not a number of at most 38 digits");
const DATE_OVERFLOW: Failure = ("FODT0001", "the year has more than nine digits");
const DURATION_OVERFLOW: Failure = ("FODT0002", "the duration is too long");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    IntegerDivide,
    Modulo,
}

impl Arithmetic {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "div",
            Self::IntegerDivide => "idiv",
            Self::Modulo => "mod",
        }
    }

    /// An untyped operand counts as a double. The time zone is in minutes east of UTC.
    pub fn apply(self, left: &Atomic, right: &Atomic, implicit_timezone: i16) -> Result<Atomic> {
        let result = match (left, right) {
            (Atomic::Untyped(_), _) => return self.apply(&left.plus()?, right, implicit_timezone),
            (_, Atomic::Untyped(_)) => return self.apply(left, &right.plus()?, implicit_timezone),
            (Atomic::DateTime(..) | Atomic::Duration(..), _)
            | (_, Atomic::DateTime(..) | Atomic::Duration(..)) => {
                self.on_times(left, right, implicit_timezone)
            }
            _ => self.on_numbers(left, right),
        };
        result.map_err(|(code, cause)| {
            let (left, symbol, right) = (left.described(), self.symbol(), right.described());
            Error::coded(code, format!("{left} {symbol} {right}: {cause}"))
        })
    }

    /// The operation in IEEE arithmetic. `idiv` gives the truncated quotient, unchecked.
    #[inline]
    pub fn on_doubles(self, left: f64, right: f64) -> f64 {
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
            Self::IntegerDivide => (left / right).trunc(),
            Self::Modulo => left % right,
        }
    }

    fn on_numbers(self, left: &Atomic, right: &Atomic) -> Result<Atomic, Failure> {
        if let (&Atomic::Integer(left, _), &Atomic::Integer(right, _)) = (left, right) {
            return self.on_integers(left, right);
        }
        if let Some((left, right)) = left.to_decimal().zip(right.to_decimal()) {
            return self.on_decimals(left, right);
        }
        let double = matches!(left, Atomic::Double(_)) || matches!(right, Atomic::Double(_));
        let promoted = |side: &Atomic| match double {
            true => side.to_f64().ok_or(MISMATCH),
            false => side.to_f32().map(f64::from).ok_or(MISMATCH),
        };
        let (left, right) = (promoted(left)?, promoted(right)?);
        // A double has over twice the digits of a float, so rounding twice changes nothing.
        let narrowed = |value: f64| if double { value } else { f64::from(value as f32) };
        match self {
            Self::IntegerDivide if right == 0.0 => Err(BY_ZERO),
            Self::IntegerDivide => {
                let quotient = Some(narrowed(left / right).trunc()).filter(|it| it.is_finite());
                Ok(Atomic::integer(quotient.and_then(Decimal::nearest).ok_or(OVERFLOW)?.units))
            }
            _ if double => Ok(Atomic::Double(self.on_doubles(left, right))),
            _ => Ok(Atomic::Float(self.on_doubles(left, right) as f32)),
        }
    }

    fn on_integers(self, left: i128, right: i128) -> Result<Atomic, Failure> {
        let result = match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Divide => return self.on_decimals(Decimal::whole(left), Decimal::whole(right)),
            Self::IntegerDivide | Self::Modulo if right == 0 => return Err(BY_ZERO),
            Self::IntegerDivide => left.checked_div(right),
            Self::Modulo => left.checked_rem(right),
        };
        result.filter(|result| fits(*result)).map(Atomic::integer).ok_or(OVERFLOW)
    }

    fn on_decimals(self, left: Decimal, right: Decimal) -> Result<Atomic, Failure> {
        let result = match self {
            Self::Add => left.add(right).map(Atomic::from),
            Self::Subtract => left.subtract(right).map(Atomic::from),
            Self::Multiply => left.multiply(right).map(Atomic::from),
            Self::Divide | Self::IntegerDivide | Self::Modulo if right.units == 0 => {
                return Err(BY_ZERO);
            }
            Self::Divide => left.divide(right).map(Atomic::from),
            Self::IntegerDivide => left.integer_divide(right).map(Atomic::integer),
            Self::Modulo => left.modulo(right).map(Atomic::from),
        };
        result.ok_or(OVERFLOW)
    }

    fn on_times(self, left: &Atomic, right: &Atomic, timezone: i16) -> Result<Atomic, Failure> {
        let sign = if self == Self::Subtract { -1 } else { 1 };
        match (moment(left), span(left), self, moment(right), span(right)) {
            (Some((end, kind)), _, Self::Subtract, Some((start, other)), _) if kind == other => {
                duration(Some(end.instant(timezone) - start.instant(timezone)), DayTimeDuration)
            }
            (Some(start), _, Self::Add | Self::Subtract, _, Some((size, kind)))
            | (_, Some((size, kind)), Self::Add, Some(start), _) => shift(start, sign * size, kind),
            (_, Some((left, kind)), _, _, Some((right, other))) if kind == other => match self {
                Self::Add | Self::Subtract => duration(left.checked_add(sign * right), kind),
                Self::Divide => self.on_integers(left, right),
                Self::Multiply | Self::IntegerDivide | Self::Modulo => Err(MISMATCH),
            },
            (_, Some(span), Self::Multiply | Self::Divide, _, None) => self.scale(span, right),
            (_, None, Self::Multiply, _, Some(span)) => self.scale(span, left),
            _ => Err(MISMATCH),
        }
    }

    /// A duration times or divided by a number, to the nearest month or nanosecond.
    fn scale(self, (size, kind): (i128, AtomicType), factor: &Atomic) -> Result<Atomic, Failure> {
        let factor = factor.to_number().ok_or(MISMATCH)?;
        if factor.is_nan() {
            return Err(("FOCA0005", "a duration cannot be scaled by NaN"));
        }
        let result = match factor.to_exact() {
            Some(Number::Exact { units, scale }) if units != 0 => {
                let power = Decimal { units, scale }.denominator();
                let (times, over) =
                    if self == Self::Divide { (power, units) } else { (units, power) };
                Rounding::HalfUp.divide(I256::new(size) * times, over.into()).try_into().ok()
            }
            _ => Some(Rounding::HalfUp.double(self.on_doubles(size as f64, factor.to_f64()), 0))
                .filter(|result| result.is_finite())
                .map(|result| result as i128),
        };
        duration(result, kind)
    }
}

/// A date, a time or both, with its primitive type.
fn moment(value: &Atomic) -> Option<(DateTime, AtomicType)> {
    let Atomic::DateTime(moment, kind) = *value else { return None };
    let kind = kind.primitive();
    matches!(kind, AtomicType::DateTime | Date | Time).then_some((moment, kind))
}

/// The months or the nanoseconds of a duration that has only one of them, with its type.
fn span(value: &Atomic) -> Option<(i128, AtomicType)> {
    match *value {
        Atomic::Duration(span, YearMonthDuration) => Some((span.months.into(), YearMonthDuration)),
        Atomic::Duration(span, DayTimeDuration) => Some((span.nanoseconds, DayTimeDuration)),
        _ => None,
    }
}

fn sized(size: i128, kind: AtomicType) -> Option<Duration> {
    if kind == YearMonthDuration { Duration::new(size, 0) } else { Duration::new(0, size) }
}

fn duration(size: Option<i128>, kind: AtomicType) -> Result<Atomic, Failure> {
    Ok(Atomic::Duration(size.and_then(|size| sized(size, kind)).ok_or(DURATION_OVERFLOW)?, kind))
}

fn shift(
    (start, kind): (DateTime, AtomicType),
    size: i128,
    unit: AtomicType,
) -> Result<Atomic, Failure> {
    let size = match (kind, unit) {
        (Time, YearMonthDuration) => return Err(MISMATCH),
        (Time, _) => size % (86_400 * NANOSECONDS_PER_SECOND),
        _ => size,
    };
    let end = sized(size, unit).and_then(|by| start.plus(by)).ok_or(DATE_OVERFLOW)?;
    Ok(Atomic::DateTime(end.restricted(kind), kind))
}
