//! A server's password, which is never in the configuration.

use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow};

use crate::domain::Invalid;
use crate::ingest::source::SourceSettings;

pub const NOT_IN_ADDRESS: &str =
    "must not hold a password, since every cycle stores this file; use `password_env` or `password_file`";

/// Where the password is. It is fetched for each connection, so it can change without a reload.
#[derive(Debug, Clone, PartialEq)]
pub enum Password {
    Variable(String),
    File(PathBuf),
}

impl Password {
    pub fn new(source: &SourceSettings, place: &str, folder: &Path) -> Result<Option<Self>, Invalid> {
        Ok(match (&source.password_env, &source.password_file) {
            (Some(_), Some(_)) => {
                return Err(Invalid::new(place, "takes only one of `password_env` and `password_file`"));
            }
            (Some(name), None) if name.is_empty() || !name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_') => {
                return Err(Invalid::new(
                    format!("{place}.password_env"),
                    "must be the name of an environment variable",
                ));
            }
            (Some(name), None) => Some(Self::Variable(name.clone())),
            (None, path) => path.as_ref().map(|path| Self::File(folder.join(path))),
        })
    }

    pub fn read(&self) -> anyhow::Result<String> {
        match self {
            Self::Variable(name) => {
                std::env::var(name).map_err(|_| anyhow!("the variable that `password_env` names is not set"))
            }
            Self::File(path) => {
                let text = std::fs::read_to_string(path).context("cannot read the file that `password_file` names")?;
                Ok(text.trim_end_matches(['\r', '\n']).into())
            }
        }
    }
}
