//! The network as a problem file: work in any amount, at the best price for a point that the catalogue offers.

use super::obstacle::{first_open_period, obstacle};
use crate::plan::evaluate::Trajectory;
use crate::plan::instance::{Closure, Instance, PlannedSection};
use crate::plan::section_dp::TerminalValue;
use crate::plan::tuning::CONTINUOUS;
use crate::solve::{Elasticity, Facility, Problem};

pub fn problem(instance: &Instance, terminal_values: &[TerminalValue]) -> Problem {
    let idle = Trajectory::do_nothing(instance);
    let opens = first_open_period(instance);
    let mut facilities: Vec<Facility> =
        (0..instance.sections.len()).map(|n| facility(instance, n, opens, &terminal_values[n], &idle)).collect();
    let damping = damping(instance, &idle);
    let mut elasticities = Vec::new();
    for section in &instance.sections {
        let lasting =
            section.unit_costs.diverting(Closure { taken: 1.0, days: days_of_work(instance, section, opens) });
        for link in &section.links {
            let lambda_x = link.per_point * damping[link.on];
            let lambda_u = -link.per_taken * lasting / section.unit_costs.capacity * damping[link.on];
            facilities[link.on].k_q -= lambda_x * section.x + lambda_u * section.unit_costs.capacity;
            elasticities.push(Elasticity {
                on: instance.sections[link.on].id().into(),
                of: section.id().into(),
                lambda_x,
                lambda_u,
            });
        }
    }
    let budget = budget(instance, opens, &facilities);
    Problem {
        periods: instance.periods,
        discount: instance.discount,
        facilities,
        elasticities,
        budget,
        first_period_responds: true,
    }
}

/// With nothing before the period that `opens`, which is how the problem closes a period to every section.
fn budget(instance: &Instance, opens: usize, facilities: &[Facility]) -> Option<Vec<f64>> {
    let most_spent = |f: &Facility| (f.w + f.a * f.kappa / f.psi) * f.kappa / f.psi;
    let no_limit = (opens > 0).then(|| facilities.iter().map(most_spent).sum());
    let limit = |t: usize| instance.accounts.overall_limit(t).map(|limit| limit / instance.price_level[t]).or(no_limit);
    (0..instance.periods).map(|t| if t < opens { Some(0.0) } else { limit(t) }).collect()
}

fn facility(
    instance: &Instance,
    n: usize,
    opens: usize,
    terminal_value: &TerminalValue,
    idle: &Trajectory,
) -> Facility {
    let (section, span) = (&instance.sections[n], instance.scale.span());
    let (model, prices) = (section.model, &section.unit_costs);
    let PerPoint { cost: w, taken: taken_per_point, days } = best_rates(instance, section, opens);
    // The rule of a half charges half of each user cost on the traffic that stays, and half on the usual traffic.
    let usual = idle.usual.column(n).mean().unwrap_or(0.0);
    let TerminalCost { linear: s, square: l } = terminal_cost(terminal_value, section.worst.min(span));
    // The programme's wear is straight, so a curve gives way to its chord from new to poor.
    let (wear, poor) = (section.wear(model.law(), model.q), instance.poor());
    let [at_new, at_poor] = [0.0, poor].map(|x| wear.next(x) - wear.step.next(x));
    let g_x = model.g_x + (at_poor - at_new) / poor;
    // The problem knows no commitments, so one in a closed first period is taken as done.
    let committed = section.eligibility.committed(0).and_then(|c| c.option).filter(|_| opens > 0);
    Facility {
        id: section.id().into(),
        x1: committed.map_or(section.x, |k| instance.treated(0, n, k, instance.first_state(n)).x),
        q1: model.q,
        g_x,
        h: g_x,
        lambda_q: model.lambda_q,
        k_x: model.k_x + at_new,
        g_q: model.g_q,
        k_q: section.inflow,
        kappa: prices.capacity,
        psi: prices.capacity * taken_per_point,
        w,
        a: w * CONTINUOUS.dearer_when_deep / span,
        b: prices.running / 2.0,
        e: prices.running / 2.0 * usual + prices.upkeep,
        c: prices.work_zone * days / 2.0 * taken_per_point,
        r: prices.work_zone * days / 2.0 * taken_per_point * usual,
        d: prices.queue * days,
        x_limit: section.own_family().floor.x,
        m: section.own_family().floor.square + section.own_family().floor.linear / span,
        l,
        s,
    }
}

