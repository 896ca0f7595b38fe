//! The peers, and the form in which each is asked.

use crate::workload::Case;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Peer {
    Basex,
    Saxon,
    Pugixml,
    Duckdb,
}

impl Peer {
    pub const ALL: [Self; 4] = [Self::Basex, Self::Saxon, Self::Pugixml, Self::Duckdb];

    pub fn name(self) -> &'static str {
        match self {
            Self::Basex => "BaseX",
            Self::Saxon => "Saxon",
            Self::Pugixml => "pugixml",
            Self::Duckdb => "DuckDB",
        }
    }

    /// The case in this peer's language, if it has a form there.
    pub fn form(self, case: &Case) -> Option<&str> {
        let forms = &case.forms;
        let xquery = forms.xquery.as_ref().or(Some(&case.query));
        let form = match self {
            Self::Basex => xquery,
            Self::Saxon => forms.saxon.as_ref().or(xquery),
            Self::Pugixml => forms.xpath.as_ref().or(Some(&case.query)),
            Self::Duckdb => forms.table.as_ref().and(forms.sql.as_ref()),
        };
        form.map(String::as_str).filter(|form| !form.is_empty())
    }
}
