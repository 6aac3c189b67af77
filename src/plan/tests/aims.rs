//! Floors and targets: met where the money allows, and named where it does not.

use super::*;

#[test]
fn a_stated_floor_holds_for_its_family_when_there_is_money() {
    let mut case = Case::random(100, 1).with_horizon(15);
    let share_under_63 = |case: &Case, family: &str| {
        let plans =
            case.plan().sections.into_iter().zip(&case.model.sections).filter(|(_, m)| m.section.family() == family);
        let later: Vec<f32> = plans.flat_map(|(plan, _)| plan.condition[8..].to_vec()).collect();
        later.iter().filter(|&&pci| pci < 63.0).count() as f64 / later.len() as f64
    };
    // Otherwise a road must fall to 60, and rest ten years, before it may be milled.
    (case.policy.catalogue[3].eligible[0], case.policy.catalogue[3].min_years) = (20.0, 5.0);
    case.policy.costs.upkeep_per_lane_km = 0.0;
    case.policy.costs.failed_road_surcharge = 0.02;
    assert!(share_under_63(&case, "asphalt") > 0.15);
    case.policy.settings.family_floor.insert("Asphalt".into(), 65.0);
    let (asphalt, concrete) = (share_under_63(&case, "asphalt"), share_under_63(&case, "concrete"));
    assert!(asphalt < 0.02 && concrete > 0.1, "{asphalt} {concrete}");
}

#[test]
fn limits_out_of_reach_give_a_plan_that_names_them() {
    let mut case = Case::random(100, 2).with_budget(500.0).with_horizon(10);
    case.policy.settings.floor = Some(90.0);
    case.policy.settings.target =
        policy::Target { average: Some(95.0), share_poor: Some(0.0), by_period: Some(2), ..Default::default() };
    let programme = case.plan();
    assert!(!programme.summary.targets_met && programme.summary.outlook[0].agency_cost > 0.0);
    for words in ["past the condition floor", "average PCI of 95 is missed in 2026 to 2034", "0.0% poor is missed"] {
        assert!(warns(&programme, words), "{words}: {:?}", programme.summary.warnings);
    }
}

#[test]
fn targets_that_the_plain_plan_misses_are_met() {
    for (average, share_poor) in [(Some(80.0), None), (None, Some(0.01))] {
        let mut case = Case::random(200, 3).with_horizon(15).with_budget(9_000.0);
        let meets = |programme: Programme| {
            let held = |c: Condition| average.is_none_or(|a| c.average >= a) && share_poor.is_none_or(|p| c.poor <= p);
            programme.summary.outlook[7..].iter().all(|o| held(o.condition))
        };
        assert!(!meets(case.plan()));
        case.policy.settings.target = policy::Target { average, share_poor, by_period: Some(8), ..Default::default() };
        assert!(meets(case.plan()));
    }
}

#[test]
fn the_least_budget_meets_the_target_and_a_tenth_less_does_not() {
    let mut case = Case::random(100, 4).with_horizon(8);
    case.policy.settings.target.average = Some(68.0);
    let Least { budget, result: programme } = least_budget(case.inputs()).unwrap().unwrap();
    assert!(programme.summary.outlook[4..].iter().all(|o| o.condition.average >= 68.0 && o.agency_cost <= budget));
    case.policy.settings.budget = Some(Budget::Level(0.9 * budget));
    assert!(!case.plan().summary.targets_met);
    case.policy.settings.target.average = Some(99.0);
    assert!(least_budget(case.inputs()).unwrap().is_none());
}
