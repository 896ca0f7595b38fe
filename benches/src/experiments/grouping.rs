//! The thesis's Figure 5.13: one to six grouping levels, at each table level.

use super::results::{agrees, geometric_mean_of, row};
use crate::Result;
use crate::engine::{self, LEVELS, at_level};
use crate::report::{Chart, Goal, Section, figure, milliseconds};
use crate::session::{Session, open};
use crate::studies::GROUPINGS;
use crate::timing::side_by_side;

pub fn run(session: &Session, section: &mut Section) -> Result<()> {
    // Optimisation 3 needs a declared relationship, and these documents have none.
    let levels = &LEVELS.map(|(name, _)| name)[..3];
    let mut chart = Chart::new("Grouping levels, in milliseconds", levels);
    let (mut rows, mut gains) = (Vec::new(), Vec::new());
    for grouping in &GROUPINGS {
        let database = open(&session.document_like(grouping.kind)?)?;
        for depth in 1..=grouping.keys.len() {
            let name = format!("{}, depth {depth}", grouping.kind.name());
            let query = grouping.query(depth);
            let wanted = engine::rows(&database, &query, &at_level(0))?;
            for (level, level_name) in levels.iter().enumerate().skip(1) {
                let got = engine::rows(&database, &query, &at_level(level))?;
                agrees(section, &format!("{level_name} on {name}"), &got, &wanted);
            }
            let tasks =
                (0..levels.len()).map(|level| engine::task(&database, &query, at_level(level)));
            let times = side_by_side(session.seconds / 2.0, tasks.collect())?;
            chart.add_seconds(&name, &times);
            let gain = times[0] / times[2];
            rows.push(row(&name, times.into_iter().map(milliseconds).chain([figure(gain)])));
            gains.push((name, gain));
        }
    }
    section.chart(chart);
    section.table(&[&["Grouping (times in ms)"][..], levels, &["VERT ÷ Opt 2"]].concat(), &rows);
    let what = format!("VERT ÷ Opt 2, geometric mean of {} groupings", gains.len());
    section.target(&what, Goal::AtLeast(1.0), geometric_mean_of(&gains));
    Ok(())
}