/// What it takes to win back one point.
struct PerPoint {
    cost: f64,
    /// The share of capacity.
    taken: f64,
    /// How long the cheapest work lasts.
    days: f64,
}

struct TerminalCost {
    linear: f64,
    square: f64,
}

/// How long work in any amount lasts.
pub fn days_of_work(instance: &Instance, section: &PlannedSection, opens: usize) -> f64 {
    best_rates(instance, section, opens).days
}

/// The least money, and the least share of capacity, for which the section's treatments win back a point.
fn best_rates(instance: &Instance, section: &PlannedSection, opens: usize) -> PerPoint {
    let span = instance.scale.span();
    let rates =
        section.own_family().suited.iter().filter(|_| obstacle(instance, section, opens).is_none()).filter_map(|k| {
            let option = &instance.options[k];
            let x = option.treatment.eligible[1].min(section.worst);
            let gain = x - option.effect.apply(x);
            let per_point = section.costs[k] / gain / (1.0 + CONTINUOUS.dearer_when_deep * gain / span);
            let Closure { taken, days } = section.unit_costs.closure(option.treatment);
            (gain > CONTINUOUS.least_gain * span).then(|| PerPoint { cost: per_point, taken: taken / gain, days })
        });
    match rates.reduce(|a, b| PerPoint { taken: a.taken.min(b.taken), ..if a.cost <= b.cost { a } else { b } }) {
        Some(best) => PerPoint { taken: best.taken.clamp(CONTINUOUS.least_taken / span, 1.0 / span), ..best },
        // Nothing in the catalogue helps it, or it may have no work when the problem opens, so price work out of reach.
        None => PerPoint {
            cost: CONTINUOUS.out_of_reach * section.costs.iter().sum::<f64>() / span,
            taken: 1.0 / span,
            days: section.unit_costs.usual_days,
        },
    }
}

/// The `s x + l x^2`, with neither term negative, that meets the terminal values at the middle and the end of the scale.
fn terminal_cost(terminal_value: &TerminalValue, span: f64) -> TerminalCost {
    let slope_to = |x: f64| ((terminal_value.at(0, x, 0) - terminal_value.at(0, 0.0, 0)) / x).max(0.0);
    let (middle, end) = (slope_to(span / 2.0), slope_to(span));
    let s = (2.0 * middle - end).clamp(0.0, middle);
    TerminalCost { linear: s, square: (middle - s) / (span / 2.0) }
}

/// For each section, the share of the links on it that the programme keeps: 1, but on a network left to ruin.
fn damping(instance: &Instance, idle: &Trajectory) -> Vec<f64> {
    let mut loss = vec![0.0; instance.sections.len()];
    for (n, section) in instance.sections.iter().enumerate() {
        let unbounded = |x: f64, &q: &f64| section.model.wear(CONTINUOUS.traffic_headroom * q).next(x).max(x);
        let rise = idle.usual.column(n).iter().fold(section.x, unbounded) - section.x;
        for link in &section.links {
            loss[link.on] += (-link.per_point * rise).max(0.0);
        }
    }
    let share = |(n, section): (usize, &PlannedSection)| {
        let room = CONTINUOUS.most_traffic_lost
            * idle.usual.column(n).fold(f64::MAX, |least, &q| least.min(q))
            * (1.0 - section.model.g_q).max(0.0);
        if loss[n] > room { room / loss[n] } else { 1.0 }
    };
    instance.sections.iter().enumerate().map(share).collect()
}
