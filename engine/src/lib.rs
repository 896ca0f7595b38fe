//! Query big XML as quickly as Parquet, with no mapping file, and get typed Arrow batches.
//!
//! ```
//! # fn main() -> vertq::Result<()> {
//! let xml = "<shop>
//!     <book><title>Nets</title><price>45.50</price></book>
//!     <book><title>Trees</title><price>30</price></book>
//! </shop>";
//! let db = vertq::Database::from_bytes("shop.xml", xml)?; // or Database::open("dblp.xml.gz")?
//! let answer = db.query("//book[price > 40] { title, price }")?;
//! assert_eq!(answer.rows(), 1);
//! assert_eq!(answer.schema().field(1).data_type(), &vertq::arrow::schema::DataType::Decimal128(38, 2));
//! # Ok(())
//! # }
//! ```
//!
//! A [`Database`] holds the documents, a [`Query`] runs on it, and an [`Answer`] or an
//! [`AnswerStream`] holds the rows. A [`Writer`] saves them as Parquet, CSV or another [`Format`].
//! An [`XQuery`] gives a [`Sequence`] of items, which becomes an `Answer` too, or XML.
//! A [`Store`] keeps loaded documents on disk, to be opened at once.
//!
//! The feature `polars` adds `Answer::to_polars`; the example `polars_to_parquet` shows a whole
//! pipeline.
//!
//! Cancellation, and damage found in a store, unwind to the call that started the work and come
//! back as an [`Error`]. A program built with `panic = "abort"` ends there instead.

#![warn(missing_docs, missing_debug_implementations)]

mod answer;
#[doc(hidden)]
pub mod bindings;
mod database;
mod once;
mod options;
mod output;
mod prepared;
mod schema;
#[cfg(feature = "polars")]
mod to_polars;
mod xquery;

pub use answer::{Answer, AnswerStream};
pub use database::Database;
pub use options::QueryOptions;
pub use output::{Delimiter, Format, Writer};
pub use prepared::Query;
pub use schema::{Schema, Table};
pub use vertq_plan::Rule;
pub use vertq_semantic::runtime::Cancel;
pub use vertq_store::{LoadOptions, Source, Store, StoredDocument};
pub use vertq_values::{Error, ErrorKind, Result};
pub use xquery::{Sequence, XQuery};

/// The Arrow crates that answers are made of, in the version that vertq uses.
pub mod arrow {
    pub use {arrow_array as array, arrow_buffer as buffer, arrow_schema as schema};
}

/// The parser whose trees [`Database::from_roxmltree`] takes, in the version that vertq uses.
pub use roxmltree;

/// The Polars crates that [`Answer::to_polars`] works with, in the version that vertq uses.
#[cfg(feature = "polars")]
pub mod polars {
    pub use {polars_core as core, polars_io as io};
}
