//! The twig language's dates: parsed, made from numbers, and subtracted.

use vertq_semantic::runs::{Runs, set_indices};
use vertq_values::temporal::{Moment, SECONDS_PER_DAY};
use vertq_values::{
    Error, ErrorKind, Number, Result, TimeUnit, ValueType, WrittenTime, excerpt, power_of_ten, trim,
};

use crate::call::Call;
use crate::function::Function;
use crate::operators::Coercion;
use crate::vector::{Cells, Data, Items, Numbers, Sequences, Texts};

const SECOND: i128 = 1_000_000_000;

pub fn functions() -> Vec<Function> {
    const FORMATTED: &[&str] = &["xs:anyAtomicType?", "xs:string"];
    const TWO: &[&str] = &["xs:anyAtomicType?"; 2];
    let parsing = |name, result, help, kernel| {
        Function::new(name, FORMATTED, result, help, kernel).optional(1)
    };
    vec![
        parsing(
            "vertq:timestamp",
            "xs:dateTime?",
            "A timestamp in any unambiguous spelling, or in a format of strftime.",
            |mut call| {
                let (runs, moments) = read(&mut call, 0, Some(1), |time| time.moment)?;
                Ok(Sequences::Packed(runs, timestamps(&moments)))
            },
        ),
        parsing("vertq:date", "xs:date?", "Likewise, the day as it is written.", |mut call| {
            let (runs, days) = read(&mut call, 0, Some(1), |time| time.days)?;
            Ok(Sequences::Packed(
                runs,
                Items::Cells(Cells::new(ValueType::Date, Data::Narrow(days))),
            ))
        }),
        Function::new(
            "vertq:from-epoch",
            &["xs:numeric?", "xs:string"],
            "xs:dateTime?",
            "The timestamp so many s, ms, us or ns after the start of 1970 in UTC.",
            from_epoch,
        )
        .optional(1),
        Function::new(
            "vertq:seconds-between",
            TWO,
            "xs:decimal?",
            "The seconds from the first date or timestamp to the second.",
            |call| between(call, seconds),
        ),
        Function::new("vertq:days-between", TWO, "xs:numeric?", "Likewise, the days.", |call| {
            between(call, days)
        }),
    ]
}

fn failure(message: String) -> Error {
    Error::new(ErrorKind::Query, message)
}

/// A part of each row's date or timestamp. An empty text gives none.
fn read<T>(
    call: &mut Call<'_>,
    index: usize,
    format: Option<usize>,
    part: impl Fn(WrittenTime) -> T,
) -> Result<(Runs, Vec<T>)> {
    let (runs, items) = call.take(index).firsts();
    let formats = format.filter(|&at| call.has(at)).map(|at| call.texts(at).take(&runs.owners()));
    if let (Items::Cells(Cells { value_type, data: Data::Narrow(ticks), .. }), None) =
        (&items, &formats)
        && let Some((size, zoned)) = match *value_type {
            ValueType::Date => Some((SECOND * i128::from(SECONDS_PER_DAY), false)),
            ValueType::Timestamp { unit, zoned } => {
                Some((SECOND / i128::from(unit.per_second()), zoned))
            }
            _ => None,
        }
    {
        let time = |&ticks: &i64| {
            let moment = Moment::of_nanoseconds(i128::from(ticks) * size, zoned);
            part(WrittenTime {
                days: moment.seconds.div_euclid(SECONDS_PER_DAY),
                moment,
                has_clock: true,
            })
        };
        return Ok((runs, ticks.iter().map(time).collect()));
    }
    let texts = Coercion::Trimmed.texts(call.environment, items);
    let is_filled: Vec<_> = texts.iter().map(|text| !trim(text).is_empty()).collect();
    let mut values = Vec::with_capacity(texts.len());
    for (at, text) in texts.iter().enumerate().filter(|(at, _)| is_filled[*at]) {
        values.push(part(parse(text, formats.as_ref().map(|formats| &formats[at]))?));
    }
    Ok((if values.len() < texts.len() { runs.filtered(&is_filled) } else { runs }, values))
}

fn parse(text: &str, format: Option<&str>) -> Result<WrittenTime> {
    match format {
        Some(format) => WrittenTime::parse_as(text, format).map_err(|cause| {
            let (text, format) = (excerpt(text), excerpt(format));
            let cause = excerpt(cause.rsplit(": ").next().unwrap_or_default());
            failure(format!("the value '{text}' does not fit the format '{format}': {cause}"))
        }),
        None => WrittenTime::parse(text).ok_or_else(|| {
            let text = excerpt(text);
            failure(format!(
                "the value '{text}' is no unambiguous date or timestamp; give its format, as in `date(x, '%d/%m/%Y')`"
            ))
        }),
    }
}

