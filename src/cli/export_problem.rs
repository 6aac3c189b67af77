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
  pavecast export-problem --cycle 7 > problem.json
  pavecast export-problem --format mps > problem.mps && highs problem.mps";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The cycle whose problem to write [default: the current one]
    #[arg(long, value_name = "ID")]
    cycle: Option<i64>,
    #[arg(long, value_enum, default_value_t = Form::Json)]
    format: Form,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Form {
    /// The quadratic programme with work in any amount, for `pavecast solve`
    Json,
    /// Whole treatments with traffic held, for any integer solver; small networks only
    Mps,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let store = Store::read(&Config::load(config)?.database)?;
    let id = args.cycle.or(store.current_cycle_id()?).context("no cycle has succeeded yet")?;
    let cycle = store.cycle(id)?.with_context(|| format!("cycle {id} failed, has been pruned or never ran"))?;
    ensure!(!cycle.programme.sections.is_empty(), "cycle {id} had no section to plan");
    match args.format {
        Form::Json => output::json(&plan::problem(cycle.inputs())?),
        Form::Mps => output::text(plan::mps(cycle.inputs(), &cycle.programme)?),
    }
}
