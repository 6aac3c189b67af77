//! One section's dynamic programme: its least cost from any period and condition on, at given prices.
//!
//! Values are kept on a coarse grid of conditions. Interpolating on it blurs the far future about as
//! much as real wear is uncertain, so the plan does not count on catching the last day of a window.

use crate::domain::WearStep;
use crate::plan::instance::{Floor, PlannedSection, TreatmentOption, TreatmentSet};
use crate::plan::tuning::SECTION_DP;

const POINTS: usize = SECTION_DP.grid_points;
/// Grid points are stepped together, which the compiler turns into vector instructions.
const LANES: usize = 8;

type Row = [f32; POINTS];

/// One period as the section sees it, in real money.
#[derive(Clone, Copy)]
pub struct Stage {
    pub wear: WearStep,
    /// From the next period's money to this one's.
    pub discount: f64,
    pub floor: Floor,
    /// For each point left once the period's work is done.
    pub per_point: f64,
    pub target: TargetCharge,
}

/// What the network's targets charge a section at the end of a period.
#[derive(Clone, Copy, Default)]
pub struct TargetCharge<T = f64> {
    pub per_point: T,
    pub if_poor: T,
}

/// The treatments that may be chosen in a period, and what each then costs in all.
pub struct Actions<F> {
    pub open: TreatmentSet,
    pub price: F,
}

/// Money is in units of the section's dearest treatment, so that 32 bits do, whatever the currency.
#[derive(Clone)]
pub struct ValueFunction {
    unit: f64,
    worst: f32,
    poor: f32,
    /// By period. The last step and row stand for every period after the horizon.
    steps: Vec<Step>,
    rows: Vec<Row>,
}

#[derive(Clone, Copy)]
struct Step {
    wear: WearStep<f32>,
    discount: f32,
    floor: Floor<f32>,
    per_point: f32,
    target: TargetCharge<f32>,
}

impl ValueFunction {
    /// A future in which every period is `stage`, with no values yet: `value_iteration` finds them.
    pub fn stationary(section: &PlannedSection, stage: Stage, poor: f64) -> Self {
        let unit = section.costs.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        Self {
            unit,
            worst: section.worst as f32,
            poor: poor as f32,
            steps: vec![Step::new(stage, unit)],
            rows: vec![[0.0; POINTS]],
        }
    }

    /// Looks at least `periods` further into a stationary future.
    pub fn value_iteration(
        &mut self,
        options: &[TreatmentOption],
        actions: &Actions<impl Fn(usize) -> f64>,
        periods: usize,
    ) {
        for _ in 0..periods {
            self.rows[0] = self.best_row(0, options, actions);
        }
    }

    /// The values of `stages`, which this stationary future follows.
    pub fn backward_induction<F: Fn(usize) -> f64>(
        &self,
        section: &PlannedSection,
        options: &[TreatmentOption],
        stages: impl Iterator<Item = Stage>,
        actions: impl Fn(usize) -> Actions<F>,
    ) -> Self {
        let steps: Vec<Step> = stages.map(|stage| Step::new(stage, self.unit)).chain([self.steps[0]]).collect();
        let mut values = Self { rows: vec![self.rows[0]; steps.len()], steps, ..*self };
        for t in (0..values.steps.len() - 1).rev() {
            values.rows[t] = match section.eligibility.committed(t).and_then(|c| c.option) {
                // Its cost is the same whatever else is chosen.
                Some(k) => values.forced_row(t, &options[k], section.eligibility.min_interval(t, &options[k])),
                None => values.best_row(t, options, &actions(t)),
            };
        }
        values
    }

    /// The least cost from the start of period `t`, for a section that may have no work for so many periods.
    pub fn at(&self, t: usize, x: f64, barred: usize) -> f64 {
        let x = x as f32;
        let value = match barred {
            0 => self.interpolate(t, x),
            _ => self.cost_to_go(t, [x], barred)[0],
        };
        f64::from(value) * self.unit
    }

    /// The cost of a further point of deterioration near `x`, in the first period.
    pub fn slope(&self, x: f64) -> f64 {
        let cell = f64::from(self.cell());
        let low = (x - cell).clamp(0.0, f64::from(self.worst) - 2.0 * cell);
        (self.at(0, low + 2.0 * cell, 0) - self.at(0, low, 0)) / (2.0 * cell)
    }

    /// What a treatment in period `t` saves later, against waiting one period and then doing what is best.
    pub fn saving(&self, t: usize, x: f64, option: &TreatmentOption) -> f64 {
        let [waiting] = self.cost_to_go(t, [x as f32], 1);
        let [treated] = self.cost_to_go(t, [option.effect.apply(x) as f32], option.min_interval);
        f64::from(waiting - treated) * self.unit
    }

