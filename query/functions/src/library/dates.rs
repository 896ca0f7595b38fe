//! Functions on dates, times and durations.

use vertq_values::{
    Atomic, AtomicType, Components, DateTime, Duration, Error, Result, parse_ietf_date,
};

use crate::call::Call;
use crate::function::{Function, Kernel};
use crate::vector::Sequences;

const DATE_TIME: &[&str] = &["xs:dateTime?"];
const DATE: &[&str] = &["xs:date?"];
const TIME: &[&str] = &["xs:time?"];

const SECOND: i128 = 1_000_000_000;

pub fn functions() -> Vec<Function> {
    let adjusting = |name, parameters: &'static [_]| {
        let help = "The value in a time zone: this one, none, or by default the implicit one.";
        Function::new(name, parameters, parameters[0], help, adjust).optional(1)
    };
    let current = |name, result, help, kernel| Function::new(name, &[], result, help, kernel);
    let mut functions = vec![
        Function::new(
            "fn:dateTime",
            &["xs:date?", "xs:time?"],
            "xs:dateTime?",
            "The moment with this date and this time.",
            |call| call.each_atomic(|_, [date, time]| combine(date, time)),
        ),
        adjusting("fn:adjust-dateTime-to-timezone", &["xs:dateTime?", "xs:dayTimeDuration?"]),
        adjusting("fn:adjust-date-to-timezone", &["xs:date?", "xs:dayTimeDuration?"]),
        adjusting("fn:adjust-time-to-timezone", &["xs:time?", "xs:dayTimeDuration?"]),
        current("fn:current-dateTime", "xs:dateTimeStamp", "When the query began.", |call| {
            now(call, AtomicType::DateTimeStamp)
        }),
        current("fn:current-date", "xs:date", "The day on which the query began.", |call| {
            now(call, AtomicType::Date)
        }),
        current("fn:current-time", "xs:time", "The time at which the query began.", |call| {
            now(call, AtomicType::Time)
        }),
        current(
            "fn:implicit-timezone",
            "xs:dayTimeDuration",
            "The time zone of dates and times that have none.",
            |call| {
                let minutes = call.environment.comparing.implicit_timezone;
                Ok(Sequences::constant(offset(minutes), call.rows))
            },
        ),
        Function::new(
            "fn:parse-ietf-date",
            &["xs:string?"],
            "xs:dateTime?",
            "Reads a date of mail or HTTP, such as Wed, 06 Jun 1994 07:29:35 GMT.",
            |call| {
                call.each_atomic(|_, [text]| {
                    let moment = text.and_then(Atomic::as_str).map(parse_ietf_date).transpose()?;
                    Ok(moment.map(|moment| Atomic::DateTime(moment, AtomicType::DateTime)))
                })
            },
        ),
    ];
    functions.extend(moment_components());
    functions.extend(duration_components());
    functions
}

fn moment_components() -> Vec<Function> {
    let year: Kernel = |call| component(call, |moment| Atomic::integer(moment.year));
    let month: Kernel = |call| component(call, |moment| Atomic::integer(moment.month));
    let day: Kernel = |call| component(call, |moment| Atomic::integer(moment.day));
    let hours: Kernel = |call| component(call, |moment| Atomic::integer(moment.hour));
    let minutes: Kernel = |call| component(call, |moment| Atomic::integer(moment.minute));
    let second: Kernel = |call| {
        component(call, |it| seconds(i128::from(it.second) * SECOND + i128::from(it.nanosecond)))
    };
    let timezone: Kernel = |call| {
        call.each_atomic(|_, [value]| Ok(moment(value).and_then(|it| it.timezone()).map(offset)))
    };
    // Each is a function of a dateTime, and another of a date or a time.
    let pair = |[whole, part]: [_; 2], parameter, result, help, kernel| {
        [(whole, DATE_TIME), (part, parameter)]
            .map(|(name, parameter)| Function::new(name, parameter, result, help, kernel))
    };
    let integer =
        |names, parameter, help, kernel| pair(names, parameter, "xs:integer?", help, kernel);
    let (zone, zone_help) = ("xs:dayTimeDuration?", "The time zone, if there is one.");
    let pairs = [
        integer(["fn:year-from-dateTime", "fn:year-from-date"], DATE, "The year.", year),
        integer(["fn:month-from-dateTime", "fn:month-from-date"], DATE, "The month.", month),
        integer(["fn:day-from-dateTime", "fn:day-from-date"], DATE, "The day of the month.", day),
        integer(["fn:hours-from-dateTime", "fn:hours-from-time"], TIME, "The hour.", hours),
        integer(["fn:minutes-from-dateTime", "fn:minutes-from-time"], TIME, "The minute.", minutes),
        pair(
            ["fn:seconds-from-dateTime", "fn:seconds-from-time"],
            TIME,
            "xs:decimal?",
            "The second, with its fraction.",
            second,
        ),
        pair(
            ["fn:timezone-from-dateTime", "fn:timezone-from-date"],
            DATE,
            zone,
            zone_help,
            timezone,
        ),
    ];
    let of_time = Function::new("fn:timezone-from-time", TIME, zone, zone_help, timezone);
    pairs.into_iter().flatten().chain([of_time]).collect()
}

