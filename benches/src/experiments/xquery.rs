//! XQuery: the cases beside their twig queries, and whole queries beside BaseX and Saxon.

use vertq::{Database, QueryOptions, XQuery};
use vertq_bench_data::Kind;

use super::results::{agrees, geometric_mean_of, row};
use crate::peers::{Driver, Failure, Peer};
use crate::report::{Goal, Section, figure, milliseconds};
use crate::rows::Value;
use crate::session::{Session, open};
use crate::timing::{Task, median, side_by_side};
use crate::workload::{self, Case};
use crate::{Result, engine};

const PEERS: [Peer; 2] = [Peer::Basex, Peer::Saxon];
const FEWEST_RUNS: usize = 3;
/// XMark's joins, and the scan that they are held against.
const JOINS: [&str; 5] = ["q8", "q9", "q10", "q11", "q12"];
const SCAN: &str = "q14";

fn serialized(database: &Database, query: &str) -> Result<String> {
    Ok(database.evaluate(&XQuery::parse(query)?, &QueryOptions::new())?.to_text()?)
}

pub fn run_twins(session: &Session, section: &mut Section) -> Result<()> {
    let (mut rows, mut ratios) = (Vec::new(), Vec::new());
    for (document, cases) in session.files() {
        let database = open(document)?;
        for case in cases {
            let twin = case.forms.xquery.as_ref().unwrap_or(&case.query);
            let as_json = format!(
                "serialize(array {{ ({twin}) ! (if (. instance of node()) then string() else .) }}, map {{ 'method': 'json' }})"
            );
            let json =
                serialized(&database, &format!("declare option output:method 'text'; {as_json}"))?;
            let wanted = engine::rows(&database, &case.query, &QueryOptions::new())?;
            if !agrees(section, &case.name, &serde_json::from_str::<Vec<Value>>(&json)?, &wanted) {
                continue;
            }
            let (database, mut buffer) = (&database, Vec::new());
            let in_xquery: Task<'_> = Box::new(move || {
                engine::read_values(&database.xquery(twin)?, &mut buffer);
                Ok(())
            });
            let tasks = vec![engine::task(database, &case.query, QueryOptions::new()), in_xquery];
            let times = side_by_side(session.seconds, tasks)?;
            let ratio = times[1] / times[0];
            rows.push(row(
                &case.name,
                [milliseconds(times[0]), milliseconds(times[1]), figure(ratio)],
            ));
            ratios.push((case.name.clone(), ratio));
        }
    }
    section.table(&["Case (times in ms)", "Twig", "XQuery", "XQuery ÷ twig"], &rows);
    let what = format!("XQuery ÷ the twig language, geometric mean of {} cases", ratios.len());
    section.target(&what, Goal::AtMost(2.0), geometric_mean_of(&ratios));
    section.target_for_all("XQuery ÷ the twig language, every case", Goal::AtMost(2.0), &ratios);
    Ok(())
}

struct Line {
    case: Case,
    content: String,
    vertq: f64,
    /// As in [`PEERS`]. One that ran out of patience counts as having taken just that long.
    peers: [Option<f64>; 2],
}

