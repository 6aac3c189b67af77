//! `pavecast approve`

use std::path::Path;

use super::output::{self, Current, Document, Format};
use super::replan;
use super::signing::{self, Signing};
use crate::report::DecisionRecord;

const EXAMPLES: &str = "\
Later cycles keep the approved projects and their costs, and add no work to the year. Only
`pavecast decide`, a commitment or recorded work can change it.

Examples:
  pavecast approve --note 'council resolution 2027-14'
  pavecast approve --cycle 41    only if the plan is still the one that the report showed";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The cycle that was read; fail if another has followed it
    #[arg(long, value_name = "NUMBER")]
    cycle: Option<i64>,
    #[command(flatten)]
    signing: Signing,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let Current { config, report, .. } = Current::open(config)?;
    let (draft, approval) = report.cycle().approval(args.cycle)?;
    let by = args.signing.signature()?;
    let saved =
        signing::write(&config, &by, |store, signed| store.decide(&draft, Some(&approval), approval.cycle, signed))?;
    let decision @ DecisionRecord { id, .. } = &DecisionRecord::from(saved);
    match args.format {
        Format::Json => output::json(decision)?,
        Format::Csv => output::rows(Format::Csv, &["id", "budget_year", "cost"], &[decision])?,
        Format::Table => Document::default()
            .line(format!("Decision {id}: {}", decision.summary))
            .line(format!("`pavecast approval` follows the work, and `pavecast undo {id}` takes the approval back."))
            .print()?,
    }
    replan::plan_again(&config, report.stamp().as_of)
}
