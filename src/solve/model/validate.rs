//! Validation: refuses problems that make no sense, and resolves their ids.

use foldhash::{HashMap, HashMapExt};

use super::settings::LIMITS;
use crate::solve::problem::{Error, Facility, Problem};
use crate::solve::threads::join;

/// An elasticity's two facilities, as positions in the problem.
pub struct LinkEnds {
    pub on: usize,
    pub of: usize,
}

/// Checks every number, and resolves each elasticity's ids.
pub fn validate(problem: &Problem) -> Result<Vec<LinkEnds>, Error> {
    let (shape, links) = join(problem.facilities.len(), || shape(problem), || links(problem));
    shape.and(links).map_err(Error::Malformed)
}

fn shape(problem: &Problem) -> Result<(), String> {
    let Problem { periods, discount, facilities, budget, .. } = problem;
    if !(1..=LIMITS.most_periods).contains(periods) {
        return Err(format!("periods is {periods}, and must be from 1 to {}", LIMITS.most_periods));
    }
    if !(*discount > 0.0 && *discount <= 1.0) {
        return Err(format!("discount is {discount}, and must be above 0 and at most 1"));
    }
    if facilities.is_empty() {
        return Err("facilities is empty".into());
    }
    if facilities.len() * periods > LIMITS.most_decisions {
        return Err(format!("facilities times periods must be at most {}", LIMITS.most_decisions));
    }
    if let Some(budget) = budget {
        if budget.len() != *periods {
            return Err(format!("budget has {} entries, and needs one for each of {periods} periods", budget.len()));
        }
        for (t, &amount) in budget.iter().enumerate() {
            not_negative("budget", amount).map_err(|why| format!("period {}: {why}", t + 1))?;
        }
    }
    facilities
        .iter()
        .try_for_each(|f| coefficients(f, budget.as_deref()).map_err(|why| format!("facility {:?}: {why}", f.id)))
}

fn coefficients(f: &Facility, budget: Option<&[f64]>) -> Result<(), String> {
    let physical = [("x1", f.x1), ("q1", f.q1), ("g_x", f.g_x), ("h", f.h), ("kappa", f.kappa), ("psi", f.psi)];
    let costs = [("a", f.a), ("b", f.b), ("c", f.c), ("d", f.d), ("l", f.l), ("w", f.w), ("m", f.m)];
    let drifts = [("lambda_q", f.lambda_q), ("k_x", f.k_x), ("g_q", f.g_q), ("k_q", f.k_q)];
    let prices = [("e", f.e), ("x_limit", f.x_limit), ("r", f.r), ("s", f.s)];
    physical.iter().chain(&costs).try_for_each(|&(name, value)| not_negative(name, value))?;
    drifts.iter().chain(&prices).try_for_each(|&(name, value)| finite(name, value))?;
    if most_rewarded_work(f, budget).is_some_and(|y| y > LIMITS.most_deterioration) {
        return Err(
            "r + w is negative, and with psi and h at 0 the work needs a, or w and a budget, to limit it".into()
        );
    }
    Ok(())
}

/// For work that pays for itself, and that neither capacity nor x >= 0 limits: the most that its cost and the budget
/// leave worth doing in a period. It is infinite if they set no limit.
pub fn most_rewarded_work(f: &Facility, budget: Option<&[f64]>) -> Option<f64> {
    (f.psi == 0.0 && f.h == 0.0 && f.r + f.w < 0.0).then(|| {
        let money = budget.map_or(f64::INFINITY, |budget| budget.iter().copied().fold(0.0, f64::max));
        let over = |amount: f64, price: f64| if price > 0.0 { amount / price } else { f64::INFINITY };
        over(-(f.r + f.w), 2.0 * f.a).min(over(money, f.w)).min(over(money, f.a).sqrt())
    })
}

fn links(problem: &Problem) -> Result<Vec<LinkEnds>, String> {
    let mut positions = HashMap::with_capacity(problem.facilities.len());
    for (n, f) in problem.facilities.iter().enumerate() {
        if f.id.is_empty() {
            return Err(format!("facility {} has no id", n + 1));
        }
        if let Some(first) = positions.insert(f.id.as_str(), n) {
            return Err(format!("facilities {} and {} have the same id {:?}", first + 1, n + 1, f.id));
        }
    }
    let position = |id: &str| positions.get(id).copied().ok_or_else(|| format!("no facility has the id {id:?}"));
    let resolved = problem.elasticities.iter().enumerate().map(|(k, e)| {
        finite("lambda_x", e.lambda_x)
            .and_then(|()| finite("lambda_u", e.lambda_u))
            .and_then(|()| Ok(LinkEnds { on: position(&e.on)?, of: position(&e.of)? }))
            .map_err(|why| format!("elasticity {}: {why}", k + 1))
    });
    resolved.collect()
}

fn finite(name: &str, value: f64) -> Result<(), String> {
    if value.is_finite() { Ok(()) } else { Err(format!("{name} is {value}, and must be a finite number")) }
}

fn not_negative(name: &str, value: f64) -> Result<(), String> {
    finite(name, value)?;
    if value >= 0.0 { Ok(()) } else { Err(format!("{name} is {value}, and must not be negative")) }
}
