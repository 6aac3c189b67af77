//! The real cycle on a simulated clock: over a recorded history, or against a simulated network.

mod agency;
mod closed_loop;
mod comparison;
mod controller;
mod demo;
mod distress;
mod drivers;
mod end_cost;
mod files;
mod laws;
mod letting;
mod luck;
mod outturn;
mod past;
mod receding;
mod recorded;
mod scenario;
mod scratch;
mod town;
mod tracker;
mod work_log;
mod world;

pub use closed_loop::closed_loop;
pub use comparison::{Contest, Spread, Standing, compare};
pub use controller::Controller;
pub use demo::Demo;
pub use receding::recede;
pub use recorded::{PastCycle, Recording};
pub use scenario::Scenario;

use std::path::{Path, PathBuf};

/// Writes a scenario's configuration and history to a folder, and returns the configuration's path.
pub fn write(scenario: &Scenario, seed: u64, folder: &Path) -> anyhow::Result<PathBuf> {
    let world = world::World::new(scenario, seed)?;
    files::write_site(folder, &world, &past::past(&world).1)
}
