//! The treatment catalogue, from the settings or by default.

use super::default_catalogue::default_settings;
use super::scale::Scale;
use super::setting::{Invalid, within};
use super::treatment::{PricedBy, Treatment, same_letters};
use super::treatment_settings::TreatmentSettings;

/// The configured treatments, or the defaults for the scale if there are none.
pub fn catalogue(settings: &[TreatmentSettings], scale: &Scale, measures: &[Scale]) -> Result<Vec<Treatment>, Invalid> {
    let defaults = default_settings(scale, measures);
    let (settings, are_defaults) = if settings.is_empty() { (&defaults[..], true) } else { (settings, false) };
    within("treatment", settings.len(), 1..=64, "entries long")?;
    let mut treatments: Vec<Treatment> = Vec::new();
    for (i, entry) in settings.iter().enumerate() {
        let place = format!("treatment.{i}");
        if !entry.name.chars().any(char::is_alphanumeric)
            || treatments.iter().any(|t| same_letters(&t.name, &entry.name))
        {
            return Err(Invalid::new(format!("{place}.name"), "must be a name that no other treatment has"));
        }
        let treatment = entry.treatment(&place, scale, measures)?;
        treatments.push(if are_defaults {
            Treatment { priced_by: PricedBy::AreaIfKnown, ..treatment }
        } else {
            treatment
        });
    }
    let limited = treatments.iter().filter(|t| t.max_uses.is_some()).count();
    within("treatment", limited, 0..=Treatment::MOST_LIMITED, "entries with `max_uses`")?;
    Ok(treatments)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::{KM_PER_MILE, M2_PER_YD2};

    #[test]
    fn names_match_as_agencies_type_them() {
        let treatments = catalogue(&[], &Scale::built_in("pci").unwrap(), &[]).unwrap();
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
    fn a_price_by_area_is_compared_as_that_of_a_twelve_foot_lane() {
        let entry = |name: &str| TreatmentSettings { name: name.into(), gain: Some(5.0), ..Default::default() };
        // A lane-mile is 4 by 1,760 yards.
        let settings = [
            TreatmentSettings { cost_per_lane_mi: Some(70_000.0), ..entry("by lane") },
            TreatmentSettings { cost_per_yd2: Some(10.0), ..entry("by area") },
        ];
        let [by_lane, by_area] = &catalogue(&settings, &Scale::built_in("pci").unwrap(), &[]).unwrap()[..] else {
            panic!("two were given")
        };
        let area = Some(1_000.0 * M2_PER_YD2);
        let costs = [by_lane.cost(KM_PER_MILE, area), by_area.cost(KM_PER_MILE, area), by_area.cost(KM_PER_MILE, None)];
        assert_eq!(costs.map(f64::round), [70_000.0, 10_000.0, 70_400.0]);
        assert!(by_area.is_heavier_than(by_lane));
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
        let overlay = &catalogue(&[settings], &Scale::built_in("pci").unwrap(), &[]).unwrap()[0];
        assert!((overlay.cost_per_lane_km - 1_000.0).abs() < 1e-9);
        assert_eq!((overlay.eligible, overlay.effect.apply(70.0), overlay.effect.apply(2.0)), ([40.0, 80.0], 5.0, 2.0));
    }
}
