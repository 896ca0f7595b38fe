//! Records the compiler's version for the page of results.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let output = std::process::Command::new(std::env::var("RUSTC")?).arg("--version").output()?;
    println!("cargo::rustc-env=RUSTC_VERSION={}", String::from_utf8(output.stdout)?.trim());
    println!("cargo::rerun-if-changed=build.rs");
    Ok(())
}
