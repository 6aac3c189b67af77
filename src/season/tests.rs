use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::anneal::{Pairs, Search, added_delay};
use super::timetable::{Job, Problem, Timetable};

fn job(weeks: usize) -> Job {
    Job { weeks, ..Job::default() }
}

fn drawn(seed: u64, count: usize, weeks: usize, crews: usize) -> (Problem, Pairs) {
    let mut luck = ChaCha8Rng::seed_from_u64(seed);
    let mut jobs: Vec<Job> = (0..count).map(|_| job(luck.random_range(1..=3))).collect();
    jobs[0].fixed = Some(2);
    jobs[1].barred.push(3..5);
    let mut pairs = vec![Vec::new(); count];
    for (i, j) in (0..count).flat_map(|i| (0..i).map(move |j| (i, j))) {
        let weekly = luck.random_range(-5.0..10.0);
        pairs[i].push((j, weekly));
        pairs[j].push((i, weekly));
    }
    (Problem::new(jobs, 1..weeks, Some(crews)), pairs)
}

/// None if the starts break a rule; the season's end is not checked. Worked out week by week.
fn cost(problem: &Problem, pairs: &Pairs, starts: &[usize]) -> Option<f64> {
    let mut total = 0.0;
    for week in 0..100 {
        let is_open = |i: usize| (starts[i]..starts[i] + problem.jobs[i].weeks).contains(&week);
        let open = || (0..starts.len()).filter(|&i| is_open(i));
        let is_barred =
            |i: usize| week < problem.open.start || problem.jobs[i].barred.iter().any(|b| b.contains(&week));
        if open().count() > problem.crews || open().any(is_barred) {
            return None;
        }
        total += open().flat_map(|i| &pairs[i]).filter(|pair| is_open(pair.0)).map(|pair| pair.1 / 2.0).sum::<f64>();
    }
    problem.jobs.iter().zip(starts).all(|(job, start)| job.fixed.is_none_or(|fixed| fixed == *start)).then_some(total)
}

fn annealed<'a>(problem: &'a Problem, pairs: &Pairs) -> Timetable<'a> {
    let (free, start) = (Vec::from_iter(1..pairs.len()), problem.levelled(0));
    let runs = (0..4).map(|seed| Search { pairs, free: &free, inertia: 0.0 }.run(&start, seed));
    runs.min_by(|a, b| added_delay(a, pairs).total_cmp(&added_delay(b, pairs))).unwrap()
}

#[test]
fn the_search_finds_the_best_of_all_calendars_on_small_seasons() {
    for seed in 0..8 {
        let (problem, pairs) = drawn(seed, 5, 8, 3);
        let starts = |code: usize| [2, code % 8, code / 8 % 8, code / 64 % 8, code / 512];
        let in_season = |starts: &[usize; 5]| starts.iter().zip(&problem.jobs).all(|(s, job)| s + job.weeks <= 8);
        let all = (0..4096).map(starts).filter(in_season).filter_map(|starts| cost(&problem, &pairs, &starts));
        let (least, found) = (all.fold(f64::INFINITY, f64::min), annealed(&problem, &pairs));
        assert!((cost(&problem, &pairs, &found.starts).unwrap() - least).abs() < 1e-9, "seed {seed}");
        assert!((added_delay(&found, &pairs) - least).abs() < 1e-9 && found.late().next().is_none());
    }
}

#[test]
fn work_that_does_not_fit_runs_late_within_the_crews_and_the_least_urgent_last() {
    for seed in 0..8 {
        let (mut problem, pairs) = drawn(seed, 20, 8, 2);
        (0..20).for_each(|i| problem.jobs[i].urgency = i as f64);
        let table = problem.levelled(seed);
        assert!(cost(&problem, &pairs, &table.starts).is_some());
        assert!(table.late().any(|i| i == 2) && table.late().all(|i| i < 18));
    }
}

#[test]
fn a_season_with_no_week_to_spare_is_filled() {
    let problem = Problem::new([5, 5, 4, 4, 3, 3, 2, 2, 2].map(job).into(), 0..10, Some(3));
    let table = problem.levelled(0);
    assert_eq!((table.late().count(), table.peak()), (0, 3));
}

#[test]
fn a_job_longer_than_the_season_does_not_make_the_others_late() {
    let problem = Problem::new([30, 4, 4, 4].map(job).into(), 0..12, None);
    assert_eq!(Vec::from_iter(problem.levelled(0).late()), [0]);
}

#[test]
fn a_new_commitment_takes_the_weeks_of_the_least_urgent_advice() {
    let advised = |start: usize, urgency| Job { advised: Some(start), urgency, ..job(4) };
    let jobs = vec![advised(0, 1.0), advised(4, 2.0), Job { committed: true, ..job(4) }];
    assert_eq!(Problem::new(jobs, 0..8, Some(1)).as_advised().starts, [8, 4, 0]);
}
