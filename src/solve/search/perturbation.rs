//! One trial of the search: perturb a plan, by annealed gradient noise or a change of timing, and descend from there.

use std::ops::Range;

use ndarray::Array2;
use rand::{Rng, RngExt};
use rand_chacha::ChaCha8Rng;

use super::alternation::alternate;
use super::partition_crossover::partition_crossover;
use super::settings::{NOISE, SEARCH};
use super::timing_moves::{draw_span, timing_moves};
use crate::progress::Progress;
use crate::solve::arrays::row_mut;
use crate::solve::convex_step::Accuracy;
use crate::solve::descent::{Descent, DescentOptions, StepControl};
use crate::solve::model::FeasiblePlan;
use crate::solve::problem::{Error, Step};
use crate::solve::simd::{Lanes, PackedInstance, batch_of, splat};

/// The ways to perturb a plan.
#[derive(Clone, Copy)]
pub enum Perturbation {
    /// Strong noise on the whole plan, fading slowly.
    Anneal { steps: usize },
    /// Brief noise on a span of periods.
    LocalNoise,
    /// Routes take turns throughout.
    Alternate,
    /// Routes take turns over a span of periods.
    AlternateSpan,
    /// The timing of each small component is shifted, swapped or repeated.
    TimingMoves,
}

/// What all the trials on one subnetwork share.
pub struct Trials<'a> {
    pub packed: &'a PackedInstance<'a>,
    pub budget_multipliers: &'a [f64],
    /// For each facility, the noise in its gradient at which its timing comes loose.
    pub temperatures: &'a [f64],
    /// Facilities of one colour work together when routes take turns.
    pub colours: &'a [bool],
    /// The connected components, if all are small enough for timing moves.
    pub small_components: &'a [Vec<usize>],
    pub progress: Progress<'a>,
}

pub struct Trial {
    /// A feasible plan, if the trial ended in one.
    pub plan: Option<Array2<f64>>,
    pub iterations: usize,
    /// What it cost, in steps.
    pub effort: usize,
}

impl Trials<'_> {
    pub fn run(&self, perturbation: Perturbation, from: &Array2<f64>, rng: &mut ChaCha8Rng) -> Result<Trial, Error> {
        let mut descent = Descent::new(self.packed, from, self.budget_multipliers.to_vec());
        let perturbed = self.perturb(perturbation, from, &mut descent, rng)?;
        let (mut plan, mut descents) = (self.descend(&mut descent, &perturbed)?, 1);
        // Small components are judged whole.
        if self.is_large()
            && let Some(offspring) =
                plan.as_ref().and_then(|plan| partition_crossover(self.packed.instance, from, &plan.y))
        {
            let both = plan.into_iter().chain(self.descend(&mut descent, &offspring)?);
            (plan, descents) = (both.min_by(|a, b| a.cost.total_cmp(&b.cost)), 2);
        }
        let iterations = descent.iterations;
        Ok(Trial {
            plan: plan.map(|plan| plan.y),
            iterations,
            effort: iterations + descents * SEARCH.descent_overhead_steps,
        })
    }

    /// Whether some component is too large for timing moves.
    fn is_large(&self) -> bool {
        self.small_components.is_empty()
    }

    fn perturb(
        &self,
        perturbation: Perturbation,
        from: &Array2<f64>,
        descent: &mut Descent,
        rng: &mut ChaCha8Rng,
    ) -> Result<Array2<f64>, Error> {
        let (instance, periods) = (self.packed.instance, from.nrows());
        Ok(match perturbation {
            Perturbation::Anneal { steps } => self.noisy_steps(descent, steps, 1.0, 0..periods, rng)?,
            Perturbation::LocalNoise => {
                let middle = rng.random_range(0..periods);
                let reach = rng.random_range(NOISE.shortest_reach.of(periods)..=NOISE.longest_reach.of(periods));
                let span = middle.saturating_sub(reach)..periods.min(middle + reach + 1);
                let noise = if self.is_large() { NOISE.in_large_component } else { NOISE.in_small_component };
                self.noisy_steps(descent, noise.steps, rng.random_range(noise.strength), span, rng)?
            }
            Perturbation::Alternate => alternate(instance, self.colours, from, 0..periods, rng),
            Perturbation::AlternateSpan => alternate(instance, self.colours, from, draw_span(periods, rng), rng),
            Perturbation::TimingMoves => timing_moves(instance, from, self.small_components, rng),
        })
    }

    fn descend(&self, descent: &mut Descent, from: &Array2<f64>) -> Result<Option<FeasiblePlan>, Error> {
        descent.move_to(from);
        let options = DescentOptions {
            step: Step::Decomposed,
            tolerance: if self.is_large() { SEARCH.large_trial_tolerance } else { SEARCH.trial_tolerance },
            most_reviews: SEARCH.trial_reviews,
            progress: self.progress,
        };
        Ok(descent.run(&options)?.best.map(|best| best.plan))
    }

    /// Annealed gradient noise: rough steps with heavy momentum, and uniform noise on the periods of `span`.
    fn noisy_steps(
        &self,
        descent: &mut Descent,
        steps: usize,
        strength: f64,
        span: Range<usize>,
        rng: &mut ChaCha8Rng,
    ) -> Result<Array2<f64>, Error> {
        let discounts = &self.packed.instance.discounts;
        let temperatures: Vec<_> =
            (0..self.packed.batches.len()).map(|b| batch_of(self.temperatures, b, |value| value * strength)).collect();
        descent.step_controls.fill(StepControl::new(NOISE.proximal_scale, NOISE.momentum));
        for step in 0..steps {
            if self.progress.expired()? {
                break;
            }
            descent.linearise();
            let fade = 1.0 - NOISE.cooling * step as f64 / steps as f64;
            for t in span.clone() {
                let scale = splat(fade * discounts[t] / -f64::from(i16::MIN));
                for (slope, &temperature) in row_mut(&mut descent.linearisation.slope, t).iter_mut().zip(&temperatures)
                {
                    // One draw gives each lane 16 bits of uniform noise.
                    let bits = rng.next_u64();
                    slope.y += scale
                        * temperature
                        * Lanes::from_array([0, 16, 32, 48].map(|shift| f64::from((bits >> shift) as i16)));
                }
            }
            descent.decomposed_step(Accuracy::Rough);
            descent.extrapolate();
        }
        Ok(descent.plan())
    }
}
