//! The `vertq` executable, run as a user runs it.

mod batch;
mod failures;
mod help;
mod input;
mod manual;
#[cfg(target_os = "linux")]
mod memory;
mod options;
mod output;
mod remote;
mod schema;
#[cfg(unix)]
mod signals;
mod store;
mod xquery;

use std::fs;
use std::process::{Command, Stdio};

use tempfile::TempDir;

const BOOKSTORE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../bench-data/samples/bookstore.xml");
const CHEAP: &str = "//book[price < 25]/title";
const CHEAP_CSV: &str = "title\nTables of Character Codes\nPond Life\n";

/// A temporary working directory.
struct Folder(TempDir);

struct Run {
    status: Option<i32>,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        fs::write(self.0.path().join(name), content).unwrap();
        self
    }

    /// With `many.xml`, whose `//a` is far more than a pipe holds.
    fn with_many_rows(self) -> Self {
        let rows: String = (0..50_000).map(|row| format!("<a>the text of row {row}</a>")).collect();
        self.with("many.xml", format!("<r>{rows}</r>"))
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_vertq"));
        command.args(args).current_dir(self.0.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, args: &[&str]) -> Run {
        Run::of(&mut self.command(args))
    }
}

impl Run {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    /// Standard output, after checking for success.
    #[track_caller]
    fn rows(&self) -> &str {
        assert_eq!(self.status, Some(0), "{}", self.err);
        &self.out
    }

    /// Standard error, after checking the status and that no rows were printed.
    #[track_caller]
    fn failure(&self, status: i32) -> &str {
        assert_eq!((self.status, self.out.as_str()), (Some(status), ""), "{}", self.err);
        &self.err
    }
}

fn vertq(args: &[&str]) -> Run {
    Folder::new().run(args)
}
