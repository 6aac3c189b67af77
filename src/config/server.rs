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
    /// Holds the token that may write. With none, nothing can be changed over HTTP.
    pub editor_token_file: Option<PathBuf>,
    /// Names by which a proxy on this machine reaches a loopback listener.
    pub allowed_hosts: Vec<String>,
    /// How long a cycle may be waiting or running before `/healthz` fails.
    pub overdue_minutes: f64,
    /// The address of a base map's tiles, with `{z}`, `{x}` and `{y}`, and the credit that its owner asks for.
    pub tiles: Option<String>,
    pub tiles_credit: String,
}

impl Default for ServerSettings {
    fn default() -> Self {
        Self {
            enabled: true,
            listen: ([127, 0, 0, 1], 8750).into(),
            token_file: None,
            editor_token_file: None,
            allowed_hosts: Vec::new(),
            overdue_minutes: 60.0,
            tiles: None,
            tiles_credit: String::new(),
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
        let is_template = |url: &String| ["{z}", "{x}", "{y}"].iter().all(|part| url.contains(part));
        if self.tiles.as_ref().is_some_and(|url| !is_template(url) || self.tiles_origin().is_none()) {
            let form = "must be an address on one host, such as \"https://maps.example/{z}/{x}/{y}.png\"";
            return Err(Invalid::new("server.tiles", form));
        }
        let [token_file, editor_token_file] =
            [&self.token_file, &self.editor_token_file].map(|file| file.as_ref().map(|file| folder.join(file)));
        Ok(Self { token_file, editor_token_file, ..self })
    }

    /// The scheme, host and port of the tiles. It goes into a header, so it may hold nothing else.
    pub fn tiles_origin(&self) -> Option<String> {
        let (scheme, rest) = self.tiles.as_ref()?.split_once("://")?;
        let host = rest.split('/').next()?;
        let is_plain = !host.is_empty() && host.chars().all(|c| c.is_ascii_alphanumeric() || ".-:".contains(c));
        (is_plain && ["http", "https"].contains(&scheme)).then(|| format!("{scheme}://{host}"))
    }
}
