//! The output formats, their names and their file extensions.

use std::io;
use std::path::Path;
use std::str::FromStr;

use vertq_values::escape_for_terminal;

/// A format that a [`Writer`](super::Writer) can write.
///
/// It parses from `table`, `csv`, `tsv`, `jsonl`, `json`, `xml`, `arrow` or `parquet`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Aligned text for a person to read; nested rows become an indented report.
    Table,
    /// Comma-separated values with a header; nested values are JSON text.
    Csv,
    /// One JSON object per line.
    JsonLines,
    /// One JSON array of objects.
    Json,
    /// A `rows` element with one `row` element per row.
    Xml,
    /// The Arrow IPC file format, also called Feather.
    Arrow,
    /// Parquet, compressed with Snappy.
    Parquet,
    /// Like CSV, with tabs between the fields.
    Tsv,
}

impl Format {
    /// The format that the extension of `path` stands for, in either case.
    pub fn from_extension(path: impl AsRef<Path>) -> Option<Self> {
        match path.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "txt" => Some(Self::Table),
            "csv" => Some(Self::Csv),
            "tsv" => Some(Self::Tsv),
            "jsonl" | "ndjson" => Some(Self::JsonLines),
            "json" => Some(Self::Json),
            "xml" => Some(Self::Xml),
            "arrow" | "feather" | "ipc" => Some(Self::Arrow),
            "parquet" => Some(Self::Parquet),
            _ => None,
        }
    }

    /// The usual file extension, without its dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Table => "txt",
            Self::Csv => "csv",
            Self::Tsv => "tsv",
            Self::JsonLines => "jsonl",
            Self::Json => "json",
            Self::Xml => "xml",
            Self::Arrow => "arrow",
            Self::Parquet => "parquet",
        }
    }
}

impl FromStr for Format {
    type Err = io::Error;

    fn from_str(name: &str) -> io::Result<Self> {
        match name {
            "table" => Ok(Self::Table),
            "csv" => Ok(Self::Csv),
            "tsv" => Ok(Self::Tsv),
            "jsonl" => Ok(Self::JsonLines),
            "json" => Ok(Self::Json),
            "xml" => Ok(Self::Xml),
            "arrow" => Ok(Self::Arrow),
            "parquet" => Ok(Self::Parquet),
            _ => Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                format!(
                    "`{}` is not a format; use table, csv, tsv, jsonl, json, xml, arrow or parquet",
                    escape_for_terminal(name)
                ),
            )),
        }
    }
}
