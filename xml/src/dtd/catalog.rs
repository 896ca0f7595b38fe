//! Finds a document's DTD, and parses each one once.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::HashMap;

use super::Dtd;
use super::input::Modules;
use super::shelf::{DtdFile, Shelf, file_name};
use super::subset::Builder;
use crate::error::{Error, Fault, brief};
use crate::options::Options;
use crate::position::Cursor;
use crate::qnames::QNames;
use crate::source::{self, ArchivedDtd, Home};

/// How many DTD files are remembered, for inputs with one in each of very many folders.
const REMEMBERED: usize = 256;

/// What a document says about its DTD.
#[derive(Default)]
pub struct Request<'t> {
    pub system_id: Option<&'t str>,
    pub subset: &'t str,
    pub standalone: bool,
    /// HTML's entities need no declaration.
    pub html: bool,
}

/// An external subset.
struct External {
    file: DtdFile,
    /// Where its modules are.
    home: Home,
    /// Parsed with no internal subset, by the values of `standalone` and `html`.
    parsed: [[Option<Arc<Dtd>>; 2]; 2],
}

pub struct Catalog<'q> {
    qnames: &'q QNames,
    options: &'q Options,
    /// By path; `None` for a file that is absent.
    files: HashMap<PathBuf, Option<External>>,
    shelf: Shelf,
    /// The last DTD with an internal subset or a gap, since neighbours often repeat it.
    last: Option<(LastKey, Arc<Dtd>)>,
    /// What parsing DTDs has expanded to, for the caller to collect.
    pub expanded: u64,
}

#[derive(PartialEq)]
struct LastKey {
    external: Option<PathBuf>,
    /// The name of an external subset that was not found.
    absent: Option<String>,
    subset: String,
    /// The document's folder, if the subset may take modules from it.
    folder: Option<PathBuf>,
    standalone: bool,
    html: bool,
}

/// A DTD that cannot be read.
pub enum Refusal {
    /// At an offset in the internal subset.
    Internal(Fault),
    External(Error),
}

impl<'q> Catalog<'q> {
    pub fn new(qnames: &'q QNames, options: &'q Options) -> Result<Self, Error> {
        let mut files = HashMap::new();
        if let Some(path) = &options.dtd {
            let home = Home::Folder(path.parent().unwrap_or(Path::new("")).to_owned());
            files.insert(path.clone(), Some(External::new(DtdFile::open(path)?, home)));
        }
        Ok(Self { qnames, options, files, shelf: Shelf::default(), last: None, expanded: 0 })
    }

    /// Forgets the archives of the input that has ended.
    pub fn end_input(&mut self) {
        self.shelf = Shelf::default();
    }

    pub fn add(&mut self, dtd: ArchivedDtd) -> Result<(), Error> {
        self.shelf.add(dtd)
    }

    pub fn load(&mut self, request: &Request<'_>, home: &Home) -> Result<Arc<Dtd>, Refusal> {
        let wanted = request.system_id.map(file_name);
        let path = match (&self.options.dtd, &wanted) {
            (Some(given), _) => Some(given.clone()),
            (None, Some(wanted)) => self.find(wanted, home).map_err(Refusal::External)?,
            (None, None) => None,
        };
        let blank = request.subset.trim_ascii().is_empty();
        let external = path.as_ref().and_then(|path| self.files.get_mut(path)?.as_mut());
        let absent = wanted.filter(|_| external.is_none());
        let mut parse = |external: Option<&External>| {
            let (dtd, expanded) =
                parse(request, home, external, &mut self.shelf, self.qnames, self.options)?;
            self.expanded += expanded;
            Ok(dtd)
        };
        let Request { standalone, html, .. } = *request;
        let external = match external {
            Some(external) if blank => {
                let [row, column] = [standalone, html].map(usize::from);
                let dtd = match &external.parsed[row][column] {
                    Some(dtd) => dtd.clone(),
                    None => Arc::new(parse(Some(external))?),
                };
                return Ok(external.parsed[row][column].insert(dtd).clone());
            }
            other => other,
        };
        let folder = match home {
            Home::Folder(folder) if request.subset.contains('%') => Some(folder.clone()),
            Home::Archive { folder, .. } if request.subset.contains('%') => Some(folder.into()),
            _ => None,
        };
        let subset = request.subset.to_owned();
        let key = LastKey { external: path, absent, subset, folder, standalone, html };
        if let Some((_, dtd)) = self.last.as_ref().filter(|(last, _)| *last == key) {
            return Ok(dtd.clone());
        }
        let mut dtd = if blank { Dtd::default() } else { parse(external.as_deref())? };
        dtd.entities.html = html;
        if let Some(name) = &key.absent {
            dtd.entities.gap =
                Some(format!("the DTD '{}' is not beside the document", brief(name)));
        }
        Ok(self.last.insert((key, Arc::new(dtd))).1.clone())
    }

