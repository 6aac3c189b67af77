//! A section's condition on any day, with an interval.

use std::ops::RangeInclusive;

use chrono::{Months, NaiveDate};

use super::measure::{Measure, MeasureModel, MeasureState};
use super::model::{Model, SectionModel};
use super::uncertainty::{NORMAL_REACH, Spell, Spread, Uncertainty};
use crate::domain::{Bend, Effect, Period, Scale, Wear, WearRate, WearStep, years_between};

/// The standard deviation of what planned work wins back, as a share of that gain.
const WORK_SCATTER: f64 = 0.15;
/// The years ahead at which the better bound is held. Any sooner, survey noise can still read as a gain.
const HELD_YEARS: RangeInclusive<u32> = 3..=60;
/// A bent law is followed no further than this.
const MOST_YEARS: f64 = 200.0;

/// A condition on its own scale, with a 90% interval for a survey on that day.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Forecast {
    pub condition: f64,
    pub low: f64,
    pub high: f64,
}

/// All that one section's forecasts of one measure rest on.
#[derive(Clone, Copy)]
pub struct Course<'a> {
    pub scale: &'a Scale,
    pub last_survey: Option<NaiveDate>,
    as_of: NaiveDate,
    period: Period,
    spread: &'a Spread,
    wear: Wear<'a>,
    x: f64,
    uncertainty: &'a Uncertainty,
}

impl Model {
    /// A section's condition on a date, if no more work is done.
    pub fn forecast(&self, section: &SectionModel, on: NaiveDate) -> Forecast {
        self.index_course(section).forecast(&[], on)
    }

    /// Of the section at a place. None for a measure that it was never surveyed for.
    pub fn course(&self, measure: Measure, place: usize) -> Option<Course<'_>> {
        let section = &self.sections[place];
        let Measure::Beside(m) = measure else { return Some(self.index_course(section)) };
        let model = &self.measures[m];
        Some(model.course(model.sections[place].as_ref()?, section.q, &self.bends, self.as_of, self.period))
    }

    fn index_course<'a>(&'a self, section: &'a SectionModel) -> Course<'a> {
        let &Self { ref scale, as_of, period, ref spread, .. } = self;
        let &SectionModel { x, last_survey, ref uncertainty, .. } = section;
        Course { scale, last_survey, as_of, period, spread, wear: self.wear(section.law(), section.q), x, uncertainty }
    }
}

impl MeasureModel {
    pub(super) fn course<'a>(
        &'a self,
        state: &'a MeasureState,
        q: f64,
        bends: &'a [Bend],
        as_of: NaiveDate,
        period: Period,
    ) -> Course<'a> {
        let &MeasureState { x, law, last_survey, ref uncertainty, .. } = state;
        let (scale, spread) = (&self.scale, &self.spread);
        Course { scale, last_survey, as_of, period, spread, wear: law.wear(q, bends), x, uncertainty }
    }
}

