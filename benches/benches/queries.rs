//! Criterion benches over the seeded generators, and over files.
//!
//! `VERTQ_BENCH_SCALE` sizes the generated documents. `VERTQ_BENCH_FILE` names a file to use in
//! their place, and `VERTQ_BENCH_QUERY` a query to run on it.

use std::env;
use std::path::Path;
use std::sync::LazyLock;
use std::time::Duration;

use criterion::{Bencher, Criterion, Throughput, criterion_group, criterion_main};
use vertq::{Database, QueryOptions};
use vertq_bench::engine::{self, LEVELS, at_level};
use vertq_bench::studies::GROUPINGS;
use vertq_bench::workload::{self, Case};
use vertq_bench_data::{Kind, generate};

/// Loaded on first use, so that a filter spares the documents that it leaves out.
type Data = LazyLock<Database, Box<dyn FnOnce() -> Database>>;

fn generated(kind: Kind, scale: f64) -> Data {
    LazyLock::new(Box::new(move || {
        let mut xml = Vec::new();
        or_exit(generate(kind, scale, vertq_bench::data::SEED, &mut xml));
        or_exit(Database::from_bytes(kind.name(), xml))
    }))
}

fn or_exit<T>(result: Result<T, impl std::fmt::Display>) -> T {
    result.unwrap_or_else(|error| {
        eprintln!("{error}");
        std::process::exit(1)
    })
}

fn time(bencher: &mut Bencher<'_>, data: &Data, query: &str, options: QueryOptions) {
    let mut task = engine::task(data, query, options);
    bencher.iter(|| or_exit(task()));
}

fn cases_of(kind: Kind) -> Vec<Case> {
    or_exit(workload::own()).into_iter().filter(|case| case.data == kind.name()).collect()
}

/// The workload's cases for `kind`, then one to six grouping levels at each table level.
fn queries(criterion: &mut Criterion, kind: Kind, data: &Data) {
    for case in cases_of(kind) {
        let suite = if case.is_join() { "join" } else { &case.suite };
        criterion.bench_function(&format!("{suite}/{}", case.name), |bencher| {
            time(bencher, data, &case.query, QueryOptions::new());
        });
    }
    for grouping in GROUPINGS.iter().filter(|grouping| grouping.kind == kind) {
        for (level, (_, rule)) in LEVELS.iter().enumerate() {
            for depth in 1..=grouping.keys.len() {
                let name = format!("levels/{}/{}/{depth}", kind.name(), rule.name());
                criterion.bench_function(&name, |bencher| {
                    time(bencher, data, &grouping.query(depth), at_level(level));
                });
            }
        }
    }
}

fn on_generated(criterion: &mut Criterion) {
    let scale = env::var("VERTQ_BENCH_SCALE").map_or(Ok(0.1), |scale| scale.parse::<f64>());
    let scale = or_exit(scale.map_err(|_| "VERTQ_BENCH_SCALE is not a number"));
    for kind in Kind::ALL {
        queries(criterion, kind, &generated(kind, scale));
        let tenfold = generated(kind, scale * 10.0);
        for case in cases_of(kind).into_iter().filter(Case::is_join) {
            criterion.bench_function(&format!("join/{}/10x", case.name), |bencher| {
                time(bencher, &tenfold, &case.query, QueryOptions::new());
            });
        }
    }
}

/// Loading, the given query, and the workload if the file's name starts
/// like a generator's, as `xmark.xml` does.
fn on_file(criterion: &mut Criterion, path: &Path) {
    let bytes = or_exit(vertq_bench::about(path, std::fs::metadata(path))).len();
    let mut group = criterion.benchmark_group("file");
    group.throughput(Throughput::Bytes(bytes)).sample_size(10);
    group.bench_function("load", |bencher| {
        bencher.iter_batched(
            || path,
            |path| or_exit(Database::open(path)),
            criterion::BatchSize::PerIteration,
        );
    });
    group.finish();

    let source = path.to_owned();
    let data: Data = LazyLock::new(Box::new(move || or_exit(Database::open(source.as_path()))));
    let query = env::var("VERTQ_BENCH_QUERY").unwrap_or("count(//*[@*])".into());
    criterion
        .bench_function("file/query", |bencher| time(bencher, &data, &query, QueryOptions::new()));
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if let Some(kind) = Kind::ALL.into_iter().find(|kind| name.starts_with(kind.name())) {
        queries(criterion, kind, &data);
    }
}

fn all(criterion: &mut Criterion) {
    match env::var_os("VERTQ_BENCH_FILE") {
        Some(path) => on_file(criterion, Path::new(&path)),
        None => on_generated(criterion),
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .sample_size(20);
    targets = all
}
criterion_main!(benches);
