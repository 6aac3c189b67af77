//! What the commands that show the current plan have in common.

use std::path::Path;

use anyhow::Context;

use super::printable;
use crate::config::Config;
use crate::domain::Currency;
use crate::estimate::Model;
use crate::refusal::Refusal;
use crate::report::{Report, Selection};
use crate::store::Store;

pub struct Current {
    pub config: Config,
    pub store: Store,
    pub report: Report,
}

impl Current {
    /// Opens the newest good cycle, and warns on standard error if it is stale or the settings have changed.
    pub fn open(config_path: &Path) -> anyhow::Result<Self> {
        let config = Config::load(config_path)?;
        anyhow::ensure!(config.database.try_exists()?, Refusal::NoPlan);
        let store = Store::read(&config.database)?;
        let report = Report::current(&store)?.ok_or(Refusal::NoPlan)?;
        warn_if_stale(&report);
        warn_if_settings_changed(&config, &store)?;
        Ok(Self { config, store, report })
    }

    pub fn warn_of_unknown_names(&self, selection: &Selection) {
        selection.unknown_names(&self.report).iter().for_each(|warning| tracing::warn!("{}", printable(warning)));
    }

    /// The first line of a table: which plan this is.
    pub fn heading(&self) -> String {
        let stamp = self.report.stamp();
        let mark = if stamp.stale { " (STALE: the latest cycle failed)" } else { "" };
        let approved = if self.report.cycle().is_approved() { ", approved" } else { "" };
        format!("Cycle {}, as of {}, for {}{approved}{mark}", stamp.cycle, stamp.as_of, stamp.budget_year)
    }
}

pub fn warn_if_stale(report: &Report) {
    if let Some(warning) = report.stamp().warning() {
        tracing::warn!("{}", printable(&warning));
    }
}

pub fn warn_if_settings_changed(config: &Config, store: &Store) -> anyhow::Result<()> {
    let digest = config.planning_digest()?;
    // A cycle files its warnings about unmatched columns after the digest.
    if store.current_settings_digest()?.is_some_and(|current| !current.starts_with(&digest)) {
        tracing::warn!(
            "this plan was made with other settings, or by another version; reload the daemon or run `pavecast run --once`"
        );
    }
    Ok(())
}

pub fn budget(currency: Currency, limit: Option<f64>) -> String {
    limit.map_or("no overall limit".into(), |limit| currency.write(limit))
}

/// The model of the latest good cycle, with a warning if a failed one has followed it.
pub fn current_model(config: &Path) -> anyhow::Result<Model> {
    let store = Store::read(&Config::load(config)?.database)?;
    let model = store.current_model()?.context("no cycle has succeeded yet; run `pavecast run --once` first")?;
    if store.cycles(1)?.iter().any(|latest| latest.error.is_some()) {
        tracing::warn!("the latest cycle failed, so this model is stale: it is that of {}", model.as_of);
    }
    Ok(model)
}
