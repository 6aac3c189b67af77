//! Forecast error on surveys held out, beside two plain methods.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{Months, NaiveDate};
use serde::{Deserialize, Serialize};

use super::armax::IncrementalQr;
use super::{Context, Measure, estimate};
use crate::domain::{History, Metric, Period, Reading, Scale, SectionHistory, Work};

const PERIODS_AHEAD: usize = 5;
const MOST_ORIGINS: usize = 12;

/// Held-out error of one method so many periods ahead of one forecast origin, in the measure's units.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct BacktestRow {
    pub origin: NaiveDate,
    pub periods_ahead: usize,
    pub forecasts: usize,
    pub rmse: f64,
    pub rmse_no_change: f64,
    pub rmse_family_fit: f64,
    /// The share of surveys inside the 90% interval.
    pub coverage: f64,
}

/// Refits at each origin that the history allows, so it takes several times as long as `estimate`.
///
/// The origins are the ends of the latest periods that hold surveys and have later ones to test.
pub fn backtest(history: &History, measure: Measure, context: Context) -> Vec<BacktestRow> {
    let readings = history.sections.iter().flat_map(|section| measure.readings(section));
    let surveyed: BTreeSet<i32> = readings.map(|reading| context.period.calendar_number(reading.date)).collect();
    let testable = |&&period: &&i32| surveyed.range(period + 1..=period + PERIODS_AHEAD as i32).next().is_some();
    let origins: Vec<i32> = surveyed.iter().rev().filter(testable).take(MOST_ORIGINS).copied().collect();
    let origins = origins.into_iter().rev().filter_map(|period| last_day(context.period, period));
    origins.flat_map(|origin| from_origin(history, measure, origin, context)).collect()
}

fn last_day(period: Period, number: i32) -> Option<NaiveDate> {
    let months = Months::new(u32::try_from(number + 1).ok()? * period.months);
    NaiveDate::from_ymd_opt(0, 1, 1)?.checked_add_months(months)?.pred_opt()
}

fn from_origin(history: &History, measure: Measure, origin: NaiveDate, context: Context) -> Vec<BacktestRow> {
    let (known, scale) = (until(history, origin), measure.scale(context));
    let (model, lines) = (estimate(&known, context), family_lines(&known, measure, context));
    let mut rows: Vec<_> =
        (1..=PERIODS_AHEAD).map(|periods_ahead| BacktestRow { origin, periods_ahead, ..Default::default() }).collect();
    for (section, past) in history.sections.iter().zip(&known.sections) {
        let course = model.position(&section.section.id).and_then(|place| model.course(measure, place));
        let (past, all) = (measure.readings(past), measure.readings(section));
        let (Some(last), Some(course)) = (past.last(), course) else { continue };
        for survey in untreated_since(all, past.len(), &section.work, scale) {
            let ahead = context.period.calendar_number(survey.date) - context.period.calendar_number(origin);
            let Some(row) = rows.get_mut(ahead as usize - 1) else { break };
            let forecast = course.forecast(&[], survey.date);
            let by_family = lines
                .get(section.section.family())
                .map_or(last.value, |line| extended(line, last.value, context.period.between(last.date, survey.date)));
            row.forecasts += 1;
            row.rmse += (survey.value - forecast.condition).powi(2);
            row.rmse_no_change += (survey.value - last.value).powi(2);
            row.rmse_family_fit += (survey.value - by_family.clamp(scale.lowest, scale.highest)).powi(2);
            row.coverage += f64::from((forecast.low..=forecast.high).contains(&survey.value));
        }
    }
    rows.retain(|row| row.forecasts > 0);
    for row in &mut rows {
        let count = row.forecasts as f64;
        for squares in [&mut row.rmse, &mut row.rmse_no_change, &mut row.rmse_family_fit] {
            *squares = (*squares / count).sqrt();
        }
        row.coverage /= count;
    }
    rows
}

/// The history as it stood on an earlier day.
fn until(history: &History, as_of: NaiveDate) -> History {
    let earlier = |section: &SectionHistory| SectionHistory {
        section: section.section.clone(),
        condition: section.condition.iter().filter(|reading| reading.date <= as_of).copied().collect(),
        measures: section
            .measures
            .iter()
            .map(|all| all.iter().filter(|r| r.date <= as_of).copied().collect())
            .collect(),
        traffic: section.traffic.iter().filter(|count| count.date <= as_of).copied().collect(),
        work: section.work.iter().filter(|work| work.date <= as_of).cloned().collect(),
    };
    let sections = history.sections.iter().map(earlier).collect();
    History { as_of, sections, relations: history.relations.clone(), ..History::default() }
}

/// The surveys after the first `known`, for as long as the road was left alone.
pub(super) fn untreated_since(
    readings: &[Reading],
    known: usize,
    work: &[Work],
    scale: &Scale,
) -> impl Iterator<Item = Reading> {
    let later = known.checked_sub(1).map_or(&[][..], |last| &readings[last..]);
    later.windows(2).take_while(|pair| is_untreated(work, pair, scale)).map(|pair| pair[1])
}

/// No work is on record between two surveys, and the road did not improve by 15% of a roughness or of any other
/// scale's span. The rule is fixed, so that the model has no say in what it is tested on.
fn is_untreated(work: &[Work], pair: &[Reading], scale: &Scale) -> bool {
    let gain = scale.deterioration(pair[0].value) - scale.deterioration(pair[1].value);
    let size = if scale.metric() == Some(Metric::Roughness) { pair[0].value } else { scale.span() };
    gain <= 0.15 * size + 1e-9 && !work.iter().any(|work| (pair[0].date..=pair[1].date).contains(&work.date))
}

/// For each family, ordinary least squares of a period's change on the value before it, over untreated steps.
fn family_lines<'a>(history: &'a History, measure: Measure, context: Context) -> BTreeMap<&'a str, Vec<f64>> {
    let mut fits: BTreeMap<&str, (IncrementalQr, usize)> = BTreeMap::new();
    for section in &history.sections {
        let steps = measure.readings(section).windows(2);
        for pair in steps.filter(|pair| is_untreated(&section.work, pair, measure.scale(context))) {
            let (rows, steps) = fits.entry(section.section.family()).or_insert_with(|| (IncrementalQr::new(2), 0));
            let periods = context.period.between(pair[0].date, pair[1].date);
            rows.add(&mut [periods, periods * pair[0].value, pair[1].value - pair[0].value], 1.0);
            *steps += 1;
        }
    }
    fits.into_iter().filter(|(_, (_, steps))| *steps >= 3).map(|(family, (rows, _))| (family, rows.solve())).collect()
}

/// Follows a family's line in steps of about a period.
fn extended(line: &[f64], value: f64, periods: f64) -> f64 {
    let steps = periods.round().max(1.0);
    (0..steps as usize).fold(value, |value, _| (value + periods / steps * (line[0] + line[1] * value)).clamp(-1e9, 1e9))
}
