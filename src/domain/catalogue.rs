//! The treatment catalogue, from the settings or by default.

use serde::Deserialize;

use super::scale::Scale;
use super::section::KM_PER_MILE;
use super::setting::{Invalid, within};
use super::treatment::{Effect, Treatment, same_letters, treatment_key};

/// `[[treatment]]`, in the units of the index.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TreatmentSettings {
    pub name: String,
    pub cost_per_lane_km: Option<f64>,
    pub cost_per_lane_mi: Option<f64>,
    pub gain: Option<f64>,
    pub reset_to: Option<f64>,
    pub capacity_taken: Option<f64>,
    pub eligible: Option<[f64; 2]>,
    #[serde(default)]
    pub families: Vec<String>,
    pub min_years: Option<f64>,
    pub min_years_heavier: Option<f64>,
    pub max_uses: Option<usize>,
    pub rebuilds: Option<bool>,
    pub becomes: Option<String>,
    pub category: Option<String>,
}

/// The configured treatments, or the defaults for the scale if there are none.
pub fn catalogue(settings: &[TreatmentSettings], scale: &Scale) -> Result<Vec<Treatment>, Invalid> {
    let defaults = default_settings(scale);
    let settings = if settings.is_empty() { &defaults } else { settings };
    within("treatment", settings.len(), 1..=64, "entries long")?;
    let mut treatments: Vec<Treatment> = Vec::new();
    for (i, entry) in settings.iter().enumerate() {
        let place = format!("treatment.{i}");
        if !entry.name.chars().any(char::is_alphanumeric)
            || treatments.iter().any(|t| same_letters(&t.name, &entry.name))
        {
            return Err(Invalid::new(format!("{place}.name"), "must be a name that no other treatment has"));
        }
        treatments.push(entry.treatment(&place, scale)?);
    }
    let limited = treatments.iter().filter(|t| t.max_uses.is_some()).count();
    within("treatment", limited, 0..=Treatment::MOST_LIMITED, "entries with `max_uses`")?;
    Ok(treatments)
}

impl TreatmentSettings {
    fn treatment(&self, place: &str, scale: &Scale) -> Result<Treatment, Invalid> {
        let ranged = |key: &str, value: f64, low: f64, high: f64, unit: &str| {
            within(&format!("{place}.{key}"), value, low..=high, unit).map(|()| value)
        };
        let on_scale = |key: &str, value: f64| {
            let (low, high) = (scale.lowest.min(scale.worst).min(0.0), scale.highest.max(scale.worst));
            ranged(key, value, low, high, "").map(|v| scale.deterioration(v))
        };
        let cost_per_lane_km = match (self.cost_per_lane_km, self.cost_per_lane_mi) {
            (Some(cost), None) => ranged("cost_per_lane_km", cost, 1e-9, 1e15, "")?,
            (None, Some(cost)) => ranged("cost_per_lane_mi", cost, 1e-9, 1e15, "")? / KM_PER_MILE,
            _ => {
                return Err(Invalid::new(place, "needs one of `cost_per_lane_km` and `cost_per_lane_mi`"));
            }
        };
        let effect = match (self.gain, self.reset_to) {
            (Some(gain), None) => Effect { keep: 1.0, shift: -ranged("gain", gain, 0.0, scale.span(), "points")? },
            (None, Some(value)) => Effect { keep: 0.0, shift: on_scale("reset_to", value)?.max(0.0) },
            _ => return Err(Invalid::new(place, "needs one of `gain` and `reset_to`")),
        };
        let mut eligible = [f64::MIN, f64::MAX];
        if let Some([a, b]) = self.eligible {
            let (a, b) = (on_scale("eligible", a)?, on_scale("eligible", b)?);
            // A range that reaches an end of the scale takes in whatever lies past that end.
            eligible = [
                if a.min(b) > 0.0 { a.min(b) } else { f64::MIN },
                if a.max(b) < scale.span() { a.max(b) } else { f64::MAX },
            ];
        }
        let min_years = ranged("min_years", self.min_years.unwrap_or(1.0), 0.0, 100.0, "years")?;
        ranged("min_years_heavier", self.min_years_heavier.unwrap_or(0.0), 0.0, min_years, "years (its `min_years`)")?;
        within(&format!("{place}.max_uses"), self.max_uses.unwrap_or(1), 1..=Treatment::MOST_USES.into(), "")?;
        if self.becomes.as_ref().is_some_and(|family| family.trim().is_empty()) {
            return Err(Invalid::new(format!("{place}.becomes"), "must name a family"));
        }
        let reconstructs = |text: &String| treatment_key(text).contains("reconstruct");
        Ok(Treatment {
            name: self.name.trim().into(),
            cost_per_lane_km,
            effect,
            capacity_taken: ranged("capacity_taken", self.capacity_taken.unwrap_or(0.25), 0.0, 1.0, "")?,
            eligible,
            families: self.families.clone(),
            min_years,
            min_years_heavier: self.min_years_heavier,
            max_uses: self.max_uses.map(|most| most as u8),
            rebuilds: self.rebuilds.unwrap_or_else(|| self.category.iter().chain([&self.name]).any(reconstructs)),
            becomes: self.becomes.as_ref().map(|family| family.trim().into()),
            category: self.category.clone().unwrap_or_else(|| Treatment::NO_CATEGORY.into()),
        })
    }
}

