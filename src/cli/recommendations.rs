//! `pavecast recommendations`

use std::path::Path;

use super::output::{self, Cell, Current, Document, Format, counted};
use crate::domain::capital;
use crate::report::{LedgerRow, Recommendation, Recommendations, Selection, code};

const EXAMPLES: &str = "\
Examples:
  pavecast recommendations --work --sort cost --descending --limit 20   the dearest sections
  pavecast recommendations --band poor --reason no_money                poor roads that must wait
  pavecast recommendations --format csv > recommendations.csv           every section, for a program";

const CSV_COLUMNS: [&str; 5] = ["section_id", "condition", "intensity", "treatment", "cost"];

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    selection: Selection,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let current = Current::open(config)?;
    current.warn_of_unknown_names(&args.selection);
    let list = current.report.recommendations(&args.selection);
    match args.format {
        Format::Json => output::json(&list),
        Format::Csv => output::rows(Format::Csv, &CSV_COLUMNS, &list.recommendations),
        Format::Table => document(&current, &list).print(),
    }
}

fn document(current: &Current, list: &Recommendations) -> Document {
    let (scale, currency, unit) = (current.report.scale(), current.report.currency(), current.report.distance());
    let named = list.recommendations.iter().any(|row| row.name.is_some());
    let cells = |row: &Recommendation| {
        let flags: Vec<_> = row.flags.iter().map(|flag| code(flag).replace('_', " ")).collect();
        let mut cells = vec![Cell::words(row.section_id)];
        cells.extend(named.then(|| Cell::words(row.name.unwrap_or_default())));
        cells.extend([
            Cell::Figure(output::condition(scale, row.condition)),
            Cell::Figure(unit.lane_figure(row.lane_km, 2)),
            Cell::words(row.treatment.unwrap_or("-")),
            Cell::money(currency, row.cost),
            Cell::words(code(row.reason_code).replace('_', " ")),
            Cell::words(flags.join(", ")),
        ]);
        cells
    };
    let lane_unit = capital(unit.lane_unit());
    let mut header = vec!["Section"];
    header.extend(named.then_some("Name"));
    header.extend([scale.label.as_str(), &lane_unit, "Treatment", "Cost", "Reason", "Flags"]);

    let mut document = Document::default();
    document.table(&current.heading(), &header, list.recommendations.iter().map(cells));
    document.paragraph(format!(
        "{} Budget: {}.",
        current.report.in_words(list.totals),
        output::budget(currency, list.budget)
    ));
    let this_year = current.report.open_ledger().into_iter().find(|row| row.period == 1 && row.budget == "total");
    if let Some(LedgerRow { spent, budget_year, .. }) = this_year.filter(|row| row.spent > 0.0) {
        document.line(format!(
            "That is after {} spent on recorded work in {budget_year}. See `pavecast ledger`.",
            currency.write(spent)
        ));
    }
    if list.recommendations.len() < list.totals.sections {
        document.line(format!("Shown above: {}.", counted(list.recommendations.len(), "section")));
    }
    if list.left_out > 0 {
        let left_out = counted(list.left_out, "section");
        document.line(format!("Left out for want of a length: {left_out}. See `pavecast status --list flags`."));
    }
    document
}
