//! Moving windows. A row joins each window that it falls into, so every aggregate sees the
//! window's own rows, including those that cannot be added up from parts.

use vertq_functions::operators::{Cast, units_that_pass};
use vertq_functions::vector::{Cells, Data, Sequences};
use vertq_plan::Window;
use vertq_semantic::runs::Runs;
use vertq_values::temporal::{month_of, start_of_month};
use vertq_values::{Comparison, Error, ErrorKind, Number, Result, ValueType};

use crate::context::Context;
use crate::expressions::codes::Coded;

pub fn windows(cx: &Context<'_>, values: Sequences, cast: Cast, window: Window) -> Result<Coded> {
    let Window { key_type, size, step, origin, is_bounded, ticks_per_day } = window;
    let (runs, items) = values.packed(cx.runtime())?;
    let cells = cast.apply(cx.environment, items)?;
    const BYTES_FOR_EACH: usize = 32;
    cx.runtime().check_fits(
        cells.len().saturating_mul((size / step) as usize + 1),
        BYTES_FOR_EACH,
        "rows in windows",
    )?;
    let scale = if let ValueType::Decimal { scale } = key_type { scale } else { 0 };
    let too_large = |number: Number| {
        Error::new(ErrorKind::Query, format!("{number} is too large for this window"))
    };

    let (mut starts, mut offsets, mut own) = (Vec::new(), vec![0], Vec::new());
    for range in runs.ranges() {
        let mut numbers =
            range.map(|index| cells.number(index)).filter(|number| !number.is_nan()).peekable();
        if numbers.peek().is_none() {
            starts.push(None);
        }
        for number in numbers {
            let floor =
                units_that_pass(Comparison::LessOrEqual, number, scale).map(|range| *range.end());
            let floor = floor
                .or((number.to_f64().abs() < 1e-20).then(|| -i128::from(number.to_f64() < 0.0)));
            let floor = floor
                .filter(|units| i64::try_from(*units).is_ok())
                .ok_or_else(|| too_large(number))?;
            let floor =
                ticks_per_day.map_or(floor, |day| month_of((floor as i64).div_euclid(day)).into());
            let lowest = if is_bounded { 0 } else { i128::MIN };
            let (first, last) =
                ((floor - origin - size).div_euclid(step) + 1, (floor - origin).div_euclid(step));
            for index in first.max(lowest)..=last {
                let start = i64::try_from(origin + index * step).ok().and_then(|start| {
                    ticks_per_day.map_or(Some(start), |day| start_of_month(start).checked_mul(day))
                });
                own.push(start.ok_or_else(|| too_large(number))?);
            }
        }
        own.sort_unstable();
        own.dedup();
        starts.extend(own.drain(..).map(Some));
        offsets.push(starts.len() as u32);
    }
    Ok(Coded::new(
        Runs::from_offsets(offsets),
        &Cells::collect(key_type, starts.into_iter(), Data::Narrow),
    ))
}
