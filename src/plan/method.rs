//! From the inputs to a programme, by the method that the policy names.

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::error::Error;
use super::inputs::Inputs;
use super::instance::Instance;
use super::policy::Method;
use super::programme::{Programme, Summary};
use super::section_dp::LongRun;
use super::select::{BenefitCost, WorstFirst, greedy};
use super::tuning::TIME;
use super::{continuous, decomposition, output};
use crate::progress::Cancelled;
use crate::solve;

/// A programme of whole treatments has passed an independent check of every rule, and a continuous one of its budget.
pub fn plan(inputs: Inputs) -> Result<Programme, Error> {
    let cut_short = AtomicBool::new(false);
    let limit = Duration::from_secs_f64(inputs.policy.settings.time_limit_seconds);
    let progress = inputs.progress.within(limit).noting_expiry_in(&cut_short);
    let books = inputs.open_books();
    let instance = Instance::new(inputs, &books);
    let long_run = LongRun::new(&instance, progress.within_share_of_time(TIME.long_run))?;
    let of_whole_treatments = |choice| output::whole_treatments(&instance, &long_run.terminal_values, choice);
    let mut programme = match inputs.policy.settings.method {
        Method::WorstFirst => of_whole_treatments(greedy(&instance, &WorstFirst(&instance), progress)?.into())?,
        Method::Optimise if !instance.sections.is_empty() => {
            of_whole_treatments(decomposition::choose(&instance, &long_run, inputs, progress)?)?
        }
        Method::Continuous if !instance.sections.is_empty() => {
            let plan = continuous::choose(&instance, &long_run.terminal_values, progress)?;
            output::any_amount(&instance, &long_run.terminal_values, plan)?
        }
        _ => of_whole_treatments(greedy(&instance, &BenefitCost(&instance), progress)?.into())?,
    };
    if cut_short.into_inner() {
        programme.summary.warnings.insert(0, Summary::CUT_SHORT.into());
    }
    Ok(programme)
}

/// The quadratic programme that the continuous method solves.
pub fn problem(inputs: Inputs) -> Result<solve::Problem, Cancelled> {
    let books = inputs.open_books();
    let instance = Instance::new(inputs, &books);
    Ok(continuous::problem(&instance, &LongRun::new(&instance, inputs.progress)?.terminal_values))
}
