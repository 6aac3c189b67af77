//! Tuning for the packed coefficients.

pub struct OwnDynamicsSettings {
    /// The least share of deterioration that a subproblem carries to the next period. The exact dynamic programme
    /// divides by it, and the adjoint pass makes up for the rounding up.
    pub least_carry_over: f64,
}

pub const OWN_DYNAMICS: OwnDynamicsSettings = OwnDynamicsSettings { least_carry_over: 1e-4 };
