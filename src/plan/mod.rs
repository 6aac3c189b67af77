//! Model and policy in; a programme with its reasons out.

mod policy;
mod prices;
mod programme;

pub use policy::{Budget, Method, Policy, Settings};
pub use prices::{Costs, Prices};
pub use programme::*;

use std::sync::atomic::AtomicBool;

use crate::domain::Commitment;
use crate::estimate::Model;
use crate::solve;

/// What a programme is made from.
#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    pub model: &'a Model,
    pub policy: &'a Policy,
    pub commitments: &'a [Commitment],
    /// The last cycle's programme: a start for the solver, and the winner of near-ties.
    pub previous: Option<&'a Programme>,
    pub cancel: Option<&'a AtomicBool>,
    /// Told the share done, from 0 to 1.
    pub progress: Option<&'a (dyn Fn(f64) + Sync)>,
}

/// Plans by `policy.method`. The result has passed an independent check of every rule.
pub fn plan(_inputs: Inputs) -> Result<Programme, solve::Error> {
    todo!()
}

/// The relaxed problem that `plan` solves on the way.
pub fn problem(_inputs: Inputs) -> solve::Problem {
    todo!()
}

/// The least level budget whose programme meets the policy's targets, or None if no budget does.
pub fn least_budget(_inputs: Inputs) -> Result<Option<(f64, Programme)>, solve::Error> {
    todo!()
}
