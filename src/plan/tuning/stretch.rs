//! The tuning of the search along a stretch of road.

pub struct StretchSettings {
    /// A road with more sections is cut in two, if each part is so many least lengths long, and its work would cost
    /// so many mobilisations. With far too many sections, one least length is enough.
    pub most_sections: usize,
    pub least_lengths: f64,
    pub least_mobilisations: f64,
    pub too_many_sections: usize,
    /// The sections on each side of a cut whose conditions are compared.
    pub compared: usize,
    /// A section that looks ahead by itself expects a project of this length, or of so many least lengths.
    pub usual_project_km: f64,
    pub usual_least_lengths: f64,
    /// When money is short, the cutting keeps its best for each of so many sums.
    pub sums_of_money: usize,
    /// The most cells in a section's guide.
    pub most_cells: usize,
    /// Rollouts after the first: this multiple of the root of an effort's plunges, up to the most.
    pub rollouts: f64,
    pub most_rollouts: f64,
    /// A network smaller than this gets more of them, up to a factor.
    pub small: f64,
    pub most_for_small: f64,
    /// The chance that a trial changes the first period, and the mean period of the others.
    pub first_period_chance: f64,
    pub mean_period: f64,
    /// A trial multiplies some prices by up to e to this power, or its inverse. It has so many goes to make a change.
    pub most_nudge: f64,
    pub nudges: usize,
    /// The chance that its last go bars or forces work outright, and the most periods for which a nudge lasts.
    pub outright_chance: f64,
    pub most_nudged_periods: usize,
    /// The ranking methods lower the return that they ask in so many steps.
    pub ranking_levels: usize,
    /// A rest with no more periods left than this puts a section in step with those that have none.
    pub short_rest: usize,
    /// The charge for leaving a scrap: this share of its dearest work, and less beside a rest of under so many years.
    pub scrap: f64,
    pub long_rest: f64,
}

pub const STRETCH: StretchSettings = StretchSettings {
    most_sections: 24,
    least_lengths: 3.0,
    least_mobilisations: 4.0,
    too_many_sections: 200,
    compared: 3,
    usual_project_km: 1.0,
    usual_least_lengths: 2.0,
    sums_of_money: 16,
    most_cells: 32,
    rollouts: 2.0,
    most_rollouts: 12.0,
    small: 60.0,
    most_for_small: 15.0,
    first_period_chance: 0.35,
    mean_period: 6.0,
    most_nudge: 2.0,
    nudges: 6,
    outright_chance: 0.5,
    most_nudged_periods: 3,
    ranking_levels: 24,
    short_rest: 2,
    scrap: 0.1,
    long_rest: 8.0,
};

impl StretchSettings {
    pub fn rollouts(&self, plunges: usize, sections: usize) -> usize {
        let usual = (self.rollouts * (plunges.saturating_sub(1) as f64).sqrt()).min(self.most_rollouts);
        (usual * (self.small / sections as f64).clamp(1.0, self.most_for_small)) as usize
    }
}
