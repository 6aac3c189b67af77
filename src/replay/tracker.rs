//! A Kalman filter of one section's deterioration, for controllers that are handed their coefficients.
//!
//! It sees the same noisy surveys and incomplete records as the estimator, and knows how noisy they are.

use super::world::World;
use crate::domain::{Bend, Effect, SectionHistory, WearLaw, years_between};

/// A survey this many standard deviations from its forecast is believed outright, as after unrecorded work.
const SURPRISE: f64 = 3.0;

/// A belief about the deterioration `x` and about last year's chance wear `e`, with their covariance.
struct Belief {
    x: f64,
    e: f64,
    xx: f64,
    xe: f64,
    ee: f64,
}

impl Belief {
    fn mend(&mut self, effect: Effect) {
        self.x = effect.apply(self.x);
        self.xx *= effect.keep * effect.keep;
        self.xe *= effect.keep;
    }

    /// A bend is linearised at the present belief, as in the extended filter.
    fn wear(&mut self, law: WearLaw, bends: &[Bend], q: f64, moving_average: f64, variance: f64) {
        let wear = law.wear(q, bends);
        let (g, m, bent) = (wear.slope(self.x), moving_average, wear.next(self.x) - wear.step.next(self.x));
        *self = Self {
            x: law.g_x * self.x + law.lambda_q * q + law.k_x + bent + m * self.e,
            e: 0.0,
            xx: g * g * self.xx + 2.0 * g * m * self.xe + m * m * self.ee + variance,
            xe: variance,
            ee: variance,
        };
    }

    fn observe(&mut self, x: f64, variance: f64) {
        let (error, spread) = (x - self.x, self.xx + variance);
        if error * error >= SURPRISE * SURPRISE * spread {
            (self.x, self.xx, self.xe) = (x, variance, 0.0);
            return;
        }
        let (gain_x, gain_e) = (self.xx / spread, self.xe / spread);
        self.x += gain_x * error;
        self.e += gain_e * error;
        self.ee -= gain_e * self.xe;
        self.xe -= gain_x * self.xe;
        self.xx -= gain_x * self.xx;
    }
}

/// The deterioration at the start of year `now`. `laws` gives the coefficients believed for each year,
/// which may refer to the `bends`.
pub fn track<'a>(
    world: &World,
    section: &SectionHistory,
    q: f64,
    now: usize,
    bends: &[Bend],
    laws: impl Fn(usize) -> (WearLaw, &'a [Effect]),
) -> f64 {
    let (scale, wear) = (&world.config.scale, world.scenario.wear);
    let mut belief = Belief { x: 0.25 * scale.span(), e: 0.0, xx: (0.25 * scale.span()).powi(2), xe: 0.0, ee: 0.0 };
    let (mut work, mut surveys) = (section.work.iter().peekable(), section.condition.iter().peekable());
    for year in 0..now {
        let ((law, effects), end) = (laws(year), world.date(year + 1));
        while let Some(work) = work.next_if(|work| work.date <= end) {
            if let Some(k) = world.treatment_named(&work.treatment) {
                belief.mend(effects[k]);
            }
        }
        let before = belief.x;
        belief.wear(law, bends, q, wear.moving_average, wear.noise.powi(2));
        belief.x = belief.x.min(scale.span());
        while let Some(survey) = surveys.next_if(|survey| survey.date <= end) {
            let wear_to_come = (belief.x - before) * years_between(survey.date, end);
            belief.observe(scale.deterioration(survey.value) + wear_to_come, world.scenario.surveys.noise.powi(2));
        }
    }
    belief.x.clamp(0.0, scale.span())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::{Reading, Work};
    use crate::replay::past::past;

    /// The root mean square error of the filter on the start date, over the whole town.
    fn error(changes: &[&str]) -> f64 {
        let world = World::for_test("town", &[changes, &["surveys.every=1", "surveys.missed=0"]].concat());
        let (state, records) = past(&world);
        let mut sections = vec![SectionHistory::default(); state.x.len()];
        for (n, date, value) in records.surveys {
            sections[n].condition.push(Reading { date, value });
        }
        for (n, date, k) in records.work {
            let treatment = world.config.policy.catalogue[k].name.clone();
            sections[n].work.push(Work { date, treatment, cost: None, intensity: None });
        }
        let laws = world.laws(0);
        let tracked = |n: usize| {
            track(&world, &sections[n], state.q[n], state.year, &[], |_| (laws.pavements[n].law(), &laws.effects))
        };
        ((0..sections.len()).map(|n| (tracked(n) - state.x[n]).powi(2)).sum::<f64>() / sections.len() as f64).sqrt()
    }

    #[test]
    fn the_error_is_that_of_the_steady_kalman_filter() {
        // With g = 1.03, process variance 1 and survey variance 6.25, the Riccati equation gives P = 2.17.
        let error = error(&["work.records_lost=0", "work.by_others=0", "wear.moving_average=0"]);
        assert!((error - 2.17_f64.sqrt()).abs() < 0.2, "{error}");
    }

    #[test]
    fn it_beats_the_last_survey_in_spite_of_unrecorded_work() {
        assert!(error(&[]) < 2.5);
    }
}
