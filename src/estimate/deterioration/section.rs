//! Each section's own coefficients and present state, in the planner's units.

use chrono::NaiveDate;
use rayon::prelude::*;

use super::Deterioration;
use super::family_law::FamilyLaw;
use super::law::Law;
use super::panel::Series;
use super::parameters::SECTIONS;
use super::track::Point;
use crate::domain::Bend;
use crate::estimate::armax::Filter;
use crate::estimate::statistics::moments;
use crate::estimate::subject::Subject;
use crate::estimate::uncertainty::Spell;
use crate::estimate::{FamilyWear, Measure, MeasureModel, MeasureState, Uncertainty};

/// The mean and variance of deterioration in a network with no survey at all.
const UNSEEN: (f64, f64) = (0.5, 0.1);

/// What the states of all sections are made with.
struct Describer<'a> {
    fit: &'a Deterioration,
    subject: &'a Subject<'a>,
    laws: Vec<FamilyLaw<'a>>,
    bends: &'a [Bend],
    /// Still without its sections.
    model: MeasureModel,
}

impl Describer<'_> {
    /// Of the road at `index`, under traffic `q`. One never surveyed is taken to be like `unseen`.
    fn state(&self, (index, q): (usize, f64), unseen: Filter) -> MeasureState {
        let Self { fit, subject, laws, .. } = self;
        let (series, road, track) = (&fit.state.panel.series[index], &subject.roads[index], fit.track(index));
        let last = track.points.last().map_or(unseen, |point| point.filter);
        let pace = fit.long_range.pace(road, subject);
        let in_family = |&family: &usize| FamilyWear {
            family: subject.families.names[family].into(),
            law: laws[family].of_section(q, series, &Filter::default(), 1.0),
        };
        let state = MeasureState {
            x: 0.0,
            law: laws[series.family].of_section(q, series, &last, pace),
            after_work: subject.families.after_work.iter().map(in_family).collect(),
            last_survey: road.readings.last().map(|reading| reading.date),
            uncertainty: fit.uncertainty(series, &track.points, &last),
            inferred_work: track.inferred,
        };
        MeasureState { x: self.present(&state, q), ..state }
    }

    fn present(&self, state: &MeasureState, q: f64) -> f64 {
        self.model.course(state, q, self.bends, self.subject.as_of, self.subject.context.period).present()
    }

    /// A section never surveyed is as its family is today, or better if its last work says so.
    fn place_unsurveyed(&self, states: &mut [Option<MeasureState>], roads: &[(usize, f64)]) {
        let (fit, panel, as_of) = (self.fit, &self.fit.state.panel, self.subject.as_of);
        let mut surveyed = vec![Vec::new(); self.laws.len()];
        for (state, &(index, _)) in states.iter().zip(roads) {
            surveyed[panel.series[index].family].extend(state.as_ref().map(|state| state.x / panel.unit));
        }
        let network = moments(&surveyed.concat()).unwrap_or(UNSEEN);
        // A few sections say little about how much a family varies.
        let typical = |xs: &Vec<f64>| {
            let ((x, variance), count) = (moments(xs).unwrap_or(network), xs.len() as f64);
            let xx = (count * variance + 3.0 * network.1.max(UNSEEN.1)) / (count + 3.0);
            Filter { x, xx, ss: fit.state.fit.values(None)[SECTIONS], ..Filter::default() }
        };
        let families: Vec<Filter> = surveyed.iter().map(typical).collect();
        for (slot, &(index, q)) in states.iter_mut().zip(roads).filter(|(state, _)| state.is_none()) {
            let series = &panel.series[index];
            let typical = families[series.family];
            let (mut state, as_family) = (self.state((index, q), typical), fit.spell(as_of, as_of, &typical));
            let worked = fit.after_last_work(series, Filter { ss: 0.0, ..typical });
            state.uncertainty.spells = vec![worked.map_or(as_family, |at| fit.spell(at.date, at.date, &at.filter))];
            if self.present(&state, q) > as_family.x {
                state.uncertainty.spells = vec![as_family];
            }
            *slot = Some(MeasureState { x: self.present(&state, q), ..state });
        }
    }
}

impl Deterioration {
    /// The model of some of the subject's roads, each given by its place and its traffic. Adds its bends to `bends`.
    pub fn describe(&self, subject: &Subject, roads: &[(usize, f64)], bends: &mut Vec<Bend>) -> MeasureModel {
        let laws = (0..subject.families.names.len()).map(|family| FamilyLaw::new(self, family, bends)).collect();
        let catalogued = &self.treatments[..subject.context.catalogue.len()];
        let effects = catalogued.iter().map(|treatment| treatment.effect(self.state.panel.unit)).collect();
        let (scale, spread) = (subject.scale.clone(), self.spread.clone());
        let model = MeasureModel { scale, effects, sections: Vec::new(), spread };
        let describer = Describer { fit: self, subject, laws, bends, model };
        let surveyed = |&road: &(usize, f64)| {
            (!subject.roads[road.0].readings.is_empty()).then(|| describer.state(road, Filter::default()))
        };
        let mut sections: Vec<_> = roads.par_iter().with_min_len(1024).map(surveyed).collect();
        // Every section is planned on the index. A measure may not apply to it at all, as rutting to concrete.
        if subject.measure == Measure::Index {
            describer.place_unsurveyed(&mut sections, roads);
        }
        MeasureModel { sections, ..describer.model }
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
        let rate = |p: &[f64]| law.with(p).rate(last.x, 0.0, series.load);
        let family_doubt = self.state.fit.figure(Some(series.family), &[], rate).standard_error / law.scale(last.x);
        let own_variance = last.ss * (law.loading(last.x) / law.scale(last.x)).powi(2);
        let (square, rate_variance) = (panel.unit.powi(2), own_variance + family_doubt.powi(2));
        let covariance = last.xs * law.loading(last.x) / law.scale(last.x);
        Uncertainty {
            spells,
            carry: last.carry(theta) * panel.unit,
            rate_variance: rate_variance * square,
            correlation: (covariance / (last.xx * rate_variance).sqrt().max(1e-12)).clamp(-1.0, 1.0),
            process_variance: process_variance * (1.0 + theta[0]).powi(2) * square,
            survey_variance: survey_variance * square,
        }
    }

    fn spell(&self, from: NaiveDate, date: NaiveDate, filter: &Filter) -> Spell {
        let unit = self.state.panel.unit;
        Spell { from, date, x: filter.x * unit, variance: filter.xx * unit * unit }
    }
}
