//! The harness: checks that all engines give the same rows, times them, and writes a page.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::{Command, ExitCode};
use std::time::Instant;

use clap::Parser;
use clap::builder::PossibleValuesParser;
use vertq_bench::peers::Peer;
use vertq_bench::report::{Page, Section, figure, machine};
use vertq_bench::session::Session;
use vertq_bench::{Result, about, data, experiments, heap, process, vertq_driver};

#[global_allocator]
static ALLOCATOR: heap::Counter = heap::Counter;

/// Time vertq against TwigStack and other engines, and write tables and charts.
#[derive(Parser)]
#[command(name = "vertq-bench")]
struct Arguments {
    /// Workload files; without any, our own workload runs on generated data
    workloads: Vec<PathBuf>,

    /// The folder of the files that the cases name [default: beside the workload, or ../data]
    #[arg(long, value_name = "DIR", requires = "workloads")]
    data: Option<PathBuf>,

    /// Run only these experiments [default: all but `huge`]
    #[arg(long, value_name = "NAME", value_delimiter = ',',
          value_parser = PossibleValuesParser::new(experiments::ALL.map(|one| one.name)))]
    only: Vec<String>,

    /// Run only these cases
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    cases: Vec<String>,

    /// The peers to look for
    #[arg(long, value_delimiter = ',', default_value = "basex,saxon,pugixml,duckdb")]
    peers: Vec<Peer>,

    /// The page to write or update; charts go to charts/ beside it
    #[arg(long, value_name = "FILE", default_value = "target/bench/results.md")]
    out: PathBuf,

    /// The size of generated documents; 1 is about 100 MB
    #[arg(long, default_value = "0.2", value_parser = positive)]
    scale: f64,

    /// The time for the repetitions of one query on one engine
    #[arg(long, default_value = "0.25", value_parser = positive)]
    seconds: f64,

    /// Give up on a peer's query after this long
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = positive)]
    patience: f64,

    /// The size of the document in the experiment `huge`
    #[arg(long, value_name = "GB", default_value = "4.5", value_parser = positive)]
    huge_size: f64,

    /// The Python that has saxonche and duckdb
    #[arg(long, value_name = "FILE", default_value = "python3")]
    python: PathBuf,

    /// A copy of an earlier release's source, which is built there and compared with
    #[arg(long, value_name = "DIR")]
    release: Option<PathBuf>,

    /// BaseX's library
    #[arg(long, value_name = "FILE", default_value = "/usr/share/java/basex.jar")]
    basex_jar: PathBuf,
}

fn positive(text: &str) -> std::result::Result<f64, &'static str> {
    let number = text.parse().ok().filter(|&number| number > 0.0 && number <= 1e6);
    number.ok_or("expected a number above 0 and at most 1000000")
}

fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().collect();
    let outcome = match words.get(1).and_then(|word| word.to_str()) {
        Some(process::AS_VERTQ) => return vertq_cli::run(&words[1..]).into(),
        Some(process::AS_LAUNCHER) => process::launch(&words[2..]),
        Some(process::AS_DRIVER) if words.len() == 3 => vertq_driver::serve(words[2].as_ref()),
        _ => run(Arguments::parse()),
    };
    outcome.map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run(arguments: Arguments) -> Result<()> {
    let session = prepare(&arguments)?;
    let build = build();
    let mut page = Page::open(arguments.out.clone())?;
    println!("{}", page.put("setup", "Machine and data", &setup(&session, &build))?);
    let mut faults = Vec::new();
    let is_wanted = |name: &str| match arguments.only.is_empty() {
        true => name != experiments::ONLY_ON_REQUEST,
        false => arguments.only.iter().any(|wanted| wanted == name),
    };
    for experiment in experiments::ALL.into_iter().filter(|one| is_wanted(one.name)) {
        eprintln!("{}", experiment.name);
        let (mut section, started) = (Section::default(), Instant::now());
        if let Err(error) = (experiment.run)(&session, &mut section) {
            section.fault(format!("{} stopped: {error}", experiment.name));
        }
        // Sections of one page may come from different runs, so each says where it is from.
        let (cases, seconds) = (session.cases.len(), started.elapsed().as_secs_f64());
        let workload = if arguments.workloads.is_empty() { "generated data" } else { "files" };
        section.note(&format!("Took {seconds:.0} s with {cases} cases on {workload}; {build}."));
        println!("{}", page.put(experiment.name, experiment.title, &section)?);
        faults.extend(section.faults);
    }
    eprintln!("wrote {}", arguments.out.display());
    if faults.is_empty() { Ok(()) } else { Err(format!("faults:\n{}", faults.join("\n")).into()) }
}

fn prepare(arguments: &Arguments) -> Result<Session> {
    let mut session = Session {
        cases: Vec::new(),
        xqueries: Vec::new(),
        documents: Default::default(),
        scale: arguments.scale,
        seconds: arguments.seconds,
        patience: arguments.patience,
        huge_bytes: arguments.huge_size * 1e9,
        python: arguments.python.clone(),
        basex_jar: arguments.basex_jar.clone(),
        peers: arguments.peers.clone(),
        release: arguments.release.clone(),
        scratch: about(&std::env::temp_dir(), tempfile::TempDir::with_prefix("vertq-bench-"))?,
    };
    let named = &arguments.cases;
    session.add_cases(&arguments.workloads, arguments.data.as_deref(), |case| {
        named.is_empty() || named.contains(&case.name)
    })?;
    let is_unknown = |name: &&String| {
        session.cases.iter().chain(&session.xqueries).all(|case| case.name != **name)
    };
    if let Some(name) = named.iter().find(is_unknown) {
        return Err(format!("no case with `bench = true` is named {name:?}").into());
    }
    if session.cases.is_empty() && session.xqueries.is_empty() {
        return Err("no case has `bench = true`".into());
    }
    // A mistake in a query should not cost minutes.
    for case in &session.cases {
        vertq::Query::parse(&case.query).map_err(|error| format!("{:?}: {error}", case.name))?;
    }
    Ok(session)
}

/// vertq's version, the commit that is checked out if Git tells, and a warning for a debug build.
fn build() -> String {
    let question = ["-C", env!("CARGO_MANIFEST_DIR"), "log", "-1", "--format= at commit %h of %cs"];
    let commit = Command::new("git").args(question).output().map(|output| output.stdout);
    let commit = String::from_utf8(commit.unwrap_or_default()).unwrap_or_default();
    let warning = if cfg!(debug_assertions) { ", not optimised: ignore the times" } else { "" };
    format!("vertq {}{}{warning}", env!("CARGO_PKG_VERSION"), commit.trim_end())
}

fn setup(session: &Session, build: &str) -> Section {
    let mut section = Section::default();
    section.note(&format!("{}. {build}. Built by {}.", machine(), env!("RUSTC_VERSION")));
    let mut rows = Vec::new();
    for (document, cases) in session.files() {
        let origin = match document.generated {
            true => format!("scale {}, seed {}", session.scale, data::SEED),
            false => "file".into(),
        };
        let size = figure(document.megabytes());
        rows.push(vec![document.name.clone(), size, cases.len().to_string(), origin]);
    }
    section.table(&["Document", "MB", "Cases", "Origin"], &rows);
    section
}