    /// The action that saves the most beyond its price, if any does.
    pub fn best_choice(
        &self,
        options: &[TreatmentOption],
        actions: &Actions<impl Fn(usize) -> f64>,
        t: usize,
        x: f64,
    ) -> Option<usize> {
        let eligible = actions.open.iter().filter(|&k| options[k].treatment.suits_condition(x));
        let gains = eligible.map(|k| (k, self.saving(t, x, &options[k]) - (actions.price)(k)));
        gains.filter(|&(_, gain)| gain > 0.0).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(k, _)| k)
    }

    fn best_row(&self, t: usize, options: &[TreatmentOption], actions: &Actions<impl Fn(usize) -> f64>) -> Row {
        let mut row = [0.0; POINTS];
        for (block, best) in row.chunks_exact_mut(LANES).enumerate() {
            best.copy_from_slice(&self.cost_to_go(t, self.block(block), 1));
        }
        for k in actions.open.iter() {
            let (option, price) = (&options[k], ((actions.price)(k) / self.unit) as f32);
            let [low, high] = option.treatment.eligible.map(|x| x as f32);
            for (block, best) in row.chunks_exact_mut(LANES).enumerate() {
                let x = self.block(block);
                if x[LANES - 1] < low || x[0] > high {
                    continue;
                }
                let treated = self.cost_to_go(t, treat(option, x), option.min_interval);
                for i in 0..LANES {
                    let eligible = (low <= x[i]) & (x[i] <= high);
                    best[i] = if eligible { lesser(best[i], price + treated[i]) } else { best[i] };
                }
            }
        }
        row
    }

    fn forced_row(&self, t: usize, option: &TreatmentOption, min_interval: usize) -> Row {
        let mut row = [0.0; POINTS];
        for (block, values) in row.chunks_exact_mut(LANES).enumerate() {
            values.copy_from_slice(&self.cost_to_go(t, treat(option, self.block(block)), min_interval));
        }
        row
    }

    /// All that follows once period `t`'s work has left deterioration `x`, with no more for `min_interval` periods.
    #[inline]
    fn cost_to_go<const N: usize>(&self, t: usize, mut x: [f32; N], min_interval: usize) -> [f32; N] {
        let (mut total, mut weight) = ([0.0; N], 1.0);
        for s in t..t + min_interval {
            let step = self.step(s);
            let Floor { x: floor, linear, square } = step.floor;
            for i in 0..N {
                let next = lesser(greater(step.wear.next(x[i]), 0.0), self.worst);
                let over = greater(next - floor, 0.0);
                let targets = step.target.per_point * next + if next > self.poor { step.target.if_poor } else { 0.0 };
                total[i] += weight * (step.per_point * x[i] + (linear + square * over) * over + targets);
                x[i] = next;
            }
            weight *= step.discount;
        }
        std::array::from_fn(|i| total[i] + weight * self.interpolate(t + min_interval, x[i]))
    }

    #[inline]
    fn interpolate(&self, t: usize, x: f32) -> f32 {
        let row = &self.rows[t.min(self.rows.len() - 1)];
        let place = x * ((POINTS - 1) as f32 / self.worst);
        let i = usize::from(place as u8).min(POINTS - 2);
        row[i] + (place - i as f32) * (row[i + 1] - row[i])
    }

    fn step(&self, t: usize) -> Step {
        self.steps[t.min(self.steps.len() - 1)]
    }

    fn cell(&self) -> f32 {
        self.worst / (POINTS - 1) as f32
    }

    fn block(&self, block: usize) -> [f32; LANES] {
        std::array::from_fn(|i| (block * LANES + i) as f32 * self.cell())
    }
}

impl Step {
    fn new(stage: Stage, unit: f64) -> Self {
        let money = |amount: f64| (amount / unit) as f32;
        Self {
            wear: stage.wear.to_f32(),
            discount: stage.discount as f32,
            floor: stage.floor.in_units_of(unit),
            per_point: money(stage.per_point),
            target: TargetCharge { per_point: money(stage.target.per_point), if_poor: money(stage.target.if_poor) },
        }
    }
}

fn treat(option: &TreatmentOption, x: [f32; LANES]) -> [f32; LANES] {
    let (keep, shift) = (option.effect.keep as f32, option.effect.shift as f32);
    x.map(|x| lesser(greater(keep * x + shift, 0.0), x))
}

// Unlike `f32::min` and `max`, which must mind NaN, these compile to one instruction.
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
