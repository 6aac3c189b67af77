//! From the inputs to a programme, by the method that the policy names.

use super::error::Error;
use super::inputs::Inputs;
use super::instance::Instance;
use super::policy::Method;
use super::programme::Programme;
use super::section_dp::LongRun;
use super::select::{BenefitCost, WorstFirst};
use super::{lagrangian, output, select};
use crate::solve;

/// The result has passed an independent check of every rule.
pub fn plan(inputs: Inputs) -> Result<Programme, Error> {
    let books = inputs.open_books();
    let instance = Instance::new(inputs, &books);
    let long_run = LongRun::new(&instance);
    let choice = match inputs.policy.settings.method {
        Method::Optimise if !instance.sections.is_empty() => lagrangian::choose(&instance, &long_run, inputs)?,
        Method::Optimise | Method::BenefitCost => select::greedy(&instance, &BenefitCost(&instance)).into(),
        Method::WorstFirst => select::greedy(&instance, &WorstFirst(&instance)).into(),
    };
    output::programme(&instance, &long_run.terminal_values, choice)
}

/// The quadratic programme from which `plan` takes its start.
pub fn problem(inputs: Inputs) -> solve::Problem {
    let books = inputs.open_books();
    let instance = Instance::new(inputs, &books);
    lagrangian::qp_problem(&instance, &LongRun::new(&instance).terminal_values)
}
