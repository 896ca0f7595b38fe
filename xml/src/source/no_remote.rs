//! In place of `remote`, in a build without it.

use std::fs::File;
use std::io;

use super::listed::Listed;

#[derive(Default)]
pub struct Clients {}

fn absent() -> io::Error {
    io::Error::other("this build reads no URLs; turn on vertq's feature `remote`")
}

pub fn list(_: &str) -> io::Result<Vec<Listed>> {
    Err(absent())
}

pub fn open(_: &str, _: &mut Clients) -> io::Result<(File, u64)> {
    Err(absent())
}
