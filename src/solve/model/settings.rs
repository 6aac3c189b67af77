//! Limits and tolerances of the model.

pub struct LimitSettings {
    /// Periods. The Newton step on the budget multipliers holds a matrix of periods by periods.
    pub most_periods: usize,
    /// Facilities times periods. This many take about 12 GB of working memory.
    pub most_decisions: usize,
    /// Units of x or y. Beyond this the dynamics count as overflowing, which leaves room to square them in a cost.
    pub most_deterioration: f64,
    /// A multiple of a facility's `y_scale`. Without `psi` only x >= 0 limits work, and a bound far beyond that
    /// keeps the arithmetic finite.
    pub most_work: f64,
    /// A discount factor. It keeps a steep discount from underflowing, and what it adds is far below rounding.
    pub least_discount: f64,
}

pub const LIMITS: LimitSettings = LimitSettings {
    most_periods: 1_000,
    most_decisions: 100_000_000,
    most_deterioration: 1e100,
    most_work: 1e4,
    least_discount: 1e-60,
};

pub struct FeasibilitySettings {
    /// The share of its scale by which a constraint may be broken in a plan that counts as feasible.
    /// Iterative methods meet a constraint only in the limit.
    pub tolerance: f64,
    /// The share of its scale from which a violation is repaired. It is far below `tolerance`, since unstable
    /// deterioration makes a small violation grow.
    pub repair_from: f64,
    /// Rounds of cuts in one period. A cut moves the neighbours' traffic, and so their wear, which may call for more.
    pub most_repair_rounds: usize,
    /// The share by which work is cut beyond what the budget asks, so that rounding cannot overspend it.
    pub budget_margin: f64,
}

pub const FEASIBILITY: FeasibilitySettings =
    FeasibilitySettings { tolerance: 1e-7, repair_from: 1e-10, most_repair_rounds: 100, budget_margin: 1e-13 };

pub struct ConvexitySettings {
    /// Operations to spend on factorising Hessians: one component of 600 decisions, or 3,800 of 25.
    pub most_operations: f64,
    /// Operations counted for building one entry of a Hessian, which outweighs factorising a small one.
    pub operations_per_entry: f64,
    /// Facilities tested first. A component fails Gershgorin's test if they do, which is far quicker to find.
    pub screened_facilities: usize,
    /// The share added to the diagonal. It lets a singular Hessian pass, and is no larger than its rounding errors.
    pub regularisation: f64,
}

pub const CONVEXITY: ConvexitySettings = ConvexitySettings {
    most_operations: 3e8,
    operations_per_entry: 100.0,
    screened_facilities: 64,
    regularisation: 1e-12,
};
