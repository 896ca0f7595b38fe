//! Finds a document's DTD, and parses each one once.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::Dtd;
use super::subset::Builder;
use crate::error::{Error, Fault, brief, help};
use crate::options::Options;
use crate::position::Cursor;
use crate::qnames::QNames;
use crate::source::{self, ArchivedDtd, Home};
use crate::text::{self, Charset, Detected};

/// How many DTD files are remembered, for inputs with one in each of very many folders.
const REMEMBERED: usize = 256;

/// What a document says about its DTD.
#[derive(Default)]
pub struct Request<'t> {
    pub system_id: Option<&'t str>,
    pub subset: &'t str,
    pub standalone: bool,
}

/// An external subset.
struct External {
    name: String,
    bytes: Arc<[u8]>,
    /// Parsed with no internal subset, by the value of `standalone`.
    parsed: [Option<Arc<Dtd>>; 2],
}

pub struct Catalog<'q> {
    qnames: &'q QNames,
    options: &'q Options,
    /// By path; `None` for a file that is absent.
    files: HashMap<PathBuf, Option<External>>,
    /// The DTDs of the current input's archives, by full name and by archive and file name.
    archived: HashMap<String, (String, Arc<[u8]>)>,
    searched_archive: bool,
    /// Names that documents asked for before the archive reached them.
    missed: HashSet<String>,
    /// The last DTD with an internal subset or a gap, since neighbours often repeat it.
    last: Option<(LastKey, Arc<Dtd>)>,
    /// What parsing DTDs has expanded to, for the caller to collect.
    pub expanded: u64,
}

type LastKey = (Option<PathBuf>, Option<String>, String, bool);

/// A DTD that cannot be read.
pub enum Refusal {
    /// At an offset in the internal subset.
    Internal(Fault),
    External(Error),
}

impl<'q> Catalog<'q> {
    pub fn new(qnames: &'q QNames, options: &'q Options) -> Result<Self, Error> {
        let mut catalog = Self {
            qnames,
            options,
            files: HashMap::new(),
            archived: HashMap::new(),
            searched_archive: false,
            missed: HashSet::new(),
            last: None,
            expanded: 0,
        };
        if let Some(path) = &options.dtd {
            catalog.files.insert(path.clone(), Some(External::open(path)?));
        }
        Ok(catalog)
    }

    /// Forgets the archives of the input that has ended.
    pub fn end_input(&mut self) {
        if !self.archived.is_empty() || !self.missed.is_empty() {
            (self.archived, self.missed) = Default::default();
        }
        self.searched_archive = false;
    }

    pub fn add(&mut self, dtd: ArchivedDtd) -> Result<(), Error> {
        let file_name = dtd.name.rsplit('/').next().unwrap_or_default();
        for key in [dtd.name.clone(), anywhere_in(&dtd.archive, file_name)] {
            if self.missed.contains(&key) {
                let cause = "this DTD comes after a document that needs it, in a stream";
                return Err(
                    Error::new(&dtd.name, cause).help(Some("save the archive to a file first"))
                );
            }
            self.archived.entry(key).or_insert_with(|| (dtd.name.clone(), dtd.bytes.clone()));
        }
        Ok(())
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
            let (dtd, expanded) = parse(request, external, self.qnames, self.options)?;
            self.expanded += expanded;
            Ok(dtd)
        };
        let external = match external {
            Some(external) if blank => {
                let variant = usize::from(request.standalone);
                let dtd = match &external.parsed[variant] {
                    Some(dtd) => dtd.clone(),
                    None => Arc::new(parse(Some(external))?),
                };
                return Ok(external.parsed[variant].insert(dtd).clone());
            }
            other => other,
        };
        let key = (path, absent, request.subset.to_owned(), request.standalone);
        if let Some((_, dtd)) = self.last.as_ref().filter(|(last, _)| *last == key) {
            return Ok(dtd.clone());
        }
        let mut dtd = if blank { Dtd::default() } else { parse(external.as_deref())? };
        if let Some(name) = &key.1 {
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
                    let found = is_inside(&path, folder).then(|| External::open(&path));
                    self.files.insert(path.clone(), found.transpose()?);
                }
                path
            }
            Home::Archive { archive, folder, again } => {
                let beside = format!("{folder}/{wanted}");
                if let Some(origin) = again.as_ref().filter(|_| !self.searched_archive)
                    && !self.archived.contains_key(&beside)
                {
                    self.searched_archive = true;
                    source::archived_dtds(origin).into_iter().try_for_each(|dtd| self.add(dtd))?;
                }
                let found = [beside, anywhere_in(archive, wanted)].into_iter().find_map(|key| {
                    let found = self.archived.get(&key);
                    self.missed.extend(found.is_none().then_some(key));
                    found
                });
                let Some((name, bytes)) = found else { return Ok(None) };
                let known = self.files.entry(name.into()).or_default();
                if known.as_ref().is_none_or(|known| !Arc::ptr_eq(&known.bytes, bytes)) {
                    *known = Some(External::new(name.clone(), bytes.clone()));
                    self.last = None;
                }
                name.into()
            }
        };
        Ok(self.files[&path].is_some().then_some(path))
    }
}

