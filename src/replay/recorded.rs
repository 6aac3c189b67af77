//! The cycles that would have run over a recorded history, and how their forecasts fared.

use anyhow::{Context, ensure};
use chrono::{Local, NaiveDate};
use serde::Serialize;

use super::scratch::Scratch;
use crate::config::Config;
use crate::domain::{History, SectionHistory};
use crate::estimate::{Coefficient, Model};
use crate::store::{Cycle, Store};

const MOST_CYCLES: usize = 1_000;

#[derive(Debug, Clone, Serialize)]
pub struct PastCycle {
    pub as_of: NaiveDate,
    pub budget_year: String,
    pub sections: usize,
    pub average_condition: f64,
    pub projects: usize,
    pub spending: f64,
    /// The projects on whose section some work is on record from then to the end of that year.
    pub carried_out: usize,
    #[serde(flatten)]
    pub forecasts: Score,
    pub recommendations: Vec<Recommended>,
    pub coefficients: Vec<Coefficient>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Recommended {
    pub section_id: String,
    pub treatment: String,
    pub cost: f64,
}

/// Errors in index units, on the next period's surveys of sections with no work on record since their last.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Score {
    pub surveys: usize,
    pub rmse: Option<f64>,
    pub rmse_no_change: Option<f64>,
    /// The forecast less the survey.
    pub bias: Option<f64>,
    /// The share of surveys inside the 90% interval.
    pub coverage: Option<f64>,
}

/// A scratch copy of all that the configured database, inbox and sources hold.
pub struct Recording {
    site: Scratch,
    whole: History,
    _folder: tempfile::TempDir,
}

impl Recording {
    pub fn load(config: &Config) -> anyhow::Result<Self> {
        let folder = tempfile::tempdir()?;
        let database = folder.path().join("replay.db");
        if config.database.try_exists()? {
            Store::backup(&config.database, &database, false)?;
        }
        let mut site = Scratch { store: Store::open(&database)?, config: Config { database, ..config.clone() } };
        if !config.inbox.try_exists()? {
            site.config.inbox = folder.path().join("inbox");
            std::fs::create_dir(&site.config.inbox)?;
        }
        // A stored programme knows the future, and would be the next one's starting point.
        site.store.forget_cycles()?;
        let today = Local::now().date_naive();
        site.take_in(today)?;
        let whole = site.store.history(&config.scale, &config.measures, today)?;
        Ok(Self { site, whole, _folder: folder })
    }

    /// A date for each period: unless told otherwise, from a period after the first survey up to the last.
    pub fn dates(&self, from: Option<NaiveDate>, to: Option<NaiveDate>) -> anyhow::Result<Vec<NaiveDate>> {
        let surveys = self.whole.sections.iter().flat_map(|section| &section.condition).map(|reading| reading.date);
        let (first, last) = surveys.clone().min().zip(surveys.max()).context(
            "the database and the inbox hold no condition surveys to replay; `--scenario town` replays a synthetic town",
        )?;
        let period = self.site.config.policy.period();
        let from = from.unwrap_or_else(|| period.after(first, 1).min(to.unwrap_or(last)));
        let to = to.unwrap_or(last.max(from));
        ensure!(from <= to, "--from {from} is after --to {to}");
        ensure!(first <= from, "nothing was known on {from}: the first survey is of {first}");
        ensure!(period.after(from, MOST_CYCLES) > to, "{from} to {to} is more than {MOST_CYCLES} periods");
        Ok((0..).map(|index| period.after(from, index)).take_while(|date| *date <= to).collect())
    }

    pub fn cycle(&mut self, as_of: NaiveDate) -> anyhow::Result<PastCycle> {
        let Cycle { info, model, programme, .. } = self.site.cycle(as_of, None)?;
        let (end, calendar) = (model.period.after(as_of, 1), programme.calendar(model.period));
        let recommended = programme.sections.iter().filter_map(|plan| {
            plan.now().map(|p| Recommended {
                section_id: plan.id.clone(),
                treatment: p.treatment.clone(),
                cost: plan.cost_now(),
            })
        });
        let recommendations: Vec<Recommended> = recommended.collect();
        let carried_out = |project: &&Recommended| {
            let place = self.whole.sections.binary_search_by(|section| section.section.id.cmp(&project.section_id));
            place.is_ok_and(|n| worked_on(&self.whole.sections[n], as_of, calendar.last_day(0)))
        };
        Ok(PastCycle {
            as_of,
            budget_year: calendar.name(0),
            sections: programme.sections.len(),
            average_condition: programme.summary.present.average,
            projects: recommendations.len(),
            spending: info.spending,
            carried_out: recommendations.iter().filter(carried_out).count(),
            forecasts: score(&model, &self.whole.sections, end),
            recommendations,
            coefficients: model.coefficients,
        })
    }
}

fn worked_on(section: &SectionHistory, after: NaiveDate, until: NaiveDate) -> bool {
    section.work.iter().any(|work| after < work.date && work.date <= until)
}

fn score(model: &Model, sections: &[SectionHistory], end: NaiveDate) -> Score {
    let (mut surveys, mut squares, mut squares_no_change, mut errors, mut covered) = (0, 0.0, 0.0, 0.0, 0.0);
    for section in sections {
        let (known, later) = section.condition.split_at(section.condition.partition_point(|r| r.date <= model.as_of));
        let (Some(last), Some(n)) = (known.last(), model.position(&section.section.id)) else { continue };
        // Work on a survey's own date may have followed it, as when both give only the year.
        let eve = last.date.pred_opt().unwrap_or(last.date);
        for survey in later.iter().take_while(|r| r.date <= end && !worked_on(section, eve, r.date)) {
            let forecast = model.forecast(&model.sections[n], survey.date);
            surveys += 1;
            errors += forecast.condition - survey.value;
            squares += (forecast.condition - survey.value).powi(2);
            squares_no_change += (last.value - survey.value).powi(2);
            covered += f64::from((forecast.low..=forecast.high).contains(&survey.value));
        }
    }
    let mean = |sum: f64| (surveys > 0).then(|| sum / surveys as f64);
    Score {
        surveys,
        rmse: mean(squares).map(f64::sqrt),
        rmse_no_change: mean(squares_no_change).map(f64::sqrt),
        bias: mean(errors),
        coverage: mean(covered),
    }
}
