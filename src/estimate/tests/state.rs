//! The present state, and forecasts from it.

use chrono::Days;

use super::{Setup, assert_near, coefficient, fit, history, july, section, work};
use crate::domain::{Commitment, Effect, History, Order, Period, SectionHistory, Work, catalogue};
use crate::estimate::{Context, Model, Source, estimate};

/// Forty roads that lose exactly 2 points a year, surveyed at uneven gaps, and then the road under test.
fn beside_steady_sections(last: SectionHistory) -> History {
    let steady = |i: i32| {
        let years = [2000, 2001 + i % 3, 2005, 2006 + i % 4, 2010];
        section(&format!("{i:02}"), &years.map(|year| (year, f64::from(98 - i - 2 * (year - 2000)))))
    };
    history(july(2012), (0..40).map(steady).chain([last]).collect())
}

fn condition(model: &Model, year: i32) -> f64 {
    model.forecast(model.sections.last().unwrap(), july(year)).condition
}

#[test]
fn a_state_is_carried_by_elapsed_time_whatever_the_period() {
    for months in [3, 12, 24] {
        let setup = Setup { period: Period { months }, ..Setup::new("pci") };
        let model = setup.fit(&beside_steady_sections(section("x", &[(2009, 80.0)])));
        let section = &model.sections[40];
        assert_near(section.x, 26.0, 0.1);
        assert_near(condition(&model, 2020), 58.0, 0.3);
        let step = (section.g_x - 1.0) * section.x + section.lambda_q * section.q + section.k_x;
        assert_near(step, f64::from(months) / 6.0, 0.05);
    }
}

#[test]
fn work_since_the_last_survey_acts_at_its_date_and_a_commitment_does_not() {
    let by_intensity = Work { intensity: Some(12.0), ..work(july(2010), "patching") };
    for (done, after) in [(work(july(2010), "Mill & and overlay"), 95.0), (by_intensity, 60.0)] {
        let mut history = beside_steady_sections(SectionHistory { work: vec![done], ..section("x", &[(2008, 52.0)]) });
        let order = Order::Committed { treatment: "reconstruction".into(), cost: None, until: None };
        history.commitments.push(Commitment::new("x", july(2011), order));
        let model = fit(&history);
        assert_near(condition(&model, 2009), 50.0, 0.1);
        assert_near(condition(&model, 2012), after - 4.0, 0.1);
        assert_near(100.0 - model.sections[40].x, after - 4.0, 0.1);
    }
}

#[test]
fn a_past_date_is_read_from_its_own_side_of_inferred_work() {
    let model = fit(&beside_steady_sections(section("x", &[(2000, 60.0), (2003, 54.0), (2004, 96.0), (2010, 84.0)])));
    assert_near(condition(&model, 2001), 58.0, 0.2);
    assert_near(condition(&model, 2006), 92.0, 0.2);
    let [inferred] = model.sections[40].inferred_work[..] else { panic!("one piece of work") };
    assert_eq!((inferred.after, inferred.before), (july(2003), july(2004)));
    assert_near(inferred.gain, 44.0, 0.2);
}

#[test]
fn a_record_dated_just_after_the_survey_that_shows_it_is_not_counted_twice() {
    let late = vec![work(july(2010) + Days::new(60), "thin overlay")];
    let model =
        fit(&beside_steady_sections(SectionHistory { work: late, ..section("x", &[(2009, 52.0), (2010, 72.0)]) }));
    assert_near(condition(&model, 2012), 68.0, 0.3);
    assert!(model.sections[40].inferred_work.is_empty());
}

#[test]
fn a_section_never_surveyed_takes_its_familys_condition_with_a_wide_interval() {
    let model = fit(&beside_steady_sections(section("x", &[])));
    let forecast = model.forecast(&model.sections[40], july(2012));
    assert_eq!(model.sections[40].last_survey, None);
    assert_near(forecast.condition, 98.0 - 19.5 - 24.0, 0.1);
    assert!(forecast.high - forecast.low > 30.0);

    let rebuilt = SectionHistory { work: vec![work(july(2011), "reconstruction")], ..section("x", &[]) };
    assert_near(condition(&fit(&beside_steady_sections(rebuilt)), 2012), 98.0, 0.2);
}

#[test]
fn an_unknown_code_gets_its_effect_from_its_records() {
    let mut history =
        beside_steady_sections(SectionHistory { work: vec![work(july(2011), "19")], ..section("x", &[(2010, 30.0)]) });
    for section in history.sections.iter_mut().take(40).step_by(2) {
        section.work.push(work(july(2009) + Days::new(1), "19"));
        section.condition[4].value = 88.0;
    }
    let model = fit(&history);
    assert_near(condition(&model, 2012), 88.0, 1.0);
    assert_eq!(coefficient(&model, "treatment/19/keep").samples, 20);
    assert_eq!(coefficient(&model, "treatment/thin overlay/gain").decided_by, Source::Prior);
    assert!(model.warnings.iter().any(|warning| warning.contains("not in the catalogue (19)")));
}

