//! Coefficients, standard errors and intervals on synthetic histories.

use super::synthetic::*;
use super::{Setup, assert_near, coefficient, fit, july};
use crate::estimate::statistics::mean;
use crate::estimate::{Measure, Model, Source, backtest};

fn truth(town: &Town) -> Vec<(String, f64)> {
    let mut truth: Vec<(String, f64)> = vec![
        ("deterioration/network/theta_1".into(), town.theta_1()),
        ("deterioration/network/h".into(), H),
        ("deterioration/network/section_sd".into(), town.section_sd),
        ("treatment/thin overlay/gain".into(), OVERLAY_GAIN),
        ("treatment/mill and overlay/reset_to".into(), MILLED_TO),
        ("demand/network/g_q".into(), G_Q),
        ("demand/network/theta_1".into(), THETA_Q),
    ];
    for (family, g_x, lambda_q, k_x) in FAMILIES {
        let named = [("g_x", g_x), ("lambda_q", lambda_q), ("k_x", k_x), ("survey_sd", town.survey_sd)];
        truth.extend(named.map(|(name, value)| (format!("deterioration/{family}/{name}"), value)));
    }
    for (class, whose) in ["own", "complement", "substitute"].into_iter().enumerate() {
        truth.push((format!("demand/network/{whose}_capacity"), TO_CLOSURE[class]));
        truth.push((format!("demand/network/{whose}_condition"), TO_DAMAGE[class]));
    }
    truth
}

fn fits(sections: usize, seeds: u64) -> Vec<Model> {
    (0..seeds).map(|seed| fit(&Town { sections, ..TOWN }.make(seed).history)).collect()
}

fn rms(values: impl Iterator<Item = f64>) -> f64 {
    mean(values.map(|value| value * value)).unwrap().sqrt()
}

#[test]
fn every_coefficient_of_both_equations_is_recovered() {
    let model = &fits(4000, 1)[0];

    for (path, value) in truth(&TOWN) {
        let found = coefficient(model, &path);
        assert_eq!(found.decided_by, Source::Data, "{path}");
        assert!((found.value - value).abs() < 4.0 * found.standard_error, "{found:?} is not {value}");
        assert!(found.standard_error < 0.1 * value.abs(), "{found:?} is too vague");
    }
}

#[test]
fn errors_shrink_as_data_grows_and_standard_errors_tell_their_size() {
    let (small, large) = (fits(100, 12), fits(800, 12));
    let (mut shrinkage, mut all_scores) = (Vec::new(), Vec::new());
    for (path, value) in truth(&TOWN) {
        let error = |models: &[Model]| rms(models.iter().map(|model| coefficient(model, &path).value - value));
        shrinkage.push(error(&large) / error(&small));
        let found = small.iter().chain(&large).map(|model| coefficient(model, &path));
        let score = rms(found.map(|found| (found.value - value) / found.standard_error));

        all_scores.push(score);
    }
    assert!(all_scores.iter().all(|score| (0.5..2.0).contains(score)), "{all_scores:.2?} {shrinkage:.2?}");
    assert_near(rms(all_scores.into_iter()), 1.0, 0.2);
    // Eight times the data should leave about a third of the error.
    assert!(shrinkage.iter().all(|&ratio| ratio < 0.9), "{shrinkage:.2?}");
    assert!(mean(shrinkage).unwrap() < 0.5);
}

#[test]
fn a_moving_average_of_the_second_order_is_recovered_and_order_zero_has_none() {
    let history =
        Town { survey_sd: 0.0, theta: [0.5, 0.25], missed: 0.0, treated: 0.0, sections: 1200, ..TOWN }.make(1).history;
    let mut setup = Setup::new("pci");
    setup.settings.moving_average_order = 2;
    let model = setup.fit(&history);
    assert_near(coefficient(&model, "deterioration/network/theta_1").value, 0.5, 0.08);
    assert_near(coefficient(&model, "deterioration/network/theta_2").value, 0.25, 0.08);
    setup.settings.moving_average_order = 0;
    assert!(setup.fit(&history).coefficients.iter().all(|c| !c.name.starts_with("theta")));
}