    /// Looks for a DTD by file name, and returns its key in `files`.
    fn find(&mut self, wanted: &str, home: &Home) -> Result<Option<PathBuf>, Error> {
        if self.files.len() >= REMEMBERED {
            self.files.clear();
        }
        let path = match home {
            Home::Nowhere => return Ok(None),
            Home::Folder(folder) => {
                let path = folder.join(wanted);
                if !self.files.contains_key(&path) {
                    let is_in = |real: &Path, folder: &Path| real.parent() == Some(folder);
                    let found = DtdFile::open_if(&path, folder, is_in)?;
                    let found = found.map(|file| External::new(file, home.clone()));
                    self.files.insert(path.clone(), found);
                }
                path
            }
            Home::Url(folder) => {
                let name = format!("{folder}{wanted}");
                let path = PathBuf::from(&name);
                if !self.files.contains_key(&path) {
                    let bytes = source::dtd_at(folder, wanted)
                        .map_err(|error| DtdFile::cannot_read(&name, &error))?;
                    let found =
                        bytes.map(|bytes| External::new(DtdFile { name, bytes }, Home::Nowhere));
                    self.files.insert(path.clone(), found);
                }
                path
            }
            Home::Archive { archive, again, .. } => {
                let Some(file) = self.shelf.member(home, wanted, true)? else { return Ok(None) };
                let path = PathBuf::from(&file.name);
                let known = self.files.entry(path.clone()).or_default();
                if known.as_ref().is_none_or(|known| !Arc::ptr_eq(&known.file.bytes, &file.bytes)) {
                    let folder = file.name.rsplit_once('/').unwrap_or_default().0.to_owned();
                    let (archive, again) = (archive.clone(), again.clone());
                    *known = Some(External::new(file, Home::Archive { archive, folder, again }));
                    self.last = None;
                }
                path
            }
        };
        Ok(self.files[&path].is_some().then_some(path))
    }
}

fn parse(
    request: &Request<'_>,
    home: &Home,
    external: Option<&External>,
    shelf: &mut Shelf,
    qnames: &QNames,
    options: &Options,
) -> Result<(Dtd, u64), Refusal> {
    let size = request.subset.len() + external.map_or(0, |external| external.file.bytes.len());
    let encoding = options.encoding.as_deref();
    let modules = (!options.strict).then_some(Modules { shelf, encoding });
    let mut builder = Builder::new(qnames, size, options.strict, request.standalone, modules);
    builder.read(request.subset, false, home).map_err(Refusal::Internal)?;
    let expanded = builder.expanded();
    if let Some(External { file, home, .. }) = external {
        let text = file.text(encoding).map_err(Refusal::External)?;
        let place = |fault| Refusal::External(Cursor::default().locate(&file.name, &text, fault));
        builder.read(&text, true, home).map_err(place)?;
    }
    let mut dtd = builder.finish();
    dtd.entities.html = request.html;
    Ok((dtd, expanded))
}

impl External {
    fn new(file: DtdFile, home: Home) -> Self {
        Self { file, home, parsed: Default::default() }
    }
}
