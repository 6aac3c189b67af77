//! Rutting and cracking beside the index, on synthetic roads.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::sanity::assert_sane;
use super::synthetic::normal;
use super::{Setup, assert_near, coefficient, history, july, section, work};
use crate::domain::{Band, Period, Scale, SectionHistory, Treatment, catalogue};
use crate::estimate::{Context, Measure, Model, Shape, Source, backtest, estimate};

const RUT: Measure = Measure::Beside(0);
const CRACKING: Measure = Measure::Beside(1);

/// An agency that surveys PCI, rutting and cracking.
struct Agency(Setup, [Scale; 2]);

impl Agency {
    fn new() -> Self {
        let (setup, measures) = (Setup::new("pci"), ["rut_mm", "cracking_pct"].map(|m| Scale::distress(m).unwrap()));
        Self(Setup { catalogue: catalogue(&[], &setup.scale, &measures).unwrap(), ..setup }, measures)
    }

    fn context(&self) -> Context<'_> {
        Context { measures: &self.1, ..self.0.context() }
    }

    fn fit(&self, year: i32, roads: Vec<SectionHistory>) -> Model {
        estimate(&history(july(year), roads), self.context())
    }
}

fn road(i: usize, [pci, rut, cracking]: [&[(i32, f64)]; 3]) -> SectionHistory {
    let measures = [rut, cracking].map(|surveys| section("", surveys).condition).into();
    SectionHistory { measures, ..section(&format!("{i:03}"), pci) }
}

/// One reading a year from 2000.
fn yearly(years: i32, mut value: impl FnMut(f64) -> f64) -> Vec<(i32, f64)> {
    (0..years).map(|year| (2000 + year, value(year.into()))).collect()
}

fn expected(model: &Model, measure: Measure, place: usize, year: i32) -> f64 {
    model.course(measure, place).unwrap().forecast(&[], july(year)).condition
}

#[test]
fn one_survey_gives_each_measure_a_believable_life_and_none_gives_no_model() {
    let roads = vec![road(0, [&[(2020, 95.0)], &[(2020, 2.0)], &[(2020, 0.0)]]), road(1, [&[(2020, 80.0)], &[], &[]])];
    let model = Agency::new().fit(2020, roads);
    let poor_at = |m: usize| {
        let is_poor = |value| model.measures[m].scale.band(value) == Band::Poor;
        (0..99).find(|age| is_poor(expected(&model, Measure::Beside(m), 0, 2020 + age))).unwrap()
    };
    assert!((20..=32).contains(&poor_at(0)) && (12..=22).contains(&poor_at(1)), "{} {}", poor_at(0), poor_at(1));
    assert!(expected(&model, CRACKING, 0, 2023) < 2.0);
    assert!(model.course(RUT, 1).is_none() && model.course(CRACKING, 1).is_none());
    assert_sane(&model);
}

#[test]
fn ruts_in_whole_millimetres_give_back_their_rate_and_what_work_does() {
    let rng = &mut ChaCha8Rng::seed_from_u64(2);
    // Ruts deepen by 0.4 mm a year. Every other road is milled in 2006, to 3 mm where the catalogue says 1.
    let mut one = |i: usize| {
        let (first, milled) = (rng.random_range(2.0..8.0), i.is_multiple_of(2));
        let depth = |age: f64| if milled && age > 6.0 { 3.0 + 0.4 * (age - 6.0) } else { first + 0.4 * age };
        let ruts = yearly(12, |age| (depth(age) + normal(rng, 0.6)).round().max(0.0));
        let work = milled.then(|| work(july(2006), "mill and overlay")).into_iter().collect();
        SectionHistory { work, ..road(i, [&[], &ruts, &[]]) }
    };
    let (agency, roads): (_, Vec<_>) = (Agency::new(), (0..200).map(&mut one).collect());
    let model = agency.fit(2012, roads.clone());
    assert_near((expected(&model, RUT, 0, 2017) - expected(&model, RUT, 0, 2012)) / 5.0, 0.4, 0.06);
    let milling = Treatment::find(&agency.0.catalogue, "mill and overlay").unwrap();
    assert_near(model.measures[0].effects[milling].apply(7.5), 3.0, 0.3);
    assert_eq!(model.effects[milling], agency.0.catalogue[milling].effect);
    let inferred: usize = model.measures[0].sections.iter().flatten().map(|state| state.inferred_work.len()).sum();
    assert!(inferred <= 5, "{inferred} of 2,200 steps");

    let rows = backtest(&history(july(2012), roads[..60].into()), RUT, agency.context());
    let late: Vec<_> = rows.iter().filter(|row| row.origin > july(2006)).collect();
    assert!(late.len() > 10 && late.iter().all(|row| row.periods_ahead < 3 || row.rmse < row.rmse_no_change));
}