/// The yearly loss of asphalt at PCI 75 under 7,000 vehicles, as fitted, less the truth.
fn rate_error(model: &Model) -> f64 {
    let [g, lambda, k] =
        ["g_x", "lambda_q", "k_x"].map(|n| coefficient(model, &format!("deterioration/asphalt/{n}")).value);
    let (_, g_x, lambda_q, k_x) = FAMILIES[0];
    (g - g_x) * 25.0 + (lambda - lambda_q) * 7000.0 + k - k_x
}

#[test]
fn unrecorded_work_is_found_and_kept_out_of_the_rate() {
    let made = Town { unrecorded: 1.0, missed: 0.0, ..TOWN }.make(2);
    let model = fit(&made.history);
    let inferred =
        model.sections.iter().enumerate().flat_map(|(i, s)| s.inferred_work.iter().map(move |w| (i, w.after)));
    let inferred: Vec<_> = inferred.collect();
    let visible: Vec<_> = made.unrecorded.iter().filter(|(_, year)| *year < 2013).map(|&(i, y)| (i, july(y))).collect();
    assert!(visible.len() > 100 && visible.iter().all(|work| inferred.contains(work)));
    assert!(inferred.len() < visible.len() * 105 / 100, "{} for {}", inferred.len(), visible.len());
    assert_near(rate_error(&model), 0.0, 0.12);
}

#[test]
fn wild_readings_neither_drag_the_fit_nor_pass_for_work() {
    let mut history = Town { missed: 0.0, ..TOWN }.make(3).history;
    let untouched =
        history.sections.iter_mut().filter(|section| section.work.iter().all(|work| work.date > july(2004)));
    untouched.step_by(2).for_each(|section| section.condition[3].value = 1.0);
    let model = fit(&history);
    assert_near(rate_error(&model), 0.0, 0.12);
    assert_near(coefficient(&model, "deterioration/asphalt/survey_sd").value, TOWN.survey_sd, 0.15);
    assert!(model.sections.iter().map(|section| section.inferred_work.len()).sum::<usize>() < 5);
}

#[test]
fn the_rate_follows_a_change_of_regime_and_sooner_under_a_short_half_life() {
    let history = Town { years: 20, regime: (2013, 1.5), ..TOWN }.make(4).history;
    assert_near(rate_error(&fit(&history)), 1.5, 0.4);

    // A change in one family alone is no turn of the whole network, so only the weights can follow it.
    let mut mixed = Town { years: 20, ..TOWN }.make(4).history;
    mixed.sections.iter_mut().zip(history.sections).step_by(2).for_each(|(section, asphalt)| *section = asphalt);
    let [short, endless] = [2.0, 1000.0].map(|years| {
        let mut setup = Setup::new("pci");
        setup.settings.half_life_years = years;
        rate_error(&setup.fit(&mixed))
    });
    assert!(short > endless + 0.1, "{short} {endless}");
}

#[test]
fn forecasts_beat_the_plain_methods_and_their_intervals_hold() {
    let hard = Town { year_sd: 1.5, heavy_tails: true, missed: 0.3, unrecorded: 0.3, ..TOWN };
    for town in [TOWN, hard] {
        // All sections share a year's effect, so one history is too few to measure coverage on.
        let tested = |seed| {
            backtest(&Town { sections: 200, ..town }.make(seed).history, Measure::Index, Setup::new("pci").context())
        };
        let rows: Vec<_> = (0..4).flat_map(tested).collect();
        for ahead in 1..=5 {
            let rows = || rows.iter().filter(|row| row.periods_ahead == ahead);
            let [ours, family, no_change] = [0, 1, 2]
                .map(|method| rms(rows().map(|row| [row.rmse, row.rmse_family_fit, row.rmse_no_change][method])));

            assert!(ours < family && family < no_change, "{ahead} ahead: {ours} {family} {no_change}");
            assert_near(mean(rows().map(|row| row.coverage)).unwrap(), 0.905, 0.055);
        }
    }
}