/// Whether work of an unknown name, since the last survey of a kilometre of asphalt, calls for a new survey.
fn is_doubted(context: Context, cost: f64, mut earlier: Vec<Work>) -> bool {
    earlier.push(Work { cost: Some(cost), ..work(july(2011), "job 7") });
    let mut road = SectionHistory { work: earlier, ..section("x", &[(2010, 50.0)]) };
    road.section.length_km = Some(1.0);
    estimate(&history(july(2012), vec![road]), context).sections[0].unsurveyed_work.is_some()
}

#[test]
fn unknown_work_is_weighed_against_a_renewal_of_the_section_as_it_then_was() {
    let mut setup = Setup::new("pci");
    let treatments = r#"[
        {"name": "overlay", "cost_per_lane_km": 10000, "reset_to": 100, "surfaces": ["asphalt"]},
        {"name": "whitetopping", "cost_per_lane_km": 90000, "reset_to": 100, "surfaces": ["asphalt"], "becomes": "concrete"},
        {"name": "new slabs", "cost_per_lane_km": 100000, "reset_to": 100, "surfaces": ["jointed"]}]"#;
    setup.catalogue = catalogue(&serde_json::from_str::<Vec<_>>(treatments).unwrap(), &setup.scale, &[]).unwrap();
    // 15,000 is over a quarter of an overlay on two lanes, and under a quarter of one on eight or of new slabs.
    assert!(is_doubted(setup.context(), 15_000.0, vec![]));
    assert!(!is_doubted(Context { default_lanes: 8.0, ..setup.context() }, 15_000.0, vec![]));
    assert!(!is_doubted(setup.context(), 15_000.0, vec![work(july(2005), "whitetopping")]));
}

#[test]
fn the_interval_of_a_long_failed_road_closes_on_the_worst_value() {
    let model = fit(&beside_steady_sections(section("x", &[(2010, 10.0)])));
    let forecast = model.forecast(&model.sections[40], july(2040));
    assert_eq!([forecast.low, forecast.condition, forecast.high], [0.0; 3]);
}

#[test]
fn the_better_bound_does_not_turn_back_far_ahead() {
    let model = Setup::new("iri_in_mi").fit(&history(july(2010), vec![section("x", &[(2010, 162.0)])]));
    let lows: Vec<f64> = (2013..2060).map(|year| model.forecast(&model.sections[0], july(year)).low).collect();
    assert!(lows.is_sorted(), "{lows:?}");
}

#[test]
fn planned_work_moves_a_forecast_only_after_its_date() {
    let model = fit(&beside_steady_sections(section("x", &[(2010, 50.0)])));
    let plan = [(july(2015), Effect { keep: 0.0, shift: 5.0 }), (july(2020), Effect { keep: 1.0, shift: -6.0 })];
    let planned =
        |year| model.course(crate::estimate::Measure::Index, 40).unwrap().forecast(&plan, july(year)).condition;
    assert_near(planned(2015), 40.0, 0.2);
    assert_near(planned(2016), 93.0, 0.2);
    assert_near(planned(2021), 89.0, 0.3);
}

#[test]
fn a_road_rebuilt_as_concrete_wears_as_concrete_whether_or_not_the_inventory_says_so() {
    let mut setup = Setup::new("pci");
    let treatments = r#"[{"name": "rebuild", "cost_per_lane_km": 9e5, "reset_to": 100, "families": ["asphalt"], "becomes": "concrete"}]"#;
    setup.catalogue = catalogue(&serde_json::from_str::<Vec<_>>(treatments).unwrap(), &setup.scale, &[]).unwrap();
    let road = |id: &str, family: &str, first: f64, loss: f64| {
        let mut road =
            section(id, &Vec::from_iter((2000..=2010).map(|year| (year, first - loss * f64::from(year - 2000)))));
        road.section.family = Some(family.into());
        road
    };
    for family in ["asphalt", "concrete"] {
        let others = (0..40).map(|i| {
            let (family, loss) = if i % 2 == 0 { ("asphalt", 4.0) } else { ("concrete", 1.0) };
            road(&format!("{i:02}"), family, f64::from(100 - i / 2), loss * (0.8 + 0.1 * f64::from(i % 5)))
        });
        let rebuilt = SectionHistory { work: vec![work(july(2011), "rebuild")], ..road("x", family, 90.0, 4.0) };
        // Ten years at a point a year.
        assert_near(condition(&setup.fit(&history(july(2012), others.chain([rebuilt]).collect())), 2021), 90.0, 3.0);
    }
}
