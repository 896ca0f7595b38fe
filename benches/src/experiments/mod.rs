//! The experiments, one to a file.

mod cliffs;
mod grouping;
mod large;
mod loading;
mod nodes;
mod outer_joins;
mod peers;
mod release;
mod results;
mod scaling;
mod store;
mod threads;
mod twigstack;
mod xquery;

use crate::Result;
use crate::report::Section;
use crate::session::Session;

#[derive(Clone, Copy)]
pub struct Experiment {
    pub name: &'static str,
    pub title: &'static str,
    pub run: fn(&Session, &mut Section) -> Result<()>,
}

/// In the order in which they run.
pub const ALL: [Experiment; 15] = [
    Experiment { name: "peers", title: "Warm queries against the peers", run: peers::run },
    Experiment { name: "release", title: "Beside the release", run: release::run },
    Experiment { name: "cliffs", title: "Queries that invite quadratic work", run: cliffs::run },
    Experiment { name: "xquery", title: "XQuery against BaseX and Saxon", run: xquery::run_peers },
    Experiment { name: "twins", title: "The cases in XQuery", run: xquery::run_twins },
    Experiment { name: "twigstack", title: "TwigStack and the table levels", run: twigstack::run },
    Experiment { name: "nodes", title: "Labelled nodes and inverted lists", run: nodes::run },
    Experiment { name: "outer-joins", title: "One match or outer joins", run: outer_joins::run },
    Experiment { name: "grouping", title: "Grouping levels", run: grouping::run },
    Experiment { name: "threads", title: "One thread and two", run: threads::run },
    Experiment { name: "loading", title: "Loading", run: loading::run },
    Experiment { name: "large", title: "Large, packed and many inputs", run: large::run },
    Experiment { name: "scaling", title: "Ten times the data", run: scaling::run },
    Experiment { name: "store", title: "The store", run: store::run },
    Experiment { name: ONLY_ON_REQUEST, title: "A document over 4 GiB", run: store::run_huge },
];

/// Needs 10 GB of disk, and so runs only when it is named.
pub const ONLY_ON_REQUEST: &str = "huge";
