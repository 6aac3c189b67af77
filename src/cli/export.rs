//! `pavecast export`

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use clap::ValueEnum;

use super::output::{self, Current};
use crate::report::{Export, Selection};

const EXAMPLES: &str = "\
Examples:
  pavecast export -o programme.xlsx                 a workbook with the schedule and the outlook
  pavecast export --projects -o projects.geojson    this period's projects, for a GIS
  pavecast export --work -o sections.geojson        the same work, section by section
  pavecast export --schedule --district North       every period's work in one district, as CSV";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The file to write, in place of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The kind of file [default: by the file's ending, or csv]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write a row or a feature for each project, not for each section
    #[arg(long)]
    projects: bool,
    /// In CSV, list the work of every period, not only the first's
    #[arg(long)]
    schedule: bool,
    #[command(flatten)]
    selection: Selection,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Csv,
    Xlsx,
    Geojson,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    let export = args.export()?;
    let current = Current::open(config)?;
    current.warn_of_unknown_names(&args.selection);
    if matches!(export, Export::GeoJson | Export::ProjectsGeoJson) && !current.store.has_geometry()? {
        tracing::warn!("no section has a geometry, so a GIS will show a table and no map");
    }
    let bytes = current.report.export(export, &args.selection, &current.store)?;
    match &args.output {
        Some(path) => std::fs::write(path, bytes).with_context(|| format!("cannot write {}", path.display())),
        None => output::text(bytes),
    }
}

impl Args {
    fn export(&self) -> anyhow::Result<Export> {
        Ok(match (self.format()?, self.schedule) {
            (Format::Csv, false) if self.projects => Export::ProjectsCsv,
            (Format::Csv, true) if self.projects => Export::ProjectScheduleCsv,
            (Format::Csv, false) => Export::Csv,
            (Format::Csv, true) => Export::ScheduleCsv,
            (Format::Xlsx, _) if self.output.is_none() && io::stdout().is_terminal() => {
                bail!("a workbook cannot be shown on a terminal; name a file with --output")
            }
            (Format::Xlsx, _) if self.projects => Export::ProjectsXlsx,
            (Format::Xlsx, _) => Export::Xlsx,
            (Format::Geojson, false) if self.projects => Export::ProjectsGeoJson,
            (Format::Geojson, false) => Export::GeoJson,
            (Format::Geojson, true) => bail!("GeoJSON holds the first period only; use csv or xlsx for the schedule"),
        })
    }

    fn format(&self) -> anyhow::Result<Format> {
        match (self.format, &self.output) {
            (Some(format), _) => Ok(format),
            (None, None) => Ok(Format::Csv),
            (None, Some(path)) => path
                .extension()
                .and_then(|ending| Format::from_str(ending.to_str()?, true).ok())
                .with_context(|| format!("{} must end in .csv, .xlsx or .geojson, or give --format", path.display())),
        }
    }
}
