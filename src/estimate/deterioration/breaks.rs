//! Breaks in the surveys: a step in the whole network's readings, as when the method or the vendor changes.
//!
//! A step is measured by differences in differences: the typical change of the untreated sections that were surveyed
//! on both sides of a date, less the wear that the other surveys show. Earlier readings are then moved by it, so that
//! it is learnt neither as wear nor as work.

use std::collections::BTreeSet;

use chrono::{Datelike, NaiveDate};

use super::panel::{Panel, Survey};
use crate::domain::number;
use crate::estimate::Settings;
use crate::estimate::statistics::{mean, midmean};

/// The fewest pairs of surveys that speak for a network.
const LEAST_PAIRS: usize = 10;
/// An undeclared step is at least this share of the way from new to poor, which is beyond an ordinary hard winter,
const LEAST_STEP: f64 = 0.12;
/// and at least this many times the wear expected between the surveys,
const LEAST_TIMES_WEAR: f64 = 1.0;
/// or this many if only the prior gives that, since it can be out by a factor of three,
const LEAST_TIMES_BELIEVED_WEAR: f64 = 2.0;
/// and this share of the sections have moved by half of it or more.
const AGREEING_SHARE: f64 = 0.75;
/// No more undeclared breaks than this are looked for.
const MOST_FOUND: usize = 3;

/// Two surveys of a section, with no work on record between them.
struct Pair {
    from: NaiveDate,
    to: NaiveDate,
    years: f64,
    change: f64,
}

impl Pair {
    fn spans(&self, date: NaiveDate) -> bool {
        self.from < date && date <= self.to
    }
}

struct Break {
    date: NaiveDate,
    /// What it adds to deterioration.
    step: f64,
    pairs: usize,
    /// It is an improvement, or wear went back to its old pace after it. Otherwise roads may just be wearing faster.
    is_plain: bool,
}

/// Moves the readings before each break, and returns what the user should know.
pub fn bridge(panel: &mut Panel, believed_rate: f64, settings: &Settings) -> Vec<String> {
    let mut pairs = pairs(panel);
    let declared: BTreeSet<NaiveDate> = settings.survey_breaks.iter().map(|date| date.0).collect();
    let mut warnings = Vec::new();
    for &date in &declared {
        let others = pairs.iter().filter(|pair| !declared.iter().any(|&date| pair.spans(date)));
        let rate = usual_rate(others).unwrap_or(believed_rate);
        let mut steps = steps(&pairs, date, rate);
        if let Some(step) = midmean(&mut steps) {
            panel.shift_surveys(date, step);
            pairs.iter_mut().filter(|pair| pair.spans(date)).for_each(|pair| pair.change -= step);
        } else if panel.series.iter().flat_map(|series| &series.surveys).any(|survey| survey.date >= date) {
            warnings.push(format!(
                "the survey break at {date} cannot be measured, since no untreated section was surveyed on both sides"
            ));
        }
    }
    for _ in 0..MOST_FOUND {
        let Some(found) = strongest(&pairs, believed_rate) else { break };
        if found.is_plain {
            panel.shift_surveys(found.date, found.step);
        }
        pairs.retain(|pair| !pair.spans(found.date));
        warnings.push(found.warning(panel.unit));
    }
    warnings
}

fn pairs(panel: &Panel) -> Vec<Pair> {
    let steps = panel.series.iter().flat_map(|series| series.surveys.windows(2));
    let untreated = steps.filter(|pair| pair[0].jobs_before == pair[1].jobs_before && pair[0].time < pair[1].time);
    let pair = |ends: &[Survey]| Pair {
        from: ends[0].date,
        to: ends[1].date,
        years: ends[1].time - ends[0].time,
        change: ends[1].x - ends[0].x,
    };
    untreated.map(pair).collect()
}

fn usual_rate<'a>(pairs: impl Iterator<Item = &'a Pair>) -> Option<f64> {
    let mut rates: Vec<f64> = pairs.map(|pair| pair.change / pair.years).collect();
    (rates.len() >= LEAST_PAIRS).then(|| midmean(&mut rates)).flatten().map(|rate| rate.max(0.0))
}

/// What each pair across a date changed by, beyond its wear.
fn steps(pairs: &[Pair], date: NaiveDate, rate: f64) -> Vec<f64> {
    pairs.iter().filter(|pair| pair.spans(date)).map(|pair| pair.change - rate * pair.years).collect()
}

/// The clearest break at the start of any year with surveys.
fn strongest(pairs: &[Pair], believed_rate: f64) -> Option<Break> {
    let years: BTreeSet<i32> = pairs.iter().map(|pair| pair.to.year()).collect();
    let dates = years.into_iter().filter_map(|year| NaiveDate::from_ymd_opt(year, 1, 1));
    let strength = |found: &Break| found.step.abs() * (found.pairs as f64).sqrt();
    dates.filter_map(|date| at(pairs, date, believed_rate)).max_by(|a, b| strength(a).total_cmp(&strength(b)))
}

fn at(pairs: &[Pair], date: NaiveDate, believed_rate: f64) -> Option<Break> {
    let across: Vec<&Pair> = pairs.iter().filter(|pair| pair.spans(date)).collect();
    let mut changes: Vec<f64> = across.iter().map(|pair| pair.change).collect();
    let change = midmean(&mut changes).filter(|_| across.len() >= LEAST_PAIRS)?;
    let years = mean(across.iter().map(|pair| pair.years))?;
    // A step is either an improvement or this large. Most years end here, which keeps the search quick.
    if (0.0..LEAST_STEP).contains(&change) {
        return None;
    }
    let before = usual_rate(pairs.iter().filter(|pair| pair.to < date));
    let after = usual_rate(pairs.iter().filter(|pair| pair.from >= date));
    let measured = mean(before.into_iter().chain(after));
    let rate = measured.unwrap_or(believed_rate);
    let mut steps = steps(pairs, date, rate);
    let step = midmean(&mut steps)?;
    let doubt = if measured.is_some() { LEAST_TIMES_WEAR } else { LEAST_TIMES_BELIEVED_WEAR };
    let stands_out = |rate: f64| (change - rate * years) * step.signum() > LEAST_STEP.max(doubt * rate * years);
    let agreeing = steps.iter().filter(|&&own| own / step >= 0.5).count() as f64;
    let is_break = stands_out(rate)
        && before.into_iter().chain(after).all(stands_out)
        && agreeing >= AGREEING_SHARE * across.len() as f64;
    let is_plain = measured.is_some() && (step < 0.0 || (before.is_some() && after.is_some()));
    is_break.then_some(Break { date, step, pairs: across.len(), is_plain })
}

impl Break {
    fn warning(&self, unit: f64) -> String {
        let (year, way) = (self.date.year(), if self.step > 0.0 { "worse" } else { "better" });
        let points = number(self.step.abs() * unit, usize::from(self.step.abs() * unit < 5.0));
        let outcome = if self.is_plain {
            "it is taken as a change of survey method, and earlier readings are moved to match; to confirm that"
        } else {
            "the surveys cannot yet tell a change of method from a change in the roads; if the method changed"
        };
        format!(
            "in {year} the whole network reads about {points} points {way} than wear explains, on {} sections with no \
             work on record; {outcome}, set survey_breaks = [{year}] under [estimate]",
            self.pairs
        )
    }
}
