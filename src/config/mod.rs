//! The configuration file: each module's settings, read and checked together.

use std::path::{Path, PathBuf};

use anyhow::Context;
use serde::Deserialize;

use crate::domain::{self, ConditionSettings, Invalid, Scale, TreatmentSettings};
use crate::{daemon, estimate, ingest, plan, store, web};

/// Checked settings, with paths resolved from the file's folder.
#[derive(Debug, Clone, PartialEq)]
pub struct Config {
    /// The file's own text, which a cycle keeps and a scenario starts from.
    pub text: String,
    pub folder: PathBuf,
    pub database: PathBuf,
    pub inbox: PathBuf,
    pub scale: Scale,
    pub ingest: ingest::Settings,
    pub estimate: estimate::Settings,
    pub policy: plan::Policy,
    pub daemon: daemon::Settings,
    pub retention: store::Retention,
    pub server: web::Settings,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    database: Option<PathBuf>,
    inbox: Option<PathBuf>,
    condition: ConditionSettings,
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
    daemon: daemon::Settings,
    #[serde(default)]
    retention: store::Retention,
    #[serde(default)]
    server: web::Settings,
}

impl Config {
    pub fn load(path: &Path) -> anyhow::Result<Self> {
        let text = std::fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
        Self::parse(&text, path.parent().unwrap_or(Path::new("."))).with_context(|| path.display().to_string())
    }

    pub fn parse(text: &str, folder: &Path) -> anyhow::Result<Self> {
        Ok(toml::from_str::<File>(text)?.checked(text, folder)?)
    }

    /// This configuration with `key=value` changes, such as `plan.budget=5e6`.
    pub fn with(&self, _changes: &[String]) -> anyhow::Result<Self> {
        todo!()
    }

    pub fn estimate_context(&self) -> estimate::Context<'_> {
        estimate::Context {
            scale: &self.scale,
            period: self.policy.period(),
            catalogue: &self.policy.catalogue,
            settings: &self.estimate,
        }
    }
}

impl File {
    fn checked(self, text: &str, folder: &Path) -> Result<Config, Invalid> {
        let scale = self.condition.scale()?;
        let catalogue = domain::catalogue(&self.treatment, &scale)?;
        self.estimate.check()?;
        self.daemon.check()?;
        self.retention.check()?;
        Ok(Config {
            text: text.into(),
            folder: folder.into(),
            database: folder.join(self.database.unwrap_or("pavecast.db".into())),
            inbox: folder.join(self.inbox.unwrap_or("inbox".into())),
            ingest: ingest::Settings::new(self.columns, self.input, self.source, &scale, folder)?,
            estimate: self.estimate,
            policy: plan::Policy::new(self.plan, self.costs, catalogue, &scale)?,
            daemon: self.daemon,
            retention: self.retention,
            server: self.server.checked(folder)?,
            scale,
        })
    }
}
