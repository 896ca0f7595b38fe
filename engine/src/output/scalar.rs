//! The text of numbers, booleans, dates and times. None of it needs escaping in any format.

const SECONDS_PER_DAY: i64 = 86_400;

#[derive(Clone, Copy)]
pub(super) enum Ticks {
    Micro,
    Nano,
}

impl Ticks {
    fn digits(self) -> usize {
        match self {
            Self::Micro => 6,
            Self::Nano => 9,
        }
    }

    fn per_second(self) -> i64 {
        match self {
            Self::Micro => 1_000_000,
            Self::Nano => 1_000_000_000,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Scalar {
    Bool(bool),
    Int(i64),
    /// The digits, and how many of them follow the point.
    Decimal(i128, u8),
    Float(f64),
    /// Days since 1970-01-01.
    Date(i32),
    Time(i64, Ticks),
    Timestamp {
        value: i64,
        ticks: Ticks,
        utc: bool,
    },
}

impl Scalar {
    #[inline]
    pub(super) fn push(self, out: &mut Vec<u8>) {
        match self {
            Self::Bool(value) => out.extend_from_slice(if value { b"true" } else { b"false" }),
            Self::Int(value) => out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes()),
            Self::Decimal(value, scale) => push_decimal(out, value, scale.into()),
            Self::Float(value) => push_float(out, value),
            Self::Date(days) => push_date(out, days.into()),
            Self::Time(value, ticks) => push_time(out, value, ticks),
            Self::Timestamp { value, ticks, utc } => {
                let per_day = SECONDS_PER_DAY * ticks.per_second();
                push_date(out, value.div_euclid(per_day));
                out.push(b'T');
                push_time(out, value.rem_euclid(per_day), ticks);
                if utc {
                    out.push(b'Z');
                }
            }
        }
    }
}

fn push_decimal(out: &mut Vec<u8>, value: i128, scale: usize) {
    if value < 0 {
        out.push(b'-');
    }
    let mut buffer = itoa::Buffer::new();
    // Formatting 64 bits is quicker, and nearly every value fits.
    let digits = match u64::try_from(value.unsigned_abs()) {
        Ok(small) => buffer.format(small),
        Err(_) => buffer.format(value.unsigned_abs()),
    };
    let (whole, fraction) = digits.as_bytes().split_at(digits.len().saturating_sub(scale));
    out.extend_from_slice(if whole.is_empty() { b"0" } else { whole });
    if scale > 0 {
        out.push(b'.');
        out.resize(out.len() + scale - fraction.len(), b'0');
        out.extend_from_slice(fraction);
    }
}

/// The shortest digits that read back as `value`; XPath's words if it is not finite.
fn push_float(out: &mut Vec<u8>, value: f64) {
    if value.is_finite() {
        serde_json::to_writer(out, &value).expect("writing to a Vec cannot fail");
    } else if value.is_nan() {
        out.extend_from_slice(b"NaN");
    } else {
        out.extend_from_slice(if value < 0.0 { b"-Infinity" } else { b"Infinity" });
    }
}

/// Counts in 400-year eras that start on 1 March, which puts each leap day at a year's end.
fn push_date(out: &mut Vec<u8>, days_since_1970: i64) {
    const DAYS_PER_ERA: i64 = 146_097;
    const DAYS_FROM_MARCH_OF_YEAR_0: i64 = 719_468;
    let days = days_since_1970 + DAYS_FROM_MARCH_OF_YEAR_0;
    let day_of_era = days.rem_euclid(DAYS_PER_ERA);
    let leap_days = day_of_era / 1460 - day_of_era / 36_524 + day_of_era / 146_096;
    let year_of_era = (day_of_era - leap_days) / 365;
    let day_of_year = day_of_era - (365 * year_of_era + year_of_era / 4 - year_of_era / 100);
    let months_since_march = (5 * day_of_year + 2) / 153;
    let day = day_of_year - (153 * months_since_march + 2) / 5 + 1;
    let month = (months_since_march + 2) % 12 + 1;
    let year = days.div_euclid(DAYS_PER_ERA) * 400 + year_of_era + i64::from(month <= 2);
    // ISO 8601 wants a sign on a year outside 0000 to 9999.
    match year {
        ..0 => out.push(b'-'),
        10_000.. => out.push(b'+'),
        _ => {}
    }
    push_padded(out, year.abs(), 4);
    out.push(b'-');
    push_padded(out, month, 2);
    out.push(b'-');
    push_padded(out, day, 2);
}

/// `hh:mm:ss`, then as many groups of three digits as the fraction needs.
fn push_time(out: &mut Vec<u8>, value: i64, ticks: Ticks) {
    let seconds = value.div_euclid(ticks.per_second());
    push_padded(out, seconds / 3600, 2);
    out.push(b':');
    push_padded(out, seconds / 60 % 60, 2);
    out.push(b':');
    push_padded(out, seconds % 60, 2);
    let fraction = value.rem_euclid(ticks.per_second());
    if fraction != 0 {
        out.push(b'.');
        push_padded(out, fraction, ticks.digits());
        while out.ends_with(b"000") {
            out.truncate(out.len() - 3);
        }
    }
}

#[inline]
fn push_padded(out: &mut Vec<u8>, value: i64, width: usize) {
    if width == 2 && (0..100).contains(&value) {
        return out.extend_from_slice(&[b'0' + (value / 10) as u8, b'0' + (value % 10) as u8]);
    }
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(value);
    out.resize(out.len() + width.saturating_sub(digits.len()), b'0');
    out.extend_from_slice(digits.as_bytes());
}

#[cfg(test)]
mod tests {
    use arrow_array::temporal_conversions::{date32_to_datetime, timestamp_ns_to_datetime};

    use super::*;

    fn text(scalar: Scalar) -> String {
        let mut out = Vec::new();
        scalar.push(&mut out);
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn decimals_keep_every_digit() {
        assert_eq!(text(Scalar::Decimal(-5, 3)), "-0.005");
        assert_eq!(text(Scalar::Decimal(0, 2)), "0.00");
        assert_eq!(text(Scalar::Decimal(0, 0)), "0");
        assert_eq!(text(Scalar::Decimal(1250, 2)), "12.50");
        let nines = 10_i128.pow(38) - 1;
        assert_eq!(text(Scalar::Decimal(-nines, 0)), format!("-{nines}"));
        assert_eq!(text(Scalar::Decimal(nines, 38)), format!("0.{nines}"));
    }

    #[test]
    fn floats_read_back_exactly() {
        for value in [0.1 + 0.2, -1e300, f64::MIN_POSITIVE, 1500.0] {
            assert_eq!(text(Scalar::Float(value)).parse(), Ok(value));
        }
        assert_eq!(text(Scalar::Float(f64::NEG_INFINITY)), "-Infinity");
    }

    #[test]
    fn dates_agree_with_arrow() {
        for days in (-800_000..3_000_000).step_by(97).chain(10_900..11_400) {
            let expected = date32_to_datetime(days).unwrap().date().to_string();
            assert_eq!(text(Scalar::Date(days)), expected);
        }
    }

    #[test]
    fn timestamps_agree_with_arrow() {
        let spread = (-900..900).map(|step| step * 10_007_777_123_456_789);
        let round = [0, -1, 1000, 500_000_000, 10_000_000_000, i64::MIN, i64::MAX];
        for value in spread.chain(round) {
            let expected = timestamp_ns_to_datetime(value).unwrap().to_string();
            let scalar = Scalar::Timestamp { value, ticks: Ticks::Nano, utc: false };
            assert_eq!(text(scalar), expected.replace(' ', "T"));
        }
    }
}
