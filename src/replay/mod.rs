//! The real cycle on a simulated clock: over a recorded history, or against a simulated network.

mod demo;
mod files;
mod laws;
mod luck;
mod past;
mod scenario;
mod town;
mod world;

pub use demo::Demo;
pub use scenario::Scenario;

use std::path::{Path, PathBuf};

/// Writes a scenario's configuration and history to a folder, and returns the configuration's path.
pub fn write(scenario: &Scenario, seed: u64, folder: &Path) -> anyhow::Result<PathBuf> {
    let world = world::World::new(scenario, seed)?;
    files::write_site(folder, &world, &past::past(&world).1)
}
