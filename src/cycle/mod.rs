//! One step: load, estimate, plan, store.

pub mod intake;
mod network;
pub mod scenario;
pub mod trial;
pub mod upload;

use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::time::Instant;

use anyhow::{Context, anyhow};
use chrono::{DateTime, Local, NaiveDate, Utc};
use tracing::warn;

use crate::config::Config;
use crate::decide::{self, Current};
use crate::domain::History;
use crate::estimate::{self, BacktestRow, Measure, Model};
use crate::fault;
use crate::plan::{self, Books, SectionPlan, Tie, Ties};
use crate::progress::{Cancelled, Progress};
use crate::projects::Projects;
use crate::store::{self, Basis, Cycle, CycleInfo, Decision, Filing, Import, Store};

/// The shares of a cycle that are done when loading, the study of the network, estimation and planning end.
const LOADED: f64 = 0.05;
const STUDIED: f64 = 0.1;
const ESTIMATED: f64 = 0.2;
const PLANNED: f64 = 0.9;

pub type Belief<'a> = &'a dyn Fn(&History, Model) -> Model;

pub struct Request<'a> {
    pub as_of: NaiveDate,
    pub now: DateTime<Utc>,
    pub trigger: &'a str,
    /// Amends the fitted model, so that a replay can give a controller other knowledge.
    pub belief: Option<Belief<'a>>,
    pub progress: Progress<'a>,
}

impl<'a> Request<'a> {
    pub fn new(as_of: NaiveDate, now: DateTime<Utc>, trigger: &'a str) -> Self {
        Self { as_of, now, trigger, belief: None, progress: Progress::default() }
    }
}

/// The agency's own date at an instant, which is the planning date unless another is asked for.
pub fn local_date(now: DateTime<Utc>) -> NaiveDate {
    now.with_timezone(&Local).date_naive()
}

/// Makes the inbox if it is missing, as it is when the configuration was written by hand.
pub fn make_inbox(config: &Config) -> anyhow::Result<()> {
    if !config.inbox.is_dir() {
        std::fs::create_dir_all(&config.inbox)
            .with_context(|| format!("cannot make the inbox {}", config.inbox.display()))?;
        warn!("there was no inbox at {}, so an empty one has been made", config.inbox.display());
    }
    upload::sweep(&config.inbox);
    Ok(())
}

/// Takes in every file of the inbox and polls every database, once.
pub fn take_in(store: &mut Store, config: &Config, now: DateTime<Utc>) -> anyhow::Result<()> {
    let files =
        intake::inbox_files(config).with_context(|| format!("cannot read the inbox {}", config.inbox.display()))?;
    for path in files {
        offer(store, config, &path, now)?;
    }
    intake::Databases::default().poll(store, config, Instant::now(), now, &|| ())
}

/// Takes one file, and says whether that settled it. One that breaks off in the reading must not keep out the rest.
pub fn offer(store: &mut Store, config: &Config, path: &Path, now: DateTime<Utc>) -> anyhow::Result<bool> {
    let source = intake::source_name(config, path);
    match intake::take_file(store, config, path, now) {
        Ok(()) => Ok(true),
        Err(error) if store::is_at_fault(&error) => Err(error.context(format!("cannot store {source}"))),
        Err(error) => {
            warn!("{error:#}");
            store.set_failure(&source, &error.root_cause().to_string()).map(|_| false)
        }
    }
}

/// What a cycle on `as_of` would rest on.
pub fn basis(store: &Store, config: &Config, as_of: NaiveDate) -> anyhow::Result<Basis> {
    let period = config.policy.calendar(as_of).start(0);
    Ok(Basis {
        data_version: store.data_version()?,
        // A setting that matches nothing changes no data, yet the cycle's warning of it must come and go with it.
        settings_digest: config.planning_digest()? + &config.ingest.unmatched(&store.matched()?).concat(),
        period,
        begun: period <= as_of,
    })
}

/// Runs a cycle on what the store holds. A failure is recorded before it is returned; a cancellation is not.
pub fn run(store: &mut Store, config: &Config, request: &Request) -> anyhow::Result<Cycle> {
    // Read before the history, so that a retraction in between leads to another cycle.
    let basis = basis(store, config, request.as_of)?;
    let stored = store.ties()?;
    let ties = Ties::new(&config.policy, request.as_of, &stored);
    let new_ties = ties.unrecorded();
    let backdated = basis.period < config.policy.calendar(local_date(request.now)).start(0);
    let filing = Filing {
        new_ties: if backdated && ties.look_back() { &[] } else { &new_ties },
        basis: &basis,
        condition_index: &config.scale.name,
        configuration: &config.without_connections()?,
        retention: &config.retention,
    };
    let mut info = CycleInfo {
        as_of: request.as_of,
        started: request.now,
        trigger: request.trigger.into(),
        data_version: basis.data_version,
        ..CycleInfo::default()
    };
    let outcome = guarded(|| {
        let mut cycle = compute(store, config, request, &mut info, &filing, [&stored[..], &new_ties].concat())?;
        cycle.info.id = store.save_cycle(&cycle, &filing).context("cannot store the cycle")?;
        anyhow::Ok(cycle)
    })
    .flatten();
    if let Some(error) = outcome.as_ref().err().filter(|error| !was_cancelled(error)) {
        info.error = Some(format!("{error:#}"));
        store.save_failure(&info, &filing).with_context(|| format!("{error:#}; nor can that be recorded"))?;
    }
    outcome
}

