//! Means and spreads of the controllers' runs, and how each stands to the first, seed by seed.

use serde::Serialize;

use super::closed_loop::Run;
use super::controller::Controller;
use super::outturn::Totals;

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Spread {
    pub mean: f64,
    /// Between seeds, so None if there is only one.
    pub standard_deviation: Option<f64>,
}

impl Spread {
    fn of(values: impl Iterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.collect();
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        Self { mean, standard_deviation: (count > 1.0).then(|| (squares / (count - 1.0)).sqrt()) }
    }
}

/// One controller over all seeds.
#[derive(Debug, Clone, Serialize)]
pub struct Standing {
    pub controller: Controller,
    pub agency_cost: Spread,
    pub upkeep_cost: Spread,
    pub user_cost: Spread,
    pub end_cost: Spread,
    pub average_condition: Spread,
    pub share_poor: Spread,
    pub avoidable_cost: Contest,
    pub avoidable_cost_with_end: Contest,
    pub total_cost: Contest,
    pub total_cost_with_end: Contest,
}

/// A cost, and how the first controller's compares with it.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Contest {
    #[serde(flatten)]
    pub cost: Spread,
    /// The share of this cost that the first controller saves, on the same seed.
    pub first_saves: Spread,
    /// The seeds on which the first controller costs less.
    pub first_wins: usize,
}

/// The runs must be grouped by controller, with the same seeds in the same order.
pub fn compare(runs: &[Run]) -> Vec<Standing> {
    let groups: Vec<&[Run]> = runs.chunk_by(|a, b| a.controller == b.controller).collect();
    groups.iter().map(|group| standing(group, groups[0])).collect()
}

fn standing(runs: &[Run], first: &[Run]) -> Standing {
    let spread = |figure: fn(&Totals) -> f64| Spread::of(runs.iter().map(|run| figure(&run.totals)));
    let contest = |cost: fn(&Totals) -> f64| {
        let pairs = runs.iter().zip(first).map(|(run, first)| (cost(&run.totals), cost(&first.totals)));
        Contest {
            cost: spread(cost),
            first_saves: Spread::of(pairs.clone().map(|(own, first)| if own > 0.0 { 1.0 - first / own } else { 0.0 })),
            first_wins: pairs.filter(|(own, first)| first < own).count(),
        }
    };
    Standing {
        controller: runs[0].controller,
        agency_cost: spread(|t| t.agency_cost),
        upkeep_cost: spread(|t| t.upkeep_cost),
        user_cost: spread(|t| t.user_cost),
        end_cost: spread(|t| t.end_cost),
        average_condition: spread(|t| t.average_condition),
        share_poor: spread(|t| t.share_poor),
        avoidable_cost: contest(|t| t.avoidable_cost),
        avoidable_cost_with_end: contest(|t| t.avoidable_cost_with_end),
        total_cost: contest(|t| t.total_cost),
        total_cost_with_end: contest(|t| t.total_cost_with_end),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spread_is_the_sample_standard_deviation() {
        assert_eq!(Spread::of([1.0, 3.0, 5.0].into_iter()), Spread { mean: 3.0, standard_deviation: Some(2.0) });
        assert_eq!(Spread::of([4.0].into_iter()), Spread { mean: 4.0, standard_deviation: None });
    }
}
