//! `pavecast ledger`

use std::path::Path;

use super::output::{self, Cell, Current, Document, Format};
use crate::domain::Currency;
use crate::report::{LEDGER_COLUMNS, LedgerRow};

const EXAMPLES: &str = "\
Examples:
  pavecast ledger                  this year's money, with the years around it
  pavecast ledger --all            every year on the books, to the horizon
  pavecast ledger --format csv     the same, for a program";

/// The periods that a table shows, where 1 is the one that the programme is for.
const NEAR: std::ops::RangeInclusive<i32> = -1..=3;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Show every year in the table, as CSV and JSON do
    #[arg(long)]
    all: bool,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let current = Current::open(config)?;
    let books = current.report.ledger();
    anyhow::ensure!(
        !books.ledger.is_empty(),
        "an older pavecast made this plan, and kept no ledger; run a cycle first"
    );
    match args.format {
        Format::Json => output::json(&books),
        Format::Csv => output::rows(Format::Csv, LEDGER_COLUMNS, &books.ledger),
        Format::Table => {
            let shown: Vec<LedgerRow> =
                books.ledger.into_iter().filter(|row| args.all || NEAR.contains(&row.period)).collect();
            table(&mut Document::default(), &current.heading(), &shown, current.report.currency()).print()
        }
    }
}

fn table<'d>(document: &'d mut Document, title: &str, rows: &[LedgerRow], currency: Currency) -> &'d mut Document {
    let carries = rows.iter().any(|row| row.carried_in != 0.0);
    let cells = |row: &LedgerRow| {
        let amount =
            |amount: Option<f64>| amount.map_or(Cell::Figure("-".into()), |amount| Cell::money(currency, amount));
        let mut cells = vec![Cell::words(row.budget), Cell::words(&row.budget_year), amount(row.allotted)];
        cells.extend(carries.then(|| Cell::money(currency, row.carried_in)));
        cells.extend([row.spent, row.committed, row.recommended].map(|amount| Cell::money(currency, amount)));
        cells.push(amount(row.left));
        cells
    };
    let mut header = vec!["Budget", "Year", "Allotted"];
    header.extend(carries.then_some("Carried in"));
    header.extend(["Spent", "Committed", "Recommended", "Left"]);
    document.table(title, &header, rows.iter().map(cells))
}
