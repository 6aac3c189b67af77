//! What it costs to look after one section for ever, from any condition at the horizon.
//!
//! So far off, the rules are simpler: uses are not counted, a rest that spans the horizon holds for all work, and each
//! measure is looked after apart from the index.

use super::stage::{Stage, TargetCharge, lesser};
use crate::plan::instance::{Instance, PlannedSection, State, TreatmentOption, TreatmentSet};
use crate::plan::tuning::LONG_RUN;

pub(super) const POINTS: usize = LONG_RUN.grid_points;
/// Dearer than anything, and unlike infinity it can be given a weight of 0.
pub(super) const UNKNOWN: f64 = 1e300;

/// Values on the grid of conditions.
pub(super) type Row = [f64; POINTS];

/// In real money of the time.
#[derive(Clone)]
pub struct TerminalValue<'a> {
    discount: f64,
    /// Periods in a year. One choice a year is enough so far off, and spares short periods their cost.
    pub(super) each_year: usize,
    /// Between one point of the grid and the next.
    pub(super) spacing: f64,
    /// By family: every period's stage, and the values on the grid.
    stages: Vec<Stage<'a>>,
    values: Vec<Row>,
    /// For each measure that has been surveyed: what its distress adds.
    pub(super) measures: Vec<Option<TerminalValue<'a>>>,
}

/// The treatments that may be chosen in the long run, and what each then costs in all.
pub struct Actions {
    pub open: TreatmentSet,
    pub prices: Vec<f64>,
}

/// Some periods without work.
struct Wait {
    cost: f64,
    discount: f64,
    x: f64,
}

/// One way on from a point of the grid. Points are counted through all the rows: first each family's
/// values, and then for each family and treatment the values if that treatment must be done at once.
struct Move {
    from: usize,
    cost: f64,
    /// The point below where it ends, and the discounted weights of that point and the next.
    to: usize,
    weights: [f64; 2],
}

impl<'a> TerminalValue<'a> {
    /// With no values yet: `iterate` finds them.
    pub fn new(instance: &Instance, section: &PlannedSection<'a>) -> Self {
        let (q, service) = (section.model.q, section.service_left(instance.periods).clamp(0.0, 1.0));
        let stages = section.families.iter().map(|family| Stage {
            wear: section.wear(family.law, q),
            worst: section.worst,
            floor: family.floor.times(service),
            per_point: section.unit_costs.times(service).per_point(q, q),
            charge: TargetCharge::default(),
        });
        Self::of_stages(instance, stages.collect())
    }

    /// The same for measure `m` alone.
    pub fn of_measure(instance: &Instance, section: &PlannedSection<'a>, m: usize) -> Self {
        let (measure, service) = (&section.measures[m], section.service_left(instance.periods).clamp(0.0, 1.0));
        let stages = section.families.iter().map(|family| {
            Stage::of_measure(
                section.wear(family.measure_laws[m], section.model.q),
                measure.worst,
                measure.floor.times(service),
            )
        });
        Self::of_stages(instance, stages.collect())
    }

    fn of_stages(instance: &Instance, stages: Vec<Stage<'a>>) -> Self {
        Self {
            discount: instance.discount,
            each_year: (instance.policy.period().years().recip() as usize).max(1),
            spacing: stages[0].worst / (POINTS - 1) as f64,
            values: vec![[0.0; POINTS]; stages.len()],
            stages,
            measures: Vec::new(),
        }
    }

    /// Value iteration: looks at least `periods` further into the future.
    pub fn iterate(
        &mut self,
        section: &PlannedSection,
        options: &[TreatmentOption],
        actions: &Actions,
        periods: usize,
    ) {
        let moves = self.moves(section, options, actions);
        let rows = moves.iter().map(|step| step.from.max(step.to) / POINTS + 1).max().unwrap_or(0);
        let mut old = self.values.concat();
        old.resize(rows * POINTS, UNKNOWN);
        let mut new = old.clone();
        for _ in 0..periods {
            new.fill(UNKNOWN);
            for &Move { from, cost, to, weights } in &moves {
                new[from] = lesser(new[from], cost + weights[0] * old[to] + weights[1] * old[to + 1]);
            }
            std::mem::swap(&mut old, &mut new);
        }
        self.values.iter_mut().zip(old.chunks(POINTS)).for_each(|(row, values)| row.copy_from_slice(values));
    }

    /// For a section that may have no work for so many periods.
    pub fn of(&self, state: &State, barred: usize) -> f64 {
        let family = state.past.family();
        let measures = self.measures.iter().zip(state.measures);
        let added = measures.filter_map(|(value, x)| Some(value.as_ref()?.over_sound(family, x, barred)));
        added.fold(self.at(family, state.x, barred), |sum, added| sum + added)
    }

    /// The index's value already has the work that keeps a sound road sound.
    fn over_sound(&self, family: usize, x: f64, barred: usize) -> f64 {
        (self.at(family, x, barred) - self.values[family][0]).max(0.0)
    }

