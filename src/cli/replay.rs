//! `pavecast replay`

use std::path::{Path, PathBuf};

use crate::replay::{self, Scenario};

#[derive(clap::Args)]
pub struct Args {
    /// A scenario file, or one of town, s-shaped, regime-change and fixed-traffic
    #[arg(long, value_name = "NAME|FILE")]
    scenario: String,
    /// Change one of the scenario's keys
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// The first seed
    #[arg(long, default_value_t = 1)]
    seed: u32,
    /// Only write the scenario's configuration and inbox to a new folder
    #[arg(long, value_name = "DIR")]
    write: PathBuf,
}

pub fn run(args: Args, _config: &Path) -> anyhow::Result<()> {
    replay::write(&Scenario::load(&args.scenario, &args.set)?, args.seed.into(), &args.write).map(drop)
}
