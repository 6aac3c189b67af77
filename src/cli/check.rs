//! `pavecast check`

use std::path::{Path, PathBuf};

use anyhow::ensure;
use serde_json::json;

use super::output::{self, Cell, Document, Format, counted};
use crate::config::Config;
use crate::cycle::trial::{self, Checked};
use crate::ingest::{Inspection, ProblemReport, TableReport};

const EXAMPLES: &str = "\
Examples:
  pavecast check                           every file in the inbox, and every database
  pavecast check ~/Downloads/survey.xlsx   a file, before it goes into the inbox
  pavecast check database:pms              the query of the [[source]] named pms
  pavecast check survey.csv --format csv   every row that would be set aside

It fails if any source cannot be read at all, or if nothing would be taken in.";

/// The table shows so many problems of a source; CSV and JSON show them all.
const SHOWN: usize = 20;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The files to try [default: the inbox and the databases]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let config = Config::load(config)?;
    let checked: Vec<Checked> = if args.files.is_empty() {
        trial::all(&config)?
    } else {
        let named = |path: &Path| config.ingest.databases.iter().find(|d| path == Path::new(&d.source_name()));
        args.files.iter().map(|path| named(path).map_or_else(|| trial::file(&config, path), trial::database)).collect()
    };
    let warnings = if args.files.is_empty() { trial::warnings(&config, &checked) } else { Vec::new() };
    match args.format {
        Format::Json => output::json(&checked)?,
        Format::Csv => problems_as_csv(&checked)?,
        Format::Table if checked.is_empty() => {
            Document::default()
                .line(format!("The settings are valid. There are no files in {} yet.", config.inbox.display()))
                .print()?;
        }
        Format::Table => checked
            .iter()
            .fold(&mut Document::default(), describe)
            .list("Warnings about all the sources", &warnings)
            .print()?,
    }
    if !matches!(args.format, Format::Table) {
        warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    }
    let mut unread = checked.iter().filter_map(|one| Some((&one.source, one.found.error.as_ref()?)));
    if let Some((source, cause)) = unread.next() {
        let others = unread.count();
        ensure!(others == 0, "{} cannot be read", counted(others + 1, "source"));
        anyhow::bail!("{} cannot be read: {}", output::printable(source), output::printable(cause));
    }
    ensure!(checked.is_empty() || checked.iter().any(|one| !one.found.counts.is_empty()), "nothing would be taken in");
    let lacks_sections = args.files.is_empty() && !checked.is_empty() && !checked.iter().any(|one| one.found.has_ids);
    ensure!(
        !lacks_sections || config.database.exists(),
        "the rows are all by milepost, and there is no section to lay them on; add an inventory, or make sections of \
         them with section_id = {{ join = [...] }} under [columns]"
    );
    Ok(())
}

fn problems_as_csv(checked: &[Checked]) -> anyhow::Result<()> {
    let mut rows = Vec::new();
    for Checked { source, found } in checked {
        rows.extend(found.error.iter().map(|error| json!({ "source": source, "reason": error, "warning": false })));
        for problem in &found.problems {
            let mut row = serde_json::to_value(problem)?;
            row["source"] = json!(source);
            rows.push(row);
        }
    }
    output::rows(Format::Csv, &["source", "sheet", "line", "column", "reason", "warning"], &rows)
}

fn describe<'a>(page: &'a mut Document, Checked { source, found }: &Checked) -> &'a mut Document {
    page.paragraph(found.format.as_ref().map_or_else(|| source.clone(), |format| format!("{source} ({format})")));
    for table in &found.tables {
        describe_columns(page, table);
    }
    if let Some(error) = &found.error {
        return page.paragraph(format!("Cannot be read: {error}"));
    }
    page.paragraph(format!("Would take in: {}", counts(found)));
    if found.repeats > 0 {
        page.line(format!("Repeated, and counted once: {}", counted(found.repeats, "value")));
    }
    let (warnings, rejections): (Vec<_>, Vec<_>) = found.problems.iter().partition(|problem| problem.warning);
    describe_problems(page, &format!("Would set aside, in {}", counted(found.rejected_rows, "row")), &rejections);
    describe_problems(page, "Warnings", &warnings);
    page
}

pub fn counts(found: &Inspection) -> String {
    let counts: Vec<String> =
        found.counts.iter().map(|(kind, &n)| format!("{kind} {}", output::number(n as f64, 0))).collect();
    if counts.is_empty() { "nothing".into() } else { counts.join(", ") }
}

fn describe_columns(page: &mut Document, table: &TableReport) {
    let sheet = table.sheet.as_ref().map(|name| format!(" of sheet {name}")).unwrap_or_default();
    let line = table.header_line.map(|line| format!(", named on line {line}")).unwrap_or_default();
    let rows = table.columns.iter().map(|column| {
        let cells = [(&column.name, "(constant)"), (&column.example, ""), (&column.read_as, "ignored")];
        cells.map(|(text, otherwise)| Cell::words(text.as_deref().unwrap_or(otherwise))).into()
    });
    page.table(&format!("Columns{sheet}{line}"), &["Column", "Example", "Read as"], rows);
    let mut suggestions =
        table.columns.iter().filter_map(|column| column.suggestion.as_deref()).flat_map(str::lines).peekable();
    if suggestions.peek().is_some() {
        page.paragraph("Suggested mapping; check each line, and its unit, before you use it").line("  [columns]");
        suggestions.fold(page, |page, line| page.line(format!("  {line}")));
    }
}

fn describe_problems(page: &mut Document, title: &str, problems: &[&ProblemReport]) {
    let rows = problems.iter().take(SHOWN).map(|problem| {
        let line: Vec<String> =
            problem.sheet.clone().into_iter().chain(problem.line.map(|line| line.to_string())).collect();
        vec![
            Cell::words(line.join(" ")),
            Cell::words(problem.column.as_deref().unwrap_or("")),
            Cell::words(&problem.reason),
        ]
    });
    page.table(title, &["Line", "Column", "Reason"], rows);
    if problems.len() > SHOWN {
        page.line(format!("and {} more; --format csv lists them", problems.len() - SHOWN));
    }
}
