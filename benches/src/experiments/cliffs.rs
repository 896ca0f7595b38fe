//! Queries whose plain evaluation costs the square of the data, or walks node by node: their time
//! beside that of a load, and on ten times the data.

use std::time::Instant;

use vertq::QueryOptions;
use vertq_bench_data::Kind;

use super::results::row;
use crate::release::Release;
use crate::report::{Goal, Section, figure, milliseconds};
use crate::session::{Session, open};
use crate::timing::{median, side_by_side};
use crate::{Result, engine, process, workload};

const FIRST_RUNS: usize = 3;

pub fn run(session: &Session, section: &mut Section) -> Result<()> {
    let document = session.document_like(Kind::Xmark)?;
    let arguments: [&dyn AsRef<_>; 3] = [&"explain", &"count(/*)", &document.path];
    let mut load = process::vertq(&arguments)?;
    if let Some(tree) = &session.release {
        load.splice(..2, [Release::build(tree)?.command]);
    }
    let load = process::side_by_side(session.seconds, &[load])?[0].seconds;
    let whose = if session.release.is_some() { "The release" } else { "This build" };
    section.note(&format!(
        "{whose} loads {} MB of XMark in {} ms.",
        figure(document.megabytes()),
        milliseconds(load)
    ));

    let databases = [open(&document)?, open(&session.enlarged(&document, 10)?)?];
    let (mut rows, mut shares, mut growths) = (Vec::new(), Vec::new(), Vec::new());
    for case in workload::cliffs()? {
        // The first query on a database also builds the indexes that it needs.
        let first_run = |_| -> Result<f64> {
            let database = open(&document)?;
            let (mut task, started) =
                (engine::task(&database, &case.query, QueryOptions::new()), Instant::now());
            task().map(|()| started.elapsed().as_secs_f64())
        };
        let first = median((0..FIRST_RUNS).map(first_run).collect::<Result<_>>()?);
        let tasks =
            databases.iter().map(|data| engine::task(data, &case.query, QueryOptions::new()));
        let warm = side_by_side(session.seconds, tasks.collect())?;
        let (share, growth) = (first / load, warm[1] / warm[0]);
        let times =
            [milliseconds(first), figure(share), milliseconds(warm[0]), milliseconds(warm[1])];
        rows.push(row(&case.name, times.into_iter().chain([figure(growth)])));
        shares.push((case.name.clone(), share));
        growths.push((case.name, growth));
    }
    section.table(
        &["Query (times in ms)", "First run", "First ÷ load", "Warm", "Warm, 10×", "Growth"],
        &rows,
    );
    section.target_for_all("A cliff's first run ÷ the load", Goal::AtMost(0.5), &shares);
    section.target_for_all(
        "A cliff's time growth for ten times the data",
        Goal::AtMost(15.0),
        &growths,
    );
    Ok(())
}
