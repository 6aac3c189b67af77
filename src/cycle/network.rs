//! The cycle's steps on the road network: the study before the estimate, and the calendar after the plan.

use std::cell::Cell;

use anyhow::Context;
use tracing::warn;

use crate::config::Config;
use crate::domain::History;
use crate::estimate::{self, Studied};
use crate::plan;
use crate::progress::Progress;
use crate::projects::Grouped;
use crate::season::{self, Season, Solved};
use crate::store::Store;
use crate::traffic::Study;

/// The stored study if it still holds, or else a new one, which is stored. Adds its warnings to the history's.
pub fn study(
    store: &mut Store,
    config: &Config,
    history: &mut History,
    progress: Progress,
) -> anyhow::Result<Option<Study>> {
    let was_stored = Cell::new(false);
    let stored = |digest: &str| {
        // It can be made again, so damage to it must not stop a cycle.
        let study = store.study(digest).inspect_err(|error| warn!("studying the network afresh: {error:#}")).ok()?;
        was_stored.set(study.is_some());
        study
    };
    let study = Study::of(history, &config.traffic, config.estimate.topology, stored, progress)?;
    if let Some(study) = study.as_ref().filter(|_| !was_stored.get()) {
        store.save_study(study).context("cannot store the study of the network")?;
    }
    Ok(study)
}

pub fn context<'a>(config: &'a Config, study: Option<&'a Study>) -> estimate::Context<'a> {
    let (costs, peak_hours) = (&config.policy.costs, config.traffic.peak_hours);
    let network = study.map(|study| Studied { study, peak_hours, work_zone_days: costs.work_zone_days });
    estimate::Context { network, ..config.estimate_context() }
}

pub fn season(
    store: &mut Store,
    config: &Config,
    inputs: &plan::Inputs,
    grouped @ (programme, _): Grouped,
    study: Option<&Study>,
    progress: Progress,
) -> anyhow::Result<Season> {
    let model = inputs.model;
    let previous = store.season_before(model.as_of).inspect_err(|error| warn!("making a new calendar: {error:#}"));
    let known = |study: &Study| {
        store.closures(&study.digest).inspect_err(|error| warn!("solving closures afresh: {error:#}")).ok()
    };
    let solved = Solved::new(study.and_then(known).unwrap_or_default());
    let season = season::plan(season::Inputs {
        projects: season::projects(inputs, grouped),
        periods: programme.calendar(model.period),
        model,
        policy: &config.policy,
        study,
        solved: &solved,
        peak_hours: config.traffic.peak_hours,
        settings: &config.season,
        previous: previous.ok().flatten().as_ref(),
        progress,
    })?;
    if let Some((study, closures)) = study.zip(solved.worth_keeping()) {
        store.save_closures(&study.digest, &closures).context("cannot store the calendar's closures")?;
    }
    Ok(season)
}
