//! The policies that a closed loop compares. Each is the real cycle, with other settings or other knowledge.

use serde::Serialize;

use super::tracker::track;
use super::world::World;
use crate::config::Config;
use crate::domain::History;
use crate::estimate::{Link, Model};
use crate::plan::Method;
use crate::season;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Controller {
    /// pavecast as it runs: it re-estimates and optimises every year
    Learning,
    /// Optimises on the simulator's own coefficients, from the same noisy surveys
    TrueCoefficients,
    /// Optimises on the first year's coefficients for ever; only the state is updated
    Frozen,
    /// Learns and optimises, but takes traffic to ignore work and condition
    TrafficBlind,
    /// Heeds traffic in choosing each year's work, and ignores it in choosing the weeks
    Levelled,
    /// Learns and optimises, but knows nothing of the measures beside the index
    IndexOnly,
    /// Learns, and ranks projects by incremental benefit over cost
    BenefitCost,
    /// Learns, and treats the worst sections first
    WorstFirst,
}

impl Controller {
    pub fn adjust(self, config: &mut Config) {
        let settings = &mut config.policy.settings;
        match self {
            Self::Learning | Self::TrueCoefficients | Self::Frozen => {}
            Self::TrafficBlind => settings.traffic_responds = false,
            Self::Levelled => config.season.method = season::Method::Levelled,
            Self::IndexOnly => forget_measures(config),
            Self::BenefitCost => settings.method = Method::BenefitCost,
            Self::WorstFirst => settings.method = Method::WorstFirst,
        }
    }

    /// The model to plan `year` on, given that year's fit and the model that the first year was planned on.
    pub fn believe(self, world: &World, year: usize, history: &History, fit: Model, first: Option<&Model>) -> Model {
        match (self, first) {
            (Self::TrueCoefficients, _) => with_true_coefficients(world, year, history, fit),
            (Self::Frozen, Some(first)) => with_coefficients_of(first, world, year, history, fit),
            _ => fit,
        }
    }
}

/// The remedies that only distress calls for go too.
fn forget_measures(config: &mut Config) {
    config.measures.clear();
    config.policy.settings.target.federal.clear();
    config.policy.catalogue.retain(|treatment| treatment.measures.iter().all(|action| action.suits(0.0)));
    config.policy.catalogue.iter_mut().for_each(|treatment| treatment.measures.clear());
}

/// It knows each section's own rate and the regime now in force, but not that a change is coming.
fn with_true_coefficients(world: &World, year: usize, history: &History, mut model: Model) -> Model {
    let (laws, blocks, g_q) = (world.laws(year), &world.town.blocks, world.scenario.traffic.g_q);
    for (n, section) in model.sections.iter_mut().enumerate() {
        section.set_law(laws.pavements[n].law());
        (section.g_q, section.k_q) = (g_q, (1.0 - g_q) * blocks[n].usual_traffic);
        let in_force = |year| (world.laws(year).pavements[n].law(), world.laws(year).effects.as_slice());
        section.x = track(world, &history.sections[n], section.q, year, &[], in_force);
    }
    model.links.clear();
    for d in &laws.diversions {
        // The model counts the capacity left open, where the simulator counts the share closed.
        let (lambda_u, lambda_x) = (-d.closed / blocks[d.of].capacity, d.failed / laws.span);
        model.links.push(Link { on: d.on, of: d.of, kind: d.kind, lambda_x, lambda_u });
        model.sections[d.on].k_q += d.closed;
    }
    Model { effects: laws.effects.clone(), ..model }
}

fn with_coefficients_of(first: &Model, world: &World, year: usize, history: &History, mut model: Model) -> Model {
    for ((section, old), past) in model.sections.iter_mut().zip(&first.sections).zip(&history.sections) {
        section.set_law(old.law());
        section.after_work.clone_from(&old.after_work);
        (section.g_q, section.k_q, section.capacity) = (old.g_q, old.k_q, old.capacity);
        section.x = track(world, past, section.q, year, &first.bends, |_| (old.law(), &first.effects));
    }
    Model { links: first.links.clone(), effects: first.effects.clone(), bends: first.bends.clone(), ..model }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::{Bend, BendShare, SectionHistory};
    use crate::estimate::SectionModel;

    #[test]
    fn frozen_plans_and_tracks_on_the_first_year_s_curve() {
        let world = World::for_test("s-shaped", &["sections=1"]);
        let model = |section: SectionModel, bends: Vec<Bend>| Model {
            sections: vec![section],
            bends,
            ..Model::empty(world.date(0), world.config.policy.period(), world.config.scale.clone())
        };
        let bend = Some(BendShare { place: 0, weight: 2.0 });
        let curved = SectionModel { g_x: 1.0, k_x: 1.0, bend, ..SectionModel::default() };
        let first = model(curved, vec![Bend::sampled(100.0, 10, |x| x * (100.0 - x) / 1000.0)]);
        let history = History { sections: vec![SectionHistory::default()], ..History::default() };
        let later = model(SectionModel::default(), Vec::new());
        let believed = Controller::Frozen.believe(&world, 1, &history, later, Some(&first));
        let section = &believed.sections[0];
        assert!((believed.wear(section.law(), 0.0).next(50.0) - (50.0 + 1.0 + 2.0 * 2.5)).abs() < 1e-9);
        // With no survey it starts from 25, where the bend lies halfway between 1.6 and 2.1.
        assert!((section.x - (25.0 + 1.0 + 2.0 * 1.85)).abs() < 1e-9, "{}", section.x);
    }
}
