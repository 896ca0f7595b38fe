//! The thesis's Figure 4.9: one TP+Output match against several twigs with outer joins.

use std::hint::black_box;

use hashbrown::HashMap;
use vertq::arrow::array::cast::AsArray;
use vertq::{Answer, Database, QueryOptions};
use vertq_bench_data::Kind;

use super::results::{agrees, row};
use crate::report::{Chart, Goal, Section, figure, milliseconds};
use crate::rows::{self, Value};
use crate::session::{Session, open};
use crate::studies::{SPLITS, Split};
use crate::timing::{Task, side_by_side};
use crate::{Result, engine};

/// Rows of the main twig, each with a row of another twig that has its key.
type Pairs = Vec<(usize, usize)>;

pub fn run(session: &Session, section: &mut Section) -> Result<()> {
    let database = &open(&session.document_like(Kind::Xmark)?)?;
    let ways = ["One match", "Twigs alone", "Twigs joined"];
    let mut chart = Chart::new("One match or several twigs, in milliseconds", &ways);
    let (mut rows, mut leads) = (Vec::new(), Vec::new());
    for split in &SPLITS {
        let wanted = engine::rows(database, split.whole, &QueryOptions::new())?;
        if !agrees(section, split.name, &joined_rows(&twigs(database, split)?)?, &wanted) {
            continue;
        }
        let several = |join: bool| -> Task {
            let mut buffer = Vec::new();
            Box::new(move || {
                let answers = twigs(database, split)?;
                engine::read_values(&answers[0], &mut buffer);
                if join {
                    black_box(outer_joins(&answers)?);
                }
                Ok(())
            })
        };
        let one = engine::task(database, split.whole, QueryOptions::new());
        let times = side_by_side(session.seconds, vec![one, several(false), several(true)])?;
        chart.add_seconds(split.name, &times);
        leads.push((split.name.to_owned(), times[2] / times[0]));
        let counts = [wanted.len(), split.parts.len() + 1].map(|count| count.to_string());
        let cells = counts.into_iter().chain(times.iter().map(|&seconds| milliseconds(seconds)));
        rows.push(row(split.name, cells.chain([figure(times[2] / times[0])])));
    }
    section.chart(chart);
    let head = [&["Query (times in ms)", "Rows", "Twigs"][..], &ways, &["Joined ÷ one match"]];
    section.table(&head.concat(), &rows);
    section.target_for_all("Twigs with outer joins ÷ one match", Goal::AtLeast(1.0), &leads);
    Ok(())
}

/// The answers of the main twig, then of the others.
fn twigs(database: &Database, split: &Split) -> Result<Vec<Answer>> {
    [&split.main].into_iter().chain(split.parts).map(|twig| Ok(database.query(twig)?)).collect()
}

fn keys(answer: &Answer) -> Result<impl Iterator<Item = &[u8]>> {
    let columns = answer.batches().iter().map(|batch| batch.column(0).as_string_view_opt());
    let columns: Vec<_> = columns.collect::<Option<_>>().ok_or("a key is not text")?;
    Ok(columns.into_iter().flat_map(|column| column.bytes_iter()))
}

/// A hash join of each further twig with the main one, whose unmatched rows simply stay.
fn outer_joins(answers: &[Answer]) -> Result<Vec<Pairs>> {
    let mut main = HashMap::with_capacity(answers[0].rows());
    main.extend(keys(&answers[0])?.zip(0..));
    let pair = |(row, key): (usize, &[u8])| Some((*main.get(key)?, row));
    answers[1..].iter().map(|part| Ok(keys(part)?.enumerate().filter_map(pair).collect())).collect()
}

/// The rows that the joins stand for.
fn joined_rows(answers: &[Answer]) -> Result<Vec<Value>> {
    let cells = |answer: &Answer| -> Result<Vec<Vec<Value>>> {
        let cells = |row| if let Value::List(cells) = row { cells } else { vec![row] };
        Ok(rows::of_answer(answer)?.into_iter().map(cells).collect())
    };
    let mut rows = cells(&answers[0])?;
    for (part, pairs) in answers[1..].iter().zip(outer_joins(answers)?) {
        let (part, mut lists) = (cells(part)?, vec![Vec::new(); rows.len()]);
        for (main_row, part_row) in pairs {
            lists[main_row].extend_from_slice(&part[part_row][1..]);
        }
        rows.iter_mut().zip(lists).for_each(|(row, list)| row.push(Value::list(list)));
    }
    Ok(rows.into_iter().map(Value::list).collect())
}
