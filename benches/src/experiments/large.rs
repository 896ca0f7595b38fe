//! Inputs that are large, packed or many, each as a whole process.

use std::ffi::OsString;
use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::Command;

use vertq_bench_data::Kind;

use super::results::row;
use crate::Result;
use crate::process::{self, Cost};
use crate::report::{Goal, Section, figure, megabytes, milliseconds};
use crate::session::Session;

const PERSONS: &str = "//person[profile/age > 40] { name, emailaddress }";
const QUERIES: [(&str, &str); 3] = [
    ("persons", PERSONS),
    ("whole items", "//item { * }"),
    ("a grouping", "//item group by location return { count(), sum(quantity) }"),
];
/// So many of the large document make the stream.
const STREAMED: usize = 9;
/// For each megabyte of XMark.
const SMALL_FILES: f64 = 860.0;

pub fn run(session: &Session, section: &mut Section) -> Result<()> {
    let document = session.document_like(Kind::Xmark)?;
    let large = session.enlarged(&document, 10)?;
    let (mut rows, mut peaks) = (Vec::new(), Vec::new());
    let mut add = |name: &str, bytes: u64, cost: Cost| {
        let (size, speed) = (megabytes(bytes as f64), megabytes(bytes as f64 / cost.seconds));
        rows.push(row(name, [size, milliseconds(cost.seconds), speed, megabytes(cost.peak_bytes)]));
    };
    let ask =
        |query: &str, path: &Path| process::vertq(&[&"query", &query, &path, &"-f", &"jsonl"]);

    for (name, query) in QUERIES {
        let cost = process::side_by_side(session.seconds, &[ask(query, &large.path)?])?[0];
        add(&format!("ten XMarks: {name}"), large.bytes, cost);
        peaks.push((name.to_owned(), cost.peak_bytes / 1e6));
    }
    section.target_for_all("Peak MB on ten XMarks", Goal::AtMost(300.0), &peaks);

    let script = format!("f=$1; shift; for _ in $(seq {STREAMED}); do cat \"$f\"; done | \"$@\"");
    let shell = ["sh", "-c", &script, "sh"].map(OsString::from).into_iter();
    let piped = shell.chain([large.path.clone().into()]).chain(ask(PERSONS, Path::new("-"))?);
    let (cost, bytes) =
        (process::measure(&piped.collect::<Vec<_>>())?, large.bytes * STREAMED as u64);
    add("standard input: persons", bytes, cost);
    let what = format!("Peak MB on {} GB from standard input", figure(bytes as f64 / 1e9));
    section.target(&what, Goal::AtMost(300.0), Some(cost.peak_bytes / 1e6));

    let (packed, mut lead) = (session.scratch.path().join("packed.bz2"), None);
    let mut pack = Command::new("lbzip2");
    if pack.arg("-c").arg(&document.path).stdout(fs::File::create(&packed)?).status().is_ok() {
        let unpack = vec!["lbzip2".into(), "-dc".into(), packed.clone().into()];
        let costs = process::side_by_side(session.seconds, &[ask(PERSONS, &packed)?, unpack])?;
        add("bzip2: persons", document.bytes, costs[0]);
        add("bzip2: lbzip2's unpacking", document.bytes, costs[1]);
        lead = Some(costs[1].seconds / costs[0].seconds);
    }
    section.target("lbzip2's unpacking ÷ a query on bzip2", Goal::AtLeast(0.9), lead);

    let count = (SMALL_FILES * document.megabytes()) as usize;
    let [many, one] = ["many", "one.xml"].map(|name| session.scratch.path().join(name));
    let bytes = write_orders(count, &many, &one)?;
    let total = "//line group by sku return { sum(price) }";
    let costs = process::side_by_side(session.seconds, &[ask(total, &many)?, ask(total, &one)?])?;
    add(&format!("{count} files: a grouping"), bytes, costs[0]);
    add("the same in one file", bytes, costs[1]);
    let share = costs[1].seconds / costs[0].seconds;
    section.target("One file ÷ the same in files of 5 KB", Goal::AtLeast(0.5), Some(share));

    section.table(&["Input", "XML MB", "ms", "MB/s", "Peak MB"], &rows);
    Ok(())
}

/// Writes each order to a file of its own in `many`, and all to `one`. Returns the size.
fn write_orders(count: usize, many: &Path, one: &Path) -> Result<u64> {
    fs::create_dir(many)?;
    let mut all = std::io::BufWriter::new(fs::File::create(one)?);
    write!(all, "<orders>")?;
    for order in 0..count {
        let line = |line: usize| {
            let (sku, price) = ((7 * order + line) % 500, (31 * order + line) % 90);
            let note = "Packed with care, and sent by the next van that leaves the warehouse.";
            format!("<line><sku>S{sku}</sku><price>{price}.50</price><note>{note}</note></line>\n")
        };
        let xml = format!("<order id='{order}'>{}</order>", (0..38).map(line).collect::<String>());
        fs::write(many.join(format!("{order:06}.xml")), &xml)?;
        all.write_all(xml.as_bytes())?;
    }
    write!(all, "</orders>")?;
    let all = all.into_inner().map_err(|error| error.into_error())?;
    all.sync_all()?;
    Ok(all.metadata()?.len())
}
