//! Synthetic problems.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::solve::{Elasticity, Facility, Problem};

pub struct Draw(ChaCha8Rng);

impl Draw {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn within(&mut self, low: f64, high: f64) -> f64 {
        self.0.random_range(low..high)
    }

    /// As `within`, but 0 one time in five.
    pub fn or_zero(&mut self, low: f64, high: f64) -> f64 {
        if self.0.random_bool(0.2) { 0.0 } else { self.within(low, high) }
    }
}

/// Links `on` to `of`, and leaves `on`'s traffic as it was at the start.
pub fn link(problem: &mut Problem, on: usize, of: usize, lambda_x: f64, lambda_u: f64) {
    let Facility { x1, kappa, .. } = problem.facilities[of];
    problem.facilities[on].k_q -= lambda_x * x1 + lambda_u * kappa;
    let [on, of] = [on, of].map(|n| problem.facilities[n].id.clone());
    problem.elasticities.push(Elasticity { on, of, lambda_x, lambda_u });
}

/// A few facilities with every term of the model, any of which may be 0. Doing nothing is feasible.
pub fn motley(seed: u64) -> Problem {
    let mut d = Draw::new(seed);
    let (count, periods) = (1 + seed as usize % 7, [1, 2, 6, 12][seed as usize % 4]);
    let facility = |n: usize| {
        let g_q = d.or_zero(0.0, 0.5);
        Facility {
            id: n.to_string(),
            x1: d.or_zero(0.0, 60.0),
            q1: d.within(40.0, 80.0),
            g_x: d.or_zero(0.7, 1.08),
            h: d.or_zero(0.5, 1.5),
            lambda_q: d.or_zero(0.0, 0.3),
            k_x: d.or_zero(0.0, 10.0),
            g_q,
            k_q: (1.0 - g_q) * d.within(50.0, 70.0),
            kappa: d.within(80.0, 120.0),
            psi: d.or_zero(0.6, 1.5),
            a: d.or_zero(0.1, 2.0),
            b: d.or_zero(0.0, 2.0),
            c: d.or_zero(0.0, 4.0),
            d: d.or_zero(0.0, 2.0),
            l: d.or_zero(0.0, 3.0),
            w: d.or_zero(0.0, 80.0),
            e: d.or_zero(0.0, 30.0),
            x_limit: d.or_zero(10.0, 60.0),
            m: d.or_zero(0.0, 5.0),
            r: d.or_zero(0.0, 20.0),
            s: d.or_zero(0.0, 100.0),
        }
    };
    let facilities = (0..count).map(facility).collect();
    let budget =
        (!seed.is_multiple_of(3)).then(|| (0..periods).map(|_| count as f64 * d.or_zero(100.0, 2000.0)).collect());
    let first_period_responds = seed % 5 < 3;
    let mut problem =
        Problem { periods, discount: 0.95, facilities, budget, first_period_responds, elasticities: vec![] };
    for n in 0..count {
        link(&mut problem, n, n, -d.or_zero(0.0, 0.02), d.or_zero(0.0, 0.3));
        link(&mut problem, n, (n + 1) % count, d.or_zero(0.0, 0.01), -d.or_zero(0.0, 0.15));
    }
    problem
}

/// Facilities in dollars, side by side in a ring, with a tight budget, a soft limit and sizes far apart.
pub fn town(count: usize, seed: u64) -> Problem {
    let mut d = Draw::new(seed);
    let facility = |n: usize| {
        let (size, q1, g_x) = (10f64.powf(d.within(-3.0, 1.0)), d.or_zero(100.0, 20_000.0), d.within(0.9, 1.08));
        let (w, kappa) = (3000.0 * size, 2000.0 + 1.5 * q1);
        Facility {
            id: n.to_string(),
            x1: d.within(0.0, 90.0),
            q1,
            g_x,
            h: g_x,
            lambda_q: d.or_zero(0.0, 5e-5),
            k_x: d.or_zero(0.5, 2.5),
            g_q: 0.5,
            k_q: 0.5 * q1,
            kappa,
            psi: kappa / 200.0,
            a: w / 2000.0,
            b: 0.1 * size,
            c: 0.05 * size,
            d: 20.0 * size / kappa,
            l: w / 200.0,
            w,
            e: 0.02 * w,
            x_limit: 55.0,
            m: 0.05 * w,
            r: 3e-3 * q1 * size,
            s: 0.5 * w,
        }
    };
    let facilities: Vec<_> = (0..count).map(facility).collect();
    let budget = Some(vec![2.0 * facilities.iter().map(|f| f.w).sum::<f64>(); 12]);
    let mut problem =
        Problem { periods: 12, discount: 0.96, facilities, budget, first_period_responds: true, elasticities: vec![] };
    for (n, next) in (0..count).map(|n| (n, (n + 1) % count)) {
        let [(q, kappa), (next_q, next_kappa)] =
            [n, next].map(|n| (problem.facilities[n].q1, problem.facilities[n].kappa));
        link(&mut problem, n, n, -5e-4 * q, 0.1 * q / kappa);
        link(&mut problem, n, next, 2e-4 * q.min(next_q), -0.05 * q.min(next_q) / next_kappa);
    }
    problem
}

/// Copies of a published example that do not touch each other.
pub fn copies(example: &str, count: usize) -> Problem {
    let path = format!("{}/fixtures/problems/{example}.json", env!("CARGO_MANIFEST_DIR"));
    repeated(&serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap(), count)
}

pub fn repeated(one: &Problem, count: usize) -> Problem {
    let mut problem = Problem { facilities: vec![], elasticities: vec![], ..one.clone() };
    problem.budget.iter_mut().flatten().for_each(|budget| *budget *= count as f64);
    for copy in 0..count {
        let id = |id: &str| format!("{id}-{copy}");
        problem.facilities.extend(one.facilities.iter().map(|f| Facility { id: id(&f.id), ..f.clone() }));
        problem.elasticities.extend(one.elasticities.iter().map(|e| Elasticity { on: id(&e.on), of: id(&e.of), ..*e }));
    }
    problem
}

/// The same problem with money counted in a unit `factor` times smaller.
pub fn in_other_money(problem: &Problem, factor: f64) -> Problem {
    let mut problem = problem.clone();
    for Facility { a, b, c, d, l, w, e, m, r, s, .. } in &mut problem.facilities {
        [a, b, c, d, l, w, e, m, r, s].into_iter().for_each(|price| *price *= factor);
    }
    problem.budget.iter_mut().flatten().for_each(|budget| *budget *= factor);
    problem
}
