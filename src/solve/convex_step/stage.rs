//! One period of one facility's convex subproblem.

use crate::solve::simd::Lanes;

/// The cost `curvature / 2` times the square of the distance past `at`.
#[derive(Clone, Copy, Default)]
pub struct Hinge<T = Lanes> {
    pub at: T,
    pub curvature: T,
}

/// One period of the subproblem.
#[derive(Clone, Copy, Default)]
pub struct Stage<T = Lanes> {
    pub g: T,
    pub h: T,
    /// The bounds on `dy`.
    pub lower: T,
    pub upper: T,
    pub y_slope: T,
    pub y_curvature: T,
    pub x_slope: T,
    pub x_curvature: T,
    /// Active where `dy` is above it.
    pub congestion: Hinge<T>,
    /// Active where `dx` is above it.
    pub condition_limit: Hinge<T>,
    /// Active where `dx` is below it.
    pub x_bound: Hinge<T>,
}

impl Stage {
    pub fn lane(&self, lane: usize) -> Stage<f64> {
        let one = |lanes: Lanes| lanes.as_array()[lane];
        let hinge = |hinge: Hinge| Hinge { at: one(hinge.at), curvature: one(hinge.curvature) };
        Stage {
            g: one(self.g),
            h: one(self.h),
            lower: one(self.lower),
            upper: one(self.upper),
            y_slope: one(self.y_slope),
            y_curvature: one(self.y_curvature),
            x_slope: one(self.x_slope),
            x_curvature: one(self.x_curvature),
            congestion: hinge(self.congestion),
            condition_limit: hinge(self.condition_limit),
            x_bound: hinge(self.x_bound),
        }
    }
}
