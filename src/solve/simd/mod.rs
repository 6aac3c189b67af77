//! The problem and its plans laid out for vector instructions (SIMD).
//!
//! Every facility follows the same equations, so four are worked on at once. Such a group is a *batch*, and each of
//! its facilities has a *lane*. The layout is an array of structures of arrays, and the links between facilities
//! are a sparse matrix in sliced ELLPACK form. Masks take the place of branches. Only a facility whose active set
//! will not settle is taken out of its batch and solved alone.

mod decision;
mod lanes;
mod packed_instance;
mod settings;

pub use decision::{ActiveSet, Constraint, Decision};
pub use lanes::{Grid, Lanes, Pair, WIDTH, ZERO, batch_of, lane, pack, positive, splat, total, unpack};
pub use packed_instance::{Batch, OwnDynamics, PackedInstance};
