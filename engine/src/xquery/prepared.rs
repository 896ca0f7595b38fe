//! A parsed XQuery.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use vertq_functions::file_uri;
use vertq_syntax::xquery::{self as syntax, Module, ModuleKind};
use vertq_values::{shown_path, stack};

use crate::{Error, ErrorKind, Result};

/// The error of an undeclared prefix, which the options of a run may still bind.
const UNBOUND_PREFIX: &str = "XPST0081";

/// A parsed query of XQuery 3.1, which can run any number of times, on any database.
///
/// ```
/// # fn main() -> vertq::Result<()> {
/// use vertq::{Database, QueryOptions, XQuery};
///
/// let db = Database::from_bytes("shop.xml", "<shop><price>12</price><price>80</price></shop>")?;
/// let cheap = XQuery::parse("declare variable $most external; <cheap>{ //price[. < number($most)] }</cheap>")?;
/// let items = db.evaluate(&cheap, &QueryOptions::new().param("most", 50))?;
/// assert_eq!(items.to_text()?, "<cheap><price>12</price></cheap>");
/// # Ok(())
/// # }
/// ```
#[derive(Clone)]
pub struct XQuery {
    /// `None` while a prefix is not bound.
    module: Option<Arc<Module>>,
    pub(super) text: Arc<str>,
    origin: Arc<str>,
    /// That of its file.
    pub(super) uri: Option<Arc<str>>,
}

impl XQuery {
    /// Parses a query. Its relative URIs start from the working folder.
    pub fn parse(text: &str) -> Result<Self> {
        Self::new(text, "query", None)
    }

    /// Reads and parses a query's file, from which its relative URIs start.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let (path, origin) = (path.as_ref(), shown_path(path.as_ref()));
        let text = std::fs::read(path)
            .map_err(|error| error.to_string())
            .and_then(|bytes| syntax_text(&bytes))
            .map_err(|cause| {
                Error::new(ErrorKind::Input, format!("{origin}: cannot read: {cause}"))
            })?;
        Self::new(&text, &origin, file_uri(path))
    }

    fn new(text: &str, origin: &str, uri: Option<String>) -> Result<Self> {
        let module = match syntax::parse(text) {
            Err(error) if error.code() == Some(UNBOUND_PREFIX) => None,
            parsed => Some(Arc::new(parsed.map_err(|error| error.located(origin, text))?)),
        };
        Ok(Self { module, text: text.into(), origin: origin.into(), uri: uri.map(Into::into) })
    }

    /// With these prefixes bound, unless its prolog binds them.
    pub(super) fn bound(
        &self,
        namespaces: &BTreeMap<String, String>,
    ) -> Result<(Self, Arc<Module>)> {
        let module = match &self.module {
            Some(module) if namespaces.is_empty() => module.clone(),
            _ => Arc::new(self.attempt(|| syntax::parse_with(&self.text, namespaces))?),
        };
        Ok((Self { module: Some(module.clone()), ..self.clone() }, module))
    }

    /// Whether it has an `output:` option.
    pub(crate) fn sets_output(&self) -> bool {
        self.module.as_ref().is_some_and(|module| !module.prolog.settings.output.is_empty())
    }

    /// Runs work on this query, and makes any error show its place: at worst, the query's body.
    pub(super) fn attempt<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let module = self.module.as_deref();
        let body = match module.map(|module| &module.kind) {
            Some(ModuleKind::Main(body)) => body.span.clone(),
            _ => 0..0,
        };
        stack::with_room(module.map_or(0, |module| module.depth), || vertq_semantic::guarded(work))
            .map_err(|error| error.at(&body).located(&self.origin, &self.text))
    }
}

/// A file in UTF-8, or in the encoding that its byte order mark or its version declaration names.
fn syntax_text(bytes: &[u8]) -> Result<String, String> {
    vertq_xml::decode_text(bytes, None).or_else(|cause| {
        let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
        let declaration = head.split(';').next().filter(|it| it.trim_start().starts_with("xquery"));
        let named =
            declaration.and_then(|it| it.split_once("encoding")?.1.split(['"', '\'']).nth(1));
        named.map_or(Err(cause), |name| vertq_xml::decode_text(bytes, Some(name)))
    })
}

impl fmt::Debug for XQuery {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("XQuery").field("text", &self.text).finish_non_exhaustive()
    }
}
