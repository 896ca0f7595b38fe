//! The thesis's Figure 3.18: TwigStack against VERT and its optimisations.

use std::fs;
use std::hint::black_box;

use vertq::{Database, LoadOptions};
use vertq_bench_data::Kind;

use super::results::{agrees, geometric_mean_of, row};
use crate::Result;
use crate::data::Document;
use crate::engine::{self, LEVELS, at_level};
use crate::report::{Chart, Goal, Section, figure, milliseconds};
use crate::rows::Value;
use crate::session::{Session, open};
use crate::studies::{RELATIONSHIP_QUERY, RELATIONSHIP_SEMANTICS};
use crate::timing::{Task, geometric_mean, side_by_side};
use crate::twigstack::Index;

const RELATIONSHIP: &str = "relationship";

/// A query's name, and the seconds of TwigStack and of each level.
type Line = (String, Vec<f64>);

pub fn run(session: &Session, section: &mut Section) -> Result<()> {
    let (mut thesis, mut others) = (Vec::new(), Vec::new());
    for (document, cases) in session.files() {
        let (index, database) = (index(session, document)?, open(document)?);
        for case in cases {
            match index.query(&case.query) {
                Ok(_) => {
                    let line =
                        compare(session, section, &index, &database, &case.name, &case.query);
                    if case.is_from_thesis() { &mut thesis } else { &mut others }.extend(line?);
                }
                Err(why) if case.is_from_thesis() => section.fault(format!("{}: {why}", case.name)),
                Err(_) => {}
            }
        }
    }
    match relationship(session, section) {
        Ok(line) => others.extend(line),
        Err(error) => section.fault(format!("relationship: {error}")),
    }

    let lead = |times: &[f64]| times[0] / times[LEVELS.len()];
    let engines = [&["TwigStack"][..], &LEVELS.map(|(name, _)| name)].concat();
    let mut chart = Chart::new("TwigStack and the table levels, in milliseconds", &engines);
    for (first, lines) in [("Thesis query (ms)", &thesis), ("Other twig (ms)", &others)] {
        let mut rows = Vec::new();
        for (name, times) in lines {
            chart.add_seconds(name, times);
            let cells = times.iter().map(|&seconds| milliseconds(seconds));
            rows.push(row(name, cells.chain([figure(lead(times))])));
        }
        section.table(&[&[first][..], &engines, &["TwigStack ÷ Opt 3"]].concat(), &rows);
    }
    section.chart(chart);
    let leads: Vec<_> = thesis.iter().map(|(name, times)| (name.clone(), lead(times))).collect();
    let what = format!("TwigStack ÷ vertq, geometric mean of {} thesis queries", leads.len());
    section.target(&what, Goal::AtLeast(10.0), geometric_mean_of(&leads));
    section.target_for_all("TwigStack ÷ vertq, every thesis query", Goal::AtLeast(1.0), &leads);
    // After TwigStack's, the times are those of VERT and of optimisations 1 to 3.
    let gain = geometric_mean(thesis.iter().map(|(_, times)| times[1] / times[3]));
    section.target("VERT ÷ Opt 2, geometric mean of the thesis queries", Goal::AtLeast(1.0), gain);
    let related = others.iter().find(|(name, _)| name == RELATIONSHIP);
    let gain = related.map(|(_, times)| times[3] / times[4]);
    section.target("Opt 2 ÷ Opt 3, on a declared relationship", Goal::AtLeast(1.0), gain);
    Ok(())
}

pub fn index(session: &Session, document: &Document) -> Result<Index> {
    let xml = fs::read_to_string(document.self_contained(session.scratch.path())?)?;
    crate::about(&document.path, Index::new(&xml))
}

/// Optimisation 3 needs a declared relationship, which only the generated bookshops have.
fn relationship(session: &Session, section: &mut Section) -> Result<Option<Line>> {
    let document = Document::generate(Kind::Branches, session.scale, session.scratch.path())?;
    let semantics = session.scratch.path().join("branches.toml");
    fs::write(&semantics, RELATIONSHIP_SEMANTICS)?;
    let options = LoadOptions::new().semantics(semantics);
    let database = Database::open_with([document.path.as_path()], &options)?;
    let plan = database.explain(&vertq::Query::parse(RELATIONSHIP_QUERY)?, &at_level(3))?;
    if !plan.contains(LEVELS[3].1.name()) {
        return Err("the plan uses no relationship table".into());
    }
    let index = index(session, &document)?;
    compare(session, section, &index, &database, RELATIONSHIP, RELATIONSHIP_QUERY)
}

/// Nothing if the rows differ.
fn compare(
    session: &Session,
    section: &mut Section,
    index: &Index,
    database: &Database,
    name: &str,
    query: &str,
) -> Result<Option<Line>> {
    let baseline: Vec<_> = index.query(query)?.into_iter().map(Value::text).collect();
    let mut buffer = String::new();
    let mut tasks: Vec<Task> = vec![Box::new(move || {
        buffer.clear();
        buffer.extend(index.query(query)?);
        black_box(&buffer);
        Ok(())
    })];
    for (level, (level_name, _)) in LEVELS.iter().enumerate() {
        let rows = engine::rows(database, query, &at_level(level))?;
        if !agrees(section, &format!("TwigStack against {level_name} on {name}"), &baseline, &rows)
        {
            return Ok(None);
        }
        tasks.push(engine::task(database, query, at_level(level)));
    }
    Ok(Some((name.into(), side_by_side(session.seconds / 2.0, tasks)?)))
}
