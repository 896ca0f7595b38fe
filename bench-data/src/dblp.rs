//! A bibliography with DBLP's element names. A few authors and venues account for most records.

use std::io::{Result, Write};

use crate::Rng;
use crate::values::{leaf, scaled};
use crate::words::phrase;

pub fn write(out: &mut impl Write, rng: &mut Rng, scale: f64) -> Result<()> {
    let people = scaled(200_000, scale).max(10);
    writeln!(out, "<dblp>")?;
    for number in 0..scaled(250_000, scale) {
        let kind = match rng.below(100) {
            0..2 => "proceedings",
            2..42 => "article",
            _ => "inproceedings",
        };
        record(out, rng, kind, number, people)?;
    }
    writeln!(out, "</dblp>")
}

fn record(
    out: &mut impl Write,
    rng: &mut Rng,
    kind: &str,
    number: usize,
    people: usize,
) -> Result<()> {
    let venue = rng.skewed(500);
    let year = 2020 - rng.streak(90).min(50);
    let series = if kind == "article" { "journals" } else { "conf" };
    let (month, day) = (rng.between(1, 12), rng.between(1, 28));
    writeln!(out, r#"<{kind} mdate="2021-{month:02}-{day:02}" key="{series}/v{venue}/{number}">"#)?;

    let role = if kind == "proceedings" { "editor" } else { "author" };
    let mut team = Vec::new();
    for _ in 0..=rng.streak(65) {
        let person = rng.skewed(people);
        if !team.contains(&person) {
            team.push(person);
            leaf(out, role, format_args!("Author {person}"))?;
        }
    }
    write!(out, "<title>{}", phrase(rng, 4, 12))?;
    if rng.chance(3) {
        write!(out, " <i>{}</i>", phrase(rng, 1, 2))?;
    }
    write!(out, ".</title>")?;
    if kind != "proceedings" {
        let first = rng.between(1, 900);
        leaf(out, "pages", format_args!("{first}-{}", first + rng.between(1, 20)))?;
    }
    leaf(out, "year", year)?;
    if kind == "article" {
        leaf(out, "volume", year - 1969)?;
        leaf(out, "journal", format_args!("Journal {venue}"))?;
    } else {
        leaf(out, "booktitle", format_args!("Conference {venue}"))?;
    }
    match kind {
        "proceedings" => leaf(out, "isbn", format_args!("000-0-{number:08}"))?,
        "inproceedings" => leaf(out, "crossref", format_args!("conf/v{venue}/{year}"))?,
        _ => {}
    }
    for mirror in 0..rng.pick(&[0, 1, 1, 1, 2]) {
        leaf(out, "ee", format_args!("https://example.org/{mirror}/{number}"))?;
    }
    leaf(out, "url", format_args!("db/{series}/v{venue}/{year}.html#{number}"))?;
    writeln!(out, "</{kind}>")
}
