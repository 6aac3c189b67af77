//! Budgets, eligibility and commitments, checked from the programme alone.

use chrono::Datelike;

use super::*;

const METHODS: [Method; 3] = [Method::Optimise, Method::BenefitCost, Method::WorstFirst];

/// A network under every kind of rule at once.
fn tangled(seed: u64) -> Case {
    let mut rng = rng(seed);
    let (count, horizon) = (rng.random_range(1..140), rng.random_range(1..12));
    let mut case = Case::random(count, seed).with_horizon(horizon);
    let lane_km = case.lane_km();
    let mut budget = |most: f64| {
        let amounts = [(); 3].map(|()| rng.random_range(-0.1..1.0f64).max(0.0) * most * lane_km);
        rng.random_bool(0.7).then(|| Budget::ByPeriod(amounts.into()))
    };
    let settings = &mut case.policy.settings;
    settings.budget = budget(12_000.0);
    settings.category_budget.extend(budget(4_000.0).map(|b| ("Preservation".into(), b)));
    settings.district_budget.extend(budget(4_000.0).map(|b| ("north".into(), b)));
    (settings.inflation, settings.method) = (rng.random_range(0.0..0.06), METHODS[seed as usize % 5 % 3]);
    case.policy.catalogue[1].families = vec!["asphalt".into()];
    for n in 0..count {
        let (period, treatment) =
            (rng.random_range(0..horizon), case.policy.catalogue[rng.random_range(0..5)].name.clone());
        let date = NaiveDate::from_ymd_opt(2024 - period as i32, 1, 1).unwrap();
        match rng.random_range(0..20) {
            0 => case.order(
                n,
                period,
                Order::Committed { treatment, cost: rng.random_bool(0.5).then_some(9_000.0), until: None },
            ),
            1 => case.order(n, period, Order::Forbidden { treatment: Some(treatment), until: None }),
            2 => case.order(
                n,
                0,
                Order::Forbidden { treatment: None, until: NaiveDate::from_ymd_opt(2025 + period as i32, 9, 1) },
            ),
            3..8 => case.model.sections[n].past_work.push(done(&treatment, &date.to_string())),
            _ => {}
        }
    }
    case
}

fn assert_section_keeps_rules(case: &Case, model: &SectionModel, plan: &SectionPlan) {
    let treatment = |name: &str| case.policy.catalogue.iter().find(|t| t.name == name).unwrap();
    let mut last = model.past_work.last().map(|work| (work.date.year() - 2025, treatment(&work.treatment), true));
    for project in &plan.projects {
        let (this, period) = (treatment(&project.treatment), project.period as i32);
        if let Some((when, earlier, _)) = last.filter(|&(_, _, given)| !(given && project.committed)) {
            let is_heavier = this.cost_per_lane_km > earlier.cost_per_lane_km;
            let rest = if is_heavier { earlier.min_years_heavier.unwrap() } else { earlier.min_years };
            assert!(f64::from(period - when) >= rest, "{plan:?}");
        }
        last = Some((period, this, project.committed));
        if !project.committed {
            let x = 100.0 - f64::from(plan.condition[project.period]);
            assert!(this.eligible[0] - 1e-4 <= x && x <= this.eligible[1] + 1e-4, "{plan:?}");
            assert!(this.families.is_empty() || this.families[0] == model.section.family());
            let price = this.cost_per_lane_km * plan.lane_km * (1.0 + case.policy.settings.inflation).powi(period);
            assert!((project.cost / price - 1.0).abs() < 1e-5);
        }
    }
    for commitment in case.commitments.iter().filter(|c| c.section_id == plan.id) {
        let period = |date: NaiveDate| (date.year() - 2025) as usize;
        let first = period(commitment.date);
        match &commitment.order {
            Order::Committed { treatment, cost, .. } => {
                let project = plan.projects.iter().find(|p| p.period == first).unwrap();
                assert!(project.committed && project.treatment == *treatment && cost.is_none_or(|c| c == project.cost));
            }
            Order::Forbidden { treatment, until } => {
                let mut during =
                    plan.projects.iter().filter(|p| (first..=until.map_or(usize::MAX, period)).contains(&p.period));
                assert!(during.all(|p| treatment.as_ref().is_some_and(|name| *name != p.treatment)), "{plan:?}");
            }
        }
    }
}

