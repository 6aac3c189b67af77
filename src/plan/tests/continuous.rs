//! Work in any amount, around the periods that the agency has closed.

use super::*;

/// Two busy roads at PCI 40, the first with a commitment for this year.
fn worn() -> Case {
    let mut case = Case::of(vec![section(0, 60.0, 20_000.0), section(1, 60.0, 20_000.0)]).with_horizon(6);
    case.policy.settings.method = Method::Continuous;
    case.order(0, 0, commit("reconstruction"));
    case
}

#[test]
fn a_first_year_that_is_closed_to_all_leaves_later_years_open() {
    let approve = |case: &mut Case| case.books.approved.push(case.model.as_of);
    let ban =
        |case: &mut Case| case.order(1, 0, Order::Forbidden { treatment: None, until: "2025-12-31".parse().ok() });
    for close in [approve, ban] {
        for budget in [None, Some(Budget::Level(2e6))] {
            let mut case = worn();
            case.policy.settings.budget = budget;
            close(&mut case);
            let programme = case.plan();
            let [rebuilt, waiting] = [0, 1].map(|n| &programme.sections[n].intensity);
            assert!(waiting[0] == 0.0 && waiting[1] > 10.0, "{waiting:?}");
            // A new road has lost under 3 points by its second year, and a period's work is at most two years' wear.
            assert!(rebuilt[1] < 6.0, "{rebuilt:?}");
        }
    }
}
