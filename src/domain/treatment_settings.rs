//! One treatment as the configuration gives it, and its checks.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::condition::measure_named;
use super::scale::Scale;
use super::section::{KM_PER_MILE, M2_PER_LANE_KM, M2_PER_YD2};
use super::setting::{Invalid, within};
use super::surface::Surface;
use super::treatment::{Action, Effect, Pace, PricedBy, Treatment, treatment_key};

/// `[[treatment]]`, in the units of the index.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TreatmentSettings {
    pub name: String,
    pub cost_per_lane_km: Option<f64>,
    pub cost_per_lane_mi: Option<f64>,
    pub cost_per_m2: Option<f64>,
    pub cost_per_yd2: Option<f64>,
    pub mobilisation: Option<f64>,
    pub min_length_km: Option<f64>,
    pub min_length_mi: Option<f64>,
    pub gain: Option<f64>,
    pub reset_to: Option<f64>,
    pub capacity_taken: Option<f64>,
    pub weeks: Option<f64>,
    pub lane_km_per_week: Option<f64>,
    pub eligible: Option<[f64; 2]>,
    #[serde(default)]
    pub families: Vec<String>,
    #[serde(default)]
    pub surfaces: Vec<String>,
    pub min_years: Option<f64>,
    pub min_years_heavier: Option<f64>,
    pub max_uses: Option<usize>,
    pub rebuilds: Option<bool>,
    pub becomes: Option<String>,
    pub category: Option<String>,
    /// By the name of a measure, and in its units.
    #[serde(default)]
    pub when: BTreeMap<String, [f64; 2]>,
    #[serde(default)]
    pub effects: BTreeMap<String, EffectSettings>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EffectSettings {
    pub gain: Option<f64>,
    pub reset_to: Option<f64>,
}

impl TreatmentSettings {
    pub(super) fn treatment(&self, place: &str, scale: &Scale, measures: &[Scale]) -> Result<Treatment, Invalid> {
        let ranged = |key: &str, value: f64, low: f64, high: f64, unit: &str| {
            within(&format!("{place}.{key}"), value, low..=high, unit).map(|()| value)
        };
        let (cost_per_lane_km, priced_by) = self.price(place)?;
        let effect = match (self.gain, self.reset_to) {
            (None, None) if !self.effects.is_empty() => Effect::NONE,
            (gain, reset_to) => EffectSettings { gain, reset_to }.effect(place, scale)?,
        };
        let eligible = match self.eligible {
            Some(ends) => range(&format!("{place}.eligible"), ends, scale, scale.span())?,
            None => Action::NONE.eligible,
        };
        let min_years = ranged("min_years", self.min_years.unwrap_or(1.0), 0.0, 100.0, "years")?;
        ranged("min_years_heavier", self.min_years_heavier.unwrap_or(0.0), 0.0, min_years, "years (its `min_years`)")?;
        within(&format!("{place}.max_uses"), self.max_uses.unwrap_or(1), 1..=Treatment::MOST_USES.into(), "")?;
        if self.becomes.as_ref().is_some_and(|family| family.trim().is_empty()) {
            return Err(Invalid::new(format!("{place}.becomes"), "must name a family"));
        }
        let pace = match (self.weeks, self.lane_km_per_week) {
            (None, None) => None,
            (Some(weeks), None) => Some(Pace::Weeks(ranged("weeks", weeks, 0.01, 260.0, "weeks")?)),
            (None, Some(rate)) => Some(Pace::LaneKmPerWeek(ranged("lane_km_per_week", rate, 0.01, 1e4, "")?)),
            _ => return Err(Invalid::new(place, "may have only one of `weeks` and `lane_km_per_week`")),
        };
        let min_length_km = match (self.min_length_km, self.min_length_mi) {
            (km, None) => ranged("min_length_km", km.unwrap_or(0.0), 0.0, 80.0, "kilometres")?,
            (None, Some(miles)) => ranged("min_length_mi", miles, 0.0, 50.0, "miles")? * KM_PER_MILE,
            _ => return Err(Invalid::new(place, "may have only one of `min_length_km` and `min_length_mi`")),
        };
        let reconstructs = |text: &String| treatment_key(text).contains("reconstruct");
        Ok(Treatment {
            name: self.name.trim().into(),
            cost_per_lane_km,
            priced_by,
            mobilisation: ranged("mobilisation", self.mobilisation.unwrap_or(0.0), 0.0, 1e15, "")?,
            min_length_km,
            effect,
            capacity_taken: ranged(
                "capacity_taken",
                self.capacity_taken.unwrap_or(Treatment::USUAL_TAKEN),
                0.0,
                1.0,
                "",
            )?,
            pace,
            eligible,
            families: self.families.clone(),
            surfaces: self.surfaces(place)?,
            min_years,
            min_years_heavier: self.min_years_heavier,
            max_uses: self.max_uses.map(|most| most as u8),
            rebuilds: self.rebuilds.unwrap_or_else(|| self.category.iter().chain([&self.name]).any(reconstructs)),
            becomes: self.becomes.as_ref().map(|family| family.trim().into()),
            category: self.category.clone().unwrap_or_else(|| Treatment::NO_CATEGORY.into()),
            measures: self.actions(place, measures)?,
        })
    }

