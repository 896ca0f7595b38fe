//! The files of a DTD, on disk and in archives.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use crate::error::{Error, Fault, help};
use crate::position::Cursor;
use crate::source::{self, ArchivedDtd, Home};
use crate::text::{self, Charset, Detected};

/// An external subset, or a module of one.
#[derive(Clone)]
pub struct DtdFile {
    pub name: String,
    pub bytes: Arc<[u8]>,
}

/// What a module's system identifier is relative to.
#[derive(Clone)]
pub struct Base {
    /// The DTD's folder, which no module lies outside.
    pub root: Home,
    /// The folders from there to the file that declares the module.
    pub below: Vec<String>,
}

#[derive(Default)]
pub struct Shelf {
    /// The DTD files of the current input's archives, by full name and by archive and file name.
    archived: HashMap<String, DtdFile>,
    searched_archive: bool,
    /// Names that documents asked for before the archive reached them.
    missed: HashSet<String>,
}

impl Shelf {
    pub fn add(&mut self, dtd: ArchivedDtd) -> Result<(), Error> {
        let file = DtdFile { name: dtd.name, bytes: dtd.bytes };
        let refuse = |cause, help| Err(Error::new(&file.name, cause).help(Some(help)));
        if self.archived.get(&file.name).is_some_and(|known| known.bytes != file.bytes) {
            return refuse("the archive holds two versions of this DTD", "unpack it first");
        }
        let file_name = file.name.rsplit('/').next().unwrap_or_default();
        for key in [file.name.clone(), anywhere_in(&dtd.archive, file_name)] {
            if self.missed.contains(&key) {
                let cause = "this DTD comes after a document that needs it, in a stream";
                return refuse(cause, "save the archive to a file first");
            }
            self.archived.entry(key).or_insert_with(|| file.clone());
        }
        Ok(())
    }

    /// The member at `path` from a document's folder; or else, if `anywhere`, the first of its name.
    pub fn member(
        &mut self,
        home: &Home,
        path: &str,
        anywhere: bool,
    ) -> Result<Option<DtdFile>, Error> {
        let Home::Archive { archive, folder, again } = home else { return Ok(None) };
        let beside = format!("{folder}/{path}");
        if let Some(origin) = again.as_ref().filter(|_| !self.searched_archive)
            && !self.archived.contains_key(&beside)
        {
            self.searched_archive = true;
            source::archived_dtds(origin).into_iter().try_for_each(|dtd| self.add(dtd))?;
        }
        let mut keys = [beside].into_iter().chain(anywhere.then(|| anywhere_in(archive, path)));
        Ok(keys.find_map(|key| {
            let found = self.archived.get(&key).cloned();
            self.missed.extend(found.is_none().then_some(key));
            found
        }))
    }

    /// Looks for a module by its relative path, then by its file name beside the file that
    /// declares it, then beside the DTD. Also gives the base of what the module itself declares.
    pub fn module(
        &mut self,
        base: &Base,
        system_id: &str,
    ) -> Result<Option<(DtdFile, Base)>, Error> {
        let name = file_name(system_id);
        if !source::is_dtd_file(&name) {
            return Ok(None);
        }
        let folders = [relative_folder(&base.below, system_id), Some(base.below.clone())];
        for below in folders.into_iter().flatten().chain([Vec::new()]) {
            let path = below.iter().map(|folder| format!("{folder}/")).collect::<String>() + &name;
            let found = match &base.root {
                Home::Folder(root) => {
                    let path = root.join(path);
                    let allowed = |real: &Path, root: &Path| {
                        real.starts_with(root) && source::is_dtd_file(&real.to_string_lossy())
                    };
                    DtdFile::open_if(&path, root, allowed)?
                }
                home => self.member(home, &path, false)?,
            };
            if let Some(file) = found {
                return Ok(Some((file, Base { root: base.root.clone(), below })));
            }
        }
        Ok(None)
    }
}

fn anywhere_in(archive: &str, file_name: &str) -> String {
    format!("{archive}\0{file_name}")
}

/// The last part of a URL or of a path of any system.
pub fn file_name(system_id: &str) -> String {
    system_id.rsplit(['/', '\\', ':']).next().unwrap_or_default().replace("%20", " ")
}

/// Where a relative identifier leads from `below`, unless that is above the DTD's folder.
fn relative_folder(below: &[String], system_id: &str) -> Option<Vec<String>> {
    if system_id.starts_with(['/', '\\']) || system_id.contains(':') {
        return None;
    }
    let mut folders = below.to_vec();
    for step in system_id.rsplit_once(['/', '\\'])?.0.split(['/', '\\']) {
        match step {
            "" | "." => {}
            ".." => drop(folders.pop()?),
            _ => folders.push(step.replace("%20", " ")),
        }
    }
    Some(folders)
}

impl DtdFile {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let name = path.to_string_lossy().into_owned();
        match File::open(path).and_then(|mut file| source::read_dtd(&mut file)) {
            Ok(bytes) => Ok(Self { name, bytes }),
            Err(error) => Err(Self::cannot_read(&name, &error)),
        }
    }

    pub fn cannot_read(name: &str, error: &std::io::Error) -> Error {
        Error::new(name, format!("cannot read this DTD: {error}"))
    }

    /// Opens a plain file, if it is `allowed` in `folder` once the links in both are followed.
    pub fn open_if(
        path: &Path,
        folder: &Path,
        allowed: impl Fn(&Path, &Path) -> bool,
    ) -> Result<Option<Self>, Error> {
        match (path.canonicalize(), folder.join(".").canonicalize()) {
            (Ok(real), Ok(folder)) if real.is_file() && allowed(&real, &folder) => {
                Self::open(path).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// `encoding` is the user's, for a file that does not decode by itself.
    pub fn text(&self, encoding: Option<&str>) -> Result<String, Error> {
        let decode = |given| {
            let Detected { charset, mark, .. } = Detected::from_head(&self.bytes, given);
            text::clean(text::decode_all(&self.bytes[mark..], charset), charset, false)
        };
        let mut clean = decode(None);
        if let Some(label) = encoding.filter(|_| clean.fault.is_some()) {
            clean = decode(Charset::for_label(label).ok());
        }
        let Some((fault, after)) = clean.fault else { return Ok(clean.text) };
        if let Some(kind) = source::binary_kind(&self.bytes) {
            return Err(Error::new(&self.name, format!("this looks like {kind}, not a DTD")));
        }
        let fault = Fault::new(fault.at, format!("broken DTD: {}", fault.cause)).help(help::NO_DTD);
        Err(Cursor::default().locate(&self.name, &(clean.text + &after), fault))
    }
}
