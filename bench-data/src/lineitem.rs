//! Flat order lines, with the column names and value ranges of TPC-H's `lineitem` table.

use std::io::{Result, Write};

use crate::Rng;
use crate::values::{leaf, money, scaled};
use crate::words::phrase;

const INSTRUCTIONS: [&str; 4] = ["COLLECT COD", "DELIVER IN PERSON", "NONE", "TAKE BACK RETURN"];
const MODES: [&str; 7] = ["AIR", "FOB", "MAIL", "RAIL", "REG AIR", "SHIP", "TRUCK"];
/// Months of 28 days make every date valid without a calendar.
const MONTH: usize = 28;
const YEAR: usize = 12 * MONTH;
/// Lines shipped after this day are still open.
const TODAY: usize = 3 * YEAR + 6 * MONTH;

pub fn write(out: &mut impl Write, rng: &mut Rng, scale: f64) -> Result<()> {
    writeln!(out, r#"<table ID="lineitem">"#)?;
    for order in 1..=scaled(47_000, scale) {
        let ordered = rng.below(6 * YEAR + 7 * MONTH);
        for line in 1..=rng.between(1, 7) {
            let part = rng.between(1, scaled(6_000, scale));
            let quantity = rng.between(1, 50);
            let shipped = ordered + rng.between(1, 120);
            let received = shipped + rng.between(1, 30);
            write!(out, "<T>")?;
            leaf(out, "L_ORDERKEY", order)?;
            leaf(out, "L_PARTKEY", part)?;
            leaf(out, "L_SUPPKEY", rng.between(1, scaled(300, scale)))?;
            leaf(out, "L_LINENUMBER", line)?;
            leaf(out, "L_QUANTITY", quantity)?;
            leaf(out, "L_EXTENDEDPRICE", money(quantity * (90_000 + part * 7_919 % 100_000)))?;
            leaf(out, "L_DISCOUNT", money(rng.between(0, 10)))?;
            leaf(out, "L_TAX", money(rng.between(0, 8)))?;
            leaf(out, "L_RETURNFLAG", if received > TODAY { "N" } else { rng.pick(&["A", "R"]) })?;
            leaf(out, "L_LINESTATUS", if shipped > TODAY { "O" } else { "F" })?;
            leaf(out, "L_SHIPDATE", date(shipped))?;
            leaf(out, "L_COMMITDATE", date(ordered + rng.between(30, 90)))?;
            leaf(out, "L_RECEIPTDATE", date(received))?;
            leaf(out, "L_SHIPINSTRUCT", rng.pick(&INSTRUCTIONS))?;
            leaf(out, "L_SHIPMODE", rng.pick(&MODES))?;
            leaf(out, "L_COMMENT", phrase(rng, 2, 5))?;
            writeln!(out, "</T>")?;
        }
    }
    writeln!(out, "</table>")
}

fn date(day: usize) -> String {
    format!("{}-{:02}-{:02}", 1992 + day / YEAR, 1 + day % YEAR / MONTH, 1 + day % MONTH)
}
