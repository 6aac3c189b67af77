//! History in; coefficients, the present state and their uncertainty out.

mod armax;
mod backtest;
mod choice;
mod class_traffic;
mod curve;
mod demand;
mod deterioration;
mod families;
mod forecast;
mod form;
mod measure;
mod model;
mod other_work;
mod settings;
mod statistics;
mod subject;
#[cfg(test)]
mod tests;
mod traffic;
mod uncertainty;
mod warnings;

pub use armax::Source;
pub use backtest::{BacktestRow, backtest};
pub use demand::Studied;
pub use forecast::Forecast;
pub use form::{Choice, Shape};
pub use measure::{FamilyCurve, FamilyWear, InferredWork, Measure, MeasureModel, MeasureState};
pub use model::*;
pub use settings::Settings;
pub use uncertainty::{Spread, Uncertainty};

use rayon::prelude::*;

use self::demand::Demand;
use self::deterioration::Deterioration;
use self::families::Families;
use self::subject::Subject;
use crate::domain::{History, Period, Scale, Section, Treatment, Work};

/// The group of the coefficients that all families share.
const NETWORK: &str = "network";

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub scale: &'a Scale,
    /// Those beside the index.
    pub measures: &'a [Scale],
    pub period: Period,
    pub catalogue: &'a [Treatment],
    pub settings: &'a Settings,
    /// For sections that give none.
    pub default_lanes: f64,
    pub network: Option<Studied<'a>>,
}

impl Context<'_> {
    fn lane_km(&self, section: &Section) -> Option<f64> {
        Some(section.length_km? * section.lanes.unwrap_or(self.default_lanes))
    }
}

/// Never fails: what the data cannot decide, the priors do. Every number in the result is finite.
pub fn estimate(history: &History, context: Context) -> Model {
    let families = Families::new(&history.sections, context.catalogue);
    let volumes = traffic::volumes(&history.sections, &families, context);
    let subjects: Vec<Subject> =
        Measure::all(context.measures.len()).map(|m| Subject::new(m, history, &families, &volumes, context)).collect();
    let fits: Vec<(Choice, Deterioration)> = subjects.par_iter().map(chosen_fit).collect();
    let deterioration = &fits[0].1;
    let demand = Demand::fit(history, &volumes, deterioration, context);

    let in_service: Vec<usize> =
        (0..history.sections.len()).filter(|&i| !history.sections[i].section.retired).collect();
    let in_catalogue = |work: &&Work| Treatment::find(context.catalogue, &work.treatment).is_some();
    let described = |&i: &usize| {
        let section = &history.sections[i];
        let family = families.names[families.of_section[i]];
        let changed = (family != section.section.family()).then(|| family.to_owned());
        SectionModel {
            section: Section { family: changed.or_else(|| section.section.family.clone()), ..section.section.clone() },
            q: demand.last_period(i),
            capacity: volumes[i].capacity(section),
            traffic_assumed: volumes[i].assumed,
            past_work: section.work.iter().filter(in_catalogue).cloned().collect(),
            unsurveyed_work: deterioration.unsurveyed_work(section, context).cloned(),
            ..SectionModel::default()
        }
    };
    let mut model = Model {
        sections: in_service.iter().map(described).collect(),
        warnings: history.warnings.clone(),
        ..Model::empty(history.as_of, context.period, context.scale.clone())
    };
    for (subject, (choice, fit)) in subjects.iter().zip(&fits) {
        add_measure(&mut model, subject, fit, &in_service);
        model.choices.push(choice.clone());
    }
    model.coefficients.extend(demand.coefficients(context));
    demand.describe(&mut model, &in_service);
    model.warnings.extend(warnings::on_counts(history, &volumes, context.settings));
    model.warnings.extend(class_traffic::stray_classes(context.settings, &history.sections));
    model.warnings.extend(warnings::on_plateau(&model));
    model
}

fn chosen_fit(subject: &Subject) -> (Choice, Deterioration) {
    let choice = choice::choose(subject);
    let mut fit = Deterioration::fit(subject, choice.form.shape);
    fit.fit_long_range(subject, choice.form.informed);
    (choice, fit)
}

/// The model's sections stand for those at `in_service` in the history, and already hold their traffic.
fn add_measure(model: &mut Model, subject: &Subject, fit: &Deterioration, in_service: &[usize]) {
    let roads: Vec<(usize, f64)> = in_service.iter().zip(&model.sections).map(|(&i, section)| (i, section.q)).collect();
    let described = fit.describe(subject, &roads, &mut model.bends);
    model.coefficients.extend(fit.coefficients(subject));
    model.curves.extend(fit.family_curves(subject));
    model.warnings.extend(fit.warnings(subject));
    if subject.measure == Measure::Index {
        (model.effects, model.spread) = (described.effects, described.spread);
        let states = described.sections.into_iter().map(Option::unwrap_or_default);
        model.sections.iter_mut().zip(states).for_each(|(section, state)| section.set_state(state));
    } else {
        model.measures.push(described);
    }
}
