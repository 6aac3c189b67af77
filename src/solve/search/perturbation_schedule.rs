//! The perturbation schedule: what the search tries next on a subnetwork, and when it stops.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::perturbation::Perturbation;
use super::settings::{NEIGHBOURHOOD, SCHEDULE, SEARCH};

/// A large component finds its pattern of work before the details, since a polished plan would beat a rough one in
/// a better pattern. It opens with alternation and a brief anneal, and goes on with whichever served it better.
#[derive(Clone, Copy, PartialEq)]
enum Phase {
    OpeningAlternation { left: usize },
    Annealing { done: usize },
    Alternation,
    Refinement,
}

pub struct PerturbationSchedule {
    phase: Phase,
    /// The facilities in the largest component.
    largest: usize,
    /// The effort to spend, in steps.
    allowance: f64,
    spent: f64,
    /// The cost saved so far, and the effort that had been spent at the last saving.
    saved: f64,
    saved_at: f64,
}

impl PerturbationSchedule {
    pub fn new(largest: usize, allowance: f64) -> Self {
        let phase = if largest > NEIGHBOURHOOD.small_component {
            Phase::OpeningAlternation { left: SCHEDULE.opening_rounds }
        } else {
            Phase::Annealing { done: 0 }
        };
        Self { phase, largest, allowance, spent: 0.0, saved: 0.0, saved_at: 0.0 }
    }

    fn is_large(&self) -> bool {
        self.largest > NEIGHBOURHOOD.small_component
    }

    /// The fewest trials that keep the threads busy for a round. Only anneals are equally long.
    pub fn fewest_trials(&self) -> usize {
        let uneven = self.is_large() && !matches!(self.phase, Phase::Annealing { .. });
        if uneven { SEARCH.fewest_uneven_trials } else { SEARCH.nominal_threads }
    }

    /// A perturbation for this round.
    pub fn draw(&self, rng: &mut ChaCha8Rng) -> Perturbation {
        let mut or_noise =
            |perturbation, chance| if rng.random_bool(chance) { perturbation } else { Perturbation::LocalNoise };
        match self.phase {
            Phase::OpeningAlternation { .. } => Perturbation::Alternate,
            Phase::Annealing { done: 0 } if self.is_large() => {
                Perturbation::Anneal { steps: SCHEDULE.probe_anneal_steps }
            }
            Phase::Annealing { .. } => {
                let steps = SCHEDULE.anneal_steps_per_facility * self.largest;
                Perturbation::Anneal { steps: steps.clamp(SCHEDULE.fewest_anneal_steps, SCHEDULE.most_anneal_steps) }
            }
            Phase::Alternation if self.share_spent() < SCHEDULE.whole_horizon_until => Perturbation::Alternate,
            Phase::Alternation if self.share_spent() < SCHEDULE.spans_until => {
                or_noise(Perturbation::AlternateSpan, SCHEDULE.early_span_chance)
            }
            Phase::Alternation => or_noise(Perturbation::AlternateSpan, SCHEDULE.late_span_chance),
            Phase::Refinement if self.is_large() => Perturbation::LocalNoise,
            Phase::Refinement => or_noise(Perturbation::TimingMoves, SCHEDULE.timing_move_chance),
        }
    }

    /// Notes what a round cost and saved, and says whether another is worth while.
    pub fn end_round(&mut self, effort: usize, saved: f64) -> bool {
        let paid = saved > SCHEDULE.anneal_pays * self.saved;
        self.phase = match self.phase {
            Phase::OpeningAlternation { left: 1 } => Phase::Annealing { done: 0 },
            Phase::OpeningAlternation { left } => Phase::OpeningAlternation { left: left - 1 },
            Phase::Annealing { .. } if !self.is_large() => Phase::Refinement,
            Phase::Annealing { done } if paid && done + 1 < SCHEDULE.most_anneal_rounds => {
                Phase::Annealing { done: done + 1 }
            }
            Phase::Annealing { done: 0 } if self.saved > 0.0 => Phase::Alternation,
            Phase::Alternation => Phase::Alternation,
            Phase::Annealing { .. } | Phase::Refinement => Phase::Refinement,
        };
        (self.spent, self.saved) = (self.spent + effort as f64, self.saved + saved);
        if saved > 0.0 {
            self.saved_at = self.spent;
        }
        let patience = if self.saved > 0.0 { SCHEDULE.patience } else { SCHEDULE.patience_without_saving };
        let opening = matches!(self.phase, Phase::OpeningAlternation { .. } | Phase::Annealing { .. });
        opening || self.spent <= self.allowance.min(self.saved_at + patience * self.allowance)
    }

    pub fn share_spent(&self) -> f64 {
        (self.spent / self.allowance.max(1.0)).min(1.0)
    }
}
