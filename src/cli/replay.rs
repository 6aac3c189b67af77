//! `pavecast replay`

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use chrono::NaiveDate;
use clap::ValueEnum;
use serde_json::json;

use super::output::{self, Cell, Document, Format, counted, number};
use crate::config::Config;
use crate::replay::{self, Contest, Controller, PastCycle, Recording, Scenario, Spread, Standing};
use crate::solve::Problem;

const EXAMPLES: &str = "\
Examples:
  pavecast replay --from 2015-12-31 --to 2022-12-31   your own history, a cycle each period
  pavecast replay --scenario town --seeds 10          pavecast against the two baselines
  pavecast replay --scenario regime-change --controllers learning,frozen
  pavecast replay --scenario town --set sections=40000 --write big
  pavecast replay --problem substitutable-c5.json     a problem file, solved anew each period

A replay works on a scratch database, and changes nothing of yours.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The first planning date in your history [default: a period after the first survey]
    #[arg(long, value_name = "DATE", conflicts_with_all = ["scenario", "problem"])]
    from: Option<NaiveDate>,
    /// No cycle runs after this date [default: that of the last survey]
    #[arg(long, value_name = "DATE", conflicts_with_all = ["scenario", "problem"])]
    to: Option<NaiveDate>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    simulation: Simulation,
    /// Run a problem file in closed loop
    #[arg(long, value_name = "FILE", conflicts_with = "scenario", help_heading = "Problem files")]
    problem: Option<PathBuf>,
    /// For how many periods [default: the problem's own]
    #[arg(long, requires = "problem", value_parser = clap::value_parser!(u16).range(1..), help_heading = "Problem files")]
    periods: Option<u16>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Synthetic networks")]
struct Simulation {
    /// Run a scenario in closed loop: a file, or town, s-shaped, regime-change, fixed-traffic or untidy
    #[arg(long, value_name = "NAME|FILE")]
    scenario: Option<String>,
    /// Change one of the scenario's keys, such as sections=1000 or config.plan.horizon=20
    #[arg(long, value_name = "KEY=VALUE", requires = "scenario")]
    set: Vec<String>,
    /// The controllers to run; the others are compared with the first
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = "scenario")]
    #[arg(default_value = "learning,benefit-cost,worst-first")]
    controllers: Vec<Controller>,
    /// The first seed
    #[arg(long, default_value_t = 1, requires = "scenario")]
    seed: u32,
    /// How many seeds to run
    #[arg(long, default_value_t = 1, requires = "scenario", value_parser = clap::value_parser!(u16).range(1..))]
    seeds: u16,
    /// Only write the scenario's configuration and inbox, to a new folder
    #[arg(long, value_name = "DIR", requires = "scenario", conflicts_with_all = ["controllers", "seeds", "format"])]
    write: Option<PathBuf>,
}

pub fn run(args: Args, config: &Path) -> anyhow::Result<()> {
    match (&args.simulation.scenario, &args.problem) {
        (Some(name), _) => simulate(&Scenario::load(name, &args.simulation.set)?, &args.simulation, args.format),
        (_, Some(path)) => problem(path, args.periods, args.format),
        _ => recorded(&Config::load(config)?, &args),
    }
}

/// Gives `work` a function to call after each of so many cycles.
fn with_progress<T>(cycles: usize, work: impl FnOnce(&(dyn Fn() + Sync)) -> T) -> T {
    let (bar, done) = (super::progress::bar("replaying"), AtomicUsize::new(1));
    work(&|| bar.set(done.fetch_add(1, Ordering::Relaxed) as f64 / cycles as f64))
}

fn recorded(config: &Config, args: &Args) -> anyhow::Result<()> {
    let mut recording = Recording::load(config)?;
    let dates = recording.dates(args.from, args.to)?;
    let cycles: anyhow::Result<Vec<PastCycle>> = with_progress(dates.len(), |tick| {
        dates.iter().map(|&date| recording.cycle(date).inspect(|_| tick())).collect()
    });
    let advice = ["as_of", "sections", "average_condition", "projects", "spending", "carried_out"];
    let forecasts = ["surveys", "rmse", "rmse_no_change", "bias", "coverage"];
    output::rows(args.format, &[&advice[..], &forecasts, &["budget_year"]].concat(), &cycles?)
}

