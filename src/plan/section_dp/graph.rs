//! Every legal schedule of one section, as the paths of a graph. Planning never lists them; a checker can.

use foldhash::HashMap;

use super::problem::SectionProblem;
use crate::plan::instance::{Readiness, State};

/// From one state with a choice to the next. Node 0 is the planning date.
pub struct Arc {
    pub from: usize,
    /// None at the horizon.
    pub to: Option<usize>,
    /// The period in which it starts, and any treatment chosen there.
    pub t: usize,
    pub chosen: Option<usize>,
    /// For that treatment.
    pub readiness: Readiness,
    /// With the prices of its work, and at the horizon with all that follows.
    pub cost: f64,
    /// At the end of each of its periods.
    pub reached: Vec<State>,
}

/// Schedules that meet in one state share a node. None if there are more than `most` arcs.
pub fn arcs(problem: &SectionProblem, most: usize) -> Option<Vec<Arc>> {
    let mut nodes: Vec<(usize, State)> = vec![(0, problem.start)];
    let (mut known, mut arcs): (HashMap<_, usize>, _) = (HashMap::default(), Vec::new());
    let mut from = 0;
    while let Some(&(start, state)) = nodes.get(from) {
        for action in problem.actions(start, &state) {
            let chosen = action.filter(|_| problem.forced(start).is_none());
            let inside = chosen.map_or(0.0, |k| problem.section.clearances(&problem.options[k], &state)[0]);
            let (mut cost, mut state) = problem.step(start, state, action);
            let (mut t, mut reached) = (start + 1, vec![state]);
            while t < problem.periods && problem.actions(t, &state).count() == 1 {
                let (more, next) = problem.step(t, state, problem.forced(t));
                (cost, state, t) = (cost + more, next, t + 1);
                reached.push(state);
            }
            let to = (t < problem.periods).then(|| {
                let condition = (state.x.to_bits(), state.measures.map(f64::to_bits));
                *known.entry((t, condition, state.past.seen_from(t, problem.options))).or_insert_with(|| {
                    nodes.push((t, state));
                    nodes.len() - 1
                })
            });
            cost += if to.is_none() { problem.end(state) } else { 0.0 };
            arcs.push(Arc { from, to, t: start, chosen, readiness: problem.section.readiness(inside), cost, reached });
        }
        if arcs.len() > most {
            return None;
        }
        from += 1;
    }
    Some(arcs)
}
