//! The treatments of an agency that lists none: starting values, for it to replace.

use super::metric::Metric;
use super::scale::Scale;
use super::treatment_settings::{EffectSettings, TreatmentSettings};

const CRACK_SEAL: usize = 0;
const MICROSURFACING: usize = 1;
const THIN_OVERLAY: usize = 2;
const MILL_AND_OVERLAY: usize = 3;
const RECONSTRUCTION: usize = 4;

/// Starting values: what it costs to bring the crew for each of those, and the shortest job that it would come for.
const MOBILISATION: [f64; 5] = [1_000.0, 4_000.0, 5_000.0, 10_000.0, 30_000.0];
const MIN_LENGTH_MI: f64 = 0.25;

/// Its name, its price a lane-mile, the share of capacity that it takes, its rests before any work and before heavier
/// work, its category, and its surfaces.
type Row = (&'static str, f64, f64, [f64; 2], &'static str, &'static [&'static str]);

/// The prices are those that Olathe, Kansas publishes.
const FOR_ASPHALT: [Row; 5] = [
    ("crack seal", 2_500.0, 0.02, [3.0, 0.0], "preservation", &["asphalt"]),
    ("microsurfacing", 23_000.0, 0.10, [6.0, 2.0], "preservation", &["asphalt"]),
    ("thin overlay", 27_000.0, 0.15, [8.0, 2.0], "preservation", &["asphalt"]),
    ("mill and overlay", 130_000.0, 0.35, [10.0, 2.0], "rehabilitation", &["asphalt"]),
    ("reconstruction", 950_000.0, 0.80, [15.0, 15.0], "reconstruction", &["asphalt", "concrete"]),
];

/// Each has the effect and the range of one of asphalt's. The prices are guesses.
const FOR_OTHERS: [(usize, Row); 6] = [
    (CRACK_SEAL, ("joint seal", 6_000.0, 0.05, [6.0, 0.0], "preservation", &["concrete"])),
    (THIN_OVERLAY, ("slab repair and grinding", 70_000.0, 0.25, [10.0, 2.0], "preservation", &["concrete"])),
    (MILL_AND_OVERLAY, ("concrete overlay", 300_000.0, 0.50, [15.0, 5.0], "rehabilitation", &["concrete"])),
    (MICROSURFACING, ("reshaping", 3_000.0, 0.05, [2.0, 0.0], "preservation", &["gravel"])),
    (MILL_AND_OVERLAY, ("regravelling", 20_000.0, 0.15, [5.0, 2.0], "rehabilitation", &["gravel"])),
    (RECONSTRUCTION, ("gravel reconstruction", 100_000.0, 0.50, [10.0, 10.0], "reconstruction", &["gravel"])),
];

/// Five for asphalt, then a remedy for each measure, so that a road which is bad in one way only can be mended, and
/// then those for concrete and gravel.
pub fn default_settings(scale: &Scale, measures: &[Scale]) -> Vec<TreatmentSettings> {
    let entry = |(k, row): (usize, Row)| {
        let mut entry = on_index(row, k, scale);
        for measure in measures {
            let (most, effect) = on_measure(measure, k);
            entry.when.extend(most.map(|most| (measure.name.clone(), [measure.best, most])));
            entry.effects.insert(measure.name.clone(), effect);
        }
        entry
    };
    let usual: Vec<_> = FOR_ASPHALT.into_iter().enumerate().map(entry).collect();
    let remedies: Vec<_> = measures.iter().map(|measure| remedy(measure, scale, &usual)).collect();
    let for_cracks = measures.iter().zip(&remedies).find(|(measure, _)| measure.metric() == Some(Metric::Cracking));
    let for_cracked_slabs = for_cracks.map(|(_, inlay)| TreatmentSettings {
        name: "slab replacement".into(),
        cost_per_lane_mi: Some(110_000.0),
        surfaces: vec!["concrete".into()],
        ..inlay.clone()
    });
    usual.into_iter().chain(remedies).chain(FOR_OTHERS.map(entry)).chain(for_cracked_slabs).collect()
}

/// The most distress that treatment `k` may cover, and what it does to it.
fn on_measure(measure: &Scale, k: usize) -> (Option<f64>, EffectSettings) {
    // In inches or per cent. A surface treatment hides distress, and does not cure much of it.
    let (most, points) = match measure.metric() {
        Some(Metric::Rutting) => ([None, Some(0.5), Some(0.5), None, None], [0.0, 0.1, 0.08, 0.04, 0.0]),
        Some(Metric::Cracking) => ([Some(20.0), Some(15.0), Some(30.0), None, None], [1.0, 5.0, 0.0, 0.0, 0.0]),
        Some(Metric::Faulting) => ([None; 5], [0.0, 0.0, 0.04, 0.0, 0.0]),
        _ => return (None, effect(default_points(measure)[k][0], k < GAINS)),
    };
    (most[k].map(|most| in_unit(measure, most)), effect(in_unit(measure, points[k]), k < THIN_OVERLAY))
}

