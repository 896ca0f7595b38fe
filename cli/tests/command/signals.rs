use std::os::unix::process::{CommandExt, ExitStatusExt};

use super::*;

/// A run can finish before the signal lands, so there are several tries.
const TRIES: usize = 20;

/// Whether `signal` arrived in time to stop a write. Either way the folder must be in order.
fn interrupts_a_write(signal: libc::c_int) -> bool {
    let folder = Folder::new().with_many_rows().with("out.txt", "old");
    let mut command = folder.command(&["query", "//a", "many.xml", "-o", "out.txt"]);
    // SAFETY: `signal` may be called between fork and exec. It undoes an inherited "ignore".
    unsafe {
        command.pre_exec(move || {
            libc::signal(signal, libc::SIG_DFL);
            Ok(())
        });
    }
    let mut child = command.spawn().unwrap();
    while child.try_wait().unwrap().is_none() {
        if folder.names().len() > 2 {
            // SAFETY: the child has not been reaped, so the id is still its own.
            unsafe { libc::kill(child.id().try_into().unwrap(), signal) };
            break;
        }
        std::thread::yield_now();
    }
    let status = child.wait().unwrap();
    assert_eq!(folder.names(), ["many.xml", "out.txt"]);
    let content = folder.read("out.txt");
    if content == b"old" {
        assert_eq!(status.signal(), Some(signal));
    } else {
        assert!(content.ends_with(b"(50000 rows)\n"));
    }
    content == b"old"
}

#[test]
fn a_signal_leaves_the_old_file_and_no_temporary_one() {
    for signal in [libc::SIGINT, libc::SIGTERM] {
        assert!((0..TRIES).any(|_| interrupts_a_write(signal)));
    }
}
