//! Workload files: one TOML table for each case.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;
use toml::Spanned;

use crate::{Result, about};

const OWN: [(&str, &str); 3] = [
    ("twig", include_str!("../workloads/twig.toml")),
    ("output", include_str!("../workloads/output.toml")),
    ("group", include_str!("../workloads/group.toml")),
];

/// One question about one file.
#[derive(Clone, Debug)]
pub struct Case {
    /// The name of its workload file, less the extension.
    pub suite: String,
    pub name: String,
    pub data: String,
    pub query: String,
    /// The query is an XQuery.
    pub is_xquery: bool,
    pub forms: Forms,
}

/// The same question for the peers.
#[derive(Clone, Debug, Default, Deserialize)]
pub struct Forms {
    /// For BaseX and Saxon; by default the query itself.
    pub xquery: Option<String>,
    /// For Saxon, in place of `xquery`.
    pub saxon: Option<String>,
    /// For pugixml; by default the query itself. Empty if XPath 1.0 cannot ask it.
    pub xpath: Option<String>,
    /// For DuckDB, over the table `t`.
    pub sql: Option<String>,
    /// The vertq query whose rows fill `t`.
    pub table: Option<String>,
}

#[derive(Deserialize)]
struct Entry {
    #[serde(default)]
    bench: bool,
    command: Option<String>,
    data: Option<String>,
    query: Option<String>,
    #[serde(flatten)]
    forms: Forms,
}

impl Entry {
    fn is_xquery(&self) -> bool {
        self.command.as_deref() == Some("xquery")
    }
}

/// The workload for the generated documents.
pub fn own() -> Result<Vec<Case>> {
    let suites = OWN.iter().map(|(suite, text)| parse(suite, text));
    Ok(suites.collect::<Result<Vec<_>>>()?.concat())
}

/// Queries on XMark that invite quadratic work.
pub fn cliffs() -> Result<Vec<Case>> {
    parse("cliffs", include_str!("../workloads/cliffs.toml"))
}

/// XQueries that recurse and fold.
pub fn recursion() -> Result<Vec<Case>> {
    parse("recursion", include_str!("../workloads/recursion.toml"))
}

/// The XQueries of a file, and its cases with `bench = true`. They gain the forms that `workloads/forms.toml`
/// has under their names, unless they bring their own.
pub fn read(path: &Path) -> Result<Vec<Case>> {
    let text = about(path, std::fs::read_to_string(path))?;
    let mut cases =
        about(path, parse(&path.file_stem().unwrap_or_default().to_string_lossy(), &text))?;
    let mut known: BTreeMap<String, Forms> =
        toml::from_str(include_str!("../workloads/forms.toml"))?;
    for Case { name, forms, .. } in &mut cases {
        let known = known.remove(name).unwrap_or_default();
        forms.saxon = forms.saxon.take().or(known.saxon);
        forms.xpath = forms.xpath.take().or(known.xpath);
        forms.sql = forms.sql.take().or(known.sql);
        forms.table = forms.table.take().or(known.table);
    }
    Ok(cases)
}

fn parse(suite: &str, text: &str) -> Result<Vec<Case>> {
    let entries: BTreeMap<Spanned<String>, Entry> = toml::from_str(text)?;
    let mut entries: Vec<_> =
        entries.into_iter().filter(|(_, entry)| entry.bench || entry.is_xquery()).collect();
    entries.sort_by_key(|(name, _)| name.span().start);
    let case = |(name, entry): (Spanned<String>, Entry)| {
        let is_xquery = entry.is_xquery();
        let Entry { data, query, forms, .. } = entry;
        let name = name.into_inner();
        let (data, query) =
            data.zip(query).ok_or_else(|| format!("the case `{name}` needs `data` and `query`"))?;
        Ok(Case { suite: suite.into(), name, data, query, is_xquery, forms })
    };
    entries.into_iter().map(case).collect()
}

impl Case {
    /// Whether it is named like a query of the thesis's Figure 3.14. `rq` stands in for `nq`
    /// on generated data.
    pub fn is_from_thesis(&self) -> bool {
        matches!(self.name.as_bytes(), [b'n' | b'd' | b'x' | b'r', b'q', b'1'..=b'3'])
    }

    /// Whether it has a `join`, or compares with a path from the root.
    pub fn is_join(&self) -> bool {
        self.query.split_whitespace().any(|word| word == "join") || self.query.contains("= //")
    }

    /// Whether it is one level of groups, or one row of totals.
    pub fn is_flat_grouping(&self) -> bool {
        let query = self.query.to_lowercase();
        query.matches("group by").count() + query.matches("aggregate").count() == 1
    }
}

/// The cases of each file, the files in the order of their first case.
pub fn by_data(cases: &[Case]) -> Vec<(&str, Vec<&Case>)> {
    let mut groups: Vec<(&str, Vec<&Case>)> = Vec::new();
    for case in cases {
        match groups.iter_mut().find(|(data, _)| *data == case.data) {
            Some((_, members)) => members.push(case),
            None => groups.push((&case.data, vec![case])),
        }
    }
    groups
}
