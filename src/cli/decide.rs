//! `pavecast decide`

use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::ensure;
use serde_json::json;

use super::output::{self, Cell, Current, Document, Format};
use super::progress;
use super::replan;
use super::signing::{self, Signing};
use crate::decide::{self, Action, Preview, Request, Shift, Year, YearChange};
use crate::domain::Currency;
use crate::progress::Progress;
use crate::report::DecisionRecord;

const EXAMPLES: &str = "\
It shows what the decision costs and pushes out. At a terminal it then asks before it saves.
In a script or a pipe, and with --format json or csv, it saves without asking.

Examples:
  pavecast decide commit P-7K3M9Q --note 'promised to the school'
  pavecast decide change P-7K3M9Q --treatment 'thin overlay' --year 2029 --note 'after the water main'
  pavecast decide defer P-7K3M9Q --dry-run
  pavecast decide bar --road 'Elm St' --year 2030 --note 'gas works'
  pavecast decide commit --section 0101 --section 0102 --treatment reconstruction --cost 410000 --note 'grant'";

/// The table lists so many projects that move; JSON has them all.
const SHOWN: usize = 15;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    action: Action,
    /// The project's id
    #[arg(required_unless_present_any = ["section", "road"], conflicts_with_all = ["section", "road"])]
    project: Option<String>,
    /// A section, in place of a project; may be repeated
    #[arg(long, value_name = "ID", conflicts_with = "road")]
    section: Vec<String>,
    /// A whole street or route, in place of a project
    #[arg(long, value_name = "NAME")]
    road: Option<String>,
    /// The treatment to order, or the only one to bar
    #[arg(long, value_name = "NAME")]
    treatment: Option<String>,
    /// The budget year of the work, the one to defer it to, or the last to bar
    #[arg(long)]
    year: Option<String>,
    /// An agreed price for all the work [default: the catalogue's]
    #[arg(long, value_name = "AMOUNT")]
    cost: Option<f64>,
    #[command(flatten)]
    signing: Signing,
    /// Show what it would do, and save nothing
    #[arg(long)]
    dry_run: bool,
    /// Save without asking
    #[arg(long, short, conflicts_with = "dry_run")]
    yes: bool,
    /// How to print the result; CSV lists what is pushed out
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let Args { action, project, section: sections, road, treatment, year, cost, format, .. } = args;
    let by = args.signing.signature()?;
    ensure!(args.dry_run || !by.note.is_empty(), "a decision needs a --note that says why; --dry-run only shows it");
    let year = year.map(Year::Name);
    let request =
        Request { action, project, sections, road, treatment, year, cost, note: None, who: None, cycle: None };
    let current = Current::open(config)?;
    let cycle = current.report.cycle();
    let draft = cycle.draft(&request)?;
    let preview = {
        let bar = progress::bar("Planning");
        decide::preview(&draft, cycle.current(), Progress::default().reporting_to(&|share| bar.set(share)))?
    };
    match format {
        Format::Table => document(&preview, current.report.currency()).print()?,
        Format::Csv => {
            output::rows(format, &["project_id", "name", "treatment", "cost", "other_year"], &preview.pushed_out)?
        }
        Format::Json => {}
    }
    let saves = !args.dry_run && (args.yes || format != Format::Table || is_confirmed()?);
    let save =
        || signing::write(&current.config, &by, |store, signed| store.decide(&draft, None, cycle.info.id, signed));
    let decision = saves.then(save).transpose()?.map(DecisionRecord::from);
    match (format, &decision) {
        (Format::Json, _) => output::json(&json!({"preview": preview, "decision": decision}))?,
        (Format::Table, Some(DecisionRecord { id, .. })) => {
            output::text(format!("\nSaved as decision {id}. To take it back: pavecast undo {id}\n"))?
        }
        (Format::Table, None) => output::text("\nNothing is saved.\n")?,
        (Format::Csv, saved) => saved.iter().for_each(|own| tracing::info!("saved as decision {}", own.id)),
    }
    decision.map_or(Ok(()), |_| replan::plan_again(&current.config, cycle.info.as_of))
}

/// A script is not asked.
fn is_confirmed() -> io::Result<bool> {
    if !(io::stdin().is_terminal() && io::stdout().is_terminal()) {
        return Ok(true);
    }
    eprint!("\nSave this decision? [y/N] ");
    let mut answer = String::new();
    io::stdin().read_line(&mut answer)?;
    Ok(["y", "yes"].contains(&answer.trim().to_lowercase().as_str()))
}

fn document(preview: &Preview, currency: Currency) -> Document {
    let money = |amount: f64| Cell::money(currency, amount);
    let mut document = Document::default();
    document.line(&preview.summary);
    if preview.cost > 0.0 {
        document.line(format!("The work costs {}.", currency.write(preview.cost)));
    }
    if let Some(rise) = preview.long_run_cost {
        let (amount, way) = (currency.write(rise.abs()), if rise < 0.0 { "fall" } else { "rise" });
        document.line(format!("The costs to the agency and to road users {way} by {amount} in present value."));
    }
    let year = |YearChange { budget_year, before, after }: &YearChange| {
        let left = |left: Option<f64>| left.map_or(Cell::Figure("-".into()), money);
        let counts = [Cell::words(budget_year), Cell::count(before.projects), Cell::count(after.projects)];
        counts.into_iter().chain([money(before.cost), money(after.cost), left(after.left)]).collect()
    };
    let header = ["Year", "Projects now", "After", "Cost now", "After", "Budget left"];
    document.table("The years that it touches", &header, preview.years.iter().map(year));
    for (title, other, shifts) in
        [("Pushed out of", "Goes to", &preview.pushed_out), ("Brought into", "Was in", &preview.brought_in)]
    {
        let row = |shift: &Shift| {
            let words = [&shift.project_id, &shift.name, &shift.treatment].map(Cell::words);
            words
                .into_iter()
                .chain([money(shift.cost), Cell::words(shift.other_year.as_deref().unwrap_or("-"))])
                .collect()
        };
        let title = format!("{title} {}", preview.years[0].budget_year);
        document.table(&title, &["Project", "Where", "Treatment", "Cost", other], shifts.iter().take(SHOWN).map(row));
        if shifts.len() > SHOWN {
            document.line(format!("and {} more; --format json lists them", shifts.len() - SHOWN));
        }
    }
    document.list("Take care", &preview.cautions);
    document
}
