//! When work is done, and the reasons given.

use std::sync::atomic::AtomicBool;

use super::*;
use crate::progress::Progress;

/// Two busy roads near capacity, and one treatment that closes half of either.
fn pair(x: [f64; 2], kind: RelationKind) -> Case {
    let mut case =
        Case::of((0..2).map(|n| SectionModel { capacity: 24_000.0, ..section(n, x[n], 20_000.0) }).collect());
    case.policy.catalogue = vec![domain::Treatment { capacity_taken: 0.5, ..case.policy.catalogue[3].clone() }];
    case.model.effects = vec![case.policy.catalogue[0].effect];
    (0..2).for_each(|n| case.link(n, n, None, 0.4));
    case.relate(0, 1, kind, 0.4);
    case
}

fn first_periods(case: &Case) -> Vec<usize> {
    case.plan().sections.iter().map(|s| s.projects[0].period).collect()
}

#[test]
fn parallel_routes_are_worked_apart() {
    let mut case = pair([50.0, 50.0], RelationKind::Substitute);
    let programme = case.plan();
    let waiting = programme.sections.iter().find(|s| s.now().is_none()).unwrap();
    assert_eq!(waiting.reason.code, ReasonCode::WaitingForParallelRoute);
    assert_eq!((waiting.timed_with[0].kind, waiting.timed_with[0].other_period), (RelationKind::Substitute, 0));
    case.policy.settings.traffic_responds = false;
    assert_eq!(first_periods(&case), [0, 0]);
}

#[test]
fn sections_of_one_route_are_worked_together() {
    let mut case = pair([46.0, 43.0], RelationKind::Complement);
    let together = first_periods(&case);
    assert_eq!(together[0], together[1]);
    case.policy.settings.traffic_responds = false;
    let apart = first_periods(&case);
    assert!(apart[0] < apart[1], "the worse one goes first: {apart:?}");
}

#[test]
fn a_road_is_not_left_to_decay_so_that_its_traffic_leaves() {
    let mut case = Case::of(vec![section(0, 60.0, 8000.0)]);
    case.model.links.push(Link { on: 0, of: 0, kind: None, lambda_x: -200.0, lambda_u: 0.0 });
    case.model.sections[0].k_q += 200.0 * 60.0;
    case.model.sections[0].capacity = 32_000.0;
    case.policy.settings.floor_weight = 0.0;
    let section = &case.plan().sections[0];
    assert!(section.now().is_some() && section.condition[1..].iter().all(|&pci| pci > 55.0), "{section:?}");
}

#[test]
fn each_section_is_told_why() {
    let conditions = [(35.0, 20_000.0), (35.0, 4_000.0), (3.0, 900.0), (50.0, 900.0), (50.0, 900.0), (5.0, 900.0)];
    let mut case = Case::of(conditions.iter().enumerate().map(|(n, &(x, q))| section(n, x, q)).collect());
    case.model.sections[3].past_work.push(done("Mill and Overlay", "2022-06-01"));
    case.order(4, 0, Order::Forbidden { treatment: None, until: None });
    case.order(5, 0, commit("crack seal"));
    case.model.sections.push(SectionModel { last_survey: None, ..section(6, 35.0, 30_000.0) });
    case.policy.settings.budget = Some(Budget::Level(40_000.0));
    let programme = case.plan();
    let codes: Vec<ReasonCode> = programme.sections.iter().map(|s| s.reason.code).collect();
    use ReasonCode::*;
    assert_eq!(codes, [BestNow, NoMoney, NotEligible, TooSoon, Forbidden, Committed, NotSurveyed]);
    // Ten years from June 2022 end during 2032, so 2033 is the first whole period open.
    assert!(programme.sections[3].reason.text.contains("until 2033"));
    assert!(programme.sections[0].delay_cost.unwrap() > 0.0 && programme.sections[1].delay_cost.is_none());
}

#[test]
fn the_optimiser_costs_less_than_either_baseline_and_no_less_than_its_bound() {
    let mut case = Case::random(200, 5).with_budget(3_000.0);
    let best = case.plan().summary;
    assert!(best.lower_bound.unwrap().value < best.objective);
    let of_doing_nothing = {
        let books = case.inputs().open_books();
        let instance = Instance::new(case.inputs(), &books);
        Trajectory::do_nothing(&instance).objective(&instance, &long_run(&instance).terminal_values)
    };
    for method in [Method::BenefitCost, Method::WorstFirst] {
        case.policy.settings.method = method;
        let baselines = case.plan().summary;
        assert!(best.objective < baselines.objective && baselines.objective < of_doing_nothing);
        let [treated, idle] =
            [&baselines.outlook, &baselines.do_nothing].map(|all| all.iter().map(|o| o.user_cost).sum::<f64>());
        assert!(treated < idle);
        assert_eq!(baselines.lower_bound, None);
    }
}

#[test]
fn worst_first_goes_down_the_list() {
    let mut case =
        Case::of([35.0, 70.0, 20.0, 60.0, 45.0].iter().enumerate().map(|(n, &x)| section(n, x, 1000.0)).collect());
    // Two mills at 161,556 and one thin overlay at 33,554.
    (case.policy.settings.method, case.policy.settings.budget) = (Method::WorstFirst, Some(Budget::Level(360_000.0)));
    let mill = Some("mill and overlay");
    assert_eq!(treatments_now(&case.plan()), [None, mill, None, mill, Some("thin overlay")]);
}

#[test]
fn a_near_tie_keeps_the_last_recommendation() {
    let twins = |traffic: [f64; 2]| {
        let mut case = Case::of((0..2).map(|n| section(n, 35.0, traffic[n])).collect());
        case.policy.catalogue.drain(..2);
        case.model.effects.drain(..2);
        case.policy.settings.budget = Some(Budget::Level(34_000.0));
        case
    };
    let last = twins([5_010.0, 5_000.0]).plan();
    let again = |traffic| plan(Inputs { previous: Some(&last), ..twins(traffic).inputs() }).unwrap();
    assert_ne!(treatments_now(&twins([5_000.0, 5_010.0]).plan()), treatments_now(&last));
    assert_eq!(treatments_now(&again([5_000.0, 5_010.0])), treatments_now(&last));
    assert_ne!(treatments_now(&again([5_000.0, 15_000.0])), treatments_now(&last));
}

#[test]
fn the_horizon_moves_little_of_the_first_period() {
    let at = |horizon| Case::random(1500, 6).with_budget(4_000.0).with_horizon(horizon).plan();
    let share = moved(&at(20), &at(30));
    assert!(share < 0.08, "{share}");
}

#[test]
fn a_cancelled_plan_stops_and_one_out_of_time_keeps_the_rules() {
    let mut case = Case::random(400, 7).with_budget(3_000.0);
    let cancelled =
        plan(Inputs { progress: Progress::default().cancelled_by(&AtomicBool::new(true)), ..case.inputs() });
    assert!(matches!(cancelled, Err(Error::Cancelled(_))));
    case.policy.settings.time_limit_seconds = 0.0;
    let hurried = plan(case.inputs()).unwrap();
    let total = &hurried.summary.budgets[0];
    assert!(warns(&hurried, "time limit") && 0.0 < total.spent[0] && total.spent[0] <= total.limit[0]);
    assert!(hurried.summary.lower_bound.is_some_and(|bound| bound.value < hurried.summary.objective));
}
