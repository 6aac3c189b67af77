//! From the quadratic programme to whole treatments.

use std::time::{Duration, Instant};

use ndarray::Array2;

use super::auction::Outcome;
use super::long_run::LongRun;
use super::market::{self, Advice, Found, Start};
use super::network::Network;
use super::path::Path;
use super::{BudgetUse, Inputs, Programme, Relaxed, SectionPlan, exchange, relax};
use crate::progress::Progress;
use crate::solve::{self, Error};

/// Whole treatments cannot use a more exact relaxed plan.
const TOLERANCE: f64 = 1e-4;
/// The last recommendation is kept unless another use of its money returns this much more.
const LOYALTY: f64 = 0.03;

/// A schedule, and what is known of how it was reached.
pub struct Choice {
    pub outcome: Outcome,
    /// The quadratic programme's result, and its intensities by period and site.
    pub relaxed: Option<(Relaxed, Array2<f64>)>,

    pub warnings: Vec<String>,
}

pub fn choose(network: &Network, long_run: &LongRun, inputs: Inputs) -> Result<Choice, Error> {
    let (progress, last) = (
        inputs.progress.within(Duration::from_secs_f64(inputs.policy.settings.time_limit_seconds)),
        inputs.previous.and_then(|previous| Last::new(network, inputs, previous)),
    );
    let mut warnings = Vec::new();
    let (relaxed, path) = match solve_relaxed(network, long_run, last.as_ref(), &progress.stage(0.0, 0.3)) {
        Ok((relaxed, y, path)) => (Some((relaxed, y)), path),
        Err(cancelled @ Error::Cancelled(_)) => return Err(cancelled),
        // Whole treatments need only a start from it, and are checked on their own.
        Err(error) => {
            warnings.push(format!(
                "The quadratic programme gave no plan ({error}), so treatments were chosen without its prices."
            ));
            (None, Path::do_nothing(network))
        }
    };
    let advised = last.map_or_else(Vec::new, |last| last.advised(network));
    let start =
        Start { path: &path, shadow_prices: relaxed.as_ref().map(|(r, _)| &r.shadow_prices[..]), advised: &advised };
    let Found { mut outcome, market, .. } = market::search(network, long_run, &start, &progress.stage(0.3, 0.95))?;
    exchange::improve(network, &long_run.tails, &market, &mut outcome.schedule, &progress.stage(0.95, 1.0))?;
    // A bid's bonus for having been advised is no saving, and must not be reported as one.
    for Advice { n, k, bonus } in advised {
        outcome.opening_bids[n * network.remedies.len() + k] -= bonus;
    }
    if !progress.goes_on(1.0)? {
        warnings.push(
            "The time limit ended the search early: the programme keeps every rule, but a cheaper one is likely."
                .into(),
        );
    }

    Ok(Choice { outcome, relaxed, warnings })
}

fn solve_relaxed(
    network: &Network,
    long_run: &LongRun,
    last: Option<&Last>,
    progress: &Progress,
) -> Result<(Relaxed, Array2<f64>, Path), Error> {
    let (began, problem) = (Instant::now(), relax::problem(network, &long_run.tails));
    let (warm, warm_prices) = (last.map(|last| last.intensities(network)), last.and_then(|last| last.prices(network)));
    let options = solve::Options {
        local: true,
        warm: warm.as_ref(),
        warm_prices: warm_prices.as_deref(),
        tolerance: Some(TOLERANCE),
        progress: progress.within_share_of_time(0.5),
        ..solve::Options::default()
    };
    let solve::Solution { status, y, residual, iterations, shadow_prices, .. } = solve::solve(&problem, &options)?;
    let path = relax::path(network, &problem, &y);
    let (objective, seconds) = (path.objective(network, &long_run.tails), began.elapsed().as_secs_f64());
    Ok((Relaxed { status, objective, residual, iterations, shadow_prices, seconds }, y, path))
}

/// The last cycle's programme, lined up with this one's sites and periods.
struct Last<'a> {
    programme: &'a Programme,
    sections: Vec<Option<&'a SectionPlan>>,
    /// The periods gone by since.
    elapsed: usize,
}

impl<'a> Last<'a> {
    fn new(network: &Network, inputs: Inputs, programme: &'a Programme) -> Option<Self> {
        let elapsed = network.policy.period().between(programme.as_of, inputs.model.as_of).round();
        let find = |id: &str| {
            programme.sections.binary_search_by(|s| s.id.as_str().cmp(id)).ok().map(|i| &programme.sections[i])
        };
        let sections = network.sites.iter().map(|site| find(site.id())).collect();
        (elapsed >= 0.0 && programme.summary.relaxed.is_some()).then_some(Self {
            programme,
            sections,
            elapsed: elapsed as usize,
        })
    }

    fn intensities(&self, network: &Network) -> Array2<f64> {
        let intensity = |(t, n): (usize, usize)| {
            self.sections[n].and_then(|s| self.shifted(&s.intensity, t)).map_or(0.0, f64::from)
        };
        Array2::from_shape_fn((network.periods, network.sites.len()), intensity)
    }

    fn prices(&self, network: &Network) -> Option<Vec<f64>> {
        let prices = &self.programme.summary.relaxed.as_ref()?.shadow_prices;
        (0..network.periods).map(|t| self.shifted(prices, t)).collect()
    }

    fn advised(&self, network: &Network) -> Vec<Advice> {
        let budgets = &self.programme.summary.budgets;
        let advice = |(n, section): (usize, &Option<&SectionPlan>)| {
            let project = section.filter(|_| self.elapsed == 0)?.now()?;
            let k = network.remedies.iter().position(|remedy| remedy.treatment.name == project.treatment)?;
            let drawn = |b: &&BudgetUse| network.accounts.of(n, k).any(|a| network.accounts.list[a].name == b.name);
            let cutoff = 1.0 + budgets.iter().filter(drawn).map(|b| b.shadow_price[0]).fold(0.0, f64::max);
            Some(Advice { n, k, bonus: LOYALTY * cutoff * network.sites[n].costs[k] })
        };
        self.sections.iter().enumerate().filter_map(advice).collect()
    }

    fn shifted<T: Copy>(&self, by_period: &[T], t: usize) -> Option<T> {
        by_period.get(t + self.elapsed).or(by_period.last()).copied()
    }
}
