//! A client for each bucket, with the credentials that its own tools would find.

use std::env;
use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use configparser::ini::Ini;
use hashbrown::HashMap;
use object_store::aws::{AmazonS3Builder, AmazonS3ConfigKey};
use object_store::azure::MicrosoftAzureBuilder;
use object_store::gcp::GoogleCloudStorageBuilder;
use object_store::http::HttpBuilder;
use object_store::path::Path;
use object_store::{
    ClientConfigKey, ClientOptions, ObjectMeta, ObjectStore, ObjectStoreExt, RetryConfig,
};

use super::request::explain;
use crate::source::url::is_web;

/// A connection that is silent for this long counts as broken.
const SILENCE: Duration = Duration::from_secs(30);

#[derive(Clone)]
pub struct Object {
    pub store: Arc<dyn ObjectStore>,
    pub key: Path,
}

impl Object {
    pub fn head(&self) -> impl Future<Output = object_store::Result<ObjectMeta>> + use<> {
        let Self { store, key } = self.clone();
        async move { store.head(&key).await }
    }
}

#[derive(Default)]
pub struct Clients(HashMap<String, Arc<dyn ObjectStore>>);

/// `s3://bucket`, and the key.
pub fn split(url: &str) -> (&str, &str) {
    let slash = url.match_indices('/').nth(2).map_or(url.len(), |(at, _)| at);
    (&url[..slash], url.get(slash + 1..).unwrap_or(""))
}

impl Clients {
    pub(super) fn object(&mut self, url: &str) -> io::Result<Object> {
        let (bucket, key) = split(url);
        if is_web(url) && bucket.contains('@') {
            return Err(io::Error::other(
                "a name or password in a URL would show in answers and stores",
            ));
        } else if is_web(url) {
            return Ok(Object {
                store: client(url).map_err(|error| explain(&error))?,
                key: Path::default(),
            });
        } else if !self.0.contains_key(bucket) {
            self.0.insert(bucket.to_owned(), client(bucket).map_err(|error| explain(&error))?);
        }
        Ok(Object {
            store: self.0[bucket].clone(),
            key: Path::parse(key).map_err(io::Error::other)?,
        })
    }
}

fn client(url: &str) -> object_store::Result<Arc<dyn ObjectStore>> {
    #[expect(deprecated, reason = "it has no post-quantum key exchange, but builds far sooner")]
    let provider = rustls::crypto::ring::default_provider();
    // It fails only if the program has chosen another, which then serves.
    _ = provider.install_default();
    let options = ClientOptions::new()
        .with_config(ClientConfigKey::UserAgent, concat!("vertq/", env!("CARGO_PKG_VERSION")))
        .with_allow_http(!url.starts_with("https"))
        .with_timeout_disabled()
        .with_read_timeout(SILENCE);
    // The library's count never starts again, however far a download has come.
    let retry = RetryConfig { max_retries: 0, ..RetryConfig::default() };
    macro_rules! build {
        ($builder:expr) => {
            Arc::new($builder.with_url(url).with_client_options(options).with_retry(retry).build()?)
        };
    }
    Ok(match url.split_once(':').unwrap_or_default().0 {
        "s3" | "s3a" => build!(with_profile(AmazonS3Builder::from_env())),
        "gs" => build!(GoogleCloudStorageBuilder::from_env()),
        "az" => build!(MicrosoftAzureBuilder::from_env()),
        _ => build!(HttpBuilder::new()),
    })
}

/// Adds what the environment leaves open from the files that `aws configure` writes.
fn with_profile(mut builder: AmazonS3Builder) -> AmazonS3Builder {
    use AmazonS3ConfigKey::{AccessKeyId, Endpoint, Region, SecretAccessKey, Token};
    let profile = env::var("AWS_PROFILE").unwrap_or_else(|_| "default".to_owned());
    let read = |variable: &str, name: &str| {
        let usual = || Some(env::home_dir()?.join(".aws").join(name));
        let mut file = Ini::new_cs();
        file.load(env::var_os(variable).map(PathBuf::from).or_else(usual)?).ok().map(|_| file)
    };
    let files =
        [read("AWS_SHARED_CREDENTIALS_FILE", "credentials"), read("AWS_CONFIG_FILE", "config")];
    let sections = [profile.clone(), format!("profile {profile}")];
    let has_key = builder.get_config_value(&AccessKeyId).is_some();
    for (key, name, is_given) in [
        (AccessKeyId, "aws_access_key_id", has_key),
        (SecretAccessKey, "aws_secret_access_key", has_key),
        (Token, "aws_session_token", has_key),
        (Region, "region", builder.get_config_value(&Region).is_some()),
        (Endpoint, "endpoint_url", builder.get_config_value(&Endpoint).is_some()),
    ] {
        let in_file = |file: &Ini| sections.iter().find_map(|section| file.get(section, name));
        if let Some(value) = files.iter().flatten().find_map(in_file).filter(|_| !is_given) {
            builder = builder.with_config(key, value);
        }
    }
    builder
}
