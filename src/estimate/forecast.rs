//! A section's condition on any day, with an interval.

use std::ops::RangeInclusive;

use chrono::{Months, NaiveDate};

use super::model::{Model, SectionModel};
use super::uncertainty::{NORMAL_REACH, Spell};
use crate::domain::{Effect, WearRate, WearStep, years_between};

/// The standard deviation of what planned work wins back, as a share of that gain.
const WORK_SCATTER: f64 = 0.15;
/// The years ahead at which the better bound is held. Any sooner, survey noise can still read as a gain.
const HELD_YEARS: RangeInclusive<u32> = 3..=60;

/// A condition in the configured index, with a 90% interval for a survey on that day.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Forecast {
    pub condition: f64,
    pub low: f64,
    pub high: f64,
}

impl Model {
    /// A section's condition on a date, if no more work is done.
    pub fn forecast(&self, section: &SectionModel, on: NaiveDate) -> Forecast {
        self.forecast_with_work(section, &[], on)
    }

    /// The same after some planned work, sorted by date. Work on or after the day itself is ignored.
    pub fn forecast_with_work(&self, section: &SectionModel, work: &[(NaiveDate, Effect)], on: NaiveDate) -> Forecast {
        let work = &work[..work.partition_point(|&(date, _)| date < on)];
        let mut spell = self.spell(section, work.first().map_or(on, |&(date, _)| date));
        for &(date, effect) in work {
            let before = self.on_scale(self.mean(section, spell, date));
            let x = effect.apply(before);
            let kept = effect.keep.powi(2) * self.variance(section, spell, date, before);
            spell = Spell { from: date, date, x, variance: kept + (WORK_SCATTER * (before - x)).powi(2) };
        }
        let [better, x, worse] = self.bounds(section, spell, on);
        // Far ahead the doubt outgrows the mean, but roads do not heal: the better bound keeps its worst value.
        let earlier = HELD_YEARS.filter_map(|years| spell.date.checked_add_months(Months::new(12 * years)));
        let earlier = earlier.take_while(|&day| day < on).map(|day| self.bounds(section, spell, day)[0]);
        let (a, b) = (self.scale.value(earlier.fold(better, f64::max).min(x)), self.scale.value(worse));
        Forecast { condition: self.scale.value(x), low: a.min(b), high: a.max(b) }
    }

    /// The expected deterioration, between the better and the worse end of its interval.
    fn bounds(&self, section: &SectionModel, spell: Spell, on: NaiveDate) -> [f64; 3] {
        let (spread, x) = (&self.spread, self.mean(section, spell, on));
        let (years, scale) = (years_between(spell.date, on).abs(), spread.scale(self.on_scale(x)));
        let own =
            self.variance(section, spell, on, self.on_scale(x)) + section.uncertainty.survey_variance * scale * scale;
        let common = (spread.common[0] + spread.common[1] * years + spread.common[2] * years * years).max(0.0);

        let far = ((years - 1.0) / 2.0).clamp(0.0, 1.0);
        let [better, worse] = [0, 1].map(|side| {
            let reach = (1.0 - far) * spread.reach[0][side] + far * spread.reach[1][side];
            (reach.powi(2) * own + (NORMAL_REACH * scale).powi(2) * common).sqrt()
        });
        [x - better, x, x + worse]
    }

    /// The deterioration to expect on the planning date.
    pub(super) fn present(&self, section: &SectionModel) -> f64 {
        self.on_scale(self.mean(section, self.spell(section, self.as_of), self.as_of)).max(0.0)
    }

    fn on_scale(&self, x: f64) -> f64 {
        self.scale.deterioration(self.scale.value(x))
    }

    fn spell(&self, section: &SectionModel, on: NaiveDate) -> Spell {
        let spells = &section.uncertainty.spells;
        let present = Spell { from: self.as_of, date: self.as_of, x: section.x, variance: 0.0 };
        spells.iter().rfind(|spell| spell.from <= on).or(spells.first()).copied().unwrap_or(present)
    }

    /// It runs on past the end of the scale, so that the interval of a failed road closes there too.
    fn mean(&self, section: &SectionModel, spell: Spell, on: NaiveDate) -> f64 {
        let periods = self.period.between(spell.date, on);
        let rate = section.wear(section.q).rate();
        let is_last = section.uncertainty.spells.last() == Some(&spell);
        let carry = if is_last { section.uncertainty.carry * periods.clamp(0.0, 1.0) } else { 0.0 };
        let shock = (self.spread.shock(on) - self.spread.shock(spell.date)) * self.spread.scale(spell.x);
        let x = (rate.over(periods).next(spell.x) + carry + shock).min(rate.ceiling());
        if periods < 0.0 { x.clamp(spell.x.min(0.0), spell.x) } else { x.max(spell.x) }
    }

    /// Of the true deterioration, where `x` is expected.
    fn variance(&self, section: &SectionModel, spell: Spell, on: NaiveDate, x: f64) -> f64 {
        let (own, scale) = (&section.uncertainty, self.spread.scale((spell.x + x) / 2.0));
        let yearly = WearRate::unit(section.wear(section.q).rate().slope / self.period.years());
        let WearStep { growth: decay, drift: gain } = yearly.over(years_between(spell.date, on).abs());
        let (of_state, of_rate) = (decay * spell.variance.sqrt(), gain * scale * own.rate_variance.sqrt());
        let inherited = of_state.powi(2) + 2.0 * own.correlation * of_state * of_rate + of_rate.powi(2);
        inherited.max(0.0) + own.process_variance * scale * scale * gain * (decay + 1.0) / 2.0
    }
}