impl Course<'_> {
    /// The condition on a date after some planned work, sorted by date. Work on or after the day itself is ignored.
    pub fn forecast(&self, work: &[(NaiveDate, Effect)], on: NaiveDate) -> Forecast {
        let work = &work[..work.partition_point(|&(date, _)| date < on)];
        let mut spell = self.spell(work.first().map_or(on, |&(date, _)| date));
        for &(date, effect) in work {
            let before = self.on_scale(self.mean(spell, date));
            let x = effect.apply(before);
            let kept = effect.keep.powi(2) * self.variance(spell, date, before);
            spell = Spell { from: date, date, x, variance: kept + (WORK_SCATTER * (before - x)).powi(2) };
        }
        let [better, x, worse] = self.bounds(spell, on);
        // Far ahead the doubt outgrows the mean, but roads do not heal: the better bound keeps its worst value.
        let earlier = HELD_YEARS.filter_map(|years| spell.date.checked_add_months(Months::new(12 * years)));
        let earlier = earlier.take_while(|&day| day < on).map(|day| self.bounds(spell, day)[0]);
        let (a, b) = (self.scale.value(earlier.fold(better, f64::max).min(x)), self.scale.value(worse));
        Forecast { condition: self.scale.value(x), low: a.min(b), high: a.max(b) }
    }

    /// The expected deterioration, between the better and the worse end of its interval.
    fn bounds(&self, spell: Spell, on: NaiveDate) -> [f64; 3] {
        let (spread, x) = (self.spread, self.mean(spell, on));
        let (years, scale) = (years_between(spell.date, on).abs(), spread.scale(self.on_scale(x)));
        let own = self.variance(spell, on, self.on_scale(x)) + self.uncertainty.survey_variance * scale * scale;
        let common = (spread.common[0] + spread.common[1] * years + spread.common[2] * years * years).max(0.0);

        let far = ((years - 1.0) / 2.0).clamp(0.0, 1.0);
        let [better, worse] = [0, 1].map(|side| {
            let reach = (1.0 - far) * spread.reach[0][side] + far * spread.reach[1][side];
            (reach.powi(2) * own + (NORMAL_REACH * scale).powi(2) * common).sqrt()
        });
        [x - better, x, x + worse]
    }

    /// The condition on a date if no more work is done, without its interval.
    pub fn expected(&self, on: NaiveDate) -> f64 {
        self.scale.value(self.mean(self.spell(on), on))
    }

    /// The deterioration to expect on the planning date.
    pub(super) fn present(&self) -> f64 {
        self.on_scale(self.mean(self.spell(self.as_of), self.as_of)).max(0.0)
    }

    fn on_scale(&self, x: f64) -> f64 {
        self.scale.deterioration(self.scale.value(x))
    }

    fn spell(&self, on: NaiveDate) -> Spell {
        let spells = &self.uncertainty.spells;
        let present = Spell { from: self.as_of, date: self.as_of, x: self.x, variance: 0.0 };
        spells.iter().rfind(|spell| spell.from <= on).or(spells.first()).copied().unwrap_or(present)
    }

    /// It runs on past the end of the scale, so that the interval of a failed road closes there too.
    fn mean(&self, spell: Spell, on: NaiveDate) -> f64 {
        let periods = self.period.between(spell.date, on);
        let is_last = self.uncertainty.spells.last() == Some(&spell);
        let carry = if is_last { self.uncertainty.carry * periods.clamp(0.0, 1.0) } else { 0.0 };
        let shock = (self.spread.shock(on) - self.spread.shock(spell.date)) * self.spread.scale(spell.x);
        let x = if self.wear.bend.is_none() {
            let rate = self.wear.step.rate();
            (rate.over(periods).next(spell.x) + carry + shock).min(rate.ceiling())
        } else if spell.date < self.as_of && self.as_of < on {
            // Whole periods run from the planning date, as the planner's do.
            let present = self.stepped(spell.x, self.period.between(spell.date, self.as_of));
            self.stepped((present + shock).max(spell.x), self.period.between(self.as_of, on)) + carry
        } else {
            self.stepped(spell.x, periods) + carry + shock
        };
        if periods < 0.0 { x.clamp(spell.x.min(0.0), spell.x) } else { x.max(spell.x) }
    }

    /// Along a bent law, forwards or back: whole periods, and then a part of one.
    fn stepped(&self, x: f64, periods: f64) -> f64 {
        let end = 2.0 * self.scale.deterioration(self.scale.lowest).max(self.scale.deterioration(self.scale.highest));
        let step = |x: f64, wear: Wear| {
            // Back is by the wear halfway there.
            let worn = |x: f64| wear.next(x) - x;
            if periods < 0.0 { x - worn(x - worn(x) / 2.0) } else { wear.next(x).min(end) }
        };
        let length = periods.abs().min(MOST_YEARS / self.period.years());
        let x = (0..length as usize).fold(x, |x, _| step(x, self.wear));
        step(x, self.wear.times(length.fract()))
    }

    /// Of the true deterioration, where `x` is expected.
    fn variance(&self, spell: Spell, on: NaiveDate, x: f64) -> f64 {
        let (own, scale) = (self.uncertainty, self.spread.scale((spell.x + x) / 2.0));
        let bent = self.wear.bend.map(|_| self.mean_slope(spell.x, x));
        let yearly = WearRate::unit(bent.unwrap_or_else(|| self.wear.step.rate().slope) / self.period.years());
        let WearStep { growth: decay, drift: gain } = yearly.over(years_between(spell.date, on).abs());
        let (of_state, of_rate) = (decay * spell.variance.sqrt(), gain * scale * own.rate_variance.sqrt());
        let inherited = of_state.powi(2) + 2.0 * own.correlation * of_state * of_rate + of_rate.powi(2);
        inherited.max(0.0) + own.process_variance * scale * scale * gain * (decay + 1.0) / 2.0
    }

    /// How fast an error grows in a period, on average, along a bent law between two conditions.
    fn mean_slope(&self, from: f64, to: f64) -> f64 {
        let worn = |x: f64| self.wear.next(x) - x;
        let slope = if (to - from).abs() > 1e-9 { (worn(to) - worn(from)) / (to - from) } else { 0.0 };
        slope.max(-0.9).ln_1p()
    }
}
