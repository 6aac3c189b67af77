//! The policies that a closed loop compares. Each is the real cycle, with other settings or other knowledge.

use serde::Serialize;

use super::laws::Pavement;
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
        Pavement { g_x: section.g_x, lambda_q: section.lambda_q, k_x: section.k_x } = laws.pavements[n];
        section.bend = None;
        (section.g_q, section.k_q) = (g_q, (1.0 - g_q) * blocks[n].usual_traffic);
        let in_force = |year| (world.laws(year).pavements[n], world.laws(year).effects.as_slice());
        section.x = track(world, &history.sections[n], section.q, year, in_force);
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
        let law = Pavement { g_x: old.g_x, lambda_q: old.lambda_q, k_x: old.k_x };
        Pavement { g_x: section.g_x, lambda_q: section.lambda_q, k_x: section.k_x } = law;
        section.bend = None;
        (section.g_q, section.k_q, section.capacity) = (old.g_q, old.k_q, old.capacity);
        section.x = track(world, past, section.q, year, |_| (law, &first.effects));
    }
    Model { links: first.links.clone(), effects: first.effects.clone(), ..model }
}