#[test]
fn cracking_waits_at_zero_and_then_spreads() {
    let rng = &mut ChaCha8Rng::seed_from_u64(3);
    // Each year a sound road starts to crack with a chance of a tenth. Cracks then spread by 4% a year.
    let mut one = |i: usize| {
        let onset = (0..).find(|_| rng.random_bool(0.1)).map_or(0.0, f64::from) - rng.random_range(0.0..1.0);
        road(i, [&[], &[], &yearly(11, |age| (4.0 * (age - onset)).max(0.0).round())])
    };
    let roads: Vec<_> = (0..300).map(&mut one).collect();
    let model = Agency::new().fit(2010, roads.clone());
    assert_eq!(model.choices[2].form.shape, Shape::Curved);
    let last_read = |range: std::ops::Range<f64>| roads.iter().position(|r| range.contains(&r.measure(1)[10].value));
    let growth = |place: usize| expected(&model, CRACKING, place, 2013) - roads[place].measure(1)[10].value;
    // From zero, three years bring 4 (2.5 + 0.9 * 1.5 + 0.81 * 0.5) / 10 on average.
    assert_near(growth(last_read(0.0..0.5).unwrap()), 1.7, 1.2);
    assert_near(growth(last_read(8.0..16.0).unwrap()), 12.0, 2.5);
    assert_sane(&model);
}

#[test]
fn one_measure_informs_another_only_where_that_helps() {
    let fit = |effect: f64| {
        let rng = &mut ChaCha8Rng::seed_from_u64(4);
        // PCI is surveyed seldom and roughly, so a road's own history says little of its pace.
        let mut one = |i: usize| {
            let rut: f64 = rng.random_range(1.0..19.0_f64).round();
            let rate = 2.5 * (1.0 + effect * (rut - 10.0) / 10.0);
            let mut pci = yearly(10, |age| 92.0 - rate * age + normal(rng, 3.0));
            pci.retain(|(year, _)| year % 3 == 2 && (*year > 2000 || i.is_multiple_of(2)));
            road(i, [&pci, &[(1999, rut)], &[]])
        };
        Agency::new().fit(2010, (0..600).map(&mut one).collect())
    };
    let (related, unrelated) = (fit(0.6), fit(0.0));
    assert!(related.choices[0].form.informed && !unrelated.choices[0].form.informed, "{:?}", related.choices[0]);
    let by_ruts = coefficient(&related, "deterioration/network/pace_by_rut_mm");
    assert!(by_ruts.decided_by == Source::Data && by_ruts.value > 2.0 * by_ruts.standard_error, "{by_ruts:?}");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_readings_give_sane_measures(
        all in prop::collection::vec(prop::collection::vec((1..9_i32, prop_oneof![Just(0.0), Just(100.0), 0.0..100.0]), 0..7), 0..70),
        months in prop::sample::select(&[1_u32, 12, 60][..]),
    ) {
        let one = |(i, steps): (usize, &Vec<(i32, f64)>)| {
            let dated = |year: &mut i32, &(gap, value): &(i32, f64)| {
                *year += gap;
                Some((*year, value))
            };
            let surveys: Vec<_> = steps.iter().scan(1970, dated).collect();
            road(i, [&surveys[surveys.len().min(i % 3)..], &surveys, &surveys[..surveys.len().min(i % 7)]])
        };
        let mut agency = Agency::new();
        agency.0.period = Period { months };
        assert_sane(&agency.fit(2025, all.iter().enumerate().map(one).collect()));
    }
}
