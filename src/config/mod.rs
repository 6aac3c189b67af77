//! The configuration file: each module's settings, read and checked together.

mod change;
mod daemon;
mod mistake;
mod server;
#[cfg(test)]
mod tests;
mod text;

pub use daemon::DaemonSettings;
pub use server::ServerSettings;

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow};
use serde::Deserialize;
use sha2::{Digest, Sha256};

use self::mistake::Mistake;
use crate::domain::{self, ConditionSettings, DisplaySettings, Invalid, Scale, TreatmentSettings};
use crate::{estimate, ingest, plan, projects, season, store, traffic};

/// The commented file that `init` writes.
pub const TEMPLATE: &str = include_str!("../../config/pavecast.toml");

/// Checked settings, with paths resolved from the file's folder.
#[derive(Debug, Clone, PartialEq)]
pub struct Config {
    /// The file's own text, which a scenario starts from.
    pub text: String,
    pub folder: PathBuf,
    pub database: PathBuf,
    pub inbox: PathBuf,
    pub scale: Scale,
    /// Those beside the index.
    pub measures: Vec<Scale>,
    pub ingest: ingest::Settings,
    pub estimate: estimate::Settings,
    pub policy: plan::Policy,
    pub projects: projects::Settings,
    pub traffic: traffic::Settings,
    pub season: season::Settings,
    pub daemon: DaemonSettings,
    pub retention: store::Retention,
    pub server: ServerSettings,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    database: Option<PathBuf>,
    inbox: Option<PathBuf>,
    condition: ConditionSettings,
    #[serde(default)]
    display: DisplaySettings,
    #[serde(default)]
    columns: ingest::Columns,
    #[serde(default)]
    input: ingest::InputSettings,
    #[serde(default)]
    source: Vec<ingest::SourceSettings>,
    #[serde(default)]
    estimate: estimate::Settings,
    #[serde(default)]
    plan: plan::Settings,
    #[serde(default)]
    costs: plan::Costs,
    #[serde(default)]
    treatment: Vec<TreatmentSettings>,
    #[serde(default)]
    projects: projects::Settings,
    #[serde(default)]
    traffic: traffic::Settings,
    #[serde(default)]
    season: season::Settings,
    #[serde(default)]
    daemon: DaemonSettings,
    #[serde(default)]
    retention: store::Retention,
    #[serde(default)]
    server: ServerSettings,
}

impl Config {
    pub fn load(path: &Path) -> anyhow::Result<Self> {
        let bytes = std::fs::read(path).map_err(|error| match error.kind() {
            ErrorKind::NotFound => anyhow!(
                "there is no configuration file {}; make one with `pavecast init .`, or name yours with --config",
                path.display()
            ),
            _ => anyhow!("cannot read {}: {error}", path.display()),
        })?;
        let absolute = std::path::absolute(path)?;
        text::decode(&bytes)
            .and_then(|text| Self::parse(&text, absolute.parent().unwrap_or(&absolute)))
            .with_context(|| path.display().to_string())
    }

    pub fn parse(text: &str, folder: &Path) -> anyhow::Result<Self> {
        Ok(read(text, folder)?)
    }

    /// This configuration with `key=value` changes, such as `plan.budget=5e6`. The value `none` removes a key.
    pub fn with(&self, changes: &[String]) -> anyhow::Result<Self> {
        let mut root = toml::Value::Table(self.text.parse()?);
        for change in changes {
            change::apply(&mut root, change).with_context(|| format!("cannot apply `{change}`"))?;
        }
        // The changed text is no file of the user's, so its lines would mean nothing.
        read(&toml::to_string(&root)?, &self.folder).map_err(|mistake| anyhow!(mistake.message))
    }

    /// The settings as a cycle keeps them: without comments, the server or the sources, where secrets may lie.
    pub fn without_connections(&self) -> anyhow::Result<String> {
        let mut table: toml::Table = self.text.parse()?;
        table.retain(|key, _| !matches!(key, "server" | "source"));
        Ok(toml::to_string(&table)?)
    }

    /// Changes whenever the same observations could lead to another programme.
    pub fn planning_digest(&self) -> anyhow::Result<String> {
        let mut settings = serde_json::to_vec(&(
            env!("CARGO_PKG_VERSION"),
            &self.scale,
            &self.estimate,
            &self.policy,
            &self.projects,
            &self.traffic,
            &self.season,
        ))?;
        self.measures.iter().try_for_each(|measure| serde_json::to_writer(&mut settings, measure))?;
        Ok(Sha256::digest(settings).iter().map(|byte| format!("{byte:02x}")).collect())
    }

    pub fn estimate_context(&self) -> estimate::Context<'_> {
        estimate::Context {
            scale: &self.scale,
            measures: &self.measures,
            period: self.policy.period(),
            catalogue: &self.policy.catalogue,
            settings: &self.estimate,
            default_lanes: self.policy.costs.default_lanes,
            network: None,
        }
    }
}

fn read(text: &str, folder: &Path) -> Result<Config, Mistake> {
    let file: File = toml::from_str(text).map_err(|error| Mistake::unreadable(text, &error))?;
    file.checked(text, folder).map_err(|invalid| Mistake::senseless(text, &invalid))
}

/// A path from the file's folder.
fn resolve(folder: &Path, key: &str, path: Option<PathBuf>, default: &str) -> Result<PathBuf, Invalid> {
    match path {
        Some(path) if path.as_os_str().is_empty() => {
            Err(Invalid::new(key, format!("is empty; it must be a path, such as \"{default}\"")))
        }
        path => Ok(folder.join(path.unwrap_or(default.into()))),
    }
}

impl File {
    fn checked(self, text: &str, folder: &Path) -> Result<Config, Invalid> {
        let scale = self.condition.scale()?;
        let measures = self.condition.measures(&scale)?;
        let catalogue = domain::catalogue(&self.treatment, &scale, &measures)?;
        self.estimate.check()?;
        self.estimate.check_curves(&scale, &measures)?;
        self.projects.check()?;
        self.traffic.check()?;
        self.season.check()?;
        self.daemon.check()?;
        self.retention.check()?;
        let mut policy = plan::Policy::new(self.plan, self.costs, catalogue, &scale, &measures)?;
        policy.style = self.display.style(&self.treatment, measures.iter().chain([&scale]), policy.period())?;
        Ok(Config {
            text: text.into(),
            folder: folder.into(),
            database: resolve(folder, "database", self.database, "pavecast.db")?,
            inbox: resolve(folder, "inbox", self.inbox, "inbox")?,
            ingest: ingest::Settings::new(self.columns, self.input, self.source, &scale, &measures, folder)?,
            estimate: self.estimate,
            policy,
            projects: self.projects,
            traffic: self.traffic,
            season: self.season,
            daemon: self.daemon,
            retention: self.retention,
            server: self.server.checked(folder)?,
            scale,
            measures,
        })
    }
}
