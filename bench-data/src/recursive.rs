//! Bills of materials. Three names nest in any order, so distinct root-to-node paths abound.

use std::io::{Result, Write};

use crate::Rng;
use crate::values::{leaf, money, scaled};
use crate::words::word;

const DEEPEST: usize = 60;
const PARTS_PER_PRODUCT: usize = 200;

pub fn write(out: &mut impl Write, rng: &mut Rng, scale: f64) -> Result<()> {
    writeln!(out, "<products>")?;
    let mut open = Vec::new();
    for number in 0..scaled(1_000_000, scale) {
        // Closing a little less than one part per part opened makes each product drift deeper.
        let closing = if number % PARTS_PER_PRODUCT == 0 { open.len() } else { rng.streak(44) };
        close(out, &mut open, closing)?;
        if open.len() == DEEPEST {
            close(out, &mut open, 1)?;
        }
        let name = rng.pick(&["part", "part", "assembly", "kit"]);
        let material = rng.pick(&["steel", "steel", "steel", "brass", "oak", "glass"]);
        write!(out, r#"<{name} id="p{number}" material="{material}">"#)?;
        leaf(out, "name", word(rng))?;
        leaf(out, "weight", rng.between(1, 1_000))?;
        if rng.chance(40) {
            leaf(out, "cost", money(rng.between(1, 50_000)))?;
        }
        open.push(name);
    }
    close(out, &mut open, DEEPEST)?;
    writeln!(out, "</products>")
}

fn close(out: &mut impl Write, open: &mut Vec<&str>, count: usize) -> Result<()> {
    let kept = open.len().saturating_sub(count);
    open.drain(kept..).rev().try_for_each(|name| writeln!(out, "</{name}>"))
}
