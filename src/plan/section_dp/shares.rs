//! The part of each treatment's price that one measure answers for, when it is planned apart from the others.
//!
//! An overlay that also takes out ruts is worth no more to the rutting than the cheapest work that does as much.

use crate::plan::instance::{TreatmentOption, TreatmentSet};
use crate::plan::tuning::BEAM;

pub struct Shares {
    /// The treatments that do anything for the measure.
    pub helpful: TreatmentSet,
    /// By treatment: the points that it wins back at the measure's limit, or as near to that as it may be used.
    gains: Vec<f64>,
}

impl Shares {
    /// `options` are the measure's own.
    pub fn new(options: &[TreatmentOption], limit: f64) -> Self {
        let gain = |option: &TreatmentOption| {
            let x = limit.max(option.eligible[0]).min(option.eligible[1]);
            x - option.effect.apply(x)
        };
        let gains: Vec<f64> = options.iter().map(gain).collect();
        Self { helpful: (0..options.len()).filter(|&k| gains[k] > 0.0).collect(), gains }
    }

    /// Fills in `own` for the treatments that are `open`, from their `whole` prices.
    pub fn price(&self, open: TreatmentSet, whole: &[f64], own: &mut [f64]) {
        let most = open.iter().map(|k| self.gains[k]).fold(0.0, f64::max);
        // A seal that wins a point cheaply cannot keep the measure in hand by itself.
        let remedies = open.iter().filter(|&k| self.gains[k] >= most / 2.0);
        let per_point = remedies.map(|k| whole[k] / self.gains[k]).fold(f64::INFINITY, f64::min);
        for k in open.iter() {
            own[k] = BEAM.price_share * (per_point * self.gains[k]).min(whole[k]).max(0.0);
        }
    }
}
