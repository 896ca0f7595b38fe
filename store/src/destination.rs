//! Opens an output path so that a reader sees the old file or the whole new one.

use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// Linux gives up on a chain of symbolic links at the same length.
const MAX_LINKS: usize = 40;

/// A temporary file that is removed on drop unless it is committed.
pub struct PendingFile {
    temporary: NamedTempFile,
    target: PathBuf,
}

impl PendingFile {
    pub fn commit(self) -> io::Result<()> {
        // Without the sync, a crash could leave the new name on an empty file.
        self.temporary.as_file().sync_data()?;
        self.temporary.persist(&self.target)?;
        Ok(())
    }
}

/// The file to write to, and what to commit afterwards unless it is a device or a pipe.
pub fn open(path: &Path) -> io::Result<(File, Option<PendingFile>)> {
    let existing = match fs::metadata(path) {
        Ok(metadata) => Some(metadata),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let replaceable = existing.as_ref().is_none_or(fs::Metadata::is_file);
    let Some(target) = follow_links(path)?.filter(|_| replaceable) else {
        // Appending keeps what the shell has already sent to a redirected /dev/stdout.
        return Ok((OpenOptions::new().append(true).open(path)?, None));
    };
    if existing.is_some() {
        // A rename would replace a file that the user may not write.
        OpenOptions::new().write(true).open(&target)?;
    }
    // `make_in` gives the umask's permissions, where tempfile's own are private.
    let temporary = tempfile::Builder::new()
        .prefix(".vertq-")
        .suffix(".tmp")
        .make_in(folder_of(&target), |name| File::create_new(name))?;
    if let Some(existing) = existing {
        temporary.as_file().set_permissions(existing.permissions())?;
    }
    let file = temporary.as_file().try_clone()?;
    Ok((file, Some(PendingFile { temporary, target })))
}

/// The name that `path` leads to, or `None` if it stands for an open file descriptor.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    // Absolute, so that a change of working directory cannot move the target.
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let folder = folder_of(&path).canonicalize()?;
        if folder.starts_with("/proc") || folder == Path::new("/dev/fd") {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(link) => path = folder.join(link),
            Err(_) => return Ok(Some(path)),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn folder_of(absolute: &Path) -> &Path {
    absolute.parent().unwrap_or(absolute)
}
