//! Why each section gets its first-period amount of work under the continuous method, or none.

use super::barred;
use crate::domain::significant;
use crate::plan::continuous::{Obstacle, obstacle};
use crate::plan::instance::Instance;
use crate::plan::programme::{Reason, ReasonCode};

pub fn why_this_amount(instance: &Instance, n: usize, points: f64) -> Reason {
    let (code, text) = match (obstacle(instance, &instance.sections[n], 0), significant(points, 3)) {
        (Some(Obstacle::Rule), _) => return barred::by_rule(instance, n),
        (Some(Obstacle::CommittedSoon), _) => (ReasonCode::TooSoon, "Its committed project is too near.".into()),
        (Some(Obstacle::RetiresSoon), _) => (ReasonCode::NotWorthIt, "It leaves the network too soon.".into()),
        (None, 0.0) => (ReasonCode::NotWorthIt, "No amount of work now would save what its money is worth.".into()),
        (None, points) => {
            (ReasonCode::BestNow, format!("Winning back {points} points now is the best use of the money."))
        }
    };
    Reason::new(code, text)
}
