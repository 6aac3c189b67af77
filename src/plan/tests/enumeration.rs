//! The programme against the true best, on cases small enough to try every schedule.

use super::*;
use crate::plan::decomposition::Traffic;
use crate::plan::evaluate::{Aim, Miss, misses};
use crate::plan::policy::Target;

/// Every schedule of section `n` that goes on from `schedule` in period `t` and might be legal.
fn own_schedules(instance: &Instance, schedule: &mut Schedule, n: usize, t: usize, all: &mut Vec<Vec<Option<u8>>>) {
    if t == instance.periods {
        return all.push(schedule.column(n).to_vec());
    }
    own_schedules(instance, schedule, n, t + 1, all);
    if instance.sections[n].eligibility.committed(t).is_some() {
        return;
    }
    let conditions = Trajectory::of(instance, schedule).x;
    let x = conditions[[t, n]];
    let last = (0..t).rev().find_map(|then| Some((then, &instance.options[usize::from(schedule[[then, n]]?)])));
    for (k, option) in
        instance.options.iter().enumerate().filter(|&(k, _)| instance.sections[n].ever_suited().contains(k))
    {
        // Other sections move this one's traffic too little to bring a treatment a point into its range.
        let [low, high] = option.treatment.eligible;
        let rested = last.is_none_or(|(then, last)| (t - then) as f64 >= last.treatment.rest_before(option.treatment));
        // No neighbour is more worn than if it had no work, as the others have here.
        let worst = if option.treatment.is_let_in_runs() { conditions.row(t).fold(x, |a, &b| a.max(b)) } else { x };
        if rested && x < high + 1.0 && worst >= low - 1.0 {
            schedule[[t, n]] = Some(k as u8);
            own_schedules(instance, schedule, n, t + 1, all);
            schedule[[t, n]] = None;
        }
    }
}

/// The least objective of any schedule that passes the audit, and misses no target by more than `programme` does.
pub fn true_best(case: &Case, programme: &Programme) -> f64 {
    best_among(case, programme, |_, _| true)
}

/// The same of those that treat a section before it is in range only where `programme` gives it that work.
pub fn best_with_its_bridges(case: &Case, programme: &Programme) -> f64 {
    best_among(case, programme, |schedule, trajectory| {
        schedule.indexed_iter().filter_map(|(at, k)| Some((at, &case.policy.catalogue[usize::from((*k)?)]))).all(
            |((t, n), treatment)| {
                let (plan, low) = (&programme.sections[n], treatment.eligible[0]);
                let is_early_there = |p: &Project| p.committed || 100.0 - f64::from(plan.condition[t]) < low;
                trajectory.x[[t, n]] >= low
                    || plan.projects.iter().any(|p| p.period == t && p.treatment == treatment.name && is_early_there(p))
            },
        )
    })
}

fn best_among(case: &Case, programme: &Programme, counts: impl Fn(&Schedule, &Trajectory) -> bool) -> f64 {
    let books = case.inputs().open_books();
    let instance = Instance::new(case.inputs(), &books);
    let (terminal_values, mut schedule) = (long_run(&instance).terminal_values, evaluate::schedule(&instance, |_| []));
    let mut choices = vec![Vec::new(); instance.sections.len()];
    (0..).zip(&mut choices).for_each(|(n, all)| own_schedules(&instance, &mut schedule, n, 0, all));
    let Target { average, share_poor, .. } = case.policy.settings.target;
    let as_near = |miss: &Miss| {
        let reached = programme.summary.outlook[miss.period].condition;
        let missed = match miss.aim {
            Aim::Average => (average.unwrap() - reached.average) / 100.0,
            Aim::SharePoor => reached.poor - share_poor.unwrap(),
            Aim::RatedPoor(system) => {
                let rated = programme.summary.outlook[miss.period].federal[0];
                rated.share(domain::Band::Poor).unwrap() - case.policy.settings.target.federal[&system].poor.unwrap()
            }
            Aim::NotRatedGood(system) => {
                let rated = programme.summary.outlook[miss.period].federal[0];
                case.policy.settings.target.federal[&system].good.unwrap() - rated.share(domain::Band::Good).unwrap()
            }
        };
        miss.by <= missed.max(0.0) + 1e-12
    };
    let cost = |mut code: usize| {
        for (n, all) in choices.iter().enumerate() {
            schedule.column_mut(n).assign(&ndarray::aview1(&all[code % all.len()]));
            code /= all.len();
        }
        let trajectory = Trajectory::of(&instance, &schedule);
        let legal = counts(&schedule, &trajectory)
            && misses(&instance, &trajectory).iter().all(as_near)
            && audit::check(&instance, &schedule, &trajectory).is_ok();
        legal.then(|| trajectory.objective(&instance, &terminal_values))
    };
    (0..choices.iter().map(Vec::len).product()).filter_map(cost).fold(f64::INFINITY, f64::min)
}

