//! Warm queries against BaseX, Saxon, pugixml and DuckDB.

use std::path::{Path, PathBuf};

use vertq::{Database, Format, QueryOptions, Writer};

use super::results::{geometric_mean_of, row};
use crate::peers::{Driver, Failure, Installed, Peer};
use crate::report::{Chart, Goal, Section, figure, milliseconds};
use crate::rows::{Value, difference};
use crate::session::{Session, open};
use crate::timing::{geometric_mean, median, side_by_side};
use crate::workload::Case;
use crate::{Result, engine};

const FEWEST_RUNS: usize = 3;

/// One case on all engines.
struct Line<'a> {
    case: &'a Case,
    rows: Vec<Value>,
    vertq: f64,
    /// Median seconds, by [`Peer`]; nothing for a peer that was not asked.
    peers: [Option<std::result::Result<f64, Failure>>; 4],
}

impl Line<'_> {
    fn seconds(&self, peer: Peer) -> Option<f64> {
        self.peers[peer as usize].clone()?.ok()
    }

    /// The best of the XML engines. One that timed out took at least `patience`.
    fn fastest(&self, patience: f64) -> Option<f64> {
        let at_least = |peer: Peer| match self.peers[peer as usize] {
            Some(Err(Failure::TooSlow)) => Some(patience),
            _ => self.seconds(peer),
        };
        [Peer::Basex, Peer::Saxon, Peer::Pugixml].into_iter().filter_map(at_least).reduce(f64::min)
    }
}

pub fn run(session: &Session, section: &mut Section) -> Result<()> {
    let found = Peer::ALL.map(|peer| peer.find(session));
    let installed: Vec<_> = found.iter().flatten().collect();
    let mut all = Vec::new();
    for (document, cases) in session.files() {
        eprintln!("  {}", document.name);
        let database = open(document)?;
        let mut lines = Vec::new();
        for case in cases {
            let rows = engine::rows(&database, &case.query, &QueryOptions::new())?;
            let task = engine::task(&database, &case.query, QueryOptions::new());
            let vertq = side_by_side(session.seconds, vec![task])?[0];
            lines.push(Line { case, rows, vertq, peers: Default::default() });
        }
        let xml = document.self_contained(session.scratch.path())?;
        for peer in &installed {
            ask_all(session, peer, &database, &xml, &mut lines)?;
        }
        all.extend(lines);
    }
    tabulate(session, &all, section);
    set_targets(session, &all, section);
    for peer in found {
        section.note(&match peer {
            Ok(Installed { peer, version, .. }) => format!("{}: {version}.", peer.name()),
            Err(why) => why.to_string(),
        });
    }
    Ok(())
}

