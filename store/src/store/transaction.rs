//! The writer's lock, the commit, and clearing up.
//!
//! The manifest on disk alone decides what counts. Whatever it does not name is a leftover, and is
//! swept when a transaction begins and when it ends, however it ends.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;

use vertq_values::{Result, shown_path};

use super::disk::Disk;
use super::folder::{Folder, Role};
use super::manifest::{Manifest, SegmentEntry};

pub(super) struct Transaction<'s> {
    folder: &'s Folder,
    disk: &'s Disk,
    /// The store as it was found, but for `next_segment`.
    found: Manifest,
    /// What to undo unless there is a commit.
    made_store: bool,
    made_folder: bool,
    lock: File,
}

impl<'s> Transaction<'s> {
    pub fn begin(folder: &'s Folder, disk: &'s Disk, may_create: bool) -> Result<Self> {
        let made_folder = match folder.is_store() {
            true => false,
            false if may_create => make_room(folder)?,
            false => return Err(folder.not_a_store()),
        };
        let (lock, found) = (lock(folder, disk, made_folder)?, Manifest::default());
        let mut this = Self { folder, disk, found, made_store: false, made_folder, lock };
        let entries = folder.entries().map_err(|error| folder.cannot_write(error))?;
        let is_data = |entry: &(_, Role)| matches!(entry.1, Role::Manifest | Role::Segment(_));
        if may_create && !entries.iter().any(is_data) {
            // Segments without a manifest then always mean damage, and are never swept.
            this.made_store = true;
            this.found.next_segment = 1;
            let parent = folder.path().join("..");
            this.publish(&this.found)
                .and_then(|()| if made_folder { disk.sync_folder(&parent) } else { Ok(()) })
                .map_err(|error| folder.cannot_write(error))?;
        }
        this.found = Manifest::read(folder)?;
        this.sweep();
        Ok(this)
    }

    pub fn found(&self) -> &Manifest {
        &self.found
    }

    pub fn new_segment_id(&mut self) -> u64 {
        self.found.next_segment += 1;
        self.found.next_segment - 1
    }

    pub fn commit(
        mut self,
        segments: Vec<SegmentEntry>,
        semantics: Option<vertq_semantic::model::Declared>,
    ) -> Result<()> {
        let manifest = Manifest { next_segment: self.found.next_segment, segments, semantics };
        // The first sync makes the new segments' names durable before anything refers to them.
        let outcome =
            self.disk.sync_folder(self.folder.path()).and_then(|()| self.publish(&manifest));
        let Err(error) = outcome else {
            self.made_store = false;
            return Ok(());
        };
        let is_visible = || Manifest::read(self.folder).is_ok_and(|now| now == manifest);
        if manifest != self.found
            && is_visible()
            && self.publish(&self.found).is_err()
            && is_visible()
        {
            self.made_store = false;
            let cause = format!("the change is made, but a power cut could still undo it: {error}");
            return Err(self.folder.error(cause));
        }
        Err(self.folder.cannot_write(error))
    }

    fn publish(&self, manifest: &Manifest) -> io::Result<()> {
        let next = self.folder.next_manifest();
        self.disk.write_whole(&next, manifest.to_text().as_bytes())?;
        self.disk.rename(&next, &self.folder.manifest())?;
        self.disk.sync_folder(self.folder.path())
    }

    /// Returns whether nothing is left. What cannot be removed now is the next writer's to remove.
    fn sweep(&self) -> bool {
        let (Ok(manifest), Ok(mut entries)) = (Manifest::read(self.folder), self.folder.entries())
        else {
            return false;
        };
        let live: hashbrown::HashSet<_> = manifest.segments.iter().map(|entry| entry.id).collect();
        entries.retain(|(_, role)| match role {
            Role::Segment(id) => !live.contains(id),
            role => *role == Role::NextManifest,
        });
        // Until the manifest is durable, a power cut could bring back one that needs these files.
        entries.is_empty()
            || self.disk.sync_folder(self.folder.path()).is_ok()
                && entries.iter().filter(|(path, _)| self.disk.remove(path).is_err()).count() == 0
    }
}

impl Drop for Transaction<'_> {
    fn drop(&mut self) {
        let is_clear = self.sweep() || !self.folder.manifest().exists();
        if self.made_store && is_clear {
            for path in [self.folder.next_manifest(), self.folder.manifest(), self.folder.lock()] {
                let _ = fs::remove_file(path);
            }
            if self.made_folder {
                let _ = fs::remove_dir(self.folder.path());
            }
        }
        // A child process that is being started shares the descriptor, so closing is not enough.
        let _ = self.lock.unlock();
    }
}

/// Makes sure of an empty folder, and returns whether it is new.
fn make_room(folder: &Folder) -> Result<bool> {
    let path = folder.path();
    let advice = "give `load` a new or empty folder, or a store, before its sources";
    if !path.exists() {
        fs::create_dir_all(path).map_err(|error| folder.cannot_write(error))?;
        return Ok(true);
    } else if !path.is_dir() {
        return Err(folder.error(format!("this is a file, not a store; {advice}")));
    }
    let entries = folder.entries().map_err(|error| folder.cannot_write(error))?;
    // The second test is for a store that another load has made since the caller looked.
    match entries.iter().map(|(path, _)| path).min().filter(|_| !folder.is_store()) {
        None => Ok(false),
        Some(other) => {
            let other = shown_path(Path::new(other.file_name().unwrap_or_default()));
            Err(folder.error(format!("this folder holds `{other}` and is not a store; {advice}")))
        }
    }
}

/// The system releases the lock when its process ends, so a killed load blocks nobody.
fn lock(folder: &Folder, disk: &Disk, made_folder: bool) -> Result<File> {
    let path = folder.lock();
    let file = File::options().write(true).create(true).truncate(false).open(&path);
    let file = file.map_err(|error| folder.cannot_write(error))?;
    match disk.try_lock(&file) {
        Ok(()) if is_still_at(&file, &path) => Ok(file),
        Ok(()) | Err(TryLockError::WouldBlock) => Err(folder.error(
            "another load, removal or compaction is writing to this store; try again after it",
        )),
        Err(TryLockError::Error(error)) => {
            // The lock file alone would make the folder pass for a damaged store.
            if folder.entries().is_ok_and(|entries| entries.len() == 1) {
                let _ = fs::remove_file(&path);
            }
            if made_folder {
                let _ = fs::remove_dir(folder.path());
            }
            Err(folder.error(format!(
                "this file system does not support locks ({error}), which keep two writers apart; \
                 write the store on another disk and copy it here, since reading needs no lock"
            )))
        }
    }
}

/// A first load that fails deletes its lock file, perhaps after this writer has opened it.
#[cfg(unix)]
fn is_still_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    matches!((file.metadata(), fs::metadata(path)), (Ok(held), Ok(named)) if held.ino() == named.ino())
}

#[cfg(not(unix))]
fn is_still_at(_: &File, path: &Path) -> bool {
    path.exists()
}
