//! Ten times the data: the time and memory of loading and of every case.

use vertq::{Database, QueryOptions};

use super::results::row;
use crate::report::{Chart, Goal, Section, figure, megabytes, milliseconds};
use crate::session::{Session, open};
use crate::timing::side_by_side;
use crate::{Result, engine, heap, process};

/// Each figure for the document as it is, and for ten times as much.
struct Line {
    name: String,
    is_join: bool,
    rows: Option<[usize; 2]>,
    seconds: [f64; 2],
    /// What the load needs at its peak.
    load_bytes: [f64; 2],
    /// What the query adds to that.
    query_bytes: [f64; 2],
}

pub fn run(session: &Session, section: &mut Section) -> Result<()> {
    let mut lines = Vec::new();
    for (document, cases) in session.files() {
        eprintln!("  {}", document.name);
        let sizes = [document, &session.enlarged(document, 10)?];
        // Unlike `query`, this keeps every node.
        let load = |at: usize| {
            process::vertq(&[&"explain", &"/*", &sizes[at].path, &"--no-run", &"--memory=1TB"])
        };
        let costs = process::side_by_side(session.seconds, &[load(0)?, load(1)?])?;
        let load_bytes = [0, 1].map(|at| costs[at].peak_bytes);
        let (name, seconds) =
            (format!("load {}", document.name), [0, 1].map(|at| costs[at].seconds));
        let query_bytes = [0.0; 2];
        lines.push(Line { name, is_join: false, rows: None, seconds, load_bytes, query_bytes });

        let databases = [open(sizes[0])?, open(sizes[1])?];
        for case in cases {
            let tasks =
                databases.iter().map(|data| engine::task(data, &case.query, QueryOptions::new()));
            let times = side_by_side(session.seconds, tasks.collect())?;
            let (small, large) =
                (weigh(&databases[0], &case.query)?, weigh(&databases[1], &case.query)?);
            lines.push(Line {
                name: case.name.clone(),
                is_join: case.is_join(),
                rows: Some([small.0, large.0]),
                seconds: [times[0], times[1]],
                load_bytes,
                query_bytes: [small.1, large.1],
            });
        }
    }
    tabulate(&lines, section);
    Ok(())
}

/// The rows of a query, and the heap that it needs.
fn weigh(database: &Database, query: &str) -> Result<(usize, f64)> {
    let mut rows = 0;
    let bytes = heap::peak(|| {
        rows = database.query(query)?.rows();
        Ok(())
    })?;
    Ok((rows, bytes))
}

fn tabulate(lines: &[Line], section: &mut Section) {
    let mut chart = Chart::new("Growth with ten times the data, as a factor", &["Time", "Memory"]);
    let (mut rows, mut times, mut memories) = (Vec::new(), Vec::new(), Vec::new());
    let mut joins = Vec::new();
    for line in lines {
        let time = line.seconds[1] / line.seconds[0];
        let total = |at: usize| line.load_bytes[at] + line.query_bytes[at];
        let memory = total(1) / total(0);
        let (counts, bytes) = match line.rows {
            Some(counts) => (counts.map(|count| count.to_string()), line.query_bytes),
            None => (["–"; 2].map(String::from), line.load_bytes),
        };
        let cells = counts.into_iter().chain(line.seconds.map(milliseconds)).chain([figure(time)]);
        rows.push(row(&line.name, cells.chain(bytes.map(megabytes)).chain([figure(memory)])));
        chart.add(&line.name, [Some(time), Some(memory)]);
        times.push((line.name.clone(), time));
        joins.extend(line.is_join.then(|| (line.name.clone(), time)));
        memories.push((line.name.clone(), memory));
    }
    section.chart(chart);
    let head = [
        ["Work", "Rows", "Rows, 10×"],
        ["ms", "ms, 10×", "Time growth"],
        ["Own MB", "Own MB, 10×", "Memory growth, load included"],
    ];
    section.table(head.as_flattened(), &rows);
    section.target_for_all("Time growth for ten times the data", Goal::AtMost(12.0), &times);
    section.target_for_all("Time growth of the joins alone", Goal::AtMost(12.0), &joins);
    section.target_for_all("Memory growth for ten times the data", Goal::AtMost(12.0), &memories);
}