/// It is for roads that are not yet rough enough to be milled and overlaid. The prices are guesses.
fn remedy(measure: &Scale, scale: &Scale, usual: &[TreatmentSettings]) -> TreatmentSettings {
    let (name, cost, like, least, reset_to) = match measure.metric() {
        Some(Metric::Rutting) => ("rut fill".into(), 18_000.0, CRACK_SEAL, 0.3, Some(0.12)),
        Some(Metric::Faulting) => ("diamond grinding".into(), 45_000.0, MICROSURFACING, 0.1, Some(0.02)),
        Some(Metric::Cracking) => ("mill and inlay".into(), 75_000.0, THIN_OVERLAY, 15.0, None),
        _ => (format!("mill and inlay for {}", measure.name), 75_000.0, THIN_OVERLAY, 0.0, None),
    };
    let least = if least > 0.0 { in_unit(measure, least) } else { default_points(measure)[MILL_AND_OVERLAY][1] };
    let worst = if measure.best < measure.worst { measure.highest } else { measure.lowest };
    let mut entry = TreatmentSettings {
        name,
        cost_per_lane_mi: Some(cost),
        eligible: Some([scale.best, default_points(scale)[THIN_OVERLAY][2]]),
        when: [(measure.name.clone(), [least, worst])].into(),
        gain: usual[like].gain,
        ..usual[like.max(MICROSURFACING)].clone()
    };
    // Only slabs fault, so a road that does is taken to have them whatever its stated surface.
    entry.surfaces.extend((measure.metric() == Some(Metric::Faulting)).then(|| "concrete".into()));
    entry.effects = match reset_to {
        Some(value) => [(measure.name.clone(), effect(in_unit(measure, value), false))].into(),
        None => usual[MILL_AND_OVERLAY].effects.clone(),
    };
    entry
}

fn effect(points: f64, is_gain: bool) -> EffectSettings {
    EffectSettings { gain: is_gain.then_some(points), reset_to: (!is_gain).then_some(points) }
}

/// From inches or per cent. An agency's own ends for the scale may leave less room.
fn in_unit(measure: &Scale, value: f64) -> f64 {
    (value / measure.unit().map_or(1.0, |unit| unit.size)).min(measure.span())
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

/// With the effect and the range of asphalt's treatment `k`.
fn on_index(row: Row, k: usize, scale: &Scale) -> TreatmentSettings {
    let (name, cost, taken, [years, before_heavier], category, surfaces) = row;
    let ([effect, from, to], is_gravel) = (default_points(scale)[k], surfaces == ["gravel"]);
    // Gravel has no cracks to seal, so its lightest work starts as early as that would.
    let from = if is_gravel && k == MICROSURFACING { default_points(scale)[CRACK_SEAL][1] } else { from };
    TreatmentSettings {
        name: name.into(),
        cost_per_lane_mi: Some(cost),
        // A grader needs no plant and no lane closure.
        mobilisation: Some(MOBILISATION[k] / if is_gravel { 8.0 } else { 1.0 }),
        min_length_mi: Some(MIN_LENGTH_MI),
        gain: (k < GAINS).then_some(effect),
        reset_to: (k >= GAINS).then_some(effect),
        capacity_taken: Some(taken),
        eligible: Some([from, to]),
        surfaces: surfaces.iter().map(|&surface| surface.into()).collect(),
        min_years: Some(years),
        min_years_heavier: Some(before_heavier),
        category: Some(category.into()),
        ..TreatmentSettings::default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::{Surface, Treatment, catalogue};

    #[test]
    fn the_default_catalogue_can_mend_a_road_in_any_worn_condition_on_any_scale() {
        let own = Scale { name: "rating".into(), ..Scale::built_in("paser").unwrap() };
        let built_in = ["pci", "iri_m_km", "iri_in_mi", "psr", "paser"].map(|name| Scale::built_in(name).unwrap());
        for scale in built_in.iter().chain([&own]) {
            let treatments = catalogue(&[], scale, &[]).unwrap();
            for x in (25..=120).map(|percent| f64::from(percent) / 100.0 * scale.span()) {
                let helps = |t: &Treatment| t.suits_condition(x) && t.effect.apply(x) < x;
                for surface in [Surface::Asphalt, Surface::Jointed, Surface::Crcp, Surface::Gravel] {
                    let mut suited = treatments.iter().filter(|t| t.suits_surface(surface));
                    assert!(suited.any(helps), "{surface:?}, {} at {x}", scale.name);
                }
            }
        }
    }

    #[test]
    fn a_road_that_is_poor_in_any_way_has_a_treatment_for_it() {
        let measures = ["rut_mm", "cracking_pct", "faulting_in", "psr"];
        let measures = measures.map(|name| Scale::distress(name).or(Scale::built_in(name)).unwrap());
        for scale in ["pci", "iri_m_km"].map(|name| Scale::built_in(name).unwrap()) {
            let treatments = catalogue(&[], &scale, &measures).unwrap();
            for (m, measure) in measures.iter().enumerate() {
                let bad = [measure.deterioration(measure.poor), measure.span()];
                for (x, bad) in (0..=100).flat_map(|i| bad.map(|bad| (f64::from(i) / 100.0 * scale.span(), bad))) {
                    let allowed = |t: &&Treatment| {
                        let level = |other: usize| if other == m { bad } else { 0.0 };
                        t.suits_surface(Surface::Asphalt)
                            && t.suits_condition(x)
                            && (0..measures.len()).all(|i| t.on_measure(i).suits(level(i)))
                    };
                    let mut left = treatments.iter().filter(allowed).map(|t| t.on_measure(m).effect.apply(bad));
                    assert!(left.any(|left| left < bad / 2.0), "{} {x}, {} {bad}", scale.name, measure.name);
                }
            }
        }
    }
}
