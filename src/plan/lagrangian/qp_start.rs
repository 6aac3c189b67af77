//! The quadratic programme, in which work comes in any amount at the best price that the catalogue offers.
//!
//! Its dynamics and costs differ from those of whole treatments, so it is a surrogate and bounds nothing.

use std::time::Instant;

use ndarray::Array2;

use super::previous_programme::PreviousProgramme;
use crate::domain::Effect;
use crate::plan::evaluate::{AppliedWork, Trajectory};
use crate::plan::instance::{Instance, PlannedSection};
use crate::plan::programme::QpResult;
use crate::plan::section_dp::ValueFunction;
use crate::plan::select::ContinuousPlan;
use crate::plan::tuning::QP_START;
use crate::progress::Progress;
use crate::solve::{self, Elasticity, Facility, Problem};

pub struct QpStart {
    pub plan: ContinuousPlan,
    pub trajectory: Trajectory,
}

pub fn solve(
    instance: &Instance,
    terminal_values: &[ValueFunction],
    previous: Option<&PreviousProgramme>,
    progress: Progress,
) -> Result<QpStart, solve::Error> {
    let (began, problem) = (Instant::now(), problem(instance, terminal_values));
    let warm = previous.map(|previous| previous.intensities(instance));
    let warm_prices = previous.and_then(|previous| previous.shadow_prices(instance));
    let options = solve::Options {
        local: true,
        warm: warm.as_ref(),
        warm_prices: warm_prices.as_deref(),
        tolerance: Some(QP_START.tolerance),
        progress: progress.within_share_of_time(QP_START.time_share),
        ..solve::Options::default()
    };
    let solve::Solution { status, y, residual, iterations, shadow_prices, .. } = solve::solve(&problem, &options)?;
    let trajectory = trajectory(instance, &problem, &y);
    let (objective, seconds) = (trajectory.objective(instance, terminal_values), began.elapsed().as_secs_f64());
    let result = QpResult { status, objective, residual, iterations, shadow_prices, seconds };
    Ok(QpStart { plan: ContinuousPlan { result, intensity: y }, trajectory })
}

pub fn problem(instance: &Instance, terminal_values: &[ValueFunction]) -> Problem {
    let idle = Trajectory::do_nothing(instance);
    let mut facilities: Vec<Facility> =
        (0..instance.sections.len()).map(|n| facility(instance, n, &terminal_values[n], &idle)).collect();
    let damping = damping(instance, &idle);
    let mut elasticities = Vec::new();
    for section in &instance.sections {
        for link in &section.links {
            let lambda_x = link.per_point * damping[link.on];
            let lambda_u = -link.per_taken / section.unit_costs.capacity * damping[link.on];
            facilities[link.on].k_q -= lambda_x * section.x + lambda_u * section.unit_costs.capacity;
            elasticities.push(Elasticity {
                on: instance.sections[link.on].id().into(),
                of: section.id().into(),
                lambda_x,
                lambda_u,
            });
        }
    }
    let budget =
        (0..instance.periods).map(|t| Some(instance.accounts.overall_limit(t)? / instance.price_level[t])).collect();
    Problem {
        periods: instance.periods,
        discount: instance.discount,
        facilities,
        elasticities,
        budget,
        first_period_responds: true,
    }
}

/// The future under intensities `y`, by the same simulation as whole treatments, so that their costs compare.
fn trajectory(instance: &Instance, problem: &Problem, y: &Array2<f64>) -> Trajectory {
    Trajectory::simulate(instance, |t, n| {
        let (f, y) = (&problem.facilities[n], y[[t, n]]);
        let effect = Effect { keep: 1.0, shift: -y };
        (y > 0.0).then(|| AppliedWork {
            effect,
            taken: f.psi * y / f.kappa,
            cost: (f.w + f.a * y) * y,
            min_interval: 1,
        })
    })
}

