//! Rutting and cracking beside the index, and wear that is not straight.

use super::enumeration::{tiny, true_best};
use super::*;
use crate::domain::federal::System;
use crate::domain::{Band, Bend, BendShare, WearLaw};
use crate::estimate::{MeasureModel, MeasureState};
use crate::plan::policy::FederalTarget;

impl Case {
    /// On the default catalogue. `levels` gives each section's ruts and cracking, which grow by half a unit and a tenth.
    fn with_distress(mut self, mut levels: impl FnMut(usize) -> [Option<f64>; 2]) -> Self {
        let scales = ["rut_mm", "cracking_pct"].map(|name| Scale::distress(name).unwrap());
        self.policy.catalogue = domain::catalogue(&[], &self.model.scale, &scales).unwrap();
        self.model.effects = self.policy.catalogue.iter().map(|t| t.effect).collect();
        let levels: Vec<_> = (0..self.model.sections.len()).map(&mut levels).collect();
        for (m, scale) in scales.into_iter().enumerate() {
            let law = WearLaw { g_x: [1.0, 1.1][m], lambda_q: 2e-5, k_x: 0.5, bend: None };
            let state = |x: f64| MeasureState { x, law, ..MeasureState::default() };
            self.model.measures.push(MeasureModel {
                scale,
                effects: self.policy.catalogue.iter().map(|t| t.on_measure(m).effect).collect(),
                sections: levels.iter().map(|both| both[m].map(state)).collect(),
                spread: Default::default(),
            });
        }
        self
    }

    fn with_random_distress(self, seed: u64) -> Self {
        let mut rng = rng(seed + 1000);
        self.with_distress(|_| [18.0, 35.0].map(|most| Some(rng.random_range(0.0..most)).filter(|&x| x > 0.1 * most)))
    }

    /// Wear is fastest in mid-life, and changes pace sharply.
    fn with_bends(mut self) -> Self {
        self.model.bends = vec![Bend::sampled(100.0, 8, |x| 9.0 * (-((x - 45.0) / 15.0).powi(2)).exp())];
        self.model.sections.iter_mut().for_each(|section| section.bend = Some(BendShare { place: 0, weight: 1.0 }));
        self
    }

    /// Asphalt on the Interstate, with IRI for the index.
    fn on_the_interstate(mut self) -> Self {
        self.model.scale = Scale::built_in("iri_in_mi").unwrap();
        for model in &mut self.model.sections {
            (model.x, model.k_x) = (20.0 + 2.0 * model.x, 2.0 * model.k_x);
            (model.section.surface, model.section.system) = (Some("asphalt".into()), Some("Interstate".into()));
        }
        self
    }
}

#[test]
fn a_rutted_road_that_rides_well_gets_its_ruts_filled_and_the_reason_says_so() {
    let ruts = [Some(16.0), Some(2.0), None];
    let mut case = Case::of((0..3).map(|n| section(n, 4.0, 3000.0)).collect()).with_distress(|n| [ruts[n], None]);
    case.policy.settings.measure_floor.insert("rut_mm".into(), 12.0);
    let programme = case.plan();
    assert_eq!(treatments_now(&programme), [Some("rut fill"), None, None]);
    let reason = &programme.sections[0].reason.text;
    assert!(reason.contains("Rutting (mm) at 16 is past its limit of 12, and rut fill leaves 3.05"), "{reason}");
    // The two surveyed sections end the year at 3.048 and 2, each with 0.56 of wear.
    let (name, ruts) = &programme.summary.outlook[0].measures[0];
    assert!(name == "rut_mm" && (ruts.average - (3.048 + 2.0) / 2.0 - 0.56).abs() < 1e-9);
    assert_eq!(programme.summary.outlook[0].measures.len(), 1);
}

#[test]
fn cracking_rules_out_the_light_work_that_the_index_would_get() {
    let cracking = [5.0, 40.0];
    let case =
        Case::of((0..2).map(|n| section(n, 35.0, 9000.0)).collect()).with_distress(|n| [None, Some(cracking[n])]);
    let programme = case.plan();
    let now = treatments_now(&programme);
    let is_light = matches!(now[0], Some("microsurfacing" | "thin overlay"));
    assert!(is_light && now[1].is_some_and(|name| name.starts_with("mill")), "{now:?}");
    assert!(
        programme.sections[1].reason.text.contains("Cracking (%) at 40 does not suit microsurfacing or thin overlay")
    );

    let books = case.inputs().open_books();
    let instance = Instance::new(case.inputs(), &books);
    let thin = [section_dp::Scheduled::new(0, 2)];
    let schedule = evaluate::schedule(&instance, |_| &thin);
    let fault = audit::check(&instance, &schedule, &Trajectory::of(&instance, &schedule)).unwrap_err();
    assert!(fault.contains("00001 is not eligible on one of its measures"), "{fault}");
}

