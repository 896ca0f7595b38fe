use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};

use vertq_xml::Input;

/// Something to load: a path, bytes or a reader. Any path converts into one.
///
/// A path may be a file, an archive, a folder, a glob, a store, or `-` for standard input.
/// With the feature `remote` it may be a URL: `https://`, `http://`, `s3://`, `gs://` or `az://`.
pub struct Source {
    pub(crate) input: Input,
    /// Of a store, the only segment to open.
    pub(crate) segment: Option<u64>,
}

impl Source {
    /// XML in memory, compressed or not. `name` is what errors and `source()` call it.
    pub fn bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self::new(Input::Bytes { name: name.into(), bytes: bytes.into() })
    }

    /// XML that is read as a stream, compressed or not.
    pub fn reader(name: impl Into<String>, reader: impl Read + Send + 'static) -> Self {
        Self::new(Input::Reader { name: name.into(), reader: Box::new(reader) })
    }

    /// A file that may have been found in a folder, or one segment of a store.
    #[doc(hidden)]
    pub fn piece(path: PathBuf, in_folder: bool, segment: Option<u64>) -> Self {
        Self { input: if in_folder { Input::Found(path) } else { Input::Path(path) }, segment }
    }

    fn new(input: Input) -> Self {
        Self { input, segment: None }
    }
}

impl<P: AsRef<Path>> From<P> for Source {
    fn from(path: P) -> Self {
        Self::new(Input::Path(PathBuf::from(path.as_ref())))
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.input {
            Input::Path(path) | Input::Found(path) => f.debug_tuple("Source").field(path).finish(),
            Input::Bytes { name, .. } | Input::Reader { name, .. } => {
                f.debug_tuple("Source").field(name).finish()
            }
        }
    }
}
