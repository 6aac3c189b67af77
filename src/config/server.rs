//! `[server]`

use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::domain::{Invalid, within};

#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ServerSettings {
    pub enabled: bool,
    pub listen: SocketAddr,
    /// Holds the token. It is kept out of the configuration, which people copy and share.
    pub token_file: Option<PathBuf>,
    /// Names by which a proxy on this machine reaches a loopback listener.
    pub allowed_hosts: Vec<String>,
    /// How long a cycle may be waiting or running before `/healthz` fails.
    pub overdue_minutes: f64,
}

impl Default for ServerSettings {
    fn default() -> Self {
        Self {
            enabled: true,
            listen: ([127, 0, 0, 1], 8750).into(),
            token_file: None,
            allowed_hosts: Vec::new(),
            overdue_minutes: 60.0,
        }
    }
}

impl ServerSettings {
    pub fn checked(self, folder: &Path) -> Result<Self, Invalid> {
        within("server.overdue_minutes", self.overdue_minutes, 0.001..=525_600.0, "minutes")?;
        let bare =
            |host: &String| !host.is_empty() && host.chars().all(|c| c.is_ascii_alphanumeric() || ".-_".contains(c));
        if !self.allowed_hosts.iter().all(bare) {
            return Err(Invalid::new("server.allowed_hosts", "must hold host names, with no scheme, port or wildcard"));
        }
        Ok(Self { token_file: self.token_file.map(|file| folder.join(file)), ..self })
    }
}