fn duration_components() -> [Function; 6] {
    const DURATION: &[&str] = &["xs:duration?"];
    let integer = |name, help, kernel| Function::new(name, DURATION, "xs:integer?", help, kernel);
    [
        integer("fn:years-from-duration", "The whole years.", |call| {
            length(call, |span| Atomic::integer(span.months / 12))
        }),
        integer("fn:months-from-duration", "The months beyond whole years.", |call| {
            length(call, |span| Atomic::integer(span.months % 12))
        }),
        integer("fn:days-from-duration", "The whole days.", |call| {
            length(call, |span| Atomic::integer(span.nanoseconds / (86_400 * SECOND)))
        }),
        integer("fn:hours-from-duration", "The hours beyond whole days.", |call| {
            length(call, |span| Atomic::integer(span.nanoseconds / (3600 * SECOND) % 24))
        }),
        integer("fn:minutes-from-duration", "The minutes beyond whole hours.", |call| {
            length(call, |span| Atomic::integer(span.nanoseconds / (60 * SECOND) % 60))
        }),
        Function::new(
            "fn:seconds-from-duration",
            DURATION,
            "xs:decimal?",
            "The seconds beyond whole minutes, with their fraction.",
            |call| length(call, |span| seconds(span.nanoseconds % (60 * SECOND))),
        ),
    ]
}

fn moment(value: Option<&Atomic>) -> Option<DateTime> {
    if let Some(Atomic::DateTime(moment, _)) = value { Some(*moment) } else { None }
}

fn span(value: Option<&Atomic>) -> Option<Duration> {
    if let Some(Atomic::Duration(span, _)) = value { Some(*span) } else { None }
}

fn offset(minutes: i16) -> Atomic {
    Atomic::Duration(Duration::from_minutes(minutes), AtomicType::DayTimeDuration)
}

/// With no more places than it needs, which is the scale that its column gets.
fn seconds(nanoseconds: i128) -> Atomic {
    let zeros = (1..=9).take_while(|zeros| nanoseconds % 10i128.pow(*zeros) == 0).count() as u8;
    Atomic::Decimal(nanoseconds / 10i128.pow(zeros.into()), 9 - zeros)
}

fn component(call: Call<'_>, part: impl Fn(Components) -> Atomic) -> Result<Sequences> {
    call.each_atomic(|_, [value]| Ok(moment(value).map(|moment| part(moment.components()))))
}

fn length(call: Call<'_>, part: impl Fn(Duration) -> Atomic) -> Result<Sequences> {
    call.each_atomic(|_, [value]| Ok(span(value).map(&part)))
}

fn now(call: Call<'_>, kind: AtomicType) -> Result<Sequences> {
    Ok(Sequences::constant(
        Atomic::DateTime(call.environment.now.restricted(kind), kind),
        call.rows,
    ))
}

fn combine(date: Option<&Atomic>, time: Option<&Atomic>) -> Result<Option<Atomic>> {
    let (Some(day), Some(clock)) = (moment(date), moment(time)) else { return Ok(None) };
    if day.timezone().zip(clock.timezone()).is_some_and(|(own, other)| own != other) {
        let [date, time] = [date, time].map(|it| it.map(Atomic::described).unwrap_or_default());
        return Err(Error::coded("FORG0008", format!("{date} and {time} differ in time zone")));
    }
    let nanoseconds = day.epoch_nanoseconds() + i128::from(clock.nanosecond_of_day());
    let moment = DateTime::from_epoch_nanoseconds(nanoseconds, day.timezone().or(clock.timezone()));
    Ok(moment.map(|moment| Atomic::DateTime(moment, AtomicType::DateTime)))
}

fn adjust(call: Call<'_>) -> Result<Sequences> {
    let implicit = Some(call.environment.comparing.implicit_timezone).filter(|_| !call.has(1));
    call.each_atomic(|_, [value, zone]| {
        let timezone = match zone {
            None => implicit,
            Some(zone) => {
                Some(span(Some(zone)).and_then(Duration::to_timezone).ok_or_else(|| {
                    let rule = "a time zone is whole minutes, from -PT14H to PT14H";
                    Error::coded("FODT0003", format!("{rule}, and {zone} is not"))
                })?)
            }
        };
        let Some(value @ Atomic::DateTime(moment, kind)) = value else { return Ok(None) };
        let adjusted = moment.adjusted(timezone).ok_or_else(|| {
            Error::coded("FODT0001", format!("{value} moves to a year of more than nine digits"))
        })?;
        Ok(Some(Atomic::DateTime(adjusted.restricted(*kind), kind.primitive())))
    })
}
