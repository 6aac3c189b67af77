//! Rounds and improves, and does so again while much is lost. Each time, the stretches that came off worst go
//! earlier: this is squeaky-wheel optimisation.

use tracing::debug;

use super::assignment::Assignment;
use super::master::Master;
use super::pool::{Column, Pool};
use super::{rounding, ruin_recreate};
use crate::plan::tuning::ROUNDING;
use crate::progress::{Cancelled, Progress};

/// Leaves the assignment whole, legal and simulated.
pub fn finish(
    assignment: &mut Assignment,
    pools: &mut [Pool],
    master: &Master,
    limits: &[f64],
    progress: Progress,
) -> Result<(), Cancelled> {
    let (count, prices) = (pools.len(), &master.prices);
    let sections = assignment.pricing.instance.sections.len();
    // Along roads a dive is slow, since few columns fit the money left and most stretches are searched again.
    let dives = if count < sections { 1 } else { ROUNDING.dives(sections, assignment.pricing.instance.periods) };
    let (mut regrets, mut best): (_, Option<(f64, Vec<Column>)>) = (vec![0.0; count], None);
    for dive in 0..dives {
        let progress = progress.stage(dive as f64 / dives as f64, (dive + 1) as f64 / dives as f64);
        let diving = progress.stage(0.0, ROUNDING.share).within_share_of_time(ROUNDING.share);
        rounding::round(assignment, pools, master.clone(), limits, &regrets, diving)?;
        let rounded = assignment.score();
        ruin_recreate::improve(assignment, pools, prices, dive as u64, progress.stage(ROUNDING.share, 1.0))?;
        let (score, loss) = (assignment.score(), assignment.loss(pools, prices));
        debug!(rounded, score, loss, "a dive");
        let is_best = best.as_ref().is_none_or(|(least, _)| score < *least);
        let is_last = dive + 1 == dives || loss <= ROUNDING.enough(sections) * score.abs() || progress.expired()?;
        if is_best && is_last {
            return Ok(());
        }
        regrets.iter_mut().zip(assignment.regrets(pools, prices)).for_each(|(sum, regret)| *sum += regret);
        let columns = (0..count).filter_map(|s| assignment.release(s)).collect();
        best = if is_best { Some((score, columns)) } else { best };
        if is_last {
            break;
        }
        master.restore(pools);
        assignment.simulate(pools);
    }
    best.into_iter().flat_map(|(_, columns)| columns).enumerate().for_each(|(s, column)| assignment.assign(s, column));
    assignment.simulate(pools);
    Ok(())
}
