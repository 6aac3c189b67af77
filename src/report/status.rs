//! How fresh the plan and the data are, and what has gone wrong.

use chrono::NaiveDate;
use serde::Serialize;
use utoipa::ToSchema;

use super::{CycleRecord, FlagCount, Proof, Rejections, Report};
use crate::store::Store;

/// How many rejected rows a status quotes.
const QUOTED_REJECTIONS: usize = 20;

#[derive(Debug, Default, Serialize, ToSchema)]
pub struct Status<'a> {
    /// The cycle behind the current recommendations; null until one has succeeded.
    pub cycle: Option<i64>,
    pub as_of: Option<NaiveDate>,
    /// The budget year that the recommendations are for.
    pub budget_year: Option<String>,
    /// The latest cycle failed, and the recommendations come from an earlier one.
    pub stale: bool,
    /// Data or decisions have come in that the recommendations do not show yet.
    pub pending: bool,
    /// The id of the audit trail's newest entry; 0 if it has none.
    pub audit: i64,
    pub current_cycle: Option<CycleRecord>,
    /// The newest cycle, good or failed.
    pub latest_cycle: Option<CycleRecord>,
    pub planned_sections: usize,
    /// The share by which whole treatments raise the objective over the relaxed plan's; null unless the method is `optimise`.
    pub whole_treatment_gap: Option<f64>,
    /// How far the programme is proved to be from the best; null for a method that proves nothing.
    pub proof: Option<Proof>,
    pub data: Data,
    /// The first few.
    pub rejections: Rejections,
    pub flags: Vec<FlagCount<'a>>,
    /// From the estimator and the planner.
    pub warnings: Vec<&'a str>,
}

#[derive(Debug, Default, Serialize, ToSchema)]
pub struct Data {
    pub sections: usize,
    pub newest_condition: Option<NaiveDate>,
    pub newest_traffic: Option<NaiveDate>,
    pub newest_work: Option<NaiveDate>,
    /// Days from the newest survey to today.
    pub condition_age_days: Option<i64>,
    pub traffic_age_days: Option<i64>,
    pub rejected_rows: usize,
    pub failing_sources: Vec<FailingSource>,
}

/// A file that cannot be read, or a database that cannot be reached.
#[derive(Debug, Serialize, ToSchema)]
pub struct FailingSource {
    pub source: String,
    pub error: String,
}

impl<'a> Status<'a> {
    pub fn read(store: &Store, report: Option<&'a Report>, today: NaiveDate) -> anyhow::Result<Self> {
        let stamp = report.map(Report::stamp);
        Ok(Self {
            cycle: stamp.as_ref().map(|stamp| stamp.cycle),
            as_of: stamp.as_ref().map(|stamp| stamp.as_of),
            budget_year: stamp.as_ref().map(|stamp| stamp.budget_year.clone()),
            stale: stamp.is_some_and(|stamp| stamp.stale),
            pending: store.data_version()? > report.map_or(0, |report| report.cycle.info.data_version),
            audit: store.audit_length()?,
            current_cycle: report.map(|report| report.cycle.info.clone().into()),
            latest_cycle: super::cycles(store, 1)?.pop(),
            planned_sections: report.map_or(0, |report| report.cycle.programme.sections.len()),
            whole_treatment_gap: report.and_then(|report| super::overview::whole_treatment_gap(report.summary())),
            proof: report.and_then(|report| Proof::of(report.summary(), report.currency())),
            data: Data::read(store, today)?,
            rejections: super::rejections(store, 0, QUOTED_REJECTIONS)?,
            flags: report.map(Report::flag_counts).unwrap_or_default(),
            warnings: report.map(Report::warnings).unwrap_or_default(),
        })
    }

    /// Why the latest cycle failed, if it did.
    pub fn failure(&self) -> Option<&str> {
        self.latest_cycle.as_ref()?.error.as_deref()
    }
}

impl Data {
    fn read(store: &Store, today: NaiveDate) -> anyhow::Result<Self> {
        let data = store.data_status()?;
        let age = |date: Option<NaiveDate>| date.map(|date| (today - date).num_days());
        let failing = data.failing_sources.into_iter().map(|(source, error)| FailingSource { source, error });
        Ok(Self {
            sections: data.sections,
            newest_condition: data.newest_condition,
            newest_traffic: data.newest_traffic,
            newest_work: data.newest_work,
            condition_age_days: age(data.newest_condition),
            traffic_age_days: age(data.newest_traffic),
            rejected_rows: data.rejected_rows,
            failing_sources: failing.collect(),
        })
    }
}

impl Report {
    pub(super) fn warnings(&self) -> Vec<&str> {
        self.cycle.programme.summary.warnings.iter().chain(&self.cycle.model.warnings).map(String::as_str).collect()
    }
}
