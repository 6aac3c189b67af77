//! One section's best treatments at given prices, by dynamic programming.
//!
//! Once money and traffic have prices, sections no longer depend on one another. Each is then a small optimal
//! replacement problem, which backward induction solves over the horizon and value iteration solves for the time
//! after it. The values say what any treatment saves, in any period and condition.

mod terminal_value;
mod value_function;

pub use terminal_value::LongRun;
pub use value_function::{Actions, Stage, TargetCharge, ValueFunction};