    /// The same on this scale alone.
    pub fn at(&self, family: usize, x: f64, barred: usize) -> f64 {
        let Wait { cost, discount, x } = self.wait(family, x, barred);
        cost + discount * self.read(&self.values[family], x)
    }

    #[inline]
    pub(super) fn read(&self, row: &Row, x: f64) -> f64 {
        let (i, share) = self.place(x);
        (1.0 - share) * row[i] + share * row[i + 1]
    }

    /// The cost of a further point of deterioration near `x`.
    pub fn slope(&self, family: usize, x: f64) -> f64 {
        let low = (x - self.spacing).clamp(0.0, self.spacing * (POINTS - 3) as f64);
        (self.at(family, low + 2.0 * self.spacing, 0) - self.at(family, low, 0)) / (2.0 * self.spacing)
    }

    /// The action that saves the most against waiting a period, if any does.
    pub fn best_choice(
        &self,
        section: &PlannedSection,
        options: &[TreatmentOption],
        actions: &Actions,
        family: usize,
        x: f64,
    ) -> Option<usize> {
        let cost = |k: usize| {
            let TreatmentOption { treatment, effect, min_interval, .. } = options[k];
            actions.prices[k] + self.at(section.family_after(family, treatment), effect.apply(x), min_interval)
        };
        let open = actions.open.within(section.families[family].suited);
        let costs = open.iter().filter(|&k| options[k].suits(x)).map(|k| (k, cost(k)));
        costs.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|&(_, cost)| cost < self.at(family, x, 1)).map(|(k, _)| k)
    }

    pub(super) fn stage(&self, family: usize) -> &Stage<'a> {
        &self.stages[family]
    }

    /// Each condition between two at which the values bend, with the value there.
    pub(super) fn kinks(&self, family: usize, low: f64, high: f64) -> impl Iterator<Item = (f64, f64)> {
        (self.place(low).0 + 1..=self.place(high).0).map(move |i| (i as f64 * self.spacing, self.values[family][i]))
    }

    fn moves(&self, section: &PlannedSection, options: &[TreatmentOption], actions: &Actions) -> Vec<Move> {
        let (families, mut moves) = (self.values.len(), Vec::with_capacity(8 * POINTS));
        let follows_sooner = options.iter().fold(TreatmentSet::NONE, |set, option| set.with(option.sooner));
        let at_once = |family: usize, k: usize| families + family * options.len() + k;
        let open = |family: usize| actions.open.within(section.families[family].suited);
        for (family, i) in (0..families).flat_map(|family| (0..POINTS).map(move |i| (family, i))) {
            let x = i as f64 * self.spacing;
            moves.push(self.step(family * POINTS + i, 0.0, &self.wait(family, x, 1), family));
            for k in open(family).iter() {
                let TreatmentOption { treatment, effect, eligible, min_interval, sooner, sooner_interval, .. } =
                    options[k];
                // A value inside the range is read from the points on either side.
                let is_near = eligible[0] - self.spacing <= x && x <= eligible[1] + self.spacing;
                let rows = [
                    options[k].suits(x).then_some(family),
                    (is_near && follows_sooner.contains(k)).then(|| at_once(family, k)),
                ];
                if rows == [None; 2] {
                    continue;
                }
                let mut add = |wait: &Wait, to: usize| {
                    moves.extend(
                        rows.iter().flatten().map(|row| self.step(row * POINTS + i, actions.prices[k], wait, to)),
                    );
                };
                let after = section.family_after(family, treatment);
                let mut wait = self.wait(after, effect.apply(x), sooner_interval);
                for rested in sooner_interval..min_interval {
                    let heavier = sooner
                        .within(open(after))
                        .keeping(|_| (rested - sooner_interval).is_multiple_of(self.each_year));
                    let eligible = heavier.iter().filter(|&j| options[j].suits(wait.x));
                    eligible.for_each(|j| add(&wait, at_once(after, j)));
                    wait = self.longer(after, wait);
                }
                add(&wait, after);
            }
        }
        moves
    }

    fn step(&self, from: usize, price: f64, wait: &Wait, row: usize) -> Move {
        let (i, share) = self.place(wait.x);
        let weights = [wait.discount * (1.0 - share), wait.discount * share];
        Move { from, cost: price + wait.cost, to: row * POINTS + i, weights }
    }

    #[inline]
    fn wait(&self, family: usize, x: f64, periods: usize) -> Wait {
        (0..periods).fold(Wait { cost: 0.0, discount: 1.0, x }, |wait, _| self.longer(family, wait))
    }

    #[inline]
    fn longer(&self, family: usize, Wait { cost, discount, x }: Wait) -> Wait {
        let (stage, next) = (&self.stages[family], self.stages[family].next(x));
        Wait { cost: cost + discount * stage.cost(x, next), discount: discount * self.discount, x: next }
    }

    /// The point of the grid below `x`, and the share of the way from there to the next.
    #[inline]
    fn place(&self, x: f64) -> (usize, f64) {
        let place = x / self.spacing;
        let i = usize::from(place as u8).min(POINTS - 2);
        (i, place - i as f64)
    }
}
