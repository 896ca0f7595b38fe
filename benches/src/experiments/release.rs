//! Every case, warm, on this build and on an earlier release. Each runs in a process of its own.

use super::results::{agrees, geometric_mean_of, row};
use crate::peers::{Driver, Failure};
use crate::release::Release;
use crate::report::{Goal, Section, figure, milliseconds};
use crate::session::Session;
use crate::timing::median;
use crate::{Result, process};

/// The ratio is the median of those of so many turns, since the speed of a core can change quickly.
const TURNS: usize = 100;

pub fn run(session: &Session, section: &mut Section) -> Result<()> {
    let Some(tree) = &session.release else {
        section.note("Skipped: give --release.");
        return Ok(());
    };
    let commands = [
        vec![Release::build(tree)?.driver],
        vec![std::env::current_exe()?.into(), process::AS_DRIVER.into()],
    ];
    let (mut rows, mut ratios) = (Vec::new(), Vec::new());
    for (document, cases) in session.files() {
        let mut drivers = commands.each_ref().map(|command| {
            Driver::new(command, document.path.clone(), session.scratch.path(), session.patience)
        });
        for case in cases {
            let failed = |failure: Failure| format!("{}: {failure:?}", case.name);
            let [wanted, got] =
                drivers.each_mut().map(|driver| driver.rows(&case.query).map_err(failed));
            if !agrees(section, &case.name, &got?, &wanted?) {
                continue;
            }
            let mut turns = [Vec::new(), Vec::new()];
            for _ in 0..TURNS {
                for (driver, turns) in drivers.iter_mut().zip(&mut turns) {
                    driver.hold_to_one_core();
                    let samples = driver.time(&case.query, session.seconds / TURNS as f64);
                    turns.push(median(samples.map_err(failed)?));
                }
            }
            let ratio =
                median(turns[1].iter().zip(&turns[0]).map(|(now, then)| now / then).collect());
            let [then, now] = turns.map(median);
            rows.push(row(&case.name, [milliseconds(then), milliseconds(now), figure(ratio)]));
            ratios.push((case.name.clone(), ratio));
        }
    }
    section.table(&["Case (times in ms)", "Release", "Now", "Now ÷ release"], &rows);
    let what = format!("Now ÷ the release, geometric mean of {} cases", ratios.len());
    section.target(&what, Goal::AtMost(1.0), geometric_mean_of(&ratios));
    section.target_for_all("Now ÷ the release, every case", Goal::AtMost(1.2), &ratios);
    Ok(())
}
