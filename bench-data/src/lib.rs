//! Seeded XML generators for tests and benchmarks.
//!
//! A generator streams, so its memory does not grow with the scale. The same kind, scale and
//! seed give the same bytes on every platform.

mod branches;
mod dblp;
mod lineitem;
mod recursive;
mod rng;
mod values;
mod words;
mod xmark;

use std::io::{self, BufWriter, Write};
use std::str::FromStr;

pub use rng::Rng;

/// The shape of a generated document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// An auction site with XMark's element names: references, mixed content, some recursion.
    Xmark,
    /// A bibliography in which a few authors write most of the papers.
    Dblp,
    /// Parts inside parts, up to 60 deep.
    Recursive,
    /// The same books at many branches, with a quantity that belongs to the pair.
    Branches,
    /// Flat order lines with TPC-H's column names.
    Lineitem,
}

impl Kind {
    /// Every kind.
    pub const ALL: [Kind; 5] =
        [Kind::Xmark, Kind::Dblp, Kind::Recursive, Kind::Branches, Kind::Lineitem];

    /// The name that `generate` takes on its command line.
    pub fn name(self) -> &'static str {
        match self {
            Kind::Xmark => "xmark",
            Kind::Dblp => "dblp",
            Kind::Recursive => "recursive",
            Kind::Branches => "branches",
            Kind::Lineitem => "lineitem",
        }
    }
}

impl FromStr for Kind {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Kind::ALL.into_iter().find(|kind| kind.name() == name).ok_or_else(|| {
            let names = Kind::ALL.map(Kind::name).join(", ");
            format!("unknown kind {name:?}; the kinds are {names}")
        })
    }
}

/// Writes one document. Its size is linear in `scale`, and about 100 MB at scale 1.
pub fn generate(kind: Kind, scale: f64, seed: u64, out: impl Write) -> io::Result<()> {
    if !(scale > 0.0 && scale <= 1e6) {
        let message = format!("the scale must be above 0 and at most 1000000, not {scale}");
        return Err(io::Error::new(io::ErrorKind::InvalidInput, message));
    }
    let out = &mut BufWriter::with_capacity(1 << 16, out);
    let rng = &mut Rng::new(seed);
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    match kind {
        Kind::Xmark => xmark::write(out, rng, scale),
        Kind::Dblp => dblp::write(out, rng, scale),
        Kind::Recursive => recursive::write(out, rng, scale),
        Kind::Branches => branches::write(out, rng, scale),
        Kind::Lineitem => lineitem::write(out, rng, scale),
    }?;
    out.flush()
}