pub fn tiny(seed: u64) -> Case {
    let (count, horizon) = [(2, 7), (3, 4), (4, 3), (5, 2)][seed as usize % 4];
    Case::random(count, seed).with_horizon(horizon).with_budget(rng(seed).random_range(4_000.0..60_000.0))
}

#[test]
fn the_programme_is_within_half_a_percent_of_the_true_best() {
    for seed in 0..24 {
        let case = tiny(seed);
        let programme = case.plan();
        let (found, best) = (programme.summary.objective, true_best(&case, &programme));
        assert!((1.0 - 1e-12..1.005).contains(&(found / best)), "seed {seed}: {found} against {best}");
    }
}

#[test]
fn a_periods_costs_are_those_worked_out_by_hand() {
    // PCI 60 and 10,000 vehicles a day on a kilometre of two lanes, with room for 16,000.
    let mut case = Case::of(vec![section(0, 40.0, 10_000.0)]).with_horizon(1);
    case.order(0, 0, commit("reconstruction"));
    let programme = case.plan();
    let (with, without) = (&programme.summary.outlook[0], &programme.summary.do_nothing[0]);
    let running = 0.19 * 0.2 * 0.4 * 10_000.0 * 365.25;
    let minute_a_day = 29.0 / 60.0 * 20.0;
    let delay = minute_a_day * (0.8 * 10_000.0 + 10.0 * 2.0 / 16_000.0 * (10_000.0f64 - 3_200.0).powi(2));
    let close = |a: f64, b: f64| assert!((a / b - 1.0).abs() < 1e-5, "{a} against {b}");
    close(without.user_cost, running);
    close(with.user_cost, delay);
    close(without.upkeep_cost, 4_000.0 * 0.4 * 2.0);
    close(with.agency_cost, 950_000.0 * 2.0 / 1.609_344);
    close(with.condition.average, 100.0 - 1.8 - 0.4);
    close(without.condition.average, 100.0 - 1.02 * 40.0 - 1.8 - 0.4);
}

#[test]
fn the_value_of_a_road_that_gets_no_work_is_a_geometric_series() {
    // At rest at x = 20, it costs the same in each of 60 years.
    let mut case = Case::of(vec![SectionModel { g_x: 0.9, k_x: 2.0, lambda_q: 0.0, ..section(0, 20.0, 1000.0) }]);
    case.policy.catalogue.iter_mut().for_each(|t| t.families = vec!["gravel".into()]);
    let yearly = 0.2 * (0.19 * 0.2 * 1000.0 * 365.25 + 4_000.0 * 2.0);
    let expected = yearly * (1.0 - 1.04f64.powi(-60)) / (1.0 - 1.0 / 1.04);
    let books = case.inputs().open_books();
    let value = long_run(&Instance::new(case.inputs(), &books)).terminal_values[0].at(0, 20.0, 0);
    assert!((value / expected - 1.0).abs() < 1e-4, "{value} against {expected}");
}

#[test]
fn the_price_of_diverted_traffic_matches_finite_differences() {
    let mut case = Case::random(4, 3).with_horizon(6);
    case.model.sections.iter_mut().for_each(|s| (s.g_q, s.k_q) = (0.3, s.k_q - 0.3 * s.q));
    // A closure so slight that its effects are linear, and work that does nothing else.
    case.policy.catalogue[0].capacity_taken = 1e-5;
    case.model.effects[0].shift = 0.0;
    case.policy.catalogue.iter_mut().for_each(|t| t.cost_per_lane_km = 1e-9);
    let books = case.inputs().open_books();
    let instance = Instance::new(case.inputs(), &books);
    let nothing_after: Vec<TerminalValue> =
        instance.sections.iter().map(|s| TerminalValue::new(&instance, s)).collect();
    let cost = |schedule: &Schedule| Trajectory::of(&instance, schedule).objective(&instance, &[]);
    let idle = Schedule::from_elem((6, 4), None);
    let traffic = Traffic::responding(&instance, &nothing_after, &idle);
    for ((t, n), _) in idle.indexed_iter() {
        let mut closed = idle.clone();
        closed[[t, n]] = Some(0);
        let (numeric, adjoint) = (cost(&closed) - cost(&idle), traffic.disruption(t, n, 0));
        assert!((numeric - adjoint).abs() < 1e-3 * adjoint.abs() + 1e-7, "{t} {n}: {numeric} against {adjoint}");
    }
}
