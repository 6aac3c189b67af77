//! The programme against the true best, on cases small enough to try every schedule.

use super::*;

/// Every schedule for one section that leaves each treatment its rest.
fn spaced(instance: &Instance, from: usize) -> Vec<Vec<(usize, u8)>> {
    let mut all = vec![Vec::new()];
    for t in from..instance.periods {
        for (k, option) in instance.options.iter().enumerate() {
            all.extend(
                spaced(instance, t + option.min_interval).into_iter().map(|later| [vec![(t, k as u8)], later].concat()),
            );
        }
    }
    all
}

fn least(
    instance: &Instance,
    terminal_values: &[ValueFunction],
    choices: &[Vec<(usize, u8)>],
    schedule: &Schedule,
    n: usize,
) -> f64 {
    if n == instance.sections.len() {
        let trajectory = Trajectory::of(instance, schedule);
        return audit::check(instance, schedule, &trajectory)
            .map_or(f64::INFINITY, |()| trajectory.objective(instance, terminal_values));
    }
    let with = |projects: &Vec<(usize, u8)>| {
        let mut schedule = schedule.clone();
        projects.iter().for_each(|&(t, k)| schedule[[t, n]] = Some(k));
        // Later sections move this one's traffic too little to bring a treatment five points into its range.
        let x = Trajectory::of(instance, &schedule).x;
        let near = |&(t, k): &(usize, u8)| {
            let [low, high] = instance.options[usize::from(k)].treatment.eligible;
            (low - 5.0..high + 5.0).contains(&x[[t, n]])
        };
        projects.iter().all(near).then(|| least(instance, terminal_values, choices, &schedule, n + 1))
    };
    choices.iter().filter_map(with).fold(f64::INFINITY, f64::min)
}

#[test]
fn the_programme_is_within_half_a_percent_of_the_true_best() {
    for seed in 0..24 {
        let (count, horizon) = [(2, 7), (3, 4), (4, 3), (5, 2)][seed as usize % 4];
        let budget = rng(seed).random_range(4_000.0..60_000.0);
        let case = Case::random(count, seed).with_horizon(horizon).with_budget(budget);
        let books = case.inputs().open_books();
        let instance = Instance::new(case.inputs(), &books);
        let blank = Schedule::from_elem((horizon, count), None);
        let best = least(&instance, &LongRun::new(&instance).terminal_values, &spaced(&instance, 0), &blank, 0);
        let found = case.plan().summary.objective;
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
    let value = LongRun::new(&Instance::new(case.inputs(), &books)).terminal_values[0].at(0, 20.0, 0);
    assert!((value / expected - 1.0).abs() < 1e-4, "{value} against {expected}");
}

#[test]
fn the_price_of_diverted_traffic_matches_finite_differences() {
    let mut case = Case::random(4, 3).with_horizon(6);
    case.model.sections.iter_mut().for_each(|s| (s.g_q, s.k_q) = (0.3, s.k_q - 0.3 * s.q));
    let books = case.inputs().open_books();
    let instance = Instance::new(case.inputs(), &books);
    let cost = |(at, section): (usize, usize), taken: f64| {
        let work = AppliedWork { effect: domain::Effect { keep: 1.0, shift: 0.0 }, taken, cost: 0.0, min_interval: 1 };
        Trajectory::simulate(&instance, |t, n| ((t, n) == (at, section)).then_some(work)).objective(&instance, &[])
    };
    let idle = Trajectory::do_nothing(&instance);
    let sensitivities = TrafficSensitivities::along(&instance, &idle, |_| 0.0);
    for ((t, n), seen) in sensitivities.0.indexed_iter() {
        let (section, step) = (&instance.sections[n], 1e-5);
        let own = |taken: f64| {
            section
                .unit_costs
                .period(
                    idle.x[[t, n]],
                    seen.q + section.links.iter().find(|p| p.on == n).unwrap().per_taken * taken,
                    seen.usual,
                    taken,
                )
                .user
        };
        let numeric =
            (cost((t, n), step) - cost((t, n), 0.0)) / instance.discount.powi(t as i32) - (own(step) - own(0.0));
        let adjoint = (seen.per_taken_now + seen.per_taken_later) * step;
        assert!((numeric - adjoint).abs() < 1e-3 * adjoint.abs() + 1e-7, "{t} {n}: {numeric} against {adjoint}");
    }
}