/// Typed, unless no one type holds them all.
fn timestamps(moments: &[Moment]) -> Items {
    let zoned = moments.first().is_some_and(|first| first.zoned);
    let typed = [TimeUnit::Microsecond, TimeUnit::Nanosecond].into_iter().find_map(|unit| {
        let ticks =
            |moment: &Moment| moment.ticks(unit.per_second()).filter(|_| moment.zoned == zoned);
        let ticks = moments.iter().map(ticks).collect::<Option<_>>()?;
        Some(Items::Cells(Cells::new(ValueType::Timestamp { unit, zoned }, Data::Narrow(ticks))))
    });
    typed.unwrap_or_else(|| {
        Items::Untyped(Texts::build(moments.len(), |at, out| moments[at].write(out)))
    })
}

/// How many decimal places of a second a unit of `from-epoch` is.
pub fn epoch_places(unit: &str) -> Result<u8> {
    let found = ["s", "ms", "us", "ns"].iter().position(|known| *known == unit);
    let unknown =
        || failure(format!("the unit is 's', 'ms', 'us' or 'ns', not '{}'", excerpt(unit)));
    Ok(3 * found.ok_or_else(unknown)? as u8)
}

fn from_epoch(mut call: Call<'_>) -> Result<Sequences> {
    /// From the year 1 to the end of 9999.
    const SECONDS: std::ops::Range<i128> = -62_135_596_800..253_402_300_800;
    let (numbers, units) = (call.numbers(0), call.has(1).then(|| call.texts(1)));
    let is_present: Vec<_> = numbers.iter().map(|number| !number.is_nan()).collect();
    let moment = |row: u32| {
        let (number, unit) =
            (numbers.get(row as usize), units.as_ref().map_or("s", |all| &all[row as usize]));
        let places = epoch_places(unit)?;
        let nanoseconds = match number {
            // A double of today's seconds holds no more than microseconds.
            Number::Float(value) => {
                ((value * 10f64.powi(6 - i32::from(places))).round() as i128).checked_mul(1000)
            }
            Number::Exact { units, scale } => match (scale + places).checked_sub(9) {
                Some(extra) => power_of_ten(extra).map(|divisor| units.div_euclid(divisor)),
                None => number.units_at(9 - places),
            },
        };
        let nanoseconds = nanoseconds.filter(|all| SECONDS.contains(&all.div_euclid(SECOND)));
        nanoseconds.map(|all| Moment::of_nanoseconds(all, true)).ok_or_else(|| {
            failure(format!("{number} {unit} from 1970 is not in the years 1 to 9999; give the unit, as in `from-epoch(x, 'ms')`"))
        })
    };
    let moments: Vec<_> =
        set_indices(&is_present).into_iter().map(moment).collect::<Result<_>>()?;
    Ok(Sequences::Packed(Runs::Single(call.rows).filtered(&is_present), timestamps(&moments)))
}

/// `measure` gets the differences in nanoseconds. A value without a zone counts as UTC.
fn between(mut call: Call<'_>, measure: fn(Vec<i128>) -> Numbers) -> Result<Sequences> {
    let instant = |time: WrittenTime| {
        i128::from(time.moment.seconds) * SECOND + i128::from(time.moment.nanoseconds)
    };
    let (starts, from) = read(&mut call, 0, None, instant)?;
    let (ends, to) = read(&mut call, 1, None, instant)?;
    let difference = |row| Some(to[ends.range(row).next()?] - from[starts.range(row).next()?]);
    let differences: Vec<_> = (0..call.rows).map(difference).collect();
    let runs = Runs::from_lengths(differences.iter().map(|one| usize::from(one.is_some())));
    Ok(Sequences::Packed(
        runs,
        Items::Numbers(measure(differences.into_iter().flatten().collect())),
    ))
}

fn whole(nanoseconds: &[i128], size: i128, scale: u8) -> Option<Numbers> {
    let units = |all: &i128| {
        i64::try_from(all / size).ok().filter(|&units| i128::from(units) * size == *all)
    };
    Some(Numbers::Fixed {
        units: nanoseconds.iter().map(units).collect::<Option<_>>()?,
        scale,
        valid: None,
    })
}

fn seconds(nanoseconds: Vec<i128>) -> Numbers {
    whole(&nanoseconds, SECOND, 0).or_else(|| whole(&nanoseconds, 1000, 6)).unwrap_or_else(|| {
        Numbers::Each(
            nanoseconds.into_iter().map(|units| Number::Exact { units, scale: 9 }).collect(),
        )
    })
}

/// A whole number of days is exact, whatever the other rows have.
fn days(nanoseconds: Vec<i128>) -> Numbers {
    const DAY: i128 = SECOND * SECONDS_PER_DAY as i128;
    let number = |all: &i128| match all % DAY {
        0 => Number::integer(all / DAY),
        _ => Number::Float(*all as f64 / DAY as f64),
    };
    whole(&nanoseconds, DAY, 0)
        .unwrap_or_else(|| Numbers::Each(nanoseconds.iter().map(number).collect()))
}