#[test]
fn with_measures_and_bends_the_bound_is_under_the_true_best_and_the_programme_near_it() {
    for seed in 0..36 {
        let mut case = match seed / 4 % 3 {
            0 => tiny(seed).with_random_distress(seed),
            1 => tiny(seed).with_bends(),
            _ => tiny(seed).on_the_interstate().with_random_distress(seed).with_bends(),
        };
        case.policy.settings.traffic_responds = false;
        if seed % 3 == 0 {
            case.policy.settings.measure_floor.insert("rut_mm".into(), 9.0);
        }
        if seed / 4 % 3 == 2 {
            let target = &mut case.policy.settings.target;
            target.federal.insert(System::Interstate, FederalTarget { good: Some(0.3), poor: Some(0.1) });
            target.by_period = Some(2);
        }
        let programme = case.plan();
        let (found, best) = (programme.summary.objective, true_best(&case, &programme));
        let bound = programme.summary.lower_bound.unwrap().value;
        assert!(bound <= best * (1.0 + 1e-9) && found <= 1.005 * best, "seed {seed}: {bound}, {best}, {found}");
    }
}

/// The shortest path through every legal state of one section, which no search or cell has a part in.
fn least_cost_of_one_section(case: &Case) -> f64 {
    let books = case.inputs().open_books();
    let instance = Instance::new(case.inputs(), &books);
    let long_run = long_run(&instance);
    let held = decomposition::Held::new(&instance, &long_run, &evaluate::schedule(&instance, |_| &[]));
    let pricing = held.pricing();
    let arcs = section_dp::arcs(&pricing.problem(0, &[], &evaluate::Spending::new(&instance)), usize::MAX).unwrap();
    let mut by_period: Vec<_> = arcs.iter().collect();
    by_period.sort_by_key(|arc| std::cmp::Reverse(arc.t));
    let mut ahead = vec![f64::INFINITY; arcs.len()];
    for arc in by_period {
        ahead[arc.from] = ahead[arc.from].min(arc.cost + arc.to.map_or(0.0, |node| ahead[node]));
    }
    ahead[0]
}

#[test]
fn over_a_long_horizon_one_section_s_bound_holds_and_its_schedule_is_near_the_best() {
    let mut excess = 0.0;
    for seed in 0..30 {
        let case = Case::random(1, seed).with_horizon(18).with_bends();
        let mut case = if seed % 3 == 0 { case } else { case.with_random_distress(seed) };
        case.policy.settings.traffic_responds = false;
        let (summary, best) = (case.plan().summary, least_cost_of_one_section(&case));
        assert!(summary.lower_bound.unwrap().value <= best * (1.0 + 1e-9), "seed {seed}");
        excess += (summary.objective / best - 1.0) / 30.0;
    }
    assert!((-1e-9..1e-3).contains(&excess), "{excess}");
}

#[test]
fn federal_targets_that_the_plain_plan_misses_are_met() {
    let mut case =
        Case::random(60, 3).on_the_interstate().with_random_distress(3).with_horizon(10).with_budget(9_000.0);
    case.policy.settings.floor_weight = 0.0;
    let shares = |programme: &Programme, band: Band| {
        let from_fifth = programme.summary.outlook[4..].iter();
        from_fifth.map(|period| period.federal[0].share(band).unwrap()).collect::<Vec<f64>>()
    };
    let plain = case.plan();
    let most_poor = shares(&plain, Band::Poor).into_iter().fold(0.0, f64::max);
    let least_good = shares(&plain, Band::Good).into_iter().fold(1.0, f64::min);
    assert!(most_poor > 0.08 && least_good < 0.8);
    for (good, poor) in [(None, Some(0.05)), (Some(least_good + 0.1), None)] {
        case.policy.settings.target.federal.insert(System::Interstate, FederalTarget { good, poor });
        let aimed = case.plan();
        assert!(shares(&aimed, Band::Poor).iter().all(|&share| share <= poor.unwrap_or(1.0)));
        assert!(shares(&aimed, Band::Good).iter().all(|&share| share >= good.unwrap_or(0.0)));
    }
    case.policy.settings.target.federal.insert(System::Nhs, FederalTarget { good: None, poor: Some(0.1) });
    assert!(warns(&case.plan(), "at most 10.0% of the non-Interstate NHS poor has no effect"));
}
