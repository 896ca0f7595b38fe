//! Writes one generated document to standard output.

use std::io::{self, ErrorKind};
use std::process::ExitCode;

use vertq_bench_data::{Kind, generate};

fn arguments() -> Result<(Kind, f64, u64), String> {
    let given: Vec<String> =
        std::env::args_os().skip(1).map(|word| word.to_string_lossy().into()).collect();
    let [kind, scale, seed] = given.as_slice() else {
        return Err(format!("expected 3 arguments, not {}", given.len()));
    };
    Ok((
        kind.parse()?,
        scale.parse().map_err(|_| format!("the scale {scale:?} is not a number"))?,
        seed.parse().map_err(|_| format!("the seed {seed:?} is not a whole number"))?,
    ))
}

fn main() -> ExitCode {
    let (kind, scale, seed) = match arguments() {
        Ok(arguments) => arguments,
        Err(message) => {
            let kinds = Kind::ALL.map(Kind::name).join("|");
            eprintln!("{message}\nusage: generate {kinds} SCALE SEED    (scale 1 is about 100 MB)");
            return ExitCode::from(2);
        }
    };
    match generate(kind, scale, seed, io::stdout().lock()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}