/// For each default treatment: its gain or the value it resets to, then its eligible range.
type Points = [[f64; 3]; 5];

fn default_points(scale: &Scale) -> Points {
    const PCI: Points =
        [[2.0, 90.0, 70.0], [10.0, 80.0, 55.0], [20.0, 72.0, 45.0], [95.0, 60.0, 20.0], [100.0, 35.0, 0.0]];
    const IRI_IN_MI: Points =
        [[2.0, 55.0, 95.0], [12.0, 65.0, 115.0], [30.0, 85.0, 150.0], [55.0, 115.0, 260.0], [45.0, 190.0, 350.0]];
    const PSR: Points = [[0.05, 4.4, 3.5], [0.3, 4.0, 3.0], [0.7, 3.6, 2.4], [4.4, 3.0, 1.2], [4.7, 1.8, 0.0]];
    const PASER: Points = [[0.3, 8.5, 6.5], [1.0, 7.0, 4.5], [2.0, 6.5, 4.0], [9.0, 5.0, 2.5], [10.0, 3.0, 1.0]];
    match (scale.name.as_str(), scale.per_m_km()) {
        (_, Some(unit)) => IRI_IN_MI.map(|row| row.map(|v| v / 63.36 * unit)),
        ("psr", _) => PSR,
        ("paser", _) => PASER,
        // PCI, and an agency's own scale as if it were PCI stretched to fit.
        _ => std::array::from_fn(|k| {
            let [effect, from, to] = PCI[k];
            let value = |pci: f64| scale.value((100.0 - pci) / 100.0 * scale.span());
            let worst_end = if to == 0.0 { scale.worst } else { value(to) };
            [if k < GAINS { effect / 100.0 * scale.span() } else { value(effect) }, value(from), worst_end]
        }),
    }
}

/// The first so many default treatments are gains, and the rest resets.
const GAINS: usize = 3;

/// Starting values for an agency to replace. The prices are those that Olathe, Kansas publishes.
fn default_settings(scale: &Scale) -> Vec<TreatmentSettings> {
    let rows = [
        ("crack seal", 2_500.0, 0.02, [3.0, 0.0], "preservation"),
        ("microsurfacing", 23_000.0, 0.10, [6.0, 2.0], "preservation"),
        ("thin overlay", 27_000.0, 0.15, [8.0, 2.0], "preservation"),
        ("mill and overlay", 130_000.0, 0.35, [10.0, 2.0], "rehabilitation"),
        ("reconstruction", 950_000.0, 0.80, [15.0, 15.0], "reconstruction"),
    ];
    let points = default_points(scale);
    let entry = |k: usize| {
        let ((name, cost, taken, [years, before_heavier], category), [effect, from, to]) = (rows[k], points[k]);
        TreatmentSettings {
            name: name.into(),
            cost_per_lane_mi: Some(cost),
            gain: (k < GAINS).then_some(effect),
            reset_to: (k >= GAINS).then_some(effect),
            capacity_taken: Some(taken),
            eligible: Some([from, to]),
            min_years: Some(years),
            min_years_heavier: Some(before_heavier),
            category: Some(category.into()),
            ..TreatmentSettings::default()
        }
    };
    (0..rows.len()).map(entry).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_catalogue_can_mend_a_road_in_any_worn_condition_on_any_scale() {
        let own = Scale { name: "rating".into(), ..Scale::built_in("paser").unwrap() };
        let built_in = ["pci", "iri_m_km", "iri_in_mi", "psr", "paser"].map(|name| Scale::built_in(name).unwrap());
        for scale in built_in.iter().chain([&own]) {
            let treatments = catalogue(&[], scale).unwrap();
            for x in (25..=120).map(|percent| f64::from(percent) / 100.0 * scale.span()) {
                let helps = |t: &Treatment| t.suits_condition(x) && t.effect.apply(x) < x;
                assert!(treatments.iter().any(helps), "{} at {x}", scale.name);
            }
        }
    }

    #[test]
    fn names_match_as_agencies_type_them() {
        let treatments = catalogue(&[], &Scale::built_in("pci").unwrap()).unwrap();
        let named = |name| Treatment::find(&treatments, name).map(|k| treatments[k].name.as_str());
        for name in ["Mill & Overlay", "MILL-AND-OVERLAY", "mill&overlay"] {
            assert_eq!(named(name), Some("mill and overlay"));
        }
        assert_eq!([named("overlay"), named("mill & fill")], [None, None]);
        let twins = ["Mill & Overlay", "Mill and Overlay"];
        let both = twins.map(|name| Treatment { name: name.into(), ..treatments[0].clone() });
        assert_eq!(twins.map(|name| Treatment::find(&both, name)), [Some(0), Some(1)]);
    }

    #[test]
    fn settings_in_index_units_become_deterioration() {
        let settings = TreatmentSettings {
            name: "Overlay".into(),
            cost_per_lane_mi: Some(1_609.344),
            reset_to: Some(95.0),
            eligible: Some([20.0, 60.0]),
            ..TreatmentSettings::default()
        };
        let overlay = &catalogue(&[settings], &Scale::built_in("pci").unwrap()).unwrap()[0];
        assert!((overlay.cost_per_lane_km - 1_000.0).abs() < 1e-9);
        assert_eq!((overlay.eligible, overlay.effect.apply(70.0), overlay.effect.apply(2.0)), ([40.0, 80.0], 5.0, 2.0));
    }
}
