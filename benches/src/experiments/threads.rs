//! One thread against two, in loading and in every query.

use std::time::Instant;

use vertq::{Database, LoadOptions, QueryOptions};

use super::results::{agrees, row};
use crate::data::Document;
use crate::report::{Chart, Goal, Section, figure, milliseconds};
use crate::session::{Session, open};
use crate::timing::{ROUNDS, median, side_by_side};
use crate::{Result, engine};

/// Most small queries take the same route on two threads, and so differ only by noise.
const NO_SLOWER: f64 = 0.95;

pub fn run(session: &Session, section: &mut Section) -> Result<()> {
    let mut loads = Vec::new();
    for (document, _) in session.large_files() {
        loads.push((format!("load {}", document.name), load_times(document)?));
    }
    let mut queries = Vec::new();
    for (document, cases) in session.files() {
        let database = open(document)?;
        for case in cases {
            let options = [1, 2].map(|threads| QueryOptions::new().threads(threads));
            let [one, two] =
                options.each_ref().map(|with| engine::rows(&database, &case.query, with));
            if agrees(section, &format!("two threads on {}", case.name), &two?, &one?) {
                let tasks = options.map(|options| engine::task(&database, &case.query, options));
                queries.push((case.name.clone(), side_by_side(session.seconds, tasks.into())?));
            }
        }
    }

    let series = ["One thread", "Two threads"];
    let mut chart = Chart::new("One thread and two, in milliseconds", &series);
    let mut rows = Vec::new();
    let [loads, queries] = [loads, queries].map(|lines| {
        let gain = |(name, times): (String, Vec<f64>)| {
            let gain = times[0] / times[1];
            chart.add_seconds(&name, &times);
            rows.push(row(&name, [milliseconds(times[0]), milliseconds(times[1]), figure(gain)]));
            (name, gain)
        };
        lines.into_iter().map(gain).collect::<Vec<_>>()
    });
    section.chart(chart);
    section.table(&["Work (times in ms)", series[0], series[1], "One ÷ two"], &rows);
    section.target_for_all("One thread ÷ two, loading", Goal::AtLeast(1.8), &loads);
    let what = "One thread ÷ two, every query, allowing 5% for noise";
    section.target_for_all(what, Goal::AtLeast(NO_SLOWER), &queries);
    Ok(())
}

/// The median seconds with one thread and with two. Freeing the database is not timed.
fn load_times(document: &Document) -> Result<Vec<f64>> {
    let mut samples = [Vec::new(), Vec::new()];
    for _ in 0..3 * ROUNDS {
        for (threads, samples) in (1..).zip(&mut samples) {
            let (options, started) = (LoadOptions::new().threads(threads), Instant::now());
            let _database = Database::open_with([document.path.as_path()], &options)?;
            samples.push(started.elapsed().as_secs_f64());
        }
    }
    Ok(samples.map(median).into())
}