fn assert_within(
    case: &Case,
    programme: &Programme,
    budget: Option<&Budget>,
    counts: impl Fn(&Section, &Project) -> bool,
) {
    let Some(Budget::ByPeriod(amounts)) = budget else { return };
    for t in 0..case.policy.settings.horizon {
        let all = programme
            .sections
            .iter()
            .zip(&case.model.sections)
            .flat_map(|(s, m)| s.projects.iter().map(move |p| (m, p)));
        let drawn: Vec<&Project> =
            all.filter(|(m, p)| p.period == t && counts(&m.section, p)).map(|(_, p)| p).collect();
        if drawn.iter().map(|p| p.cost).sum::<f64>() > amounts[t.min(2)] {
            assert!(drawn.iter().all(|p| p.committed) && warns(programme, &format!("in {}. They stand", 2025 + t)));
        }
    }
}

#[test]
fn no_programme_breaks_a_budget_an_eligibility_rule_or_a_commitment() {
    let mut projects = 0;
    for seed in 0..40 {
        let case = tangled(seed);
        let (programme, settings) = (case.plan(), &case.policy.settings);
        for (model, plan) in case.model.sections.iter().zip(&programme.sections) {
            assert_section_keeps_rules(&case, model, plan);
            projects += plan.projects.len();
        }
        assert_within(&case, &programme, settings.budget.as_ref(), |_, _| true);
        assert_within(&case, &programme, settings.category_budget.values().next(), |_, p| p.category == "preservation");
        assert_within(&case, &programme, settings.district_budget.values().next(), |s, _| {
            s.district.as_deref() == Some("north")
        });
    }
    assert!(projects > 500, "the cases must have work to check");
}

#[test]
fn the_audit_refuses_each_kind_of_broken_rule() {
    let mut case =
        Case::of(vec![section(0, 35.0, 5000.0), section(1, 35.0, 5000.0)]).with_horizon(4).with_budget(10_000.0);
    case.order(1, 3, commit("crack seal"));
    case.order(0, 2, Order::Forbidden { treatment: None, until: NaiveDate::from_ymd_opt(2027, 8, 1) });
    let books = case.inputs().open_books();
    let instance = Instance::new(case.inputs(), &books);
    let fault = |projects: &[(usize, usize, u8)]| {
        let mut schedule = Schedule::from_elem((4, 2), None);
        projects.iter().for_each(|&(t, n, k)| schedule[[t, n]] = Some(k));
        audit::check(&instance, &schedule, &Trajectory::of(&instance, &schedule)).err().unwrap_or_default()
    };
    assert_eq!(fault(&[(0, 0, 2), (3, 1, 0)]), "");
    assert!(fault(&[]).contains("misses its commitment"));
    assert!(fault(&[(0, 0, 2), (3, 0, 0), (3, 1, 0)]).contains("too soon"));
    assert!(fault(&[(0, 1, 2), (3, 1, 0)]).contains("too soon"));
    assert!(fault(&[(0, 0, 4), (3, 1, 0)]).contains("not eligible"));
    assert!(fault(&[(2, 0, 2), (3, 1, 0)]).contains("forbidden"));
    assert!(fault(&[(3, 0, 3), (3, 1, 0)]).contains("total budget is overspent in period 4"));
}

#[test]
fn the_audit_counts_uses_and_follows_the_family() {
    let mut case = Case::of(vec![section(0, 28.0, 5000.0)]).with_horizon(6).with_counts_and_families();
    case.model.sections[0].section.family = Some("Concrete".into());
    case.policy.catalogue.iter_mut().for_each(|t| (t.eligible, t.min_years) = ([0.0, 100.0], 1.0));
    let books = case.inputs().open_books();
    let instance = Instance::new(case.inputs(), &books);
    let fault = |work: [Option<u8>; 6]| {
        let schedule = Schedule::from_shape_fn((6, 1), |(t, _)| work[t]);
        audit::check(&instance, &schedule, &Trajectory::of(&instance, &schedule)).err().unwrap_or_default()
    };
    // One crack seal is on record, and a mill starts the count again.
    assert_eq!(fault([Some(0), Some(3), Some(0), Some(0), Some(2), None]), "");
    assert!(fault([Some(0), None, Some(0), None, None, None]).contains("too often in period 3"));
    assert!(fault([Some(2), None, None, None, Some(2), None]).contains("not eligible for its treatment in period 5"));
}

