//! Whatever the data, the model is one that can be planned on.

use chrono::Days;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Setup, assert_near, coefficient, count, fit, history, july, section, work};
use crate::domain::{Band, Period, Reading, SectionHistory, Wear, Work};
use crate::estimate::{Measure, Model, SectionModel, Source, backtest};

const INDICES: [&str; 5] = ["pci", "iri_m_km", "iri_in_mi", "psr", "paser"];

fn step(model: &Model, section: &SectionModel, x: f64) -> f64 {
    model.wear(section.law(), section.q).next(x)
}

pub fn assert_sane(model: &Model) {
    // JSON has no NaN or infinity, so these would not come back.
    assert_eq!(&serde_json::from_str::<Model>(&serde_json::to_string(model).unwrap()).unwrap(), model);
    let poor = model.scale.deterioration(model.scale.poor);
    for section in &model.sections {
        assert!(section.x >= 0.0 && section.q > 0.0 && section.lambda_q >= 0.0 && section.k_x > 0.0, "{section:?}");
        assert!(section.g_x <= 1.1001_f64.powf(model.period.years()), "{section:?}");
        assert!([0.0, poor].iter().all(|&x| step(model, section, x) > x), "{section:?} heals");
        assert!(step(model, section, section.x) >= section.x - 1e-9, "{section:?} heals");
        for year in [1900, 2005, 2030, 9999] {
            let forecast = model.forecast(section, july(year));
            assert!(forecast.low <= forecast.condition && forecast.condition <= forecast.high, "{forecast:?}");
        }
        assert_rises(model.wear(section.law(), section.q), model.scale.span());
    }
    for (m, measure) in model.measures.iter().enumerate() {
        for (place, state) in measure.sections.iter().enumerate().filter_map(|(i, state)| Some((i, state.as_ref()?))) {
            let wear = model.wear(state.law, model.sections[place].q);
            assert!(state.x >= 0.0 && wear.next(state.x) >= state.x - 1e-9, "{state:?} heals");
            assert_rises(wear, measure.scale.span());
            let forecast = model.course(Measure::Beside(m), place).unwrap().forecast(&[], july(2060));
            assert!(forecast.low <= forecast.condition && forecast.condition <= forecast.high, "{forecast:?}");
        }
    }
}

/// The planner's bound needs a map that never falls as `x` rises. A bent one heals no road anywhere.
fn assert_rises(wear: Wear, span: f64) {
    for x in (0..=300).map(|n| f64::from(n) * span / 200.0) {
        assert!(wear.slope(x) >= 0.0 && (wear.bend.is_none() || wear.next(x) > x), "at {x}: {wear:?}");
    }
}

#[test]
fn one_survey_starts_every_index_with_a_believable_life() {
    for index in INDICES {
        let setup = Setup::new(index);
        let model = setup.fit(&history(july(2020), vec![section("a", &[(2020, setup.scale.best)])]));
        let is_poor =
            |&age: &i32| model.scale.band(model.forecast(&model.sections[0], july(2020 + age)).condition) == Band::Poor;
        assert!((20..=25).contains(&(0..99).find(is_poor).unwrap()), "{index}");
        assert!(model.coefficients.iter().all(|c| c.decided_by == Source::Prior && c.samples == 0), "{index}");
        assert_eq!(model.effects, setup.catalogue.iter().map(|t| t.effect).collect::<Vec<_>>());
        assert!(model.sections[0].traffic_assumed && model.warnings.len() == 2);
        assert_sane(&model);
    }
}

fn sixty(value: impl Fn(f64, i32) -> f64) -> Model {
    network(60, value)
}

fn network(sections: i32, value: impl Fn(f64, i32) -> f64) -> Model {
    let one = |i: i32| {
        let surveys: Vec<_> = (0..8).map(|age| (2000 + age, value(f64::from(i), age))).collect();
        SectionHistory { traffic: vec![count(july(2000), 5000.0)], ..section(&format!("{i:02}"), &surveys) }
    };
    fit(&history(july(2008), (0..sections).map(one).collect()))
}

