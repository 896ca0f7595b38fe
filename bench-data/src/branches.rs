//! A chain of bookshops. A title and a price belong to a book, but a quantity belongs to a book
//! at a branch: a property of a relationship.

use std::io::{Result, Write};

use crate::Rng;
use crate::values::{leaf, money, scaled};
use crate::words::phrase;

const BRANCHES: usize = 20;
const BOOKS_PER_SUBJECT: usize = 100;

pub fn write(out: &mut impl Write, rng: &mut Rng, scale: f64) -> Result<()> {
    writeln!(out, "<bookstore>")?;
    for subject in 0..scaled(1_000, scale) {
        let books: Vec<_> = (0..BOOKS_PER_SUBJECT)
            .map(|_| (phrase(rng, 2, 5), money(rng.between(500, 12_000))))
            .collect();
        writeln!(out, "<subject><name>Subject {subject}</name>")?;
        for branch in 0..BRANCHES {
            writeln!(out, "<branch><place>Town {branch}</place>")?;
            for (number, (title, price)) in books.iter().enumerate() {
                if rng.chance(40) {
                    let isbn = subject * BOOKS_PER_SUBJECT + number;
                    write!(out, "<book><isbn>000-{isbn:09}</isbn>")?;
                    leaf(out, "title", title)?;
                    leaf(out, "price", price)?;
                    leaf(out, "quantity", rng.between(1, 60))?;
                    writeln!(out, "</book>")?;
                }
            }
            writeln!(out, "</branch>")?;
        }
        writeln!(out, "</subject>")?;
    }
    writeln!(out, "</bookstore>")
}