pub fn run_peers(session: &Session, section: &mut Section) -> Result<()> {
    let document = session.document_like(Kind::Xmark)?;
    let (database, mut lines) = (open(&document)?, Vec::new());
    for case in session.xqueries.iter().cloned().chain(workload::recursion()?) {
        let content = content_of(&serialized(&database, &case.query)?)?;
        let task: Task<'_> = Box::new(|| serialized(&database, &case.query).map(drop));
        let vertq = side_by_side(session.seconds, vec![task])?[0];
        lines.push(Line { case, content, vertq, peers: [None; 2] });
    }
    let xml = document.self_contained(session.scratch.path())?;
    for (index, peer) in PEERS.into_iter().enumerate() {
        let mut installed = match peer.find(session) {
            Ok(installed) => installed,
            Err(why) => {
                section.note(&why.to_string());
                continue;
            }
        };
        installed.command.push("--serialize".into());
        let mut driver =
            Driver::new(&installed.command, xml.clone(), session.scratch.path(), session.patience);
        // A timeout restarts the peer, cold, so all checks come before the warm-up.
        let mut answered = Vec::new();
        for line in &mut lines {
            match driver.text(&line.case.query) {
                Ok(text) if content_of(&text)? == line.content => answered.push(line),
                Ok(_) => {
                    section.fault(format!("{} on {}: another result", peer.name(), line.case.name))
                }
                Err(Failure::TooSlow) => line.peers[index] = Some(session.patience),
                Err(failure) => {
                    section.fault(format!("{} on {}: {failure:?}", peer.name(), line.case.name))
                }
            }
        }
        for is_warm in [false, true] {
            for line in &mut answered {
                let mut samples = Vec::new();
                while samples.len() < if is_warm { FEWEST_RUNS } else { 1 } {
                    samples.extend(
                        driver
                            .time(&line.case.query, session.seconds)
                            .unwrap_or(vec![session.patience]),
                    );
                }
                line.peers[index] = Some(median(samples));
            }
        }
    }
    tabulate(session, &lines, section);
    Ok(())
}

/// What serializers agree on: the elements, attributes and text, without whitespace.
fn content_of(xml: &str) -> Result<String> {
    let wrapped = format!(
        "<all>{}</all>",
        xml.strip_prefix("<?xml")
            .and_then(|rest| rest.split_once("?>"))
            .map_or(xml, |parts| parts.1)
    );
    let mut content = String::new();
    for node in roxmltree::Document::parse(&wrapped)?.descendants() {
        content.extend(
            node.text().filter(|_| node.is_text()).into_iter().flat_map(str::split_whitespace),
        );
        content.push_str(node.tag_name().name());
        content
            .extend(node.attributes().flat_map(|attribute| [attribute.name(), attribute.value()]));
    }
    Ok(content)
}

fn tabulate(session: &Session, lines: &[Line], section: &mut Section) {
    let fastest = |line: &Line| line.peers.into_iter().flatten().reduce(f64::min);
    let shown = |seconds: Option<f64>| match seconds {
        Some(seconds) if seconds == session.patience => format!("> {}", milliseconds(seconds)),
        other => other.map_or("–".into(), milliseconds),
    };
    let cells = |line: &Line| {
        let lead = fastest(line).map_or("–".into(), |theirs| figure(theirs / line.vertq));
        row(
            &line.case.name,
            [milliseconds(line.vertq), shown(line.peers[0]), shown(line.peers[1]), lead],
        )
    };
    let head = ["Query (times in ms)", "vertq", "BaseX", "Saxon", "Faster peer ÷ vertq"];
    section.table(&head, &lines.iter().map(cells).collect::<Vec<_>>());

    let (given, recursive) = lines.split_at(session.xqueries.len());
    let ratios = |lines: &[Line], ratio: &dyn Fn(&Line) -> Option<f64>| -> Vec<_> {
        lines.iter().filter_map(|line| Some((line.case.name.clone(), ratio(line)?))).collect()
    };
    let leads = ratios(given, &|line| Some(fastest(line)? / line.vertq));
    let what = format!(
        "The faster of BaseX and Saxon ÷ vertq, geometric mean of {} XQueries",
        leads.len()
    );
    section.target(&what, Goal::AtLeast(30.0), geometric_mean_of(&leads));
    section.target_for_all(
        "The faster of BaseX and Saxon ÷ vertq, every XQuery",
        Goal::AtLeast(1.0),
        &leads,
    );
    let scan = given.iter().find(|line| line.case.name == SCAN).and_then(|line| line.peers[0]);
    let joins =
        ratios(given, &|line| JOINS.contains(&&*line.case.name).then_some(line.vertq / scan?));
    section.target_for_all("XMark's joins ÷ BaseX's scan in q14", Goal::AtMost(1.0), &joins);
    let lags = ratios(recursive, &|line| Some(line.vertq / line.peers[1]?));
    section.target_for_all(
        "vertq ÷ Saxon, recursion and folds on one row",
        Goal::AtMost(3.0),
        &lags,
    );
}
