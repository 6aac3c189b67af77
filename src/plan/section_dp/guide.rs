//! An estimate of what a section with several measures still costs: the sum of what each scale would cost alone.
//!
//! One dynamic programme over all the scales would have too many states. Each has its own, in which a treatment costs
//! that scale's share of the price. The sum proves nothing, but it sees each limit coming.

use super::cost_to_go::CostToGo;
use super::problem::SectionProblem;
use super::shares::Shares;
use super::stage::{Stage, Step};
use crate::plan::instance::State;
use crate::plan::tuning::{BEAM, Fit};

/// A guide's values, kept apart so that their memory is used again.
#[derive(Default)]
pub struct Tables(Vec<CostToGo>);

pub struct Guide<'a> {
    /// A place among the scales, and the problem on that scale alone.
    parts: Vec<(usize, SectionProblem<'a>)>,
}

impl<'a> Guide<'a> {
    /// Leaves each part's values in `tables`.
    pub fn new(whole: &SectionProblem<'a>, cells: usize, Tables(tables): &mut Tables) -> Self {
        let mut parts = vec![(0, alone(whole, 0, whole.stages.clone()))];
        parts.extend((0..whole.measures.len()).filter_map(|m| Some((m + 1, of_measure(whole, m)?))));
        tables.resize_with(tables.len().max(parts.len()), CostToGo::default);
        for ((place, part), table) in parts.iter().zip(tables) {
            table.solve(part, if *place == 0 { cells } else { cells.min(BEAM.measure_cells) }, Fit::Through);
        }
        Self { parts }
    }

    /// For a period after the first.
    #[inline]
    pub fn ahead(&self, Tables(tables): &Tables, t: usize, state: &State) -> f64 {
        let each = self.parts.iter().zip(tables).map(|((place, part), table)| {
            table.at(part, t, state.past, table.place(t, state.past, state.on_scale(*place)))
        });
        each.sum()
    }
}

/// None if the measure can cost the section nothing.
fn of_measure<'a>(whole: &SectionProblem<'a>, m: usize) -> Option<SectionProblem<'a>> {
    let (own, options) = (&whole.section.measures[m], &whole.measures[m].options);
    let terminal_value = whole.terminal_value.measures[m].as_ref()?;
    let left_alone = (0..whole.periods).fold(own.x, |x, t| whole.worst_after(t, m, x));
    if left_alone <= own.floor.x && whole.rating_charges.is_empty() {
        return None;
    }
    let mut part = alone(whole, m + 1, whole.measure_stages(m).to_vec());
    (part.options, part.terminal_value, part.margin) = (options, terminal_value, whole.margin * own.per_index_point);
    let shares = Shares::new(options, own.floor.x);
    part.prices.fill(0.0);
    let prices = whole.prices.chunks(options.len()).zip(part.prices.chunks_mut(options.len()));
    for (open, (whole, own)) in part.open.iter_mut().zip(prices) {
        *open = open.within(shares.helpful);
        shares.price(*open, whole, own);
    }
    Some(part)
}

/// The problem on one scale, with its part of what the federal rating is charged.
fn alone<'a>(whole: &SectionProblem<'a>, place: usize, mut stages: Vec<Stage<'a>>) -> SectionProblem<'a> {
    let criterion = whole.section.rating.iter().flat_map(|rating| &rating.criteria).find(|c| c.scale == place);
    if let Some(criterion) = criterion {
        for (stage, charge) in stages.iter_mut().zip(whole.rating_charges.iter().cycle()) {
            let [poor, fair] = &mut stage.charge.steps;
            let past = if poor.charge > 0.0 { poor.past } else { criterion.poor };
            *poor = Step { past, charge: poor.charge + BEAM.rating_share * charge.if_poor };
            *fair = Step { past: criterion.good, charge: BEAM.rating_share * charge.unless_good };
        }
    }
    SectionProblem {
        start: State { x: whole.start.on_scale(place), ..whole.start },
        stages,
        measures: &[],
        measure_stages: Vec::new(),
        rating_charges: Vec::new(),
        open: whole.open.clone(),
        early: Vec::new(),
        prices: whole.prices.clone(),
        ..*whole
    }
}
