//! One trial of the search: shake a plan with fading noise, then descend from where it lands.

use std::ops::Range;

use ndarray::Array2;
use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::control::Control;
use super::descent::{Descent, Goal};
use super::graft::graft;
use super::lanes::{Lanes, block_of, splat};
use super::network::row_mut;
use super::pace::Pace;
use super::packed::Packed;
use super::rearrange::rearrange;
use super::repair::Feasible;
use super::{Error, Step};

/// What all the trials on one part of the network share.
pub struct Annealer<'a> {
    pub packed: &'a Packed<'a>,
    pub prices: &'a [f64],
    /// For each facility, the noise in its gradient at which its timing comes loose.
    pub heat: &'a [f64],
    pub steps: usize,
    /// The groups of linked facilities that are small enough to rearrange.
    pub few: &'a [Vec<usize>],
    pub control: &'a Control<'a>,
}

pub struct Trial {
    /// A feasible plan, if the trial ended in one.
    pub plan: Option<Array2<f64>>,
    pub iterations: usize,
}

impl Annealer<'_> {
    /// The `first` trials melt the whole plan. Later ones shake a span of periods, or rearrange the timing.
    pub fn trial(&self, from: &Array2<f64>, seed: u64, first: bool) -> Result<Trial, Error> {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let periods = from.nrows();
        let mut descent = Descent::new(self.packed, from, self.prices.to_vec());
        if first {
            self.shake(&mut descent, self.steps, 1.0, 0..periods, &mut rng)?;
        } else if !self.few.is_empty() && rng.random_bool(0.7) {
            descent.move_to(&rearrange(self.packed.network, from, self.few, &mut rng));
        } else {
            let (middle, half) = (rng.random_range(0..periods), rng.random_range(periods / 8..=periods * 2 / 3));
            let span = middle.saturating_sub(half)..periods.min(middle + half + 1);
            let strength = if self.few.is_empty() { 0.5..0.9 } else { 0.6..1.6 };
            self.shake(&mut descent, self.steps.min(50), rng.random_range(strength), span, &mut rng)?;
        }
        let shaken = descent.plan();
        let mut plan = self.settle(&mut descent, &shaken)?;
        // Small groups are judged whole.
        if self.few.is_empty()
            && let Some(grafted) = plan.as_ref().and_then(|plan| graft(self.packed.network, from, &plan.y))
        {
            let both = plan.into_iter().chain(self.settle(&mut descent, &grafted)?);
            plan = both.min_by(|a, b| a.cost.total_cmp(&b.cost));
        }
        Ok(Trial { plan: plan.map(|plan| plan.y), iterations: descent.iterations })
    }

    fn settle(&self, descent: &mut Descent, from: &Array2<f64>) -> Result<Option<Feasible>, Error> {
        descent.move_to(from);
        let goal =
            Goal { step: Step::Decomposed, tolerance: 1e-4, most_reviews: 20, control: self.control, progress: 0.0 };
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
    ) -> Result<(), Error> {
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
        Ok(())
    }
}
