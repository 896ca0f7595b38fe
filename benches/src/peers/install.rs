//! Finds an installed peer, and builds its driver.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::Peer;
use crate::Result;
use crate::session::Session;

const SOURCES: [(&str, &str); 5] = [
    ("BaseXDriver.java", include_str!("../../peers/BaseXDriver.java")),
    ("pugixml_driver.cpp", include_str!("../../peers/pugixml_driver.cpp")),
    ("saxon_driver.py", include_str!("../../peers/saxon_driver.py")),
    ("duckdb_driver.py", include_str!("../../peers/duckdb_driver.py")),
    ("protocol.py", include_str!("../../peers/protocol.py")),
];

/// A peer that is installed.
pub struct Installed {
    pub peer: Peer,
    /// Starts its driver, given a file to load.
    pub command: Vec<OsString>,
    pub version: String,
}

impl Peer {
    /// Builds the driver. The error says why the peer is skipped, and how to get it.
    pub fn find(self, session: &Session) -> Result<Installed> {
        let remedy = match self {
            Self::Basex => {
                "install a JDK and BaseX (Debian: default-jdk, basex), or set --basex-jar"
            }
            Self::Saxon => "install saxonche from PyPI, or set --python",
            Self::Pugixml => "install a C++ compiler and pugixml (Debian: g++, libpugixml-dev)",
            Self::Duckdb => "install duckdb from PyPI, or set --python",
        };
        let installed = || -> Result<Installed> {
            if !session.peers.contains(&self) {
                return Err("not among --peers".into());
            }
            let with_remedy = |error| format!("{error}; {remedy}");
            let command = self.build(session).map_err(with_remedy)?;
            let asking = [command.clone(), vec!["--version".into()]].concat();
            Ok(Installed { peer: self, version: run(&asking).map_err(with_remedy)?, command })
        };
        installed().map_err(|error| format!("{} is skipped: {error}.", self.name()).into())
    }

    fn build(self, session: &Session) -> Result<Vec<OsString>> {
        let folder = session.scratch.path().join("peers");
        fs::create_dir_all(&folder)?;
        SOURCES.iter().try_for_each(|(name, text)| fs::write(folder.join(name), text))?;
        let file = |name: &str| OsString::from(folder.join(name));
        Ok(match self {
            Self::Basex => {
                let classes = std::env::join_paths([&session.basex_jar, &folder])?;
                run(&["javac".into(), "-cp".into(), classes.clone(), file("BaseXDriver.java")])?;
                // BaseX keeps its settings and databases there, and not in the user's home.
                let mut home = OsString::from("-Dorg.basex.path=");
                home.push(file("basex/"));
                let options = ["java", "-XX:+UseParallelGC", "-Xms2g", "-cp"].map(OsString::from);
                [&options[..], &[classes, home, "BaseXDriver".into()]].concat()
            }
            Self::Pugixml => {
                let compiler = ["c++", "-O3", "-std=c++17", "-o"].map(OsString::from);
                let files = [file("pugixml"), file("pugixml_driver.cpp"), "-lpugixml".into()];
                run(&[&compiler[..], &files].concat())?;
                vec![file("pugixml")]
            }
            Self::Saxon => vec![session.python.clone().into(), file("saxon_driver.py")],
            Self::Duckdb => vec![session.python.clone().into(), file("duckdb_driver.py")],
        })
    }
}

/// What a command prints, or the line of its complaint that tells most.
fn run(command: &[OsString]) -> Result<String> {
    let program = PathBuf::from(&command[0]);
    let output = Command::new(&program).args(&command[1..]).output();
    let output = crate::about(Path::new(program.file_name().unwrap_or_default()), output)?;
    if output.status.success() {
        return Ok(String::from_utf8_lossy(&output.stdout).trim().into());
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    let cause = complaint.lines().find_map(|line| line.split_once("rror: "));
    Err(cause.map_or("its driver does not run", |(_, cause)| cause).into())
}
