//! Why an input was refused.

#[derive(Clone, Debug, thiserror::Error)]
#[error("{file}: {cause}")]
pub struct Error {
    file: String,
    cause: String,
}

impl Error {
    pub(crate) fn new(file: &str, cause: &str) -> Self {
        Self {
            file: file.into(),
            cause: cause.into(),
        }
    }
    pub fn file(&self) -> &str {
        &self.file
    }
    pub fn line(&self) -> Option<u64> {
        None
    }
    pub fn column(&self) -> Option<u64> {
        None
    }
}
