//! Wear that is not straight: learnt from surveys, or given by the agency.

use chrono::{Months, NaiveDate};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::sanity::assert_sane;
use super::synthetic::{TOWN, normal};
use super::{Setup, assert_near, fit, history, july, section};
use crate::domain::{History, Period, Scale, SectionHistory};
use crate::estimate::{Model, Settings, Shape};

/// PCI by age, when `dx/dt = 0.22 x (1 - x / 100)` from 4 points lost.
fn logistic(age: f64) -> f64 {
    100.0 - 100.0 / (1.0 + 24.0 * (-0.22 * age).exp())
}

/// Roads of all ages, surveyed from 2000 to 2009. The last is new in 2009, and is surveyed only then.
fn s_shaped(sections: usize, as_of: NaiveDate) -> History {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let mut road = |i: usize| {
        let age = rng.random_range(0.0..18.0);
        let survey = |year: i32| (2000 + year, (logistic(age + f64::from(year)) + normal(rng, 1.0)).clamp(0.0, 100.0));
        section(&format!("{i:03}"), &Vec::from_iter((0..10).map(survey)))
    };
    let mut sections: Vec<SectionHistory> = (0..sections).map(&mut road).collect();
    sections.push(section("new", &[(2009, logistic(0.0))]));
    history(as_of, sections)
}

fn with_curves(text: &str) -> Setup {
    Setup { settings: toml::from_str(text).unwrap(), ..Setup::new("pci") }
}

fn life(model: &Model, place: usize, year: i32) -> f64 {
    model.forecast(&model.sections[place], july(year)).condition
}

#[test]
fn an_s_shape_is_chosen_and_followed_from_new_to_failed() {
    let model = fit(&s_shaped(200, july(2010)));
    assert_eq!(model.choices[0].form.shape, Shape::Curved, "{:?}", model.choices);
    // No straight law is within 6 points of this curve at all of these ages.
    for age in [5, 10, 15, 20, 25] {
        assert_near(life(&model, 200, 2009 + age), logistic(age.into()), 3.0);
    }
    assert_sane(&model);

    // The curve that is drawn is that law from 0 points lost, so the logistic begins where it has lost 4.
    let drawn = &model.curves[0];
    let age_at = |pci: f64| drawn.fitted.iter().find(|point| point[1] <= pci).unwrap()[0];
    assert_near(age_at(logistic(20.0)) - age_at(logistic(10.0)), 10.0, 1.5);
    assert!(drawn.sections == 201 && drawn.surveys.len() > 200);
    for &[age, pci] in &drawn.surveys {
        assert_near(drawn.fitted[age.round() as usize][1], pci.into(), 8.0);
    }
}

#[test]
fn straight_wear_is_not_taken_for_a_curve() {
    for seed in 0..4 {
        let model = fit(&TOWN.make(seed).history);
        assert_eq!(model.choices[0].form.shape, Shape::Straight, "{:?}", model.choices);
        assert!(model.choices[0].trials.len() == 2 && model.bends.is_empty());
    }
}

#[test]
fn surveys_of_the_year_in_progress_have_no_say_in_the_form() {
    let before = s_shaped(60, july(2010));
    let mut after = before.clone();
    after.as_of = july(2010) + Months::new(5);
    after.sections.iter_mut().for_each(|road| road.condition.extend(section("", &[(2010, 3.0)]).condition));
    assert_eq!(fit(&before).choices, fit(&after).choices);
}

#[test]
fn forecasts_agree_with_stepping_the_planners_map() {
    for months in [3, 12, 24] {
        let model = Setup { period: Period { months }, ..Setup::new("pci") }.fit(&s_shaped(60, july(2011)));
        for section in model.sections.iter().step_by(7) {
            let wear = model.wear(section.law(), section.q);
            let stepped = (0..4).fold(section.x, |x, _| wear.next(x));
            let forecast = model.forecast(section, model.as_of + Months::new(4 * months));
            assert!(wear.bend.is_some());
            // Four periods by the calendar are a day or two more or less than four of mean length.
            assert_near(forecast.condition, model.scale.value(stepped), 0.05);
        }
    }
}

#[test]
fn with_one_survey_a_family_follows_the_agencys_table() {
    let setup = with_curves(
        "[[curve]]\nfamily = 'Local'\nage = [0, 8, 14, 20, 30]\ncondition = [100, 90, 60, 30, 20]\n\
         [[curve]]\nage = [0, 40]\ncondition = [100, 20]\n\
         [[curve]]\nfamily = 'lcoal'\nage = [0, 1]\ncondition = [100, 20]",
    );
    let mut roads = vec![section("a", &[(2020, 100.0)]), section("b", &[(2020, 60.0)]), section("c", &[(2020, 80.0)])];
    roads[..2].iter_mut().for_each(|road| road.section.family = Some("local".into()));
    let model = setup.fit(&history(july(2020), roads));
    assert_eq!(model.choices[0].form.shape, Shape::AgencyCurve);
    let by_table = [(0, 4, 95.0), (0, 11, 75.0), (0, 17, 45.0), (0, 25, 25.0), (1, 4, 40.0), (2, 10, 60.0)];
    for (place, years, expected) in by_table {
        assert_near(life(&model, place, 2020 + years), expected, 1.0);
    }
    assert_eq!(model.warnings.iter().filter(|warning| warning.contains("names the family")).count(), 1);
    assert_sane(&model);
}

#[test]
fn enough_surveys_overrule_a_wrong_table() {
    let model = with_curves("[[curve]]\nage = [0, 60]\ncondition = [100, 40]").fit(&s_shaped(200, july(2010)));
    assert_near(life(&model, 200, 2024), logistic(15.0), 5.0);
}

#[test]
fn a_table_with_a_cliff_still_gives_a_map_that_rises() {
    let table = "[[curve]]\nage = [0, 10, 10.1, 90]\ncondition = [100, 100, 30, 29]";
    assert_sane(&with_curves(table).fit(&s_shaped(20, july(2010))));
}

#[test]
fn a_bad_table_is_refused_by_its_place_and_cause() {
    let good = "[[curve]]\nage = [0, 9]\ncondition = [100, 50]\n";
    for (second, expected) in [
        ("age = [0, 5, 9]\ncondition = [100, 50]", "curve.1.condition` has 2 values for 3 ages"),
        ("age = [5, 5]\ncondition = [100, 50]", "curve.1.age` has 5 after 5"),
        ("age = [0, nan]\ncondition = [100, 50]", "curve.1.age`"),
        ("age = [0, 5]\ncondition = [50, 60]", "improves from 50 to 60"),
        ("age = [0, 5]\ncondition = [50, 50]", "never changes"),
        ("age = [0, 5]\ncondition = [150, 50]", "curve.1.condition`"),
        ("measure = 'rut_mm'\nage = [0, 5]\ncondition = [9, 2]", "improves from 9 to 2"),
        ("measure = 'ruts'\nage = [0, 5]\ncondition = [2, 9]", "one of pci, rut_mm"),
        ("measure = 'pci'\nage = [0, 5]\ncondition = [90, 50]", "same family and measure as estimate.curve.0"),
    ] {
        let settings: Settings = toml::from_str(&format!("{good}[[curve]]\n{second}")).unwrap();
        let refusal = settings.check_curves(&Scale::built_in("pci").unwrap(), &[Scale::distress("rut_mm").unwrap()]);
        let message = refusal.unwrap_err().to_string();
        assert!(message.replace('`', "").contains(&expected.replace('`', "")), "{message}");
    }
}