#[test]
fn a_network_that_seems_to_heal_is_held_by_the_constraint() {
    let model = sixty(|i, age| 60.0 + i / 2.0 + 0.1 * f64::from(age) + (i * f64::from(age + 1)).sin());
    assert_eq!(coefficient(&model, "deterioration/network/k_x").decided_by, Source::Constraint);
    assert_sane(&model);
}

#[test]
fn constant_traffic_leaves_its_effect_to_the_prior_and_the_rate_to_the_data() {
    let model = sixty(|i, age| 95.0 - i / 2.0 - 3.0 * f64::from(age) + (i * f64::from(age + 1)).sin());
    let source = |name: &str| coefficient(&model, name).decided_by;
    assert_eq!(source("deterioration/network/lambda_q"), Source::Prior);
    assert_eq!(source("demand/network/own_capacity"), Source::Prior);
    assert_eq!(source("deterioration/network/g_x"), Source::Data);
    assert_near(step(&model, &model.sections[0], 30.0), 33.0, 0.15);
}

#[test]
fn exact_or_merely_rounded_surveys_give_back_their_law_with_tight_intervals() {
    let exact = |i: f64, age: i32| 200.0 - (105.0 + i / 2.0) * 1.02_f64.powi(age);
    for (model, tolerance) in [(sixty(exact), 0.001), (sixty(|i, age| exact(i, age).round()), 0.006)] {
        assert_near(coefficient(&model, "deterioration/network/g_x").value, 1.02, tolerance);
        let forecast = model.forecast(&model.sections[0], july(2010));
        assert_near(forecast.condition, exact(0.0, 10), 100.0 * tolerance);
        assert!(forecast.high - forecast.low < 400.0 * tolerance, "{forecast:?}");
    }
}

#[test]
fn explosive_growth_is_reined_in_with_a_warning() {
    let explosive = |i: f64, age: i32| 100.0 - (4.0 + i / 10.0) * 1.3_f64.powi(age);
    // Sixty sections are enough to choose a curve, which levels off past the surveys.
    assert_sane(&sixty(explosive));
    let model = network(30, explosive);
    assert!(model.warnings.iter().any(|warning| warning.contains("unstable")), "{:?}", model.warnings);
    assert_sane(&model);
}

/// Days since the record before, a share of the scale, and which kind of record it is.
fn records() -> impl Strategy<Value = Vec<(u64, f64, usize)>> {
    let share = prop_oneof![Just(0.0), Just(1.0), Just(0.5), 0.0..1.0];
    prop::collection::vec((prop_oneof![1..3_u64, 300..400_u64, 1..4000_u64], share, 0..8_usize), 0..12)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_history_gives_a_sane_model(
        all in prop::collection::vec(records(), 0..14),
        index in prop::sample::select(&INDICES[..]),
        months in prop::sample::select(&[1_u32, 12, 60][..]),
        order in 0..=3_usize,
    ) {
        let mut setup = Setup { period: Period { months }, ..Setup::new(index) };
        setup.settings.moving_average_order = order;
        let mut sections = Vec::new();
        for (i, records) in all.iter().enumerate() {
            let (mut section, mut date) = (section(&format!("{i:02}"), &[]), july(1990));
            (section.section.family, section.section.retired) = (Some((i % 3).to_string()), i == 5);
            (section.section.from_node, section.section.to_node) = (Some((i % 4).to_string()), Some((i % 5).to_string()));
            for &(days, share, kind) in records {
                date = date + Days::new(days);
                let value = setup.scale.lowest + share * (setup.scale.highest - setup.scale.lowest);
                match kind {
                    0 => section.work.push(work(date, ["reconstruction", "crack seal", "?"][i % 3])),
                    1 => section.work.push(Work { intensity: Some(value), ..work(date, "") }),
                    2 | 3 => section.traffic.push(count(date, 1e6 * share.powi(4))),
                    _ => section.condition.push(Reading { date, value }),
                }
            }
            sections.push(section);
        }
        let history = history(july(2125), sections);
        assert_sane(&setup.fit(&history));
        if all.len() < 4 {
            let rows = backtest(&history, Measure::Index, setup.context());
            prop_assert!(rows.iter().all(|row| (row.rmse + row.rmse_family_fit).is_finite()));
        }
    }
}