#[test]
fn a_budget_short_of_the_needs_is_used() {
    for (seed, per_lane_km) in [(1, 1_000.0), (2, 2_500.0), (3, 5_000.0)] {
        let total = &Case::random(300, seed).with_budget(per_lane_km).plan().summary.budgets[0];
        for t in 0..5 {
            assert!(total.spent[t] >= 0.97 * total.limit[t], "{total:?}");
        }
    }
}

#[test]
fn a_budget_of_zero_gives_the_plan_that_does_nothing() {
    let programme = Case::random(80, 1).with_budget(0.0).plan();
    assert!(programme.sections.iter().all(|s| s.projects.is_empty()));
    assert_eq!(programme.summary.outlook, programme.summary.do_nothing);
    assert!(programme.sections.iter().any(|s| s.reason.code == ReasonCode::NoMoney));
}

#[test]
fn a_budget_that_is_exactly_a_projects_price_pays_for_it() {
    // A mile of two lanes, at 27,000 a lane-mile.
    let mut case = Case::of(vec![section(0, 50.0, 9000.0)]);
    case.model.sections[0].section.length_km = Some(domain::KM_PER_MILE);
    case.policy.settings.budget = Some(Budget::Level(54_000.0));
    assert_eq!(case.plan().sections[0].now().map(|p| (&*p.treatment, p.cost)), Some(("thin overlay", 54_000.0)));
}

#[test]
fn a_project_fits_what_a_commitment_leaves_to_the_cent() {
    for cents in 1..40 {
        let mut case = Case::of(vec![section(0, 50.0, 9000.0), section(1, 10.0, 900.0)]).with_horizon(1);
        case.policy.catalogue[2].cost_per_lane_km = 27_000.1;
        let cost = Some(f64::from(4_600_000 + cents) / 100.0);
        case.order(1, 0, Order::Committed { treatment: "crack seal".into(), cost, until: None });
        case.policy.settings.budget = Some(Budget::Level(f64::from(10_000_020 + cents) / 100.0));
        assert_eq!(treatments_now(&case.plan())[0], Some("thin overlay"), "{cents}");
    }
}

#[test]
fn commitments_that_cannot_be_honoured_as_written_are_named() {
    let mut case =
        Case::of(vec![section(0, 10.0, 900.0), section(1, 50.0, 9000.0), section(2, 10.0, 900.0)]).with_horizon(3);
    case.policy.settings.budget = Some(Budget::Level(100_000.0));
    case.policy.settings.district_budget.insert("nroth".into(), Budget::Level(1.0));
    case.model.sections[2].section.length_km = None;
    case.order(0, 0, Order::Committed { treatment: "Mill_and_Overlay".into(), cost: Some(130_000.0), until: None });
    case.order(1, 1, commit("gold leaf"));
    case.order(2, 1, commit("crack seal"));
    case.order(2, 2, Order::Forbidden { treatment: None, until: None });
    let programme = case.plan();
    assert_eq!(treatments_now(&programme), [Some("mill and overlay"), None]);
    for words in [
        "Commitments of 130,000 exceed the total budget of 100,000 by 30,000 in 2025",
        "no price for its gold leaf",
        "2026-07-01 is on the books",
        "2027-07-01 is ignored",
        "\"nroth\"",
    ] {
        assert!(warns(&programme, words), "{words}: {:?}", programme.summary.warnings);
    }
}

#[test]
fn an_empty_network_has_an_empty_programme() {
    let programme = Case::of(Vec::new()).with_budget(1.0).plan();
    assert!(
        programme.sections.is_empty() && programme.summary.objective == 0.0 && programme.summary.present.average == 0.0
    );
}

#[test]
fn the_plan_is_the_same_in_dollars_and_in_millions() {
    let dollars = Case::random(200, 4).with_budget(3_000.0);
    let mut millions = Case::random(200, 4).with_budget(0.003);
    let Policy { costs, catalogue, .. } = &mut millions.policy;
    let prices = catalogue.iter_mut().map(|t| &mut t.cost_per_lane_km);
    prices
        .chain([&mut costs.vehicle_km, &mut costs.delay_hour, &mut costs.upkeep_per_lane_km])
        .for_each(|price| *price /= 1e6);
    assert_eq!(treatments_now(&dollars.plan()), treatments_now(&millions.plan()));
}