fn problem(path: &Path, periods: Option<u16>, format: Format) -> anyhow::Result<()> {
    let problem: Problem = super::json_file::read(path, "problem")?;
    let periods = periods.map_or(problem.periods.max(1), usize::from);
    let course = with_progress(periods, |tick| replay::recede(problem, periods, tick))?;
    match format {
        Format::Json => output::json(&course),
        Format::Csv => {
            let rows = course.y.iter().zip(1..).flat_map(|(y, period)| {
                course.facilities.iter().zip(y).map(move |(id, y)| json!({"period": period, "facility": id, "y": y}))
            });
            output::rows(format, &["period", "facility", "y"], &rows.collect::<Vec<_>>())
        }
        Format::Table => {
            let header: Vec<&str> =
                ["period"].into_iter().chain(course.facilities.iter().map(String::as_str)).collect();
            let row = |(y, period): (&Vec<f64>, usize)| {
                [Cell::count(period)].into_iter().chain(y.iter().map(|&y| Cell::number(y, 1))).collect()
            };
            Document::default()
                .table("Intensity carried out", &header, course.y.iter().zip(1..).map(row))
                .paragraph(format!("Discounted cost: {}", number(course.cost, 2)))
                .print()
        }
    }
}

fn simulate(scenario: &Scenario, args: &Simulation, format: Format) -> anyhow::Result<()> {
    if let Some(folder) = &args.write {
        let config = replay::write(scenario, args.seed.into(), folder)?;
        let next = format!("pavecast --config '{}' run --once --as-of {}", config.display(), scenario.start);
        return output::text(format!(
            "Wrote a synthetic town of {}. To plan it:\n  {next}\n",
            counted(scenario.sections, "section")
        ));
    }
    let controllers = &args.controllers;
    for (place, controller) in controllers.iter().enumerate() {
        anyhow::ensure!(!controllers[..place].contains(controller), "--controllers names {} twice", name(*controller));
    }
    let seeds: Vec<u64> = (u64::from(args.seed)..).take(args.seeds.into()).collect();
    let cycles = controllers.len() * seeds.len() * scenario.years * scenario.agency.cycles_a_year();
    let runs = with_progress(cycles, |tick| replay::closed_loop(scenario, controllers, &seeds, tick))?;
    match format {
        Format::Json => output::json(&json!({"controllers": replay::compare(&runs), "runs": runs})),
        Format::Csv => {
            let parts = ["controller", "seed", "agency_cost", "upkeep_cost", "user_cost", "end_cost"];
            let sums = ["avoidable_cost", "avoidable_cost_with_end", "total_cost", "total_cost_with_end"];
            output::rows(format, &[&parts[..], &sums, &["average_condition", "share_poor"]].concat(), &runs)
        }
        Format::Table => print_standings(scenario, seeds.len(), &replay::compare(&runs)),
    }
}

fn print_standings(scenario: &Scenario, seeds: usize, standings: &[Standing]) -> anyhow::Result<()> {
    let row = |s: &Standing, cells: Vec<Cell>| [Cell::words(name(s.controller))].into_iter().chain(cells).collect();
    let parts = standings.iter().map(|s| {
        let money =
            [s.agency_cost, s.upkeep_cost, s.user_cost, s.end_cost].map(|cost| Cell::number(cost.mean / 1e3, 0));
        let condition = [Cell::number(s.average_condition.mean, 1), Cell::percent(s.share_poor.mean)];
        row(s, money.into_iter().chain(condition).collect())
    });
    let sums = |s: &Standing| [s.avoidable_cost, s.avoidable_cost_with_end, s.total_cost, s.total_cost_with_end];
    let costs = standings.iter().map(|s| row(s, sums(s).map(|sum| spread(sum.cost, 1e-3, 0, "")).into()));
    let saved = |sum: Contest| spread(sum.first_saves, 100.0, 2, "%");
    let savings = standings.iter().skip(1).map(|s| row(s, sums(s).map(saved).into()));
    let header = ["controller", "avoidable", "with the end", "total", "with the end"];
    let (sections, years) = (counted(scenario.sections, "section"), counted(scenario.years, "year"));
    Document::default()
        .line(format!("A synthetic town of {sections}, over {years} and {}.", counted(seeds, "seed")))
        .line("Money is in thousands, discounted to the start; ± is the standard deviation between seeds.")
        .table("Means", &["controller", "agency", "upkeep", "user", "wear left at the end", "condition", "poor"], parts)
        .table("Cost", &header, costs)
        .table(&format!("What {} saves of it", name(standings[0].controller)), &header, savings)
        .print()
}

fn spread(spread: Spread, factor: f64, decimals: usize, unit: &str) -> Cell {
    let deviation = spread.standard_deviation.map(|deviation| format!(" ± {}", number(factor * deviation, decimals)));
    Cell::Figure(number(factor * spread.mean, decimals) + unit + &deviation.unwrap_or_default())
}

fn name(controller: Controller) -> String {
    controller.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
}
