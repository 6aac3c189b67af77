//! The command line: one file for each command. `json_file`, `output`, `progress`, `signing` and `replan`
//! are what they share.

mod approval;
mod approve;
mod assign;
mod backtest;
mod backup;
mod calendar;
mod check;
mod completions;
mod decide;
mod decisions;
mod demo;
mod diff;
mod explain;
mod export;
mod export_problem;
mod federal;
mod forecast;
mod init;
mod json_file;
mod ledger;
mod manpage;
mod model;
mod observations;
mod output;
mod progress;
mod projects;
mod recommendations;
mod replan;
mod replay;
mod report;
mod restore;
mod retract;
mod run;
mod scenario;
mod signing;
mod solve;
mod status;
mod undo;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use tracing_subscriber::EnvFilter;

use crate::daemon::Journal;

const EXAMPLES: &str = "\
Examples:
  pavecast demo                          see it work on a synthetic town
  pavecast init roads && cd roads        start a network of your own
  pavecast check inbox/survey.csv        see how a file would be read
  pavecast run --once                    take in the inbox and plan
  pavecast projects                      list this period's projects
  pavecast recommendations --format csv  list the work on each section";

/// Plans pavement work across a network, from condition and traffic observations
#[derive(Parser)]
#[command(name = "pavecast", version, after_help = EXAMPLES)]
struct Cli {
    /// The configuration file
    #[arg(long, global = true, value_name = "FILE", default_value = "pavecast.toml")]
    config: PathBuf,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the daemon on a synthetic town in a scratch folder
    Demo(demo::Args),
    /// Write a commented pavecast.toml and an empty inbox
    Init(init::Args),
    /// Show how files would be read, and change nothing
    Check(check::Args),
    /// Run the daemon, or one cycle with --once
    Run(run::Args),
    /// Show the latest cycle, the age of the data and what was rejected
    Status(status::Args),
    /// List this budget year's projects, and their bid packages
    Projects(projects::Args),
    /// List the work recommended for this budget year, section by section
    Recommendations(recommendations::Args),
    /// Show the weeks of this year's projects, timed to delay traffic least
    Calendar(calendar::Args),
    /// Show what each budget was allotted, and has spent, committed and left
    Ledger(ledger::Args),
    /// Commit, change or defer a project, or bar a road
    Decide(decide::Args),
    /// List the decisions that have been taken, or the audit trail
    Decisions(decisions::Args),
    /// Take back a decision or an approval
    Undo(undo::Args),
    /// Make this budget year's programme binding
    Approve(approve::Args),
    /// Follow the approved programme, and see where new surveys argue for a change
    Approval(approval::Args),
    /// Say why a section gets its treatment, or none
    Explain(explain::Args),
    /// Forecast each section's condition if no more work is done
    Forecast(forecast::Args),
    /// Give the shares of good, fair and poor by the federal rule
    Federal(federal::Args),
    /// Compare other budgets or settings with the current plan
    Scenario(scenario::Args),
    /// Show what changed between two cycles, and the data behind it
    Diff(diff::Args),
    /// Write the programme as CSV, xlsx or GeoJSON
    Export(export::Args),
    /// Write the report for a council, as one HTML file that prints well
    Report(report::Args),
    /// List the stored observations in force
    Observations(observations::Args),
    /// Withdraw a bad import
    Retract(retract::Args),
    /// Show the fitted coefficients, and whether data or the prior decided them
    Model(model::Args),
    /// Assign the trips to the network, and compare the flows with the counts
    Assign(assign::Args),
    /// Measure forecast error on surveys held out
    Backtest(backtest::Args),
    /// Run the cycle on a simulated clock, over a history or a synthetic network
    Replay(replay::Args),
    /// Solve a problem file and print the plan
    Solve(solve::Args),
    /// Write a cycle's quadratic programme as a problem file
    ExportProblem(export_problem::Args),
    /// Copy the database while the daemon runs, and check the copy
    Backup(backup::Args),
    /// Put a backup in the database's place
    Restore(restore::Args),
    /// Print a shell's completion script
    Completions(completions::Args),
    /// Print the manual page
    Manpage(manpage::Args),
}

impl Command {
    fn run(self, config: &Path) -> anyhow::Result<()> {
        match self {
            Self::Demo(args) => demo::run(args, config),
            Self::Init(args) => init::run(args, config),
            Self::Check(args) => check::run(args, config),
            Self::Run(args) => run::run(args, config),
            Self::Status(args) => status::run(args, config),
            Self::Projects(args) => projects::run(args, config),
            Self::Recommendations(args) => recommendations::run(args, config),
            Self::Calendar(args) => calendar::run(args, config),
            Self::Ledger(args) => ledger::run(args, config),
            Self::Decide(args) => decide::run(args, config),
            Self::Decisions(args) => decisions::run(args, config),
            Self::Undo(args) => undo::run(args, config),
            Self::Approve(args) => approve::run(args, config),
            Self::Approval(args) => approval::run(args, config),
            Self::Explain(args) => explain::run(args, config),
            Self::Forecast(args) => forecast::run(args, config),
            Self::Federal(args) => federal::run(args, config),
            Self::Scenario(args) => scenario::run(args, config),
            Self::Diff(args) => diff::run(args, config),
            Self::Export(args) => export::run(args, config),
            Self::Report(args) => report::run(args, config),
            Self::Observations(args) => observations::run(args, config),
            Self::Retract(args) => retract::run(args, config),
            Self::Model(args) => model::run(args, config),
            Self::Assign(args) => assign::run(args, config),
            Self::Backtest(args) => backtest::run(args, config),
            Self::Replay(args) => replay::run(args, config),
            Self::Solve(args) => solve::run(args, config),
            Self::ExportProblem(args) => export_problem::run(args, config),
            Self::Backup(args) => backup::run(args, config),
            Self::Restore(args) => restore::run(args, config),
            Self::Completions(args) => completions::run(args, config),
            Self::Manpage(args) => manpage::run(args, config),
        }
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    start_logging();
    match cli.command.run(&cli.config) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if reader_left(&error) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

/// `pavecast recommendations | head` closes the pipe early, which is no failure.
fn reader_left(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|e| e.kind() == io::ErrorKind::BrokenPipe)
}

fn start_logging() {
    let filter = EnvFilter::try_from_env("PAVECAST_LOG").unwrap_or_else(|_| EnvFilter::new("pavecast=info"));
    let logs = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(io::stderr)
        .with_target(false)
        .with_ansi(io::stderr().is_terminal());
    if Journal::is_listening() {
        logs.event_format(Journal).init();
    } else {
        logs.init();
    }
}
