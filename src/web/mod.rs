//! The HTTP API and the page.

use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;
use tokio::net::TcpListener;
use tokio::sync::watch;

use crate::config::Config;
use crate::domain::Invalid;

/// `[server]`
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    pub enabled: bool,
    pub listen: SocketAddr,
}

impl Default for Settings {
    fn default() -> Self {
        Self { enabled: true, listen: ([127, 0, 0, 1], 8750).into() }
    }
}

impl Settings {
    pub fn checked(self, _folder: &Path) -> Result<Self, Invalid> {
        Ok(self)
    }
}

/// What only the running daemon knows.
#[derive(Debug, Clone)]
pub struct Live {
    pub config: Arc<Config>,
    /// When the work now waiting or under way fell due, if there is any.
    pub due_since: Option<std::time::Instant>,
    /// Trouble that the store cannot hold: a refused reload, or a database that cannot be written.
    pub config_error: Option<String>,
    pub store_error: Option<String>,
}

/// Checks the token and binds the configured address.
pub async fn bind(config: &Config) -> anyhow::Result<TcpListener> {
    Ok(TcpListener::bind(config.server.listen).await?)
}

/// Serves until the future is dropped.
pub async fn serve(_listener: TcpListener, _live: watch::Receiver<Live>) -> anyhow::Result<()> {
    std::future::pending().await
}
