//! Model and policy in; a programme with its reasons out.
//!
//! `network` lays the inputs out, `long_run` values what follows the horizon, `relax` states the quadratic
//! programme, and `market` turns its prices into whole treatments. Throughout, `t` is a period, `n` a
//! site and `k` a remedy. `docs/programme.md` gives the method.

mod assemble;
mod auction;
mod audit;
mod baseline;
mod exchange;
mod floor;
mod least_budget;
mod ledger;
mod long_run;
mod market;
mod network;
mod optimise;
mod outlook;
mod path;
mod policy;
mod prices;
mod programme;
mod reasons;
mod relax;
mod response;
mod rules;
mod targets;
#[cfg(test)]
mod tests;
mod traffic;
mod value;

pub use least_budget::least_budget;
pub use policy::{Budget, Method, Policy, Settings};
pub use prices::{Costs, Prices};
pub use programme::*;

use self::long_run::LongRun;
use self::network::Network;
use self::optimise::Choice;
use crate::domain::Commitment;
use crate::estimate::Model;
use crate::progress::Progress;
use crate::solve;

/// What a programme is made from.
#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    pub model: &'a Model,
    pub policy: &'a Policy,
    pub commitments: &'a [Commitment],
    /// The last cycle's programme: a start for the solver, and the winner of near-ties.
    pub previous: Option<&'a Programme>,
    pub progress: Progress<'a>,
}

/// Plans by `policy.method`. The result has passed an independent check of every rule.
pub fn plan(inputs: Inputs) -> Result<Programme, solve::Error> {
    let network = Network::new(inputs);
    let long_run = LongRun::new(&network);
    let ranked = |outcome| Choice { outcome, relaxed: None, warnings: Vec::new() };
    let choice = match inputs.policy.settings.method {
        Method::Optimise if !network.sites.is_empty() => optimise::choose(&network, &long_run, inputs)?,
        Method::Optimise | Method::BenefitCost => ranked(auction::hold(&network, &baseline::BenefitCost(&network))),
        Method::WorstFirst => ranked(auction::hold(&network, &baseline::WorstFirst(&network))),
    };
    assemble::programme(&network, &long_run.tails, choice, inputs.model.as_of)
}

/// The relaxed problem that `plan` solves on the way.
pub fn problem(inputs: Inputs) -> solve::Problem {
    let network = Network::new(inputs);
    relax::problem(&network, &LongRun::new(&network).tails)
}
