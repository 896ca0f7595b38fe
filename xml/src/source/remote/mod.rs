//! Files on the web, and in S3, Google Cloud Storage and Azure.

mod clients;
mod download;
mod listing;
mod request;

pub use clients::Clients;
pub use download::open;
pub use listing::list;
