//! One trial of the search: disturb a plan, then descend from where it lands.

use std::ops::Range;

use ndarray::Array2;
use rand::{Rng, RngExt};
use rand_chacha::ChaCha8Rng;

use crate::solve::control::Control;
use crate::solve::descent::iteration::{Descent, Goal};
use crate::solve::descent::step_control::Pace;
use crate::solve::model::instance::row_mut;
use crate::solve::model::repair::Feasible;
use crate::solve::search::alternation::take_turns;
use crate::solve::search::partition_crossover::graft;
use crate::solve::search::timing_moves::{draw_span, rearrange};
use crate::solve::simd::lanes::{Lanes, block_of, splat};
use crate::solve::simd::packed::Packed;
use crate::solve::{Error, Step};

/// What setting up and judging a descent costs, in steps.
const OVERHEAD: usize = 6;

/// The ways to disturb a plan.
#[derive(Clone, Copy)]
pub enum Kind {
    /// Strong noise on the whole plan, fading slowly.
    Melt { steps: usize },
    /// Brief noise on a span of periods.
    Shake,
    /// Routes take turns throughout.
    Rota,
    /// Routes take turns over a span of periods.
    Splice,
    /// The timing of each small group is shifted, swapped or repeated.
    Rearrange,
}

/// What all the trials on one part of the network share.
pub struct Trials<'a> {
    pub packed: &'a Packed<'a>,
    pub prices: &'a [f64],
    /// For each facility, the noise in its gradient at which its timing comes loose.
    pub heat: &'a [f64],
    pub teams: &'a [bool],

    /// The groups of linked facilities, if all are small enough to rearrange.
    pub few: &'a [Vec<usize>],
    pub control: &'a Control<'a>,
}

pub struct Trial {
    /// A feasible plan, if the trial ended in one.
    pub plan: Option<Array2<f64>>,
    pub iterations: usize,
    /// What it cost, in steps.
    pub effort: usize,
}

impl Trials<'_> {
    pub fn run(&self, kind: Kind, from: &Array2<f64>, rng: &mut ChaCha8Rng) -> Result<Trial, Error> {
        let mut descent = Descent::new(self.packed, from, self.prices.to_vec());
        let disturbed = self.disturb(kind, from, &mut descent, rng)?;
        let (mut plan, mut descents) = (self.settle(&mut descent, &disturbed)?, 1);
        // Small groups are judged whole.
        if self.is_large()
            && let Some(grafted) = plan.as_ref().and_then(|plan| graft(self.packed.network, from, &plan.y))
        {
            let both = plan.into_iter().chain(self.settle(&mut descent, &grafted)?);
            (plan, descents) = (both.min_by(|a, b| a.cost.total_cmp(&b.cost)), 2);
        }
        let iterations = descent.iterations;
        Ok(Trial { plan: plan.map(|plan| plan.y), iterations, effort: iterations + descents * OVERHEAD })
    }

    /// Whether some group is too large to rearrange.
    fn is_large(&self) -> bool {
        self.few.is_empty()
    }

    fn disturb(
        &self,
        kind: Kind,
        from: &Array2<f64>,
        descent: &mut Descent,
        rng: &mut ChaCha8Rng,
    ) -> Result<Array2<f64>, Error> {
        let (network, periods) = (self.packed.network, from.nrows());
        Ok(match kind {
            Kind::Melt { steps } => self.shake(descent, steps, 1.0, 0..periods, rng)?,
            Kind::Shake => {
                let (middle, half) = (rng.random_range(0..periods), rng.random_range(periods / 8..=periods * 2 / 3));
                let span = middle.saturating_sub(half)..periods.min(middle + half + 1);
                // A large group is mostly right by now, and strong noise would spoil more than it found.
                let (steps, strength) = if self.is_large() { (30, 0.4..0.8) } else { (50, 0.6..1.6) };
                self.shake(descent, steps, rng.random_range(strength), span, rng)?
            }
            Kind::Rota => take_turns(network, self.teams, from, 0..periods, rng),
            Kind::Splice => take_turns(network, self.teams, from, draw_span(periods, rng), rng),
            Kind::Rearrange => rearrange(network, from, self.few, rng),
        })
    }

    fn settle(&self, descent: &mut Descent, from: &Array2<f64>) -> Result<Option<Feasible>, Error> {
        descent.move_to(from);

        // In a large group the errors of a rough descent average out.
        let tolerance = if self.is_large() { 1e-3 } else { 1e-4 };
        let goal = Goal { step: Step::Decomposed, tolerance, most_reviews: 20, control: self.control, progress: 0.0 };
        Ok(descent.run(goal)?.best.map(|(plan, _)| plan))
    }

    /// Rough steps with heavy momentum, which carries the plan over more ridges than noise alone would.
    fn shake(
        &self,
        descent: &mut Descent,
        steps: usize,
        strength: f64,
        span: Range<usize>,
        rng: &mut ChaCha8Rng,
    ) -> Result<Array2<f64>, Error> {
        let weights = &self.packed.network.weights;
        let heat: Vec<_> =
            (0..self.packed.blocks.len()).map(|b| block_of(self.heat, b, |heat| heat * strength)).collect();
        descent.pace.fill(Pace::new(0.25, 0.9));
        for step in 0..steps {
            if self.control.expired()? {
                break;
            }
            descent.linearise();
            // The timing has set by a fifth of the heat, and the descent does the rest.
            let fade = 1.0 - 0.8 * step as f64 / steps as f64;
            for t in span.clone() {
                let scale = splat(fade * weights[t] / -f64::from(i16::MIN));
                for (slope, &heat) in row_mut(&mut descent.sweep.slope, t).iter_mut().zip(&heat) {
                    // One draw gives each lane 16 bits of uniform noise.
                    let bits = rng.next_u64();
                    slope.y += scale
                        * heat
                        * Lanes::from_array([0, 16, 32, 48].map(|shift| f64::from((bits >> shift) as i16)));
                }
            }
            descent.step_apart(None);
            descent.extrapolate();
        }
        Ok(descent.plan())
    }
}
