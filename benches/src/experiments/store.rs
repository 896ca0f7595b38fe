//! The store on disk: its size, loading in bounded memory, and opening without reading it all.

use std::fs;
use std::path::{Path, PathBuf};

use vertq::{Database, QueryOptions};

use super::results::{agrees, row};
use crate::data::Document;
use crate::process::{self, Cost};
use crate::report::{Chart, Goal, Section, figure, megabytes, milliseconds};
use crate::rows::Value;
use crate::session::{Session, open};
use crate::{Result, engine};

const LOADS: usize = 3;

struct Store {
    name: String,
    path: PathBuf,
    load: Cost,
    xml_bytes: f64,
    bytes: f64,
}

pub fn run(session: &Session, section: &mut Section) -> Result<()> {
    let files = session.large_files();
    let mut stores = Vec::new();
    for (document, cases) in &files {
        let store = load(session, document, document.name.clone(), LOADS)?;
        let (stored, direct) = (Database::open(store.path.as_path())?, open(document)?);
        for case in cases {
            let rows = |database| engine::rows(database, &case.query, &QueryOptions::new());
            agrees(
                section,
                &format!("the store on {}", case.name),
                &rows(&stored)?,
                &rows(&direct)?,
            );
        }
        stores.push(store);
    }
    let share = |store: &Store| (store.name.clone(), store.bytes / store.xml_bytes);
    let shares: Vec<_> = stores.iter().map(share).collect();
    section.target_for_all("Store size ÷ XML size", Goal::AtMost(1.2), &shares);

    let (document, cases) = files.first().ok_or("there is no file")?;
    let small = &stores[0];
    let large = load_copies(session, section, document, 10, LOADS)?;
    let what = format!("Peak MB to load {} MB into a store", megabytes(large.xml_bytes));
    section.target(&what, Goal::AtMost(512.0), Some(large.load.peak_bytes / 1e6));
    let growth = large.load.seconds / small.load.seconds;
    section.target(
        "Store load time growth for ten times the data",
        Goal::AtMost(12.0),
        Some(growth),
    );
    tabulate(stores.iter().chain([&large]), section);

    let point = cases.iter().find(|case| case.name == "point").unwrap_or(&cases[0]);
    let ask = |store: &Store| process::vertq(&[&"query", &point.query, &store.path]);
    let costs = process::side_by_side(session.seconds * 8.0, &[ask(small)?, ask(&large)?])?;
    let line = |(store, cost): (&Store, &Cost)| {
        row(&store.name, [milliseconds(cost.seconds), megabytes(cost.peak_bytes)])
    };
    let rows: Vec<_> = [small, &large].into_iter().zip(&costs).map(line).collect();
    section.table(&[format!("Whole process for {}", point.name).as_str(), "ms", "Peak MB"], &rows);
    let what = format!("Whole process for {}, large store ÷ small", point.name);
    section.target(&what, Goal::AtMost(2.0), Some(costs[1].seconds / costs[0].seconds));
    Ok(())
}

/// One document past the 4 GiB at which 32-bit offsets wrap, loaded once.
pub fn run_huge(session: &Session, section: &mut Section) -> Result<()> {
    let (document, _) = *session.large_files().first().ok_or("there is no file")?;
    let copies = (session.huge_bytes / document.bytes as f64).ceil() as usize;
    let store = load_copies(session, section, document, copies, 1)?;
    let what = "GiB of XML in one document, loaded with the right counts";
    let gibibytes = section.faults.is_empty().then(|| store.xml_bytes / f64::from(1 << 30));
    section.target(what, Goal::AtLeast(4.0), gibibytes);
    tabulate([&store].into_iter(), section);
    Ok(())
}

/// Loads copies of a document under one root, and checks the store against roxmltree's reading
/// of the original.
fn load_copies(
    session: &Session,
    section: &mut Section,
    document: &Document,
    copies: usize,
    loads: usize,
) -> Result<Store> {
    let name = format!("{}, {copies}×", document.name);
    let store = load(session, &session.enlarged(document, copies)?, name, loads)?;
    let xml = fs::read_to_string(document.self_contained(session.scratch.path())?)?;
    let original = roxmltree::Document::parse(&xml)?;
    let root = original.root_element();
    let elements = || root.descendants().skip(1).filter(roxmltree::Node::is_element);
    let attributes: usize = elements().map(|element| element.attributes().len()).sum();
    let count = |in_one: usize| Value::Integer((in_one * copies) as i128);
    let last = root.last_element_child().ok_or("the root has no child")?;
    let text: String =
        last.descendants().filter(|node| node.is_text()).filter_map(|node| node.text()).collect();
    let checks = [
        ("count(/*//*)", count(elements().count())),
        ("count(/*/*//@*)", count(attributes)),
        ("string(/*/*[last()])", Value::text(&text)),
    ];
    let stored = Database::open(store.path.as_path())?;
    for (query, wanted) in checks {
        let got = engine::rows(&stored, query, &QueryOptions::new())?;
        agrees(section, &format!("{query} on {}", store.name), &got, &[wanted]);
    }
    Ok(store)
}

/// Loads into a new store `loads` times, and keeps the last.
fn load(session: &Session, document: &Document, name: String, loads: usize) -> Result<Store> {
    let path = tempfile::tempdir_in(session.scratch.path())?.keep().join("store");
    let mut costs = Vec::new();
    for round in 0..loads {
        if round > 0 {
            fs::remove_dir_all(&path)?;
        }
        costs.push(process::measure(&process::vertq(&[&"load", &path, &document.path])?)?);
    }
    let (xml_bytes, bytes) = (document.bytes as f64, size(&path)? as f64);
    Ok(Store { name, path, load: process::median_cost(&costs), xml_bytes, bytes })
}

fn size(path: &Path) -> Result<u64> {
    match path.is_dir() {
        true => fs::read_dir(path)?.map(|entry| size(&entry?.path())).sum(),
        false => Ok(fs::metadata(path)?.len()),
    }
}

fn tabulate<'a>(stores: impl Iterator<Item = &'a Store>, section: &mut Section) {
    let mut chart = Chart::new("Stores, in megabytes", &["XML", "Store", "Peak memory"]);
    let mut rows = Vec::new();
    for Store { name, load, xml_bytes, bytes, .. } in stores {
        let sizes = [*xml_bytes, *bytes, load.peak_bytes];
        chart.add(name, sizes.map(|bytes| Some(bytes / 1e6)));
        let speed = megabytes(xml_bytes / load.seconds);
        let rest = [figure(bytes / xml_bytes), milliseconds(load.seconds), speed];
        rows.push(row(name, sizes.map(megabytes).into_iter().chain(rest)));
    }
    section.chart(chart);
    let head = ["File", "XML MB", "Store MB", "Peak MB", "Store ÷ XML", "Load ms", "MB/s"];
    section.table(&head, &rows);
}
