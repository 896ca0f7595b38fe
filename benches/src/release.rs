//! An earlier release, built from a copy of its source.

use std::ffi::OsString;
use std::fs;
use std::path::Path;
use std::process::Command;

use crate::{Result, about};

const MAIN: &str = "
fn main() -> Result<(), Box<dyn Error>> {
    serve(std::env::args_os().nth(1).ok_or(\"expected a file\")?.as_ref())
}
";

pub struct Release {
    pub command: OsString,
    pub driver: OsString,
}

impl Release {
    /// Adds the driver to `tree`, and builds it and the command there.
    pub fn build(tree: &Path) -> Result<Self> {
        about(&tree.join("cli"), fs::metadata(tree.join("cli/Cargo.toml")))?;
        let (file, source) =
            (tree.join("cli/src/bin/vertq_driver.rs"), include_str!("../peers/vertq_driver.rs"));
        // Writing it again would make cargo build it again.
        if fs::read_to_string(&file).ok() != Some([source, MAIN].concat()) {
            about(tree, fs::create_dir_all(tree.join("cli/src/bin")))?;
            about(&file, fs::write(&file, [source, MAIN].concat()))?;
        }
        let mut cargo = Command::new("cargo");
        cargo.args(["build", "--release", "--package", "vertq-cli", "--target-dir", "target"]);
        if !about(tree, cargo.current_dir(tree).status())?.success() {
            return about(tree, Err("the release does not build"));
        }
        let built = |name| tree.join("target/release").join(name).into();
        Ok(Self { command: built("vertq"), driver: built("vertq_driver") })
    }
}
