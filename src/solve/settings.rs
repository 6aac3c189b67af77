//! Tuning for a solve as a whole. Each folder has a `settings.rs` for its own method.

pub struct SolveSettings {
    /// The relative first-order residual at which a descent stops, unless the caller gives one.
    /// The cost is then within about 1e-6 of its local optimum.
    pub tolerance: f64,
    /// The share of the solve reported done when a search begins. The search is the longer part.
    pub share_after_descent: f64,
    /// The share reported done when the search has spent its effort. A last descent may follow.
    pub share_after_search: f64,
}

pub const SOLVE: SolveSettings = SolveSettings { tolerance: 1e-5, share_after_descent: 0.3, share_after_search: 0.95 };

/// The sizes from which work outweighs the cost of handing it to other threads. None changes a result.
pub struct ThreadSettings {
    /// From this many facilities the solve runs inside the thread pool, where handing out work costs least.
    pub pool_from_facilities: usize,
    /// From this many facilities two whole jobs run side by side.
    pub join_from_facilities: usize,
    /// From this many batches one period's loop is shared.
    pub share_from_batches: usize,
    /// The batches in one task of such a loop, few enough that the shortest loop makes four tasks.
    pub batches_per_task: usize,
    /// The facilities in one task of a scalar simulation. It is shared once it fills two.
    pub facilities_per_task: usize,
}

pub const THREADS: ThreadSettings = ThreadSettings {
    pool_from_facilities: 256,
    join_from_facilities: 768,
    share_from_batches: 768,
    batches_per_task: 192,
    facilities_per_task: 1024,
};
