//! Mobilisation and least lengths, checked from the programme alone and against every schedule.

use super::bound::ruled;
use super::enumeration::{best_with_its_bridges, true_best};
use super::*;

impl Case {
    /// Lays the sections end to end along routes, in the order of their ids. `breaks` says where a new one starts.
    fn along_routes(mut self, mut breaks: impl FnMut() -> bool) -> Self {
        let (mut route, mut km) = (0, 0.0);
        for section in self.model.sections.iter_mut().map(|model| &mut model.section) {
            (route, km) = if breaks() { (route + 1, 0.0) } else { (route, km) };
            (section.route, section.from_km) = (Some(format!("R{route}")), Some(km));
            km += section.length_km.unwrap();
            (section.to_km, section.district) = (Some(km), Some(["north", "south"][route % 2].into()));
        }
        self
    }

    /// Short sections whose condition drifts along the road, with a mobilisation and a least length on most treatments.
    fn routes(count: usize, seed: u64, break_chance: f64) -> Self {
        let (mut case, mut rng) = (Self::random(count, seed), rng(seed + 1000));
        let mut x: f64 = rng.random_range(15.0..65.0);
        for model in &mut case.model.sections {
            x = (x + rng.random_range(-9.0..9.0)).clamp(10.0, 75.0);
            (model.x, model.section.length_km) = (x + rng.random_range(-8.0..8.0), Some(rng.random_range(0.08..0.26)));
            model.section.surface = Some(if rng.random_bool(0.9) { "asphalt" } else { "jointed" }.into());
        }
        for treatment in &mut case.policy.catalogue {
            treatment.mobilisation = rng.random_range(-0.1..0.6f64).max(0.0) * treatment.cost_per_lane_km;
            treatment.min_length_km = rng.random_range(-0.2..0.6f64).max(0.0);
        }
        case.along_routes(|| rng.random_bool(break_chance))
    }

    /// Tenths of a mile in these conditions, and one treatment: an overlay for PCI 20 to 60.
    fn tenths(pci: &[f64], mobilisation: f64, min_length_km: f64) -> Self {
        let mut case = Self::of(pci.iter().enumerate().map(|(n, pci)| section(n, 100.0 - pci, 15_000.0)).collect());
        case.model.sections.iter_mut().for_each(|model| model.section.length_km = Some(0.160_934_4));
        let overlay = domain::Treatment { mobilisation, min_length_km, ..case.policy.catalogue[3].clone() };
        (case.model.effects, case.policy.catalogue) = (vec![overlay.effect], vec![overlay]);
        case.along_routes(|| false)
    }
}

/// Returns how many sections were treated early.
fn assert_projects_keep_rules(case: &Case, programme: &Programme) -> usize {
    let all: Vec<_> = case.model.sections.iter().map(|model| &model.section).zip(&programme.sections).collect();
    let (mut early, inflation) = (0, 1.0 + case.policy.settings.inflation);
    for t in 0..case.policy.settings.horizon {
        let work = |plan: &SectionPlan| plan.projects.iter().find(|p| p.period == t && !p.committed).cloned();
        let name = |plan: &SectionPlan| work(plan).map(|project| project.treatment);
        let mut total = 0.0;
        for road in all.chunk_by(|a, b| a.0.route == b.0.route) {
            for run in road.chunk_by(|a, b| name(a.1) == name(b.1)) {
                let Some(treatment) = case.policy.catalogue.iter().find(|t| Some(&t.name) == name(run[0].1).as_ref())
                else {
                    continue;
                };
                let km: f64 = run.iter().map(|(section, _)| section.length_km.unwrap()).sum();
                let suits =
                    |section: &Section| treatment.suits_surface(domain::surface_of(section, section.family(), &[]));
                let touches =
                    |other: &Section| run[0].0.from_km == other.to_km || run[run.len() - 1].0.to_km == other.from_km;
                let could_grow = road.iter().any(|(other, _)| touches(other) && suits(other));
                assert!(km > treatment.min_length_km - 1e-9 || !could_grow, "{km} km in period {t}");
                let cost: f64 = run.iter().map(|(_, plan)| work(plan).unwrap().cost).sum();
                let price = (2.0 * km * treatment.cost_per_lane_km + treatment.mobilisation) * inflation.powi(t as i32);
                assert!((cost / price - 1.0).abs() < 1e-5, "{cost} against {price}");
                total += cost;
                let x = |plan: &SectionPlan| 100.0 - f64::from(plan.condition[t]);
                let due: Vec<_> = run.iter().filter(|(_, plan)| x(plan) > treatment.eligible[0] - 1e-4).collect();
                for (section, plan) in run {
                    assert!(suits(section));
                    assert!(x(plan) < treatment.eligible[1] + 1e-4);
                    let [from, to] = section.stretch().unwrap();
                    let reaches = |[a, b]: [f64; 2]| a - 0.2 - 1e-9 <= from && to <= b + 0.2 + 1e-9;
                    // Two years' wear at PCI 75.
                    let own = &case.model.sections[case.model.position(&plan.id).unwrap()];
                    let lead = 2.0 * (25.0 * (own.g_x - 1.0) + own.k_x + own.lambda_q * own.q);
                    let is_due_soon = x(plan) + lead > treatment.eligible[0] - 1e-4;
                    assert!(is_due_soon || due.iter().any(|(other, _)| reaches(other.stretch().unwrap())), "{plan:?}");
                }
                assert!(2.0 * due.iter().map(|(section, _)| section.length_km.unwrap()).sum::<f64>() > km - 1e-9);
                early += run.len() - due.len();
            }
        }
        let line =
            programme.summary.ledger.iter().find(|line| line.budget == "total" && line.period == t as i32).unwrap();
        assert!((line.recommended - total).abs() < 1e-6 && (total == 0.0 || line.left.unwrap() >= 0.0), "{line:?}");
        assert!((programme.summary.outlook[t].agency_cost - total - line.committed).abs() < 1e-6);
    }
    early
}

