//! The deterioration equation: its fit, and each section's state under it.

mod breaks;
mod coefficients;
mod effects;
mod family_curve;
mod family_law;
mod intervals;
mod jumps;
mod law;
mod long_range;
mod other_names;
mod panel;
mod parameters;
mod priors;
mod section;
mod shape;
mod track;
mod warnings;
mod years;

pub use track::Track;

use rayon::prelude::*;

use self::effects::{Action, Treatment};
use self::jumps::Judge;
use self::law::Law;
use self::long_range::LongRange;
use self::other_names::Finding;
use self::panel::{Panel, Series};
use self::priors::Belief;
use self::years::Years;
use super::armax::{Equation, Fit, Innovation};
use super::other_work::may_be_major;
use super::subject::Subject;
use super::{Context, Shape, Spread};
use crate::domain::{SectionHistory, Work, same_treatment};

const MAX_ITERATIONS: usize = 16;
/// The verdicts stand after this many iterations, so that borderline surveys cannot keep the fit from settling.
const REVIEWS: usize = 6;

/// The data, and all that is believed about it at one iteration.
struct State {
    panel: Panel,
    fit: Fit,
    years: Years,
    actions: Vec<Action>,
    /// The typical yearly rate, by the priors.
    believed: f64,
}

impl State {
    fn law(&self, series: &Series) -> Law<'_> {
        self.law_of(series.family)
    }

    fn law_of(&self, family: usize) -> Law<'_> {
        Law::new(self.fit.values(Some(family)), family, &self.panel, &self.years, &self.actions)
    }

    /// Gives each survey its verdict, and returns a judge who has learnt from them.
    fn review(&mut self, judge: &Judge) -> Judge {
        let all = self.panel.series.par_iter().with_min_len(1024);
        let reviews: Vec<_> = all.map(|series| judge.review(&self.law(series), series)).collect();
        for (series, review) in self.panel.series.iter_mut().zip(&reviews) {
            for (survey, &verdict) in series.surveys.iter_mut().skip(1).zip(&review.verdicts) {
                (survey.verdict, survey.informative) = verdict;
            }
        }
        Judge::learnt_from(&reviews)
    }
}

/// The steps that tell the rate of deterioration.
struct Surveys<'a>(&'a Panel, &'a Years, &'a [Action]);

impl Equation for Surveys<'_> {
    fn series(&self) -> usize {
        self.0.series.len()
    }

    fn group(&self, series: usize) -> usize {
        self.0.series[series].family
    }

    fn innovations(&self, series: usize, parameters: &[f64], out: &mut Vec<Innovation>) {
        let Self(panel, years, actions) = *self;
        let series = &panel.series[series];
        Law::new(parameters, series.family, panel, years, actions).walk(series, |i, predicted, _| {
            let survey = &series.surveys[i];
            if survey.informative {
                let weight = survey.weight / years.design_effect;
                out.push(Innovation { error: predicted.error, variance: predicted.variance, weight });
            }
        });
    }
}

pub struct Deterioration {
    state: State,
    judge: Judge,
    treatments: Vec<Treatment>,
    /// The names on record that are given no effect.
    set_aside: Vec<(String, Finding)>,
    break_warnings: Vec<String>,
    long_range: LongRange,
    spread: Spread,
}

impl Deterioration {
    /// `fit_long_range` completes it.
    pub fn fit(subject: &Subject, shape: Shape) -> Self {
        let (context, belief) = (subject.context, Belief::new(subject, shape));
        let mut panel = Panel::new(subject);
        let set_aside = other_names::set_aside(&mut panel, context.catalogue.len());
        let break_warnings = breaks::bridge(&mut panel, belief.rate, context.settings);
        (panel.curves, panel.least_gain) = (priors::curves(&panel, subject, shape, &belief), belief.least_gain);
        let (parameters, between) = priors::parameters(&panel, &belief, context.settings);
        let mut treatments = effects::priors(&panel, subject);
        let mut state = State {
            fit: Fit::new(parameters, subject.families.names.len(), &between),
            years: Years::none(panel.years),
            actions: treatments.iter().map(Treatment::action).collect(),
            panel,
            believed: belief.rate,
        };
        let mut judge = Judge::default();
        for iteration in 0..MAX_ITERATIONS {
            if iteration < REVIEWS {
                judge = state.review(&judge);
            }
            // Under the rough starting values, the years would take the blame for the law's own misfit.
            if iteration >= 2 && belief.has_years {
                state.years = Years::refit(&state, context.settings);
            }
            let effects_settled = effects::refit(&mut treatments, &mut state);
            let settled = state.fit.step(&Surveys(&state.panel, &state.years, &state.actions));

            // Rare treatments that only come together can trade their credit for ever.
            if settled && iteration >= if effects_settled { 3 } else { 2 * REVIEWS } {
                break;
            }
        }
        judge = state.review(&judge);

        let long_range = LongRange::none(&state);
        Self { state, judge, treatments, set_aside, break_warnings, long_range, spread: Spread::default() }
    }

    /// The latest work since a section's last survey that may have been major, and whose effect is unknown.
    pub fn unsurveyed_work<'a>(&self, section: &'a SectionHistory, context: Context) -> Option<&'a Work> {
        let surveyed = section.condition.last()?.date;
        let is_untested = |work: &Work| {
            let mut untested = self.set_aside.iter().filter(|(_, finding)| *finding == Finding::TooFewSurveys);
            work.intensity.is_none() && untested.any(|(name, _)| same_treatment(name, &work.treatment))
        };
        let mut since = section.work.iter().rev().take_while(|work| work.date >= surveyed);
        since.find(|work| may_be_major(work, section, context) && is_untested(work))
    }
}
