//! Every operation that changes a store goes through here, so that tests can fail any one of them.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operation {
    Create,
    Write,
    Sync,
    Rename,
    SyncFolder,
    Remove,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Disk {
    #[cfg(test)]
    pub script: std::sync::Arc<Script>,
}

impl Disk {
    /// A leftover of that name is unlinked and not emptied, since a reader may have it mapped.
    pub fn create(&self, path: &Path) -> io::Result<File> {
        self.before(Operation::Create, path)?;
        let _ = fs::remove_file(path);
        File::options().read(true).write(true).create_new(true).open(path)
    }

    pub fn write(&self, mut file: &File, path: &Path, bytes: &[u8]) -> io::Result<()> {
        self.before(Operation::Write, path)?;
        file.write_all(bytes)
    }

    pub fn sync(&self, file: &File, path: &Path) -> io::Result<()> {
        self.before(Operation::Sync, path)?;
        file.sync_all()
    }

    pub fn write_whole(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        let file = self.create(path)?;
        self.write(&file, path, bytes)?;
        self.sync(&file, path)
    }

    pub fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        self.before(Operation::Rename, to)?;
        fs::rename(from, to)
    }

    /// Only Unix can open a folder to sync it, and not on every file system: SMB and some FUSE
    /// mounts say EINVAL. There is then nothing more to ask of them.
    pub fn sync_folder(&self, path: &Path) -> io::Result<()> {
        use io::ErrorKind::{InvalidInput, Unsupported};
        let sync = |()| if cfg!(unix) { File::open(path)?.sync_all() } else { Ok(()) };
        match self.before(Operation::SyncFolder, path).and_then(sync) {
            Err(error) if matches!(error.kind(), InvalidInput | Unsupported) => Ok(()),
            outcome => outcome,
        }
    }

    pub fn try_lock(&self, file: &File) -> Result<(), TryLockError> {
        #[cfg(test)]
        self.script.lock().map_err(TryLockError::Error)?;
        file.try_lock()
    }

    pub fn remove(&self, path: &Path) -> io::Result<()> {
        self.before(Operation::Remove, path)?;
        fs::remove_file(path)
    }

    #[cfg(not(test))]
    fn before(&self, _: Operation, _: &Path) -> io::Result<()> {
        Ok(())
    }

    #[cfg(test)]
    fn before(&self, operation: Operation, path: &Path) -> io::Result<()> {
        self.script.step(operation, path)
    }
}

/// Records the operations on a disk, and fails those whose number is in `failing`.
#[cfg(test)]
#[derive(Debug, Default)]
pub(super) struct Script {
    pub failing: std::ops::Range<usize>,
    /// Acts like a file system that cannot sync a folder, or one that has no locks.
    pub no_folder_sync: bool,
    pub no_locks: bool,
    pub log: std::sync::Mutex<Vec<(Operation, std::path::PathBuf)>>,
}

#[cfg(test)]
impl Script {
    fn step(&self, operation: Operation, path: &Path) -> io::Result<()> {
        let mut log = self.log.lock().unwrap();
        log.push((operation, path.to_owned()));
        match self.failing.contains(&(log.len() - 1)) {
            true => Err(io::ErrorKind::StorageFull.into()),
            false if self.no_folder_sync && operation == Operation::SyncFolder => {
                Err(io::ErrorKind::InvalidInput.into())
            }
            false => Ok(()),
        }
    }

    fn lock(&self) -> io::Result<()> {
        if self.no_locks { Err(io::Error::other("No locks available")) } else { Ok(()) }
    }
}
