//! The adjoint pass: what one section's choices do to the cost of all the others, through traffic.
//!
//! The search looks at one section at a time. A backward pass along a schedule turns the rest of the network into
//! prices for it, each in the real money of its own period.

use ndarray::Array2;

use crate::plan::evaluate::{Schedule, Trajectory};
use crate::plan::instance::Instance;
use crate::plan::section_dp::TerminalValue;

#[derive(Clone, Copy, Default)]
pub struct Sensitivity {
    /// The cost of the traffic that a point of its deterioration moves.
    pub per_point: f64,
    /// What the traffic moved by taking all its capacity costs in later periods, through wear and habit.
    pub per_taken_later: f64,
}

/// By period and section.
pub fn sensitivities(
    instance: &Instance,
    terminal_values: &[TerminalValue],
    schedule: &Schedule,
    trajectory: &Trajectory,
) -> Array2<Sensitivity> {
    let (periods, count) = (instance.periods, instance.sections.len());
    let mut table: Array2<Sensitivity> = Array2::default((periods, count));
    // The whole cost of one more point, and of one more vehicle a day, from the next period on.
    let slope = |n: usize| terminal_values[n].slope(trajectory.family(periods - 1, n), trajectory.x[[periods, n]]);
    let mut point: Vec<f64> = (0..count).map(slope).collect();
    let (mut vehicle, mut vehicle_later) = (vec![0.0; count], vec![0.0; count]);
    for t in (0..periods).rev() {
        let discount = instance.discount_after(t);
        for (n, section) in instance.sections.iter().enumerate() {
            let (x, next, family) = (trajectory.treated[[t, n]], trajectory.x[[t + 1, n]], trajectory.family(t, n));
            let ahead = discount * point[n] + section.floor_in(t, family).per_point(next);
            point[n] = if next < section.worst { ahead } else { 0.0 };
            vehicle_later[n] =
                section.wear_per_vehicle(t, family) * point[n] + discount * section.model.g_q * vehicle[n];
            vehicle[n] =
                section.unit_costs_in(t).per_added_vehicle(x, trajectory.q[[t, n]], trajectory.closures[[t, n]])
                    + vehicle_later[n];
        }
        for (n, section) in instance.sections.iter().enumerate() {
            let (q, entry) = (trajectory.q[[t, n]], &mut table[[t, n]]);
            for link in &section.links {
                entry.per_point += link.per_point * vehicle[link.on];
                entry.per_taken_later += link.per_taken * vehicle_later[link.on];
            }
            let once_treated = section.unit_costs_in(t).per_point(q, trajectory.usual[[t, n]])
                + section
                    .wear_in(t, section.families[trajectory.family(t, n)].law, q)
                    .slope(trajectory.treated[[t, n]])
                    * point[n];
            let keep = schedule[[t, n]].map_or(1.0, |k| instance.options[usize::from(k)].effect.keep);
            point[n] = entry.per_point + keep * once_treated;
        }
    }
    table
}
