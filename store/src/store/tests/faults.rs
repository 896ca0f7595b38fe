//! Fails the Nth operation on the disk, for every N.

use super::*;

const EVERYTHING: &str = "//order { source(), * }";

type Work = fn(&Store) -> Result<()>;

fn load(store: &Store) -> Result<()> {
    let mut options = LoadOptions::new();
    options = options.block_nodes(100);
    store.load(sources(&[("b", &orders(50..90)), ("d", &orders(90..92))]), &options).map(drop)
}

fn two_segments() -> Place {
    Place::new()
        .with(&[("a", &orders(0..9)), ("b", &orders(9..20))])
        .with(&[("c", &orders(20..30))])
}

fn cases() -> [(Place, Work); 4] {
    [
        (Place::new(), load),
        (two_segments(), load),
        (two_segments(), |store| store.remove(["a"])),
        (two_segments(), Store::compact),
    ]
}

/// No store and an empty store both give no rows.
fn rows(place: &Place) -> String {
    if place.store.exists() {
        place.store.check().unwrap();
        return place.answer(EVERYTHING).unwrap();
    }
    String::new()
}

fn log_of(start: &Place, work: Work) -> (Place, Vec<(Operation, PathBuf)>) {
    let place = Place::copy_of(&start.path);
    work(&place.store).unwrap();
    let log = place.store.disk.script.log.lock().unwrap().clone();
    (place, log)
}

#[test]
fn one_failure_leaves_the_store_as_it_was() {
    for (start, work) in cases() {
        let (done, log) = log_of(&start, work);
        let (before, after) = (rows(&start), rows(&done));
        let mut failures = 0;
        for (n, step) in log.iter().enumerate() {
            let place = Place::copy_of(&start.path);
            match work(&place.failing(n..n + 1)) {
                // Only clearing up failed.
                Ok(()) => assert_eq!(rows(&place), after, "{step:?}"),
                Err(error) => {
                    failures += 1;
                    assert!(error.to_string().contains("cannot write to the store"), "{error}");
                    assert_eq!(rows(&place), before, "{step:?}");
                    assert!(place.files().keys().eq(start.files().keys()), "{step:?}");
                }
            }
        }
        let commit =
            log.iter().rposition(|(operation, _)| *operation == Operation::Rename).unwrap();
        assert_eq!(failures, commit + 2, "up to the sync after the rename, each one is reported");
    }
}

#[test]
fn a_disk_that_fails_for_good_leaves_a_whole_store_that_the_next_writer_clears() {
    for (start, work) in cases() {
        let (done, log) = log_of(&start, work);
        let (before, after) = (rows(&start), rows(&done));
        for (n, step) in log.iter().enumerate() {
            let place = Place::copy_of(&start.path);
            let is_made = work(&place.failing(n..usize::MAX))
                .map_or_else(|error| error.to_string().contains("the change is made"), |()| true);
            assert_eq!(rows(&place), *if is_made { &after } else { &before }, "{step:?}");
            let next: Work = if is_made { load_nothing } else { work };
            next(&place.store).unwrap();
            assert_eq!(rows(&place), after);
            assert_eq!(place.files().len(), done.files().len(), "{step:?}");
        }
    }
}

#[test]
fn a_file_system_that_cannot_sync_a_folder_holds_a_store() {
    for (start, work) in cases() {
        let (done, place) = (log_of(&start, work).0, Place::copy_of(&start.path));
        work(&place.on(Script { no_folder_sync: true, ..Script::default() })).unwrap();
        assert_eq!(rows(&place), rows(&done));
        assert!(place.files().keys().eq(done.files().keys()));
    }
}

#[test]
fn a_file_system_without_locks_is_named_and_nothing_changes() {
    for (start, work) in cases() {
        let place = Place::copy_of(&start.path);
        let error = work(&place.on(Script { no_locks: true, ..Script::default() })).unwrap_err();
        assert!(error.to_string().contains("does not support locks"), "{error}");
        assert_eq!((place.path.exists(), place.files()), (start.path.exists(), start.files()));
    }
}

fn load_nothing(store: &Store) -> Result<()> {
    store.load(sources(&[]), &LoadOptions::new()).map(drop)
}

/// A test cannot cut the power, but it can check the order that makes a cut harmless.
#[test]
fn files_are_durable_before_the_rename_and_the_rename_before_any_removal() {
    for (start, work) in cases() {
        let (mut unsynced, mut unlisted, mut is_rename_durable) = (Vec::new(), Vec::new(), true);
        for (operation, path) in log_of(&start, work).1 {
            match operation {
                Operation::Create => unlisted.push(path),
                Operation::Write => unsynced.push(path),
                Operation::Sync => unsynced.retain(|other| *other != path),
                Operation::SyncFolder => (unlisted, is_rename_durable) = (Vec::new(), true),
                Operation::Rename => {
                    assert!(unsynced.is_empty(), "{unsynced:?}");
                    assert!(unlisted.iter().all(|path| path.ends_with("vertq.manifest.new")));
                    is_rename_durable = false;
                }
                Operation::Remove => assert!(is_rename_durable),
            }
        }
        assert!(is_rename_durable);
    }
}
