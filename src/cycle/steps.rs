//! A cycle's steps in order: history, study, estimate, programme, projects, calendar and reviews.

use std::time::Instant;

use tracing::warn;

use super::{Request, network, news};
use crate::config::Config;
use crate::decide::{self, Current};
use crate::estimate;
use crate::fault;
use crate::plan::{self, Books, SectionPlan, Tie};
use crate::projects::Projects;
use crate::store::{Cycle, CycleInfo, Filing, Store};

/// The shares of a cycle that are done when loading, the study of the network, estimation and planning end.
const LOADED: f64 = 0.05;
const STUDIED: f64 = 0.1;
const ESTIMATED: f64 = 0.2;
const PLANNED: f64 = 0.9;

/// Fills in `info`'s timings as it goes, so that a failure has them too.
pub fn compute(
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
    let known = store.projects_before(request.as_of).inspect_err(|error| warn!("naming projects afresh: {error:#}"));
    let known = known.ok().flatten();
    let mut inputs = plan::Inputs {
        model: &model,
        policy: &config.policy,
        commitments: &commitments,
        books: &books,
        previous: previous.as_ref(),
        keeps_advice: false,
        progress: request.progress.stage(ESTIMATED, PLANNED),
    };
    inputs.keeps_advice = news::is_none(store, filing.basis, &inputs, known.as_ref())?;
    let mut programme =
        timed(&mut info.plan_seconds, || fault::in_solver(&request.progress).and_then(|()| plan::plan(inputs)))?;
    request.progress.goes_on(PLANNED)?;
    let projects = timed(&mut info.plan_seconds, || {
        Projects::new(&model, &config.policy, &programme, &config.projects, previous.as_ref().zip(known.as_ref()))
    });
    let calendar =
        || network::season(store, config, &inputs, (&programme, &projects), study.as_ref(), request.progress);
    let season = Some(timed(&mut info.plan_seconds, calendar)?);

    let inputs = plan::Inputs { progress: request.progress.stage(PLANNED, 1.0), ..inputs };
    let (approvals, current) = (store.approvals()?, Current { inputs, programme: &programme, projects: &projects });
    let reviews = timed(&mut info.plan_seconds, || decide::review(&approvals, current, &heirs))?;
    let periods = programme.calendar(model.period);
    let warnings = reviews.iter().filter_map(|review| review.warning(periods, books.approves(periods)));
    programme.summary.warnings.splice(..0, warnings);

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

fn timed<T>(seconds: &mut f64, step: impl FnOnce() -> T) -> T {
    let began = Instant::now();
    let result = step();
    *seconds += began.elapsed().as_secs_f64();
    result
}
