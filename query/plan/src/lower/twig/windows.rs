//! Keys that are windows: on numbers, and on dates and timestamps.

use vertq_functions::operators::Cast;
use vertq_syntax::twig as syntax;
use vertq_values::temporal::{self, SECONDS_PER_DAY, month_of, start_of_month};
use vertq_values::{
    AtomicType, Error, Number, Result, TimeUnit, ValueType, WrittenTime, namespace,
};

use super::binder::{Binder, Scope};
use super::computed::{may_be_many, values_kind};
use super::library::call_of;
use crate::numeric::Numeric;
use crate::tree::{Expr, Kind, Op, Window};
use crate::uses::FOCUS;

/// The most windows that one value may fall into.
const MOST_OVERLAP: i128 = 10_000;
const WEEK: i64 = 7 * SECONDS_PER_DAY;

#[derive(Clone, Copy)]
enum Period {
    Seconds(i64),
    Months(i64),
}

impl Period {
    /// `15 minutes`, or `hour`.
    fn parse(text: &str) -> Option<Self> {
        let text = text.trim().to_ascii_lowercase();
        let (count, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit())?);
        let count = if count.is_empty() { 1 } else { i64::from(count.parse::<u32>().ok()?) };
        let unit = unit.trim_start();
        Some(match unit.strip_suffix('s').unwrap_or(unit) {
            _ if count == 0 => return None,
            "second" => Self::Seconds(count),
            "minute" => Self::Seconds(count * 60),
            "hour" => Self::Seconds(count * 3600),
            "day" => Self::Seconds(count * SECONDS_PER_DAY),
            "week" => Self::Seconds(count * WEEK),
            "month" => Self::Months(count),
            "quarter" => Self::Months(count * 3),
            "year" => Self::Months(count * 12),
            _ => return None,
        })
    }
}

impl<'a> Binder<'a> {
    /// The values, how they are read, the window, and the type of the key.
    pub fn windowed(
        &mut self,
        key: &'a syntax::Expr,
        written: &'a syntax::Window,
        rows: Scope<'_>,
    ) -> Result<(Expr, Cast, Window, Numeric)> {
        let mut value = self.expr(key, rows)?;
        let (mut cast, mut whole_digits) = (self.cast(&value, None, rows)?, 12);
        let size = self.expr(&written.size, Scope::TOP)?;
        let window = match cast.value_type {
            own if size.as_text().is_some() && self.numeric_literal(&size).is_none() => {
                if own == ValueType::Text {
                    value = self.timestamps(value);
                    cast = self.cast(&value, None, rows)?;
                } else if !matches!(own, ValueType::Date | ValueType::Timestamp { .. }) {
                    let message = "a window of time needs dates or timestamps; `from-epoch(n)` makes one of a number";
                    return Err(Error::query(&value.span, message));
                }
                self.time_window(written, &mut cast.value_type)?
            }
            ValueType::Date => self.window(written, true)?,
            ValueType::Timestamp { .. } => {
                let message = "a window needs numbers or dates, or else a unit, as in '15 minutes'";
                return Err(Error::query(&value.span, message));
            }
            ValueType::Boolean | ValueType::Time(_) => {
                return Err(Error::query(&value.span, "a window needs numbers or dates"));
            }
            _ => {
                value = self.operand(key, rows)?;
                let input = self.numeric(&value, rows)?;
                (cast, whole_digits) =
                    (self.cast_to(&value, input.value_type), input.whole_digits.max(12));
                self.window(written, false)?
            }
        };
        if window.size / window.step > MOST_OVERLAP {
            let message =
                format!("each value would fall into more windows than the limit of {MOST_OVERLAP}");
            return Err(Error::query(&written.size.span, message));
        }
        Ok((value, cast, window, Numeric { value_type: window.key_type, whole_digits }))
    }

    /// Each text as a timestamp.
    fn timestamps(&self, texts: Expr) -> Expr {
        let span = texts.span.clone();
        let parse = |text| call_of(namespace::VERTQ, "timestamp", vec![text], &span);
        if !may_be_many(&texts) {
            return parse(texts);
        }
        let texts = self.values(texts);
        let each = parse(Expr::focus(Kind::Text, &span));
        let kind = values_kind(AtomicType::DateTime, true);
        Expr::new(Op::Map(FOCUS, [texts, each].into()), kind, span.clone())
    }

    fn period(&mut self, written: &'a syntax::Expr) -> Result<Period> {
        let message = "expected so many seconds, minutes, hours, days, weeks, months, quarters or years, as in '15 minutes'";
        let period = self.expr(written, Scope::TOP)?.as_text().and_then(Period::parse);
        period.ok_or_else(|| Error::query(&written.span, message))
    }