fn facility(instance: &Instance, n: usize, terminal_value: &ValueFunction, idle: &Trajectory) -> Facility {
    let (section, span) = (&instance.sections[n], instance.scale.span());
    let (model, prices) = (section.model, &section.unit_costs);
    let PerPoint { cost: w, taken: taken_per_point } = best_rates(instance, section);
    // The rule of a half charges half of each user cost on the traffic that stays, and half on the usual traffic.
    let usual = idle.usual.column(n).mean().unwrap_or(0.0);
    let TerminalCost { linear: s, square: l } = terminal_cost(terminal_value, section.worst.min(span));
    Facility {
        id: section.id().into(),
        x1: section.x,
        q1: model.q,
        g_x: model.g_x,
        h: model.g_x,
        lambda_q: model.lambda_q,
        k_x: model.k_x,
        g_q: model.g_q,
        k_q: section.inflow,
        kappa: prices.capacity,
        psi: prices.capacity * taken_per_point,
        w,
        a: w * QP_START.dearer_when_deep / span,
        b: prices.running / 2.0,
        e: prices.running / 2.0 * usual + prices.upkeep,
        c: prices.work_zone / 2.0 * taken_per_point,

        r: prices.work_zone / 2.0 * taken_per_point * usual,
        d: prices.queue,
        x_limit: section.floor.x,
        m: section.floor.square + section.floor.linear / span,
        l,
        s,
    }
}

/// What it takes to win back one point.
struct PerPoint {
    cost: f64,
    /// The share of capacity.
    taken: f64,
}

struct TerminalCost {
    linear: f64,
    square: f64,
}

/// The least money, and the least share of capacity, for which the section's treatments win back a point.
fn best_rates(instance: &Instance, section: &PlannedSection) -> PerPoint {
    let span = instance.scale.span();
    let rates = section.eligibility.suited.iter().filter_map(|k| {
        let option = &instance.options[k];
        let x = option.treatment.eligible[1].min(section.worst);
        let gain = x - option.effect.apply(x);
        let per_point = section.costs[k] / gain / (1.0 + QP_START.dearer_when_deep * gain / span);
        (gain > QP_START.least_gain * span)
            .then(|| PerPoint { cost: per_point, taken: option.treatment.capacity_taken / gain })
    });
    match rates.reduce(|a, b| PerPoint { cost: a.cost.min(b.cost), taken: a.taken.min(b.taken) }) {
        Some(best) => PerPoint { taken: best.taken.clamp(QP_START.least_taken / span, 1.0 / span), ..best },
        // Nothing in the catalogue helps it, so price work out of reach.
        None => PerPoint { cost: QP_START.out_of_reach * section.costs.iter().sum::<f64>() / span, taken: 1.0 / span },
    }
}

/// The `s x + l x^2`, with neither term negative, that meets the terminal values at the middle and the end of the scale.
fn terminal_cost(terminal_value: &ValueFunction, span: f64) -> TerminalCost {
    let slope_to = |x: f64| ((terminal_value.at(0, x, 0) - terminal_value.at(0, 0.0, 0)) / x).max(0.0);
    let (middle, end) = (slope_to(span / 2.0), slope_to(span));
    let s = (2.0 * middle - end).clamp(0.0, middle);
    TerminalCost { linear: s, square: (middle - s) / (span / 2.0) }
}

/// For each section, the share of the links on it that the programme keeps: 1, but on a network left to ruin.
fn damping(instance: &Instance, idle: &Trajectory) -> Vec<f64> {
    let mut loss = vec![0.0; instance.sections.len()];
    for (n, section) in instance.sections.iter().enumerate() {
        let unbounded = |x: f64, &q: &f64| section.model.wear(QP_START.traffic_headroom * q).next(x).max(x);
        let rise = idle.usual.column(n).iter().fold(section.x, unbounded) - section.x;
        for link in &section.links {
            loss[link.on] += (-link.per_point * rise).max(0.0);
        }
    }
    let share = |(n, section): (usize, &PlannedSection)| {
        let room = QP_START.most_traffic_lost
            * idle.usual.column(n).fold(f64::MAX, |least, &q| least.min(q))
            * (1.0 - section.model.g_q).max(0.0);
        if loss[n] > room { room / loss[n] } else { 1.0 }
    };
    instance.sections.iter().enumerate().map(share).collect()
}
