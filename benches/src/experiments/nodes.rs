//! The thesis's Figure 3.16: what labelling values costs.

use super::results::row;
use crate::Result;
use crate::report::{Chart, Goal, Section};
use crate::session::{Session, open};

/// VERT's labelled nodes in that figure, for the two files that are still as they were.
const THESIS_NODES: [(&str, u64); 2] = [("nasa", 532_963), ("xmark", 2_048_193)];

pub fn run(session: &Session, section: &mut Section) -> Result<()> {
    let mut chart = Chart::new("Labelled nodes and inverted lists", &["TwigStack", "vertq"]);
    let (mut rows, mut ratios) = (Vec::new(), Vec::new());
    for (document, _) in session.files() {
        let (index, database) = (super::twigstack::index(session, document)?, open(document)?);
        let nodes = [index.labelled_nodes() as f64, database.labelled_nodes() as f64];
        let lists = [index.inverted_lists() as f64, database.inverted_lists() as f64];
        ratios.push((document.name.clone(), nodes[0] / nodes[1]));
        let published = THESIS_NODES.iter().find(|(name, _)| *name == document.name);
        if let Some((name, count)) = published.filter(|_| !document.generated) {
            let what = format!("Labelled nodes of {name}, as in the thesis");
            section.target_count(&what, *count, database.labelled_nodes());
        }
        chart.add(&format!("{}, nodes", document.name), nodes.map(Some));
        chart.add(&format!("{}, lists", document.name), lists.map(Some));
        let saving = format!("{:.1}%", 100.0 * (1.0 - nodes[1] / nodes[0]));
        let [nodes, lists] = [nodes, lists].map(|pair| pair.map(|count| count.to_string()));
        rows.push(row(&document.name, nodes.into_iter().chain([saving]).chain(lists)));
    }
    section.chart(chart);
    let head =
        ["File", "TwigStack nodes", "vertq nodes", "Saving", "TwigStack lists", "vertq lists"];
    section.table(&head, &rows);
    section.target_for_all("TwigStack's labelled nodes ÷ vertq's", Goal::AtLeast(1.0), &ratios);
    Ok(())
}