    /// For a lane-kilometre.
    fn price(&self, place: &str) -> Result<(f64, PricedBy), Invalid> {
        let checked = |key: &str, cost: f64| within(&format!("{place}.{key}"), cost, 1e-9..=1e15, "").map(|()| cost);
        Ok(match [self.cost_per_lane_km, self.cost_per_lane_mi, self.cost_per_m2, self.cost_per_yd2] {
            [Some(cost), None, None, None] => (checked("cost_per_lane_km", cost)?, PricedBy::Lane),
            [None, Some(cost), None, None] => (checked("cost_per_lane_mi", cost)? / KM_PER_MILE, PricedBy::Lane),
            [None, None, Some(cost), None] => (checked("cost_per_m2", cost)? * M2_PER_LANE_KM, PricedBy::Area),
            [None, None, None, Some(cost)] => {
                (checked("cost_per_yd2", cost)? / M2_PER_YD2 * M2_PER_LANE_KM, PricedBy::Area)
            }
            _ => {
                let names = "`cost_per_lane_km`, `cost_per_lane_mi`, `cost_per_m2` and `cost_per_yd2`";
                return Err(Invalid::new(place, format!("needs one of {names}")));
            }
        })
    }

    fn surfaces(&self, place: &str) -> Result<Vec<Surface>, Invalid> {
        let mut all = Vec::new();
        for name in &self.surfaces {
            let is_any_concrete =
                ["concrete", "pcc", "rigid"].iter().any(|word| word.eq_ignore_ascii_case(name.trim()));
            match name.trim().parse().ok().and_then(Surface::coded).or_else(|| Surface::named_in(name)) {
                _ if is_any_concrete => all.extend(Surface::CONCRETE),
                Some(surface) => all.push(surface),
                None => {
                    let known = "asphalt, concrete, jointed, crcp, gravel and brick; use `families` for any other";
                    return Err(Invalid::new(
                        format!("{place}.surfaces"),
                        format!("has \"{name}\", and takes {known}"),
                    ));
                }
            }
        }
        Ok(all)
    }

    /// Unless `effects` says otherwise, work that resets the index lays a new surface, and other work leaves a
    /// measure as it is.
    fn actions(&self, place: &str, measures: &[Scale]) -> Result<Vec<Action>, Invalid> {
        let effect = if self.reset_to.is_some() { Effect { keep: 0.0, shift: 0.0 } } else { Effect::NONE };
        let mut actions = vec![Action { effect, ..Action::NONE }; measures.len()];
        for (name, &ends) in &self.when {
            let key = format!("{place}.when.{name}");
            let m = measure_named(measures, name, &key)?;
            let scale = &measures[m];
            let end = scale.deterioration(scale.lowest).max(scale.deterioration(scale.highest));
            actions[m].eligible = range(&key, ends, scale, end)?;
        }
        for (name, settings) in &self.effects {
            let key = format!("{place}.effects.{name}");
            let m = measure_named(measures, name, &key)?;
            actions[m].effect = settings.effect(&key, &measures[m])?;
        }
        Ok(actions)
    }
}

impl EffectSettings {
    fn effect(self, place: &str, scale: &Scale) -> Result<Effect, Invalid> {
        match (self.gain, self.reset_to) {
            (Some(gain), None) => {
                within(&format!("{place}.gain"), gain, 0.0..=scale.span(), "points")?;
                Ok(Effect { keep: 1.0, shift: -gain })
            }
            (None, Some(value)) => {
                Ok(Effect { keep: 0.0, shift: on_scale(&format!("{place}.reset_to"), value, scale)?.max(0.0) })
            }
            _ => Err(Invalid::new(place, "needs one of `gain` and `reset_to`")),
        }
    }
}

/// The deterioration at a value.
fn on_scale(key: &str, value: f64, scale: &Scale) -> Result<f64, Invalid> {
    let (low, high) = (scale.lowest.min(scale.worst).min(0.0), scale.highest.max(scale.worst));
    within(key, value, low..=high, "").map(|()| scale.deterioration(value))
}

/// A range of deterioration. One that reaches 0 or `end` takes in whatever lies past it.
fn range(key: &str, [a, b]: [f64; 2], scale: &Scale, end: f64) -> Result<[f64; 2], Invalid> {
    let (a, b) = (on_scale(key, a, scale)?, on_scale(key, b, scale)?);
    Ok([if a.min(b) > 0.0 { a.min(b) } else { f64::MIN }, if a.max(b) < end { a.max(b) } else { f64::MAX }])
}
