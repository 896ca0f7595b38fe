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