/// Runs one process for the file or, for DuckDB, one for each table made from it.
fn ask_all(
    session: &Session,
    installed: &Installed,
    database: &Database,
    xml: &Path,
    lines: &mut [Line<'_>],
) -> Result<()> {
    let peer = installed.peer;
    let table = |case: &Case| case.forms.table.clone().filter(|_| peer == Peer::Duckdb);
    let mut asked: Vec<_> =
        lines.iter_mut().filter_map(|line| Some((peer.form(line.case)?, line))).collect();
    asked.sort_by_key(|(_, line)| table(line.case));
    for batch in asked.chunk_by_mut(|a, b| table(a.1.case) == table(b.1.case)) {
        let data = match table(batch[0].1.case) {
            Some(query) => export(database, &query, session.scratch.path())?,
            None => xml.into(),
        };
        let mut driver =
            Driver::new(&installed.command, data, session.scratch.path(), session.patience);
        // A timeout restarts the peer, cold, so all checks come before the warm-up.
        let mut check = |form: &str, rows: &[Value]| {
            difference(&driver.rows(form)?, rows).map_or(Ok(()), |how| Err(Failure::Error(how)))
        };
        let mut checks: Vec<_> = batch.iter().map(|(form, line)| check(form, &line.rows)).collect();
        // All cases warm up before any is timed, which lets the JVM compile what they share.
        let warm_up = session.seconds * if peer == Peer::Basex { 3.0 } else { 0.5 };
        for ((form, _), check) in batch.iter().zip(&mut checks).filter(|(_, check)| check.is_ok()) {
            *check = driver.time(form, warm_up).map(drop);
        }
        for ((form, line), check) in batch.iter_mut().zip(checks) {
            line.peers[peer as usize] = Some(check.and_then(|()| {
                let mut samples = Vec::new();
                while samples.len() < FEWEST_RUNS {
                    samples.extend(driver.time(form, session.seconds)?);
                }
                Ok(median(samples))
            }));
        }
    }
    Ok(())
}

fn export(database: &Database, query: &str, folder: &Path) -> Result<PathBuf> {
    let (answer, path) = (database.query(query)?, folder.join("table.parquet"));
    let mut writer = Writer::create(&path, Format::Parquet, answer.schema().clone())?;
    answer.batches().iter().try_for_each(|batch| writer.write(batch))?;
    writer.finish()?;
    Ok(path)
}

fn tabulate(session: &Session, lines: &[Line<'_>], section: &mut Section) {
    let engines = [&["vertq"][..], &Peer::ALL.map(Peer::name)].concat();
    let mut chart = Chart::new("Warm queries, in milliseconds", &engines);
    let mut rows = Vec::new();
    for line in lines {
        let name = &line.case.name;
        let mut cells = row(name, [line.rows.len().to_string(), milliseconds(line.vertq)]);
        for peer in Peer::ALL {
            cells.push(match &line.peers[peer as usize] {
                None | Some(Err(Failure::Inexpressible)) => "–".into(),
                Some(Ok(seconds)) => milliseconds(*seconds),
                Some(Err(Failure::TooSlow)) => format!("> {}", milliseconds(session.patience)),
                Some(Err(Failure::Error(cause))) => {
                    section.fault(format!("{} on {name}: {cause}", peer.name()));
                    "fault".into()
                }
            });
        }
        let lead =
            |theirs: Option<f64>| theirs.map_or("–".into(), |time| figure(time / line.vertq));
        cells.extend([line.fastest(session.patience), line.seconds(Peer::Duckdb)].map(lead));
        rows.push(cells);
        let times = [Some(line.vertq)].into_iter().chain(Peer::ALL.map(|peer| line.seconds(peer)));
        chart.add(name, times.map(|seconds| seconds.map(|seconds| seconds * 1e3)));
    }
    section.chart(chart);
    let leads = ["Fastest XML peer ÷ vertq", "DuckDB ÷ vertq"];
    let head = [&["Case (times in ms)", "Rows"][..], &engines, &leads];
    section.table(&head.concat(), &rows);
    let compared = || lines.iter().filter_map(|line| Some((line, line.fastest(session.patience)?)));
    let ours = geometric_mean(compared().map(|(line, _)| line.vertq));
    if let Some((ours, theirs)) = ours.zip(geometric_mean(compared().map(|(_, fastest)| fastest))) {
        let (ours, theirs) = (milliseconds(ours), milliseconds(theirs));
        section
            .note(&format!("Geometric means: vertq {ours} ms, the fastest XML peer {theirs} ms."));
    }
}

fn set_targets(session: &Session, lines: &[Line<'_>], section: &mut Section) {
    let leads = |over: &dyn Fn(&Line<'_>) -> Option<f64>| -> Vec<(String, f64)> {
        let lead = |line: &Line<'_>| Some((line.case.name.clone(), over(line)? / line.vertq));
        lines.iter().filter_map(lead).collect()
    };
    let all = leads(&|line| line.fastest(session.patience));
    let what = format!("Fastest XML peer ÷ vertq, geometric mean of {} cases", all.len());
    section.target(&what, Goal::AtLeast(60.0), geometric_mean_of(&all));
    section.target_for_all("Fastest XML peer ÷ vertq, every case", Goal::AtLeast(3.0), &all);

    let twigs = leads(&|line| line.seconds(Peer::Pugixml).filter(|_| line.case.suite == "twig"));
    let what = format!("pugixml ÷ vertq, geometric mean of {} twigs", twigs.len());
    section.target(&what, Goal::AtLeast(20.0), geometric_mean_of(&twigs));
    let point = twigs.iter().find(|(name, _)| name == "point").map(|(_, lead)| *lead);
    section.target("pugixml ÷ vertq, point query", Goal::AtLeast(200.0), point);
    let flat = leads(&|line| line.seconds(Peer::Duckdb).filter(|_| line.case.is_flat_grouping()));
    section.target_for_all("DuckDB ÷ vertq, every flat grouping", Goal::AtLeast(1.0), &flat);
    if let Some(line) = lines.iter().find(|line| line.case.name == "join-three") {
        section.target("join-three, in milliseconds", Goal::AtMost(5.0), Some(line.vertq * 1e3));
    }
}
