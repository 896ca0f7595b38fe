//! The `vertq` executable.

use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(vertq_cli::run(std::env::args_os()))
}
