//! `pavecast export-problem`

use std::path::Path;

use anyhow::{Context, ensure};

use super::output;
use crate::config::Config;
use crate::plan;
use crate::store::Store;

const EXAMPLES: &str = "\
Examples:
  pavecast export-problem > problem.json && pavecast solve problem.json
  pavecast export-problem --cycle 7 > problem.json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The cycle whose problem to write [default: the current one]
    #[arg(long, value_name = "ID")]
    cycle: Option<i64>,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let store = Store::read(&Config::load(config)?.database)?;
    let id = args.cycle.or(store.current_cycle_id()?).context("no cycle has succeeded yet")?;
    let cycle = store.cycle(id)?.with_context(|| format!("cycle {id} failed, has been pruned or never ran"))?;
    ensure!(!cycle.programme.sections.is_empty(), "cycle {id} had no section to plan");

    output::json(&plan::problem(cycle.inputs()))
}
