//! One measure beside the index, on one section.

use super::condition_floor::Floor;
use crate::domain::{MOST_MEASURES, WearLaw};
use crate::estimate::{FamilyWear, MeasureState, Model};
use crate::plan::policy::Policy;

/// A section's deterioration in each measure. Places past the last measure stay 0.
pub type Measures = [f64; MOST_MEASURES];

/// A measure that has never been surveyed is taken as sound for good: it calls for no work, and bars none.
const NO_WEAR: WearLaw = WearLaw { g_x: 1.0, lambda_q: 0.0, k_x: 0.0, bend: None };

#[derive(Clone)]
pub struct SectionMeasure<'a> {
    /// None if it has never been surveyed.
    model: Option<&'a MeasureState>,
    pub x: f64,
    /// Deterioration stops here.
    pub worst: f64,
    /// For a whole period.
    pub floor: Floor,
    /// Its points for each of the index's, by the spans of their scales.
    pub per_index_point: f64,
}

impl<'a> SectionMeasure<'a> {
    /// Those of the model's section `i`, on which the dearest treatment costs `dearest`.
    pub(super) fn all(network: &'a Model, i: usize, policy: &Policy, dearest: f64) -> Vec<Self> {
        let each = network.measures.iter().map(|measure| {
            let (scale, own) = (&measure.scale, measure.sections[i].as_ref());
            let x = own.map_or(0.0, |own| scale.deterioration(scale.value(own.x)).max(0.0));
            Self {
                model: own,
                x,
                worst: scale.span().max(x),
                floor: Floor::new(policy, scale, policy.settings.measure_floor.get(&scale.name).copied(), dearest),
                per_index_point: scale.span() / network.scale.span(),
            }
        });
        each.collect()
    }

    pub fn is_surveyed(&self) -> bool {
        self.model.is_some()
    }

    /// How it wears today, or once work has turned the section into a family.
    pub(super) fn law(&self, family: Option<&str>) -> WearLaw {
        self.model.map_or(NO_WEAR, |model| law_in(family, model.law, &model.after_work))
    }
}

/// The law that was fitted for a family, or else the section's `own`.
pub(super) fn law_in(family: Option<&str>, own: WearLaw, after_work: &[FamilyWear]) -> WearLaw {
    let fitted = after_work.iter().find(|wear| family.is_some_and(|name| wear.family.eq_ignore_ascii_case(name)));
    fitted.map_or(own, |wear| wear.law)
}