#[test]
fn every_project_is_unbroken_and_long_enough_and_pays_mobilisation_once() {
    let mut early = 0;
    for seed in 0..42 {
        let mut rng = rng(seed);
        let case = Case::routes(rng.random_range(2..120), seed, rng.random_range(0.0..0.3f64).powi(2) * 3.0);
        let mut case = case.with_horizon(rng.random_range(2..10)).with_budget(rng.random_range(2_000.0..30_000.0));
        case = if seed % 7 == 6 { case } else { ruled(case, seed) };
        case.policy.settings.method =
            [Method::Optimise, Method::BenefitCost, Method::WorstFirst][seed as usize % 5 % 3];
        early += assert_projects_keep_rules(&case, &case.plan());
    }
    assert!(early > 0, "nothing was ever bridged");
}

#[test]
fn on_a_small_route_the_programme_is_within_half_a_percent_of_the_true_best_and_the_bound_under_it() {
    let mut missed = Vec::new();
    for seed in 0..140 {
        let (count, horizon) = [(2, 5), (3, 3), (4, 2), (6, 1)][seed as usize % 4];
        let case = Case::routes(count, seed, 0.05).with_horizon(horizon);
        let mut case = ruled(case.with_budget(rng(seed).random_range(10_000.0..120_000.0)), seed);
        case.policy.settings.traffic_responds = false;
        let programme = case.plan();
        let (found, best) = (programme.summary.objective, true_best(&case, &programme));
        missed.extend(Some((seed, found / best)).filter(|(_, ratio)| !(1.0 - 1e-12..1.005).contains(ratio)));
        assert!(
            programme.summary.lower_bound.unwrap().value <= best_with_its_bridges(&case, &programme),
            "seed {seed}"
        );
    }
    assert!(missed.is_empty(), "{missed:?}");
}

#[test]
fn a_short_better_piece_is_bridged_and_its_reason_says_so() {
    let programme = Case::tenths(&[30.0, 30.0, 75.0, 30.0, 30.0], 40_000.0, 0.0).plan();
    assert!(treatments_now(&programme).iter().all(Option::is_some));
    let reason = &programme.sections[2].reason;
    assert!(reason.code == ReasonCode::WithNeighbours && reason.text.contains("bridged"), "{reason:?}");
    // Half a mile of two lanes at 130,000 a lane-mile.
    assert!((programme.summary.outlook[0].agency_cost - 170_000.0).abs() < 0.5);
    let priced_alone = Case::tenths(&[30.0, 30.0, 75.0, 30.0, 30.0], 0.0, 0.0).plan();
    assert_eq!(
        priced_alone.sections.iter().map(SectionPlan::cost_now).collect::<Vec<_>>(),
        [26e3, 26e3, 0.0, 26e3, 26e3]
    );
}

#[test]
fn a_piece_too_short_to_let_waits_unless_it_is_the_whole_road() {
    let programme = Case::tenths(&[95.0, 95.0, 95.0, 30.0, 95.0, 95.0, 95.0], 0.0, 0.8).plan();
    assert!(treatments_now(&programme).iter().all(Option::is_none));
    assert_eq!(programme.sections[3].reason.code, ReasonCode::WaitingForNeighbours);
    assert!(treatments_now(&Case::tenths(&[30.0, 30.0], 0.0, 0.8).plan()).iter().all(Option::is_some));
}

