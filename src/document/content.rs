//! The figures that the document draws on, and the words that its parts share.

use chrono::NaiveDate;

use crate::cycle::scenario::Scenario;
use crate::domain::{Calendar, Scale, condition, significant};
use crate::report::{
    ApprovedYear, Comparison, Course, DecisionRecord, ForecastError, Overview, PeriodOutlook, ProjectList, Report,
    Selection, Shapes, Sort, Span, Status, SurveyedShares, decisions, surveyed_shares,
};
use crate::store::Store;

/// How far ahead the headline figures look: long enough for neglect to show.
const YEARS_AHEAD: f64 = 10.0;

/// What the caller brings, since it is slow to make or depends on the clock.
pub struct Extras<'a> {
    /// The plan under other budgets.
    pub scenarios: Vec<Scenario>,
    /// The backtest of the index, by origin.
    pub errors: &'a [ForecastError],
    pub today: NaiveDate,
}

pub struct Content<'a> {
    pub report: &'a Report,
    pub scale: &'a Scale,
    pub calendar: Calendar,
    pub today: NaiveDate,
    pub overview: Overview<'a>,
    pub status: Status<'a>,
    /// By the name of the road. The document numbers them in this order.
    pub list: ProjectList<'a>,
    pub comparison: Comparison<'a>,
    /// For each number of periods ahead.
    pub errors: Vec<ForecastError>,
    /// Empty if the federal rule rates no section.
    pub federal: Vec<SurveyedShares>,
    pub shapes: Shapes,
    /// Both newest first.
    pub approvals: Vec<ApprovedYear<'a>>,
    pub decisions: Vec<DecisionRecord>,
    /// The period at whose end the headline figures are taken.
    pub far: usize,
}

impl<'a> Content<'a> {
    pub fn gather(report: &'a Report, store: &Store, extras: Extras) -> anyhow::Result<Self> {
        let (cycle, overview) = (report.cycle(), report.overview());
        let is_rated = overview.plan.periods.iter().any(|period| !period.federal.is_empty());
        let periods_ahead = (YEARS_AHEAD / cycle.model.period.years()).round() as usize;
        Ok(Self {
            report,
            scale: report.scale(),
            calendar: cycle.calendar(),
            today: extras.today,
            status: Status::read(store, Some(report), extras.today)?,
            list: report.projects(&Selection { sort: Sort::Name, ..Selection::default() }, Span::FirstPeriod),
            comparison: report.compare(extras.scenarios),
            errors: report.backtest(extras.errors).pooled,
            federal: if is_rated { federal(report, store)? } else { Vec::new() },
            shapes: Shapes::read(store)?,
            approvals: report.approvals(store)?.approvals,
            decisions: decisions(store)?.decisions,
            far: periods_ahead.min(overview.plan.periods.len()).saturating_sub(1),
            overview,
        })
    }

    /// Of the year that the programme is for.
    pub fn approval(&self) -> Option<&ApprovedYear<'a>> {
        self.approvals.iter().find(|year| year.is_current)
    }

    pub fn money(&self, amount: f64) -> String {
        self.report.currency().write(amount)
    }

    /// A forecast amount, without digits that would claim to know it exactly.
    pub fn estimate(&self, amount: f64) -> String {
        self.money(significant(amount, 3))
    }

    /// A value of the index.
    pub fn index(&self, value: f64) -> String {
        condition(self.scale, value)
    }

    /// The name of a period, counting from 0.
    pub fn year(&self, period: usize) -> String {
        self.calendar.name(period as i32)
    }

    pub fn at_far<'c>(&self, course: &'c Course) -> &'c PeriodOutlook {
        &course.periods[self.far]
    }

    /// The few periods that a table shows, beside the same with no work.
    pub fn milestones(&self) -> Vec<(&PeriodOutlook, &PeriodOutlook)> {
        let (plan, idle) = (&self.overview.plan.periods, &self.overview.do_nothing.periods);
        let is_shown = |t: &usize| [0, self.far / 2, self.far, plan.len() - 1].contains(t);
        (0..plan.len()).filter(is_shown).map(|t| (&plan[t], &idle[t])).collect()
    }
}

fn federal(report: &Report, store: &Store) -> anyhow::Result<Vec<SurveyedShares>> {
    let cycle = report.cycle();
    let measures: Vec<Scale> = cycle.model.measures.iter().map(|measure| measure.scale.clone()).collect();
    let history = store.history(report.scale(), &measures, cycle.info.as_of)?;
    let scales: Vec<&Scale> = [report.scale()].into_iter().chain(&measures).collect();
    Ok(surveyed_shares(&history, &scales, &cycle.policy.costs))
}

/// The month is a word, so that no country misreads it.
pub fn day(date: NaiveDate) -> String {
    date.format("%-d %B %Y").to_string()
}