/// Refits the models several times under a cycle's own settings, so it is slow.
pub fn backtest(store: &Store, cycle: &Cycle, measure: Measure, folder: &Path) -> anyhow::Result<Vec<BacktestRow>> {
    let config = Config::parse(&cycle.configuration, folder)?;
    let history = store.history(&config.scale, &config.measures, cycle.info.as_of)?;
    Ok(estimate::backtest(&history, measure, config.estimate_context()))
}

pub fn was_cancelled(error: &anyhow::Error) -> bool {
    error.is::<Cancelled>() || matches!(error.downcast_ref(), Some(plan::Error::Cancelled(_)))
}

/// Turns a panic into an error, so that one bad step does not end a daemon.
pub fn guarded<T>(step: impl FnOnce() -> T) -> anyhow::Result<T> {
    panic::catch_unwind(AssertUnwindSafe(step)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        anyhow!("internal error: {}", text.unwrap_or("a panic with no message"))
    })
}

/// Fills in `info`'s timings as it goes, so that a failure has them too.
fn compute(
    store: &mut Store,
    config: &Config,
    request: &Request,
    info: &mut CycleInfo,
    filing: &Filing,
    ties: Vec<Tie>,
) -> anyhow::Result<Cycle> {
    let mut history = timed(&mut info.load_seconds, || store.history(&config.scale, &config.measures, request.as_of))?;
    history.warnings.extend(config.ingest.unmatched(&store.matched()?));
    request.progress.goes_on(LOADED)?;

    let progress = request.progress.stage(LOADED, STUDIED);
    let study = timed(&mut info.estimate_seconds, || network::study(store, config, &mut history, progress))?;
    let model = timed(&mut info.estimate_seconds, || {
        let fit = estimate::estimate(&history, network::context(config, study.as_ref()));
        if let Some(belief) = request.belief { belief(&history, fit) } else { fit }
    });
    let books = Books::new(&history, &config.policy, ties);
    let (commitments, heirs) = (std::mem::take(&mut history.commitments), std::mem::take(&mut history.heirs));
    drop(history);
    request.progress.goes_on(ESTIMATED)?;

    // The last programme is only a start, so damage to it must not stop every later cycle.
    let previous = store.programme_before(request.as_of).unwrap_or_else(|error| {
        warn!("planning from scratch: {error:#}");
        None
    });
    let inputs = plan::Inputs {
        model: &model,
        policy: &config.policy,
        commitments: &commitments,
        books: &books,
        previous: previous.as_ref(),
        follows_decision: only_decided(store, filing.basis, request.as_of)?,
        progress: request.progress.stage(ESTIMATED, PLANNED),
    };
    let mut programme =
        timed(&mut info.plan_seconds, || fault::in_solver(&request.progress).and_then(|()| plan::plan(inputs)))?;
    request.progress.goes_on(PLANNED)?;
    let known = store.projects_before(request.as_of).inspect_err(|error| warn!("naming projects afresh: {error:#}"));
    let known = known.ok().flatten();
    let projects = timed(&mut info.plan_seconds, || {
        Projects::new(&model, &config.policy, &programme, &config.projects, previous.as_ref().zip(known.as_ref()))
    });
    let calendar = || network::season(store, config, &model, (&programme, &projects), study.as_ref(), request.progress);
    let season = Some(timed(&mut info.plan_seconds, calendar)?);

    let inputs = plan::Inputs { progress: request.progress.stage(PLANNED, 1.0), ..inputs };
    let (approvals, current) = (store.approvals()?, Current { inputs, programme: &programme, projects: &projects });
    let reviews = timed(&mut info.plan_seconds, || decide::review(&approvals, current, &heirs))?;
    programme.summary.warnings.splice(..0, reviews.iter().filter_map(decide::Review::warning));

    let first_period = programme.sections.iter().flat_map(SectionPlan::first_period);
    // `sum` would give -0 where there is no work.
    let spending = first_period.fold(0.0, |sum, project| sum + project.cost);
    let info = CycleInfo { projects: projects.in_period(0).len(), spending, ..info.clone() };
    Ok(Cycle {
        info,
        configuration: filing.configuration.into(),
        policy: config.policy.clone(),
        commitments,
        books,
        model,
        programme,
        projects,
        season,
        reviews,
    })
}

/// Whether this cycle rests on just what the last one did, but for new decisions. An undoing asks for a free plan.
fn only_decided(store: &Store, basis: &Basis, as_of: NaiveDate) -> anyhow::Result<bool> {
    let (Some(last), Some(info)) = (store.last_basis()?, store.cycles(1)?.pop()) else { return Ok(false) };
    let changes = store.imports_between(last.data_version, basis.data_version)?;
    let is_decision = |change: &Import| change.source.starts_with(Decision::PREFIX) && !change.retracted;
    let is_same_basis = *basis == Basis { data_version: basis.data_version, ..last };
    let are_decisions = !changes.is_empty() && changes.iter().all(is_decision);
    // The search for an observation that has come due reads every record, so it goes last.
    Ok(is_same_basis
        && are_decisions
        && as_of >= info.as_of
        && store.next_dated_observation()?.is_none_or(|day| day > as_of))
}

fn timed<T>(seconds: &mut f64, step: impl FnOnce() -> T) -> T {
    let began = Instant::now();
    let result = step();
    *seconds += began.elapsed().as_secs_f64();
    result
}
