//! What one site's choices do to the cost of all the others, through traffic.
//!
//! The dynamic programme looks at one site at a time. A backward (adjoint) pass along the last
//! schedule turns the rest of the network into prices for it, all in the money of their own period.

use ndarray::Array2;

use super::network::Network;
use super::path::Path;

/// By period and site.
#[derive(Clone)]
pub struct Response(pub Array2<Sensitivity>);

#[derive(Clone, Copy, Default)]
pub struct Sensitivity {
    /// The site's traffic if it has no work itself.
    pub q: f64,
    pub usual: f64,
    /// The cost of the traffic that a point of its deterioration moves.
    pub per_point: f64,
    /// The cost of the traffic that taking all its capacity moves: to other sites' users in this period,
    pub per_taken_now: f64,
    /// and through wear and habit in later ones.
    pub per_taken_later: f64,
}

impl Response {
    /// `terminal` gives the cost of a point of a site's deterioration at the horizon.
    pub fn along(network: &Network, path: &Path, terminal: impl Fn(usize) -> f64) -> Self {
        let count = network.sites.len();
        let mut table = Array2::default((network.periods, count));
        // The whole cost of one more point, and of one more vehicle a day, from the next period on.
        let mut point: Vec<f64> = (0..count).map(terminal).collect();
        let (mut vehicle, mut vehicle_later) = (vec![0.0; count], vec![0.0; count]);
        for t in (0..network.periods).rev() {
            for (n, site) in network.sites.iter().enumerate() {
                let (x, next) = (path.treated[[t, n]], path.x[[t + 1, n]]);
                point[n] =
                    if next < site.worst { network.discount * point[n] + site.floor.per_point(next) } else { 0.0 };
                vehicle_later[n] = site.model.lambda_q * point[n] + network.discount * site.model.g_q * vehicle[n];
                vehicle[n] = site.prices.per_added_vehicle(x, path.q[[t, n]], path.taken[[t, n]]) + vehicle_later[n];
            }
            for (n, site) in network.sites.iter().enumerate() {
                let (q, usual) = (path.q[[t, n]], path.usual[[t, n]]);
                let mut entry = Sensitivity { q, usual, ..Sensitivity::default() };
                for pull in &site.pulls {
                    entry.per_point += pull.per_point * vehicle[pull.on];
                    entry.per_taken_later += pull.per_taken * vehicle_later[pull.on];
                    if pull.on == n {
                        entry.q = (entry.q - pull.per_taken * path.taken[[t, n]]).max(0.0);
                    } else {
                        entry.per_taken_now += pull.per_taken * (vehicle[pull.on] - vehicle_later[pull.on]);
                    }
                }
                let once_treated = site.prices.per_point(q, usual) + site.model.wear(q).slope() * point[n];
                point[n] = entry.per_point + path.keep[[t, n]] * once_treated;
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
