//! Each section's own coefficients and present state, in the planner's units.

use chrono::NaiveDate;
use rayon::prelude::*;

use super::law::Law;
use super::panel::Series;
use super::parameters::{NEW, POOR, SECTIONS, TRAFFIC};
use super::track::Point;
use super::{Deterioration, State};
use crate::domain::{WearLaw, WearRate, WearStep};
use crate::estimate::armax::Filter;
use crate::estimate::statistics::moments;
use crate::estimate::uncertainty::Spell;
use crate::estimate::{Families, FamilyWear, Model, SectionModel, Uncertainty};

/// No section's deterioration compounds faster than this a year, so that a long plan stays finite.
pub const MOST_GROWTH: f64 = 1.10;
/// No section is taken to wear at less than this share of its family's rate.
const LEAST_SHARE: f64 = 0.25;
/// The mean and variance of deterioration in a network with no survey at all.
const UNSEEN: (f64, f64) = (0.5, 0.1);

impl Deterioration {
    /// Fills in the model's sections, which stand for those at `indices` in the history and already hold their traffic.
    pub fn describe(&self, model: &mut Model, indices: &[usize], families: &Families) {
        let fit = &self.state.fit;

        let mut sections = std::mem::take(&mut model.sections);
        sections.par_iter_mut().zip(indices).with_min_len(1024).for_each(|(section, &index)| {
            let series = &self.state.panel.series[index];
            let track = self.track(index);
            let unseen = Filter { ss: fit.values(None)[SECTIONS], ..Filter::default() };
            let last = track.points.last().map_or(unseen, |point| point.filter);
            self.set_law(section, series, &last);
            section.uncertainty = self.uncertainty(series, &track.points, &last);
            section.inferred_work = track.inferred;
            section.x = model.present(section);
        });
        self.place_unsurveyed(model, &mut sections, indices);
        for (section, &index) in sections.iter_mut().zip(indices) {
            let State { fit, panel, years, actions } = &self.state;
            let in_family = |&family: &usize| {
                let law = Law::new(fit.values(Some(family)), panel, years, actions);
                let law = self.wear_law(&law, section.q, &panel.series[index], &Filter::default());
                FamilyWear { family: families.names[family].into(), law }
            };
            section.after_work = families.after_work.iter().map(in_family).collect();
        }
        model.sections = sections;
    }

    fn set_law(&self, section: &mut SectionModel, series: &Series, last: &Filter) {
        WearLaw { g_x: section.g_x, lambda_q: section.lambda_q, k_x: section.k_x, bend: section.bend } =
            self.wear_law(&self.state.law(series), section.q, series, last);
    }

    /// A family's law with the section's own departure, held to one that is sane over the whole scale.
    fn wear_law(&self, law: &Law, q: f64, series: &Series, last: &Filter) -> WearLaw {
        let (panel, load) = (&self.state.panel, q * series.load_per_vehicle);
        let [at_new, at_poor] = [0.0, 1.0].map(|x| law.rate(x, last.s, load).max(LEAST_SHARE * law.rate(x, 0.0, load)));
        let (new, slope) = sane_line(at_new, at_poor, last.x);
        // Some wear is left even if all the traffic goes.
        let traffic = (law.p[TRAFFIC] * load).min(0.95 * new.min(new + slope));
        let WearStep { growth, drift: gain } = WearRate::unit(slope).over(panel.period);
        WearLaw {
            g_x: growth,
            lambda_q: traffic * gain * panel.unit / q,
            k_x: (new - traffic) * gain * panel.unit,
            bend: None,
        }
    }

    fn uncertainty(&self, series: &Series, points: &[Point], last: &Filter) -> Uncertainty {
        let law = self.state.law(series);
        let Law { process_variance, survey_variance, theta, panel, .. } = law;
        let mut spells: Vec<Spell> = Vec::new();
        for point in points {
            // A later survey in the same spell knows more, and takes the earlier one's place.
            let replaced = spells.pop_if(|spell| point.opens.is_none_or(|day| day == spell.from));
            let from = replaced.map(|spell| spell.from).or(point.opens).unwrap_or(point.date);
            spells.push(self.spell(from, point.date, &point.filter));
        }
        let rate = |p: &[f64]| p[NEW] + (p[POOR] - p[NEW]) * last.x + p[TRAFFIC] * series.load;
        let family_doubt = self.state.fit.figure(Some(series.family), &[], rate).standard_error / law.scale(last.x);
        let (square, rate_variance) = (panel.unit.powi(2), last.ss + family_doubt.powi(2));
        Uncertainty {
            spells,
            carry: last.carry(theta) * panel.unit,
            rate_variance: rate_variance * square,
            correlation: (last.xs / (last.xx * rate_variance).sqrt().max(1e-12)).clamp(-1.0, 1.0),
            process_variance: process_variance * (1.0 + theta[0]).powi(2) * square,
            survey_variance: survey_variance * square,
        }
    }

    fn spell(&self, from: NaiveDate, date: NaiveDate, filter: &Filter) -> Spell {
        let unit = self.state.panel.unit;
        Spell { from, date, x: filter.x * unit, variance: filter.xx * unit * unit }
    }

    /// A section never surveyed is as its family is today, or better if its last work says so.
    fn place_unsurveyed(&self, model: &Model, sections: &mut [SectionModel], indices: &[usize]) {
        let panel = &self.state.panel;
        let mut surveyed = vec![Vec::new(); panel.first_surveys.len()];
        for (section, &index) in sections.iter().zip(indices).filter(|(section, _)| section.last_survey.is_some()) {
            surveyed[panel.series[index].family].push(section.x / panel.unit);
        }
        let network = moments(&surveyed.concat()).unwrap_or(UNSEEN);
        // A few sections say little about how much a family varies.
        let typical = |xs: &Vec<f64>| {
            let ((x, variance), count) = (moments(xs).unwrap_or(network), xs.len() as f64);
            Filter { x, xx: (count * variance + 3.0 * network.1.max(UNSEEN.1)) / (count + 3.0), ..Filter::default() }
        };
        let families: Vec<Filter> = surveyed.iter().map(typical).collect();
        for (section, &index) in sections.iter_mut().zip(indices).filter(|(section, _)| section.last_survey.is_none()) {
            let series = &panel.series[index];
            let typical = families[series.family];
            self.set_law(section, series, &typical);
            let as_family = self.spell(model.as_of, model.as_of, &typical);
            let worked = self.after_last_work(series, typical).map(|at| self.spell(at.date, at.date, &at.filter));
            section.uncertainty.spells = vec![worked.unwrap_or(as_family)];
            if model.present(section) > as_family.x {
                section.uncertainty.spells = vec![as_family];
            }
            section.x = model.present(section);
        }
    }
}

/// The rate when new and its slope, through the rates given, unless that would explode or heal a road now at `x`.
fn sane_line(at_new: f64, at_poor: f64, x: f64) -> (f64, f64) {
    let (slope, steepest) = (at_poor - at_new, MOST_GROWTH.ln());
    if slope > steepest {
        return (at_new + (slope - steepest) * x.clamp(0.0, 1.0), steepest);
    }
    (at_new, slope.max((LEAST_SHARE * at_poor - at_new) / x.max(1.0)))
}
