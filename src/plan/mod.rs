//! Model and policy in; a programme with its reasons out.
//!
//! Choosing whole treatments under budgets is a multi-period, multiple-choice knapsack problem. It is too large to
//! solve exactly at every cycle, so it is split by section with Lagrange multipliers on the budgets, and a greedy
//! pass makes the result keep every rule. Each folder uses only those above it:
//!
//! | Folder | Holds |
//! |---|---|
//! | `policy` | What the agency sets |
//! | `books` | Each budget year's money: allotted, spent and committed |
//! | `instance` | The fixed data of one run |
//! | `section_dp` | One section's dynamic programme, and its value after the horizon |
//! | `evaluate` | A schedule's future, cost and audit |
//! | `select` | The greedy selection, and the ranking methods built on it |
//! | `lagrangian` | The multipliers, and the search for them |
//! | `output` | The programme that users see |
//!
//! Throughout, `t` is a period, `n` a section, `k` a treatment and `a` an account. `docs/programme.md` gives the method.

mod books;
mod error;
mod evaluate;
mod inputs;
mod instance;
mod lagrangian;
mod least_budget;
mod method;
mod output;
mod policy;
mod programme;
mod section_dp;
mod select;
#[cfg(test)]
mod tests;
mod tuning;

pub use books::{Allotment, Books, Tie, Ties};
pub use error::Error;
pub use inputs::Inputs;
pub use instance::{Doubt, UnitCosts};
pub use least_budget::least_budget;
pub use method::{plan, problem};
pub use policy::{Costs, Method, Policy, Settings};
pub use programme::*;
