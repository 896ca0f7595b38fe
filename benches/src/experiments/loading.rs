//! From XML to a first answer, as a whole process, against pugixml's parse alone.

use super::results::{geometric_mean_of, row};
use crate::Result;
use crate::peers::Peer;
use crate::process::{self, side_by_side};
use crate::report::{Chart, Goal, Section, figure, megabytes, milliseconds};
use crate::session::Session;

pub fn run(session: &Session, section: &mut Section) -> Result<()> {
    let pugixml = Peer::Pugixml.find(session);
    let engines = ["vertq", "pugixml"];
    let title = "vertq's first answer and pugixml's parse, in milliseconds";
    let mut chart = Chart::new(title, &engines);
    let (mut rows, mut leads, mut memory) = (Vec::new(), Vec::new(), None);
    for (document, cases) in session.large_files() {
        let mut commands = vec![process::vertq(&[&"query", &cases[0].query, &document.path])?];
        if let Ok(pugixml) = &pugixml {
            let arguments = ["--parse".into(), document.path.clone().into()];
            commands.push([&pugixml.command[..], &arguments].concat());
        }
        let costs = side_by_side(session.seconds * 12.0, &commands)?;
        let name = format!("{} ({})", document.name, cases[0].name);
        let mut cells = row(&name, [figure(document.megabytes())]);
        for cost in &costs {
            let speed = figure(document.megabytes() / cost.seconds);
            cells.extend([milliseconds(cost.seconds), speed, megabytes(cost.peak_bytes)]);
        }
        cells.resize(2 + 3 * engines.len(), "–".into());
        rows.push(cells);
        chart.add(&name, costs.iter().map(|cost| Some(cost.seconds * 1e3)));
        leads.extend(costs.get(1).map(|theirs| (name, theirs.seconds / costs[0].seconds)));
        if document.name == "xmark" {
            memory = Some(costs[0].peak_bytes / document.bytes as f64);
        }
    }
    section.chart(chart);
    let units = |engine| ["ms", "MB/s", "peak MB"].map(|unit| format!("{engine} {unit}"));
    let head = ["MB".to_owned()].into_iter().chain(engines.into_iter().flat_map(units));
    section.table(&row("File (first query)", head), &rows);
    let what = "pugixml's parse ÷ vertq's first answer, geometric mean";
    section.target(what, Goal::AtLeast(3.0), geometric_mean_of(&leads));
    section.target("Peak memory ÷ file size, XMark", Goal::AtMost(2.5), memory);
    section.note(&match pugixml {
        Ok(pugixml) => format!("pugixml: {}.", pugixml.version),
        Err(why) => why.to_string(),
    });
    Ok(())
}