fn anywhere_in(archive: &str, file_name: &str) -> String {
    format!("{archive}\0{file_name}")
}

/// The last part of a URL or of a path of any system.
fn file_name(system_id: &str) -> String {
    system_id.rsplit(['/', '\\', ':']).next().unwrap_or_default().replace("%20", " ")
}

/// Whether `path` is a plain file that really lies in `folder`, links followed.
fn is_inside(path: &Path, folder: &Path) -> bool {
    let real = (path.canonicalize(), folder.join(".").canonicalize());
    matches!(real, (Ok(path), Ok(folder)) if path.is_file() && path.parent() == Some(&folder))
}

fn parse(
    request: &Request<'_>,
    external: Option<&External>,
    qnames: &QNames,
    options: &Options,
) -> Result<(Dtd, u64), Refusal> {
    let size = request.subset.len() + external.map_or(0, |external| external.bytes.len());
    let mut builder = Builder::new(qnames, size, options.strict, request.standalone);
    builder.read(request.subset, false).map_err(Refusal::Internal)?;
    let expanded = builder.expanded();
    if let Some(external) = external {
        external.read_into(&mut builder, options).map_err(Refusal::External)?;
    }
    Ok((builder.finish(), expanded))
}

impl External {
    fn new(name: String, bytes: Arc<[u8]>) -> Self {
        Self { name, bytes, parsed: [None, None] }
    }

    fn open(path: &Path) -> Result<Self, Error> {
        let name = path.to_string_lossy().into_owned();
        match File::open(path).and_then(|mut file| source::read_dtd(&mut file)) {
            Ok(bytes) => Ok(Self::new(name, bytes)),
            Err(error) => Err(Error::new(&name, format!("cannot read this DTD: {error}"))),
        }
    }

    fn decode(&self, given: Option<Charset>) -> text::Clean {
        let Detected { charset, mark, .. } = Detected::from_head(&self.bytes, given);
        text::clean(text::decode_all(&self.bytes[mark..], charset), charset, false)
    }

    fn read_into(&self, builder: &mut Builder<'_>, options: &Options) -> Result<(), Error> {
        let mut clean = self.decode(None);
        if let Some(label) = options.encoding.as_ref().filter(|_| clean.fault.is_some()) {
            clean = self.decode(Charset::for_label(label).ok());
        }
        let fault = match clean.fault {
            Some((fault, after)) => {
                clean.text += &after;
                Fault::new(fault.at, format!("broken DTD: {}", fault.cause)).help(help::NO_DTD)
            }
            None => match builder.read(&clean.text, true) {
                Ok(()) => return Ok(()),
                Err(fault) => fault,
            },
        };
        Err(Cursor::default().locate(&self.name, &clean.text, fault))
    }
}
