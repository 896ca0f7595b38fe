use super::*;

#[test]
fn a_store_is_loaded_queried_listed_exported_and_emptied() {
    let folder = Folder::new().with("=a.xml", "<r><!--c--><book id='1'/> </r>");
    assert_eq!(folder.run(&["load", "s", BOOKSTORE, "=a.xml"]).rows(), "");
    assert_eq!(folder.run(&["query", CHEAP, "s"]).rows(), CHEAP_CSV);
    assert!(folder.run(&["explain", CHEAP, "s"]).rows().contains("Answer: 2 rows"));
    assert_eq!(folder.run(&["check", "s"]).rows(), "s: no damage found\n");

    let xml = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<r><!--c--><book id=\"1\"/> </r>\n";
    assert_eq!(folder.run(&["export", "s", "=a.xml"]).rows(), xml);
    folder.run(&["export", "s", "=a.xml", "-o", "out.xml"]).rows();
    assert_eq!(folder.read("out.xml"), xml.as_bytes());

    folder.run(&["remove", "s", "bookstore.xml"]).rows();
    folder.run(&["compact", "s"]).rows();
    assert_eq!(folder.run(&["list", "s"]).rows(), "name,documents,nodes\n'=a.xml,1,3\n");
}

#[test]
fn slips_are_refused_or_noted() {
    let folder = Folder::new().with("a.xml", "<a/>").with("b.xml", "<b/>");
    assert!(folder.run(&["load", "a.xml", "b.xml"]).failure(1).contains("is a file, not a store"));
    assert!(folder.run(&["load", ".", "a.xml"]).failure(1).contains("holds `a.xml`"));
    assert!(folder.run(&["list", "s"]).failure(1).contains("no such store"));
    folder.run(&["load", "s"]).failure(2);
    folder.run(&["load", "s", "missing.xml"]).failure(1);
    assert_eq!(folder.names(), ["a.xml", "b.xml"]);

    folder.run(&["load", "s", "a.xml"]).rows();
    assert!(folder.run(&["load", "s", "./a.xml"]).err.contains("is the same file as 'a.xml'"));
    let over_the_manifest = folder.run(&["query", "//a", "s", "-o", "s/vertq.manifest"]);
    assert!(over_the_manifest.failure(1).contains("a file in a store"));
}

#[test]
fn an_export_into_a_closed_pipe_ends_quietly() {
    let folder = Folder::new().with_many_rows();
    folder.run(&["load", "s", "many.xml"]).rows();
    let mut child = folder.command(&["export", "s", "many.xml"]).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &[][..]));
}

#[cfg(unix)]
mod signals {
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    use std::time::{Duration, Instant};

    use super::*;

    const OLD: &str = "n,last\n1,old\n";
    const NEW: &str = "n,last\n50000,the text of row 9999\n";

    fn state(folder: &Folder) -> String {
        folder.run(&["check", "s"]).rows();
        folder.run(&["query", "//a aggregate { n: count(), last: max(.) }", "s"]).rows().to_owned()
    }

    fn files(folder: &Folder) -> usize {
        fs::read_dir(folder.0.path().join("s")).unwrap().count()
    }

    /// A store in which loading `many.xml` replaces a document that shares its segment.
    fn old_store() -> Folder {
        let folder = Folder::new().with("many.xml", "<a>old</a>").with("b.xml", "<b>stays</b>");
        folder.run(&["load", "s", "many.xml", "b.xml"]).rows();
        folder.with_many_rows()
    }

    /// Sends `signal` this long after the load's first file appears, and returns whether it died.
    fn stops_a_load(folder: &Folder, signal: libc::c_int, delay: Duration) -> bool {
        let (mut command, before) = (folder.command(&["load", "s", "many.xml"]), files(folder));
        // SAFETY: `signal` may be called between fork and exec. It undoes an inherited "ignore".
        unsafe {
            command.pre_exec(|| {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                Ok(())
            });
        }
        let (mut child, mut due) = (command.spawn().unwrap(), None);
        while child.try_wait().unwrap().is_none() {
            if files(folder) > before
                && *due.get_or_insert(Instant::now() + delay) <= Instant::now()
            {
                // SAFETY: the child has not been reaped, so the id is still its own.
                unsafe { libc::kill(child.id().try_into().unwrap(), signal) };
                break;
            }
            std::thread::sleep(Duration::from_micros(200));
        }
        child.wait().unwrap().signal() == Some(signal)
    }

    #[test]
    fn a_load_killed_at_any_moment_leaves_the_old_store_or_the_new() {
        let (folder, started) = (old_store(), Instant::now());
        folder.run(&["load", "s", "many.xml"]).rows();
        let (whole, tidy) = (started.elapsed(), files(&folder));
        let mut killed_early = 0;
        for sixteenths in 0..16 {
            let folder = old_store();
            stops_a_load(&folder, libc::SIGKILL, whole * sixteenths / 16);
            let found = state(&folder);
            assert!(found == OLD || found == NEW, "{found}");
            killed_early += usize::from(found == OLD);
            folder.run(&["load", "s", "many.xml"]).rows();
            assert_eq!((state(&folder).as_str(), files(&folder)), (NEW, tidy));
        }
        assert!(killed_early > 0);
    }

    #[test]
    fn ctrl_c_leaves_the_store_as_it_was() {
        // A load can commit before the signal lands, so there are several tries.
        assert!((0..20).any(|_| {
            let folder = old_store();
            let before = files(&folder);
            let in_time =
                stops_a_load(&folder, libc::SIGINT, Duration::ZERO) && state(&folder) == OLD;
            assert!(!in_time || files(&folder) == before);
            in_time
        }));
    }
}