#[test]
fn a_short_piece_between_other_surfaces_may_be_done_whole() {
    let mut case = Case::tenths(&[30.0; 3], 0.0, 0.8);
    [0, 2].into_iter().for_each(|n| case.model.sections[n].section.surface = Some("jointed".into()));
    assert_eq!(treatments_now(&case.plan()), [None, Some("mill and overlay"), None]);
}

#[test]
fn a_neighbour_is_brought_forward_to_reach_the_least_length() {
    let programme = Case::tenths(&[99.0, 99.0, 25.0, 25.0, 63.0, 99.0, 99.0], 5_000.0, 0.4).plan();
    assert_eq!(
        treatments_now(&programme).iter().map(|work| u8::from(work.is_some())).collect::<Vec<_>>(),
        [0, 0, 1, 1, 1, 0, 0]
    );
    assert!(programme.sections[4].reason.text.contains("least length"), "{:?}", programme.sections[4].reason);
}

#[test]
fn neighbours_committed_with_no_cost_share_one_mobilisation() {
    let mut case = Case::tenths(&[95.0; 6], 9_000.0, 0.4);
    [0, 1, 2, 4].into_iter().for_each(|n| case.order(n, 0, commit("mill and overlay")));
    let costs: Vec<f64> = case.plan().sections.iter().map(|plan| plan.cost_now().round()).collect();
    assert_eq!(costs, [29e3, 29e3, 29e3, 0.0, 35e3, 0.0]);
}

/// On 1 June, with the first tenth in the work log.
fn partly_recorded(pci: &[f64], date: &str, under_way: bool) -> Case {
    let mut case = Case::tenths(pci, 9_000.0, 0.0).with_horizon(2);
    case.model.as_of = "2025-06-01".parse().unwrap();
    let (section_id, treatment, date) = ("00000".into(), "mill and overlay".into(), date.parse().unwrap());
    let row = domain::Expense { section_id, date, treatment, cost: None, share: 1.0, renews: !under_way, under_way };
    case.books.expenses.push(row);
    case
}

#[test]
fn the_rest_of_a_job_that_is_going_on_pays_no_second_mobilisation() {
    // A tenth costs 26,000. The last two are a project of their own.
    let pci = [95.0, 30.0, 30.0, 99.0, 99.0, 99.0, 30.0, 30.0];
    for (date, under_way, each) in
        [("2025-05-20", false, 26e3), ("2025-02-01", true, 26e3), ("2025-02-01", false, 30.5e3)]
    {
        for method in [Method::Optimise, Method::BenefitCost, Method::WorstFirst] {
            let mut case = partly_recorded(&pci, date, under_way);
            case.policy.settings.method = method;
            let programme = case.plan();
            let costs: Vec<f64> = programme.sections[1..].iter().map(|plan| plan.cost_now().round()).collect();
            assert_eq!(costs, [each, each, 0.0, 0.0, 0.0, 30.5e3, 30.5e3], "{date} by {method:?}");
            let line = programme.summary.ledger.iter().find(|line| line.period == 0).unwrap();
            assert_eq!([line.spent + line.committed, line.recommended].map(f64::round), [35e3, 2.0 * each + 61e3]);
            assert_eq!((programme.summary.outlook[0].agency_cost - line.committed).round(), 2.0 * each + 61e3);
        }
    }
}

#[test]
fn a_budget_with_one_mobilisation_in_it_finishes_the_job() {
    let mut case = partly_recorded(&[95.0, 30.0, 30.0], "2025-05-20", false).with_horizon(1);
    case.policy.settings.budget = Some(Budget::Level(3.0 * 26e3 + 9e3 + 1.0));
    assert_eq!(treatments_now(&case.plan()), [None, Some("mill and overlay"), Some("mill and overlay")]);
}

#[test]
fn beside_a_job_that_is_going_on_the_programme_is_near_the_true_best_and_the_bound_under_it() {
    for seed in 0..30 {
        let mut rng = rng(seed);
        let pci = [95.0].into_iter().chain((0..4).map(|_| rng.random_range(25.0..70.0)));
        let mut case = partly_recorded(&Vec::from_iter(pci), "2025-05-20", false);
        case.policy.settings.budget = Some(Budget::Level(rng.random_range(55e3..150e3)));
        let programme = case.plan();
        let (found, best) = (programme.summary.objective, true_best(&case, &programme));
        assert!((1.0 - 1e-12..1.005).contains(&(found / best)), "seed {seed}: {found} against {best}");
        let bound = programme.summary.lower_bound.unwrap().value;
        assert!(bound <= best_with_its_bridges(&case, &programme), "seed {seed}");
    }
}
