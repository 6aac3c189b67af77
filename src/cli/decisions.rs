//! `pavecast decisions`

use std::path::Path;

use chrono::{DateTime, Local, Utc};

use super::output::{self, Cell, Document, Format};
use crate::config::Config;
use crate::report::{self, ALL, AuditRecord, DecisionRecord};
use crate::store::Store;

const EXAMPLES: &str = "\
Examples:
  pavecast decisions            each decision and approval, newest first
  pavecast decisions --audit    every change: who, when, what and why";

const COLUMNS: &[&str] =
    &["id", "at", "who", "action", "summary", "note", "budget_year", "project_id", "cost", "undone"];

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// List the audit trail, which also has undoing, uploads, retractions and saved scenarios
    #[arg(long)]
    audit: bool,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

fn when(at: DateTime<Utc>) -> String {
    at.with_timezone(&Local).format("%F %R").to_string()
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let store = Store::read(&Config::load(config)?.database)?;
    let mut document = Document::default();
    if args.audit {
        let audit = report::audit(&store, 0, ALL)?;
        let row = |own: &AuditRecord| [&when(own.at), &own.who, &own.via, &own.what, &own.note].map(Cell::words).into();
        return match args.format {
            Format::Json => output::json(&audit),
            Format::Csv => {
                output::rows(Format::Csv, &["id", "at", "who", "via", "action", "what", "note"], &audit.entries)
            }
            Format::Table if audit.entries.is_empty() => output::text("The audit trail is empty.\n"),
            Format::Table => document
                .table("Newest first", &["When", "Who", "By", "What", "Why"], audit.entries.iter().map(row))
                .print(),
        };
    }
    let all = report::decisions(&store)?;
    let row = |own: &DecisionRecord| {
        let summary = format!("{}{}", if own.undone { "UNDONE: " } else { "" }, own.summary);
        [&own.id.to_string(), &when(own.at), &own.who, &summary, &own.note].map(Cell::words).into()
    };
    match args.format {
        Format::Json => output::json(&all),
        Format::Csv => output::rows(Format::Csv, COLUMNS, &all.decisions),
        Format::Table if all.decisions.is_empty() => {
            output::text("No decision has been taken; see `pavecast help decide`.\n")
        }
        Format::Table => {
            document.table("Newest first", &["", "When", "Who", "What", "Why"], all.decisions.iter().map(row)).print()
        }
    }
}
