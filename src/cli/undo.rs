//! `pavecast undo`

use std::path::Path;

use super::output::Document;
use super::replan;
use super::signing::{self, Signing};
use crate::config::Config;
use crate::store::Store;

const EXAMPLES: &str = "\
Examples:
  pavecast decisions                            find its number
  pavecast undo 7 --note 'the grant fell through'";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The number of a decision or an approval
    decision: i64,
    #[command(flatten)]
    signing: Signing,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let config = Config::load(config)?;
    let undone =
        signing::write(&config, &args.signing.signature()?, |store, signed| store.undo(args.decision, signed))?;
    Document::default().line(format!("Undid decision {}: {}", undone.id, undone.summary)).print()?;
    let last = Store::read(&config.database)?.cycles(1)?.pop();
    last.map_or(Ok(()), |cycle| replan::plan_again(&config, cycle.as_of))
}
