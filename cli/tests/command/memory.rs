//! Work that is too large for the memory that the process may have.

use std::process::Command;

use crate::{Folder, Run};

#[test]
fn a_join_past_the_limit_is_an_error_and_not_an_abort() {
    let folder = Folder::new().with("a.xml", format!("<r>{}</r>", "<a k='1'/>".repeat(10_000)));
    // The size of an equality join is known ahead; any other is stopped as it grows.
    for condition in ["$b/@k = @k", "$b/@k >= @k"] {
        let query = format!("//a join //a as $b on {condition} {{ @k }}");
        let mut limited = Command::new("sh");
        limited.args(["-c", "ulimit -v 500000 && exec \"$@\"", "sh", env!("CARGO_BIN_EXE_vertq")]);
        limited.args(["query", &query, "a.xml", "--threads", "1"]).current_dir(folder.0.path());
        let run = Run::of(&mut limited);
        assert!(run.failure(1).contains("rows of a join cannot fit in memory"), "{}", run.err);
    }
}

/// 400 KB of text, in a shell that lets no file grow past 100 KB.
fn with_small_files(arguments: &[&str]) -> Run {
    let folder =
        Folder::new().with("a.xml", format!("<r>{}</r>", "<a>0123456789</a>".repeat(40_000)));
    let mut shell = Command::new("sh");
    shell.args(["-c", "trap '' XFSZ && ulimit -f 200 && exec \"$@\" < a.xml", "sh"]);
    shell.arg(env!("CARGO_BIN_EXE_vertq")).args(arguments).current_dir(folder.0.path());
    let run = Run::of(&mut shell);
    assert_eq!(folder.names(), ["a.xml"]);
    run
}

#[test]
fn each_command_spills_and_a_full_disk_is_an_error() {
    let commands: [&[&str]; 3] = [&["query", "//a"], &["schema"], &["tables", "-o", "."]];
    for command in commands {
        let run =
            with_small_files(&[command, &["-", "--memory", "300KB", "--temp-dir", "."]].concat());
        assert!(run.failure(1).contains("cannot write a temporary file in '.'"), "{}", run.err);
    }
    assert_eq!(with_small_files(&["schema", "-", "--memory", "30MB"]).status, Some(0));
}
