//! The documents: generated, or unpacked from real files, in a scratch folder.

use std::fs::{self, File};
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use vertq::arrow::array::cast::AsArray;
use vertq::{Database, Query, QueryOptions};
use vertq_bench_data::{Kind, generate};

use crate::{Result, about};

pub const SEED: u64 = 1;

/// An unpacked XML file.
#[derive(Clone, Debug)]
pub struct Document {
    /// The file's name up to its first dot.
    pub name: String,
    pub path: PathBuf,
    pub bytes: u64,
    pub generated: bool,
}

impl Document {
    pub fn at(path: PathBuf, generated: bool) -> Result<Self> {
        let bytes = about(&path, fs::metadata(&path))?.len();
        let file_name = path.file_name().unwrap_or_default().to_string_lossy();
        let name = file_name.split('.').next().unwrap_or_default().to_owned();
        Ok(Self { name, path, bytes, generated })
    }

    pub fn generate(kind: Kind, scale: f64, folder: &Path) -> Result<Self> {
        let path = folder.join(format!("{}.{scale}.xml", kind.name()));
        about(&path, File::create(&path).and_then(|file| generate(kind, scale, SEED, file)))?;
        Self::at(path, true)
    }

    /// Unpacks gz, bz2 or xz into `folder`, with the DTDs beside it. Other files stay in place.
    pub fn unpack(source: &Path, folder: &Path) -> Result<Self> {
        let file = BufReader::new(about(source, File::open(source))?);
        let mut plain: Box<dyn Read> = match source.extension().and_then(|end| end.to_str()) {
            Some("gz") => Box::new(flate2::bufread::MultiGzDecoder::new(file)),
            Some("bz2") => Box::new(bzip2::bufread::MultiBzDecoder::new(file)),
            Some("xz") => Box::new(liblzma::bufread::XzDecoder::new_multi_decoder(file)),
            _ => return Self::at(source.into(), false),
        };
        let folder = tempfile::tempdir_in(folder)?.keep();
        let path = folder.join(source.file_stem().unwrap_or_default());
        let mut unpacked = about(&path, File::create(&path))?;
        about(source, io::copy(&mut plain, &mut unpacked))?;
        // Or the system would write it back in the middle of a measurement.
        unpacked.sync_all()?;
        for entry in fs::read_dir(std::path::absolute(source)?.with_file_name(""))? {
            let entry = entry?;
            if entry.path().extension().is_some_and(|end| end == "dtd") {
                fs::copy(entry.path(), folder.join(entry.file_name()))?;
            }
        }
        Self::at(path, false)
    }

    pub fn megabytes(&self) -> f64 {
        self.bytes as f64 / 1e6
    }

    /// The document in UTF-8 and without a DOCTYPE, so that no reader has a DTD to fetch. If the
    /// file is not like that, this is a copy in `folder` with its entities expanded.
    pub fn self_contained(&self, folder: &Path) -> Result<PathBuf> {
        let bytes = about(&self.path, fs::read(&self.path))?;
        if str::from_utf8(&bytes).is_ok() && memchr::memmem::find(&bytes, b"<!DOCTYPE").is_none() {
            return Ok(self.path.clone());
        }
        let options = QueryOptions::new().nodes_as_xml(true);
        let answer = Database::open(self.path.as_path())?.run(&Query::parse("/*")?, &options)?;
        let roots = answer.batches().first().and_then(|batch| batch.column(0).as_string_view_opt());
        let roots = roots.filter(|_| answer.rows() == 1);
        let root = about(&self.path, roots.ok_or("the other engines need one document to a file"))?;
        let path = tempfile::tempdir_in(folder)?.keep().join(format!("{}.xml", self.name));
        about(&path, fs::write(&path, root.value(0)))?;
        Ok(path)
    }
}
