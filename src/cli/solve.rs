//! `pavecast solve`

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use ndarray::Array2;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::value::{RawValue, to_raw_value};

use super::{json_file, output, progress};
use crate::progress::Progress;
use crate::solve::{Options, Problem, Status, Step, solve};

const EXAMPLES: &str = "\
Examples:
  pavecast solve problem.json > plan.json        search for the cheapest plan
  pavecast solve problem.json --local            stop at the first local optimum
  pavecast solve changed.json --warm plan.json   start from an earlier plan
  pavecast solve problem.json --time-limit 2.5   take the best plan found in 2.5 seconds";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The problem file, in JSON
    problem: PathBuf,
    /// Stop at the first local optimum
    #[arg(long)]
    local: bool,
    /// Return the best feasible plan found in this time
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Start from a plan that this command printed, for the same facilities and periods
    #[arg(long, value_name = "PLAN")]
    warm: Option<PathBuf>,
    /// How to take each convex step
    #[arg(long, value_enum, default_value_t = StepChoice::Auto)]
    step: StepChoice,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum StepChoice {
    /// Let the program choose
    Auto,
    /// Each facility apart, on all cores
    Decomposed,
    /// The whole network at once, by Clarabel
    Whole,
}

#[derive(Serialize)]
struct PlanFile<'a> {
    status: Status,
    objective: f64,
    residual: f64,
    iterations: usize,
    shadow_prices: &'a [f64],
    /// A list for each period. Writing their numbers takes long enough to share among threads.
    y: Vec<Box<RawValue>>,
}

#[derive(Deserialize)]
struct WarmFile {
    y: Vec<Vec<f64>>,
    #[serde(default)]
    shadow_prices: Vec<f64>,
}

pub fn run(args: Args, _config: &Path) -> anyhow::Result<()> {
    let (problem, warm) = match &args.warm {
        Some(warm) => {
            rayon::join(|| json_file::read::<Problem>(&args.problem, "problem"), || read_warm(warm).map(Some))
        }
        None => (json_file::read(&args.problem, "problem"), Ok(None)),
    };
    let (problem, warm) = (problem?, warm?);
    let bar = progress::bar("solving");
    let advance = |share| bar.set(share);
    let options = Options {
        local: args.local,
        warm: warm.as_ref().map(|(y, _)| y),
        warm_prices: warm.as_ref().map(|(_, prices)| &prices[..]),
        step: match args.step {
            StepChoice::Auto => None,
            StepChoice::Decomposed => Some(Step::Decomposed),
            StepChoice::Whole => Some(Step::Whole),
        },
        progress: Progress::default().reporting_to(&advance).within(args.time_limit.unwrap_or(Duration::MAX)),
        ..Options::default()
    };
    let began = Instant::now();
    let plan = solve(&problem, &options);
    drop(bar);
    tracing::debug!("the solve took {:.6} s, without reading and writing", began.elapsed().as_secs_f64());
    let plan = plan.with_context(|| args.problem.display().to_string())?;
    output::json(&PlanFile {
        status: plan.status,
        objective: plan.objective,
        residual: plan.residual,
        iterations: plan.iterations,
        shadow_prices: &plan.shadow_prices,
        y: (0..plan.y.nrows())
            .into_par_iter()
            .map(|t| to_raw_value(&plan.y.row(t).to_vec()))
            .collect::<Result<_, _>>()?,
    })
}

fn seconds(text: &str) -> Result<Duration, String> {
    let parsed = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    parsed.ok_or_else(|| "expected a number of seconds, 0 or more".into())
}

fn read_warm(path: &Path) -> anyhow::Result<(Array2<f64>, Vec<f64>)> {
    let WarmFile { y, shadow_prices } = json_file::read(path, "plan")?;
    let count = y.first().map_or(0, Vec::len);
    ensure!(y.iter().all(|period| period.len() == count), "{}: the periods of y differ in length", path.display());
    Ok((Array2::from_shape_vec((y.len(), count), y.concat())?, shadow_prices))
}
