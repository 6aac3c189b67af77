//! The adjoint pass: what one section's choices do to the cost of all the others, through traffic.
//!
//! The dynamic programme looks at one section at a time. A backward pass along the last
//! schedule turns the rest of the network into prices for it, all in the money of their own period.

use ndarray::Array2;

use crate::plan::evaluate::Trajectory;
use crate::plan::instance::Instance;

/// By period and section.
#[derive(Clone)]
pub struct TrafficSensitivities(pub Array2<Sensitivity>);

#[derive(Clone, Copy, Default)]
pub struct Sensitivity {
    /// The section's traffic if it has no work itself.
    pub q: f64,
    pub usual: f64,
    /// The cost of the traffic that a point of its deterioration moves.
    pub per_point: f64,
    /// The cost of the traffic that taking all its capacity moves: to other sections' users in this period,
    pub per_taken_now: f64,
    /// and through wear and habit in later ones.
    pub per_taken_later: f64,
}

impl TrafficSensitivities {
    /// `terminal` gives the cost of a point of a section's deterioration at the horizon.
    pub fn along(instance: &Instance, trajectory: &Trajectory, terminal: impl Fn(usize) -> f64) -> Self {
        let count = instance.sections.len();
        let mut table = Array2::default((instance.periods, count));
        // The whole cost of one more point, and of one more vehicle a day, from the next period on.
        let mut point: Vec<f64> = (0..count).map(terminal).collect();
        let (mut vehicle, mut vehicle_later) = (vec![0.0; count], vec![0.0; count]);
        for t in (0..instance.periods).rev() {
            let discount = instance.discount_after(t);
            for (n, section) in instance.sections.iter().enumerate() {
                let (x, next) = (trajectory.treated[[t, n]], trajectory.x[[t + 1, n]]);
                point[n] =
                    if next < section.worst { discount * point[n] + section.floor_in(t).per_point(next) } else { 0.0 };
                vehicle_later[n] = section.wear_per_vehicle(t) * point[n] + discount * section.model.g_q * vehicle[n];
                vehicle[n] =
                    section.unit_costs_in(t).per_added_vehicle(x, trajectory.q[[t, n]], trajectory.taken[[t, n]])
                        + vehicle_later[n];
            }
            for (n, section) in instance.sections.iter().enumerate() {
                let (q, usual) = (trajectory.q[[t, n]], trajectory.usual[[t, n]]);
                let mut entry = Sensitivity { q, usual, ..Sensitivity::default() };
                for link in &section.links {
                    entry.per_point += link.per_point * vehicle[link.on];
                    entry.per_taken_later += link.per_taken * vehicle_later[link.on];
                    if link.on == n {
                        entry.q = (entry.q - link.per_taken * trajectory.taken[[t, n]]).max(0.0);
                    } else {
                        entry.per_taken_now += link.per_taken * (vehicle[link.on] - vehicle_later[link.on]);
                    }
                }
                let once_treated =
                    section.unit_costs_in(t).per_point(q, usual) + section.wear_in(t, q).slope() * point[n];
                point[n] = entry.per_point + trajectory.keep[[t, n]] * once_treated;
                table[[t, n]] = entry;
            }
        }
        Self(table)
    }

    /// Moves part of the way to `other`, so that two neighbours do not dodge each other for ever.
    pub fn approach(&mut self, other: &Self, share: f64) {
        let mix = |old: &mut f64, new: f64| *old += share * (new - *old);
        self.0.zip_mut_with(&other.0, |old, new| {
            mix(&mut old.q, new.q);
            mix(&mut old.per_point, new.per_point);
            mix(&mut old.per_taken_now, new.per_taken_now);
            mix(&mut old.per_taken_later, new.per_taken_later);
        });
    }
}
