//! How hard one section is searched.

/// The horizon for which the counts of plunges and dives are set.
pub const USUAL_PERIODS: usize = 30;

/// How the cost of what lies ahead of a section is drawn across each cell of conditions.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Fit {
    /// Under the true cost everywhere, so that the search proves a bound.
    #[default]
    Under,
    /// Through its values at the edges. That proves nothing, but is the better guide.
    Through,
}

/// How hard one section is searched.
#[derive(Clone, Copy)]
pub struct Effort {
    pub fit: Fit,
    /// About how many cells the relaxed dynamic programme has.
    pub cells: usize,
    /// The most plunges for the best schedule.
    pub plunges: usize,
    /// The share of the section's cost within which a schedule counts as the best.
    pub tolerance: f64,
    /// How often a search that proves too little is done again on finer cells.
    pub refinements: usize,
    /// Further schedules to find, and the most plunges for each.
    pub alternatives: usize,
    pub plunges_for_alternative: usize,
}

impl Effort {
    /// Fewer over a long horizon, where each is longer.
    pub fn plunges_over(&self, periods: usize) -> usize {
        (self.plunges * USUAL_PERIODS / periods.max(USUAL_PERIODS)).max(1)
    }
}

/// A search that is guided well and proves nothing.
pub const fn effort(cells: usize, plunges: usize, tolerance: f64, alternatives: usize) -> Effort {
    Effort { fit: Fit::Through, cells, plunges, tolerance, refinements: 0, alternatives, plunges_for_alternative: 2 }
}
