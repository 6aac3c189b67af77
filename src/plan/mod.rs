//! Model and policy in; a programme with its reasons out.
//!
//! Choosing whole treatments under budgets is a multi-period, multiple-choice knapsack problem. It is split by section
//! with prices on the budgets, which also prove how near the result is to the best. Each folder uses only those above it:
//!
//! | Folder | Holds |
//! |---|---|
//! | `tuning` | What users do not set |
//! | `policy` | What the agency sets |
//! | `books` | Each budget year's money: allotted, spent and committed |
//! | `instance` | The fixed data of one run, and a section's state |
//! | `section_dp` | One section's best schedule, and its value after the horizon |
//! | `evaluate` | A schedule's future, cost and audit |
//! | `road_dp` | The projects along a stretch of road |
//! | `select` | The ranking methods |
//! | `decomposition` | The default method: prices, whole schedules and the lower bound |
//! | `continuous` | The published programme, with work in any amount |
//! | `mps` | The same choice as an integer programme, for other solvers |
//! | `output` | The programme that users see |
//!
//! Throughout, `t` is a period, `n` a section, `k` a treatment and `a` an account. `docs/programme.md` gives the method.

mod books;
mod continuous;
mod decomposition;
mod error;
mod evaluate;
mod inputs;
mod instance;
mod least_budget;
mod method;
mod mps;
mod output;
mod policy;
mod programme;
mod road_dp;
mod section_dp;
mod select;
#[cfg(test)]
mod tests;
mod tuning;

pub use books::{Allotment, Books, Obligation, Obligations, Stage, Tie, Ties};
pub use error::Error;
pub use inputs::Inputs;
pub use instance::{Closure, Doubt, UnitCosts};
pub use least_budget::least_budget;
pub use method::{plan, problem};
pub use mps::mps;
pub use policy::{Costs, Method, Policy, Settings};
pub use programme::*;