    /// Dates become timestamps if a window can start within a day.
    fn time_window(
        &mut self,
        written: &'a syntax::Window,
        input: &mut ValueType,
    ) -> Result<Window> {
        let size = self.period(&written.size)?;
        let step = written.step.as_ref().map_or(Ok(size), |step| self.period(step))?;
        let at = written.from.as_ref().map_or(&written.size.span, |from| &from.span);
        let from = written.from.as_ref().map(|from| {
            let time = self.expr(from, Scope::TOP)?.as_text().and_then(WrittenTime::parse);
            let seconds = time.map(|time| time.moment).filter(|moment| moment.nanoseconds == 0);
            seconds.map(|moment| moment.seconds).ok_or_else(|| {
                Error::query(at, "expected a quoted date or timestamp, such as '2020-01-01'")
            })
        });
        let from = from.transpose()?;
        let (sizes, in_months) = match (size, step) {
            // Weeks start on Monday, and 1970 began on a Thursday.
            (Period::Seconds(size), Period::Seconds(step)) => (
                [
                    size,
                    step,
                    from.unwrap_or(if step % WEEK == 0 { 4 * SECONDS_PER_DAY } else { 0 }),
                ],
                false,
            ),
            (Period::Months(size), Period::Months(step)) => {
                let origin = from.map_or(0, |from| month_of(from.div_euclid(SECONDS_PER_DAY)));
                if from.is_some_and(|from| from != start_of_month(origin) * SECONDS_PER_DAY) {
                    return Err(Error::query(
                        at,
                        "windows of months start on the first of a month, in UTC",
                    ));
                }
                ([size, step, origin], true)
            }
            _ => {
                let message = "months have no fixed length: give both the size and the step in months, or neither";
                return Err(Error::query(&written.size.span, message));
            }
        };
        if *input == ValueType::Date
            && !in_months
            && sizes.iter().any(|own| own % SECONDS_PER_DAY != 0)
        {
            *input = ValueType::Timestamp { unit: TimeUnit::Microsecond, zoned: false };
        }
        let per_day = match *input {
            ValueType::Timestamp { unit, .. } => unit.per_second() * SECONDS_PER_DAY,
            _ => 1,
        };
        let [size, step, origin] = sizes.map(|own| match in_months {
            true => i128::from(own),
            false => i128::from(own) * i128::from(per_day) / i128::from(SECONDS_PER_DAY),
        });
        let (is_bounded, ticks_per_day) = (from.is_some(), in_months.then_some(per_day));
        Ok(Window { key_type: *input, size, step, origin, is_bounded, ticks_per_day })
    }

    fn window(&mut self, written: &'a syntax::Window, of_dates: bool) -> Result<Window> {
        let mut positive = |expr: &'a syntax::Expr, what| match self.constant(expr)?.reduced() {
            number if number.to_f64() <= 0.0 => {
                Err(Error::query(&expr.span, format!("a window's {what} must be above zero")))
            }
            number if of_dates && number.units_at(0).is_none() => {
                Err(Error::query(&expr.span, "expected a whole number of days"))
            }
            number => Ok(number),
        };
        let size = positive(&written.size, "size")?;
        let step = written.step.as_ref().map_or(Ok(size), |step| positive(step, "step"))?;
        let from = match &written.from {
            Some(from) if of_dates => {
                match self.expr(from, Scope::TOP)?.as_text().and_then(temporal::date) {
                    Some(days) => Some(Number::integer(days)),
                    _ => {
                        return Err(Error::query(
                            &from.span,
                            "expected a quoted date, such as '2020-01-01'",
                        ));
                    }
                }
            }
            from => from.as_ref().map(|from| self.constant(from)).transpose()?.map(Number::reduced),
        };
        let scale_of =
            |number| if let Some(Number::Exact { scale, .. }) = number { scale } else { 0 };
        let scale = scale_of(Some(size)).max(scale_of(Some(step))).max(scale_of(from));
        let units = |number: Number| {
            let units = number.units_at(scale).filter(|units| i64::try_from(*units).is_ok());
            units.ok_or_else(|| Error::query(&written.size.span, "this window has too many digits"))
        };
        let (size, step, from) = (units(size)?, units(step)?, from.map(units).transpose()?);
        let key_type = match scale {
            _ if of_dates => ValueType::Date,
            0 => ValueType::Integer,
            _ => ValueType::Decimal { scale },
        };
        Ok(Window {
            key_type,
            size,
            step,
            origin: from.unwrap_or(0),
            is_bounded: from.is_some(),
            ticks_per_day: None,
        })
    }
}
