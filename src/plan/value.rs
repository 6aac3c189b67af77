//! One site's dynamic programme: its least cost from any period and condition on, at given prices.
//!
//! Values are kept on a coarse grid of conditions. Interpolating on it blurs the far future about as
//! much as real wear is uncertain, so the plan does not count on catching the last day of a window.

use super::network::{Remedy, Site};
use super::rules::members;
use crate::domain::WearStep;

const POINTS: usize = 32;
/// Grid points are stepped together, which the compiler turns into vector instructions.
const LANES: usize = 8;

type Row = [f32; POINTS];

/// One period as the site sees it, in real money.
#[derive(Clone, Copy)]
pub struct Stage {
    pub wear: WearStep,
    /// For each point left once the period's work is done.
    pub per_point: f64,
    /// What the network's targets charge at its end: for each point, and for being poor.
    pub target: [f64; 2],
}

/// The remedies that may be chosen in a period, and what each then costs in all.
pub struct Menu<F> {
    pub open: u64,
    pub price: F,
}

/// Money is in units of the site's dearest treatment, so that 32 bits do, whatever the currency.
#[derive(Clone)]
pub struct Values {
    unit: f64,
    discount: f32,
    worst: f32,
    poor: f32,

    /// Where it starts, and its linear and square terms.
    floor: [f32; 3],
    /// By period. The last step and row stand for every period after the horizon.
    steps: Vec<Step>,
    rows: Vec<Row>,
}

#[derive(Clone, Copy)]
struct Step {
    wear: WearStep<f32>,
    per_point: f32,
    target: [f32; 2],
}

impl Values {
    /// A future in which every period is `stage`, with no values yet: `settle` finds them.
    pub fn endless(site: &Site, stage: Stage, discount: f64, poor: f64) -> Self {
        let unit = site.costs.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        Self {
            unit,
            discount: discount as f32,
            worst: site.worst as f32,
            poor: poor as f32,

            floor: [site.floor.x, site.floor.linear / unit, site.floor.square / unit].map(|v| v as f32),
            steps: vec![Step::new(stage, unit)],
            rows: vec![[0.0; POINTS]],
        }
    }

    /// Looks at least `periods` further into an endless future.
    pub fn settle(&mut self, remedies: &[Remedy], menu: &Menu<impl Fn(usize) -> f64>, periods: usize) {
        for _ in 0..periods {
            self.rows[0] = self.best_row(0, remedies, menu);
        }
    }

    /// The values of `stages`, which this endless future follows.
    pub fn after<F: Fn(usize) -> f64>(
        &self,
        site: &Site,
        remedies: &[Remedy],
        stages: impl Iterator<Item = Stage>,
        menu: impl Fn(usize) -> Menu<F>,
    ) -> Self {
        let steps: Vec<Step> = stages.map(|stage| Step::new(stage, self.unit)).chain([self.steps[0]]).collect();
        let mut values = Self { rows: vec![self.rows[0]; steps.len()], steps, ..*self };
        for t in (0..values.steps.len() - 1).rev() {
            values.rows[t] = match site.rules.committed(t) {
                // Its cost is the same whatever else is chosen.
                Some(c) => values.forced_row(t, &remedies[c.remedy], site.rules.rest(t, &remedies[c.remedy])),
                None => values.best_row(t, remedies, &menu(t)),
            };
        }
        values
    }

    /// The least cost from the start of period `t`, for a site that must first rest so many periods.
    pub fn at(&self, t: usize, x: f64, resting: usize) -> f64 {
        let x = x as f32;
        let value = match resting {
            0 => self.interpolate(t, x),
            _ => self.onward(t, [x], resting)[0],
        };
        f64::from(value) * self.unit
    }

    /// The cost of a further point of deterioration near `x`, in the first period.
    pub fn slope(&self, x: f64) -> f64 {
        let cell = f64::from(self.cell());
        let low = (x - cell).clamp(0.0, f64::from(self.worst) - 2.0 * cell);
        (self.at(0, low + 2.0 * cell, 0) - self.at(0, low, 0)) / (2.0 * cell)
    }

    /// What a remedy in period `t` saves later, against waiting one period and then doing what is best.
    pub fn saving(&self, t: usize, x: f64, remedy: &Remedy) -> f64 {
        let [waiting] = self.onward(t, [x as f32], 1);
        let [treated] = self.onward(t, [remedy.effect.apply(x) as f32], remedy.rest);
        f64::from(waiting - treated) * self.unit
    }

    fn best_row(&self, t: usize, remedies: &[Remedy], menu: &Menu<impl Fn(usize) -> f64>) -> Row {
        let mut row = [0.0; POINTS];
        for (block, best) in row.chunks_exact_mut(LANES).enumerate() {
            best.copy_from_slice(&self.onward(t, self.block(block), 1));
        }
        for k in members(menu.open) {
            let (remedy, price) = (&remedies[k], ((menu.price)(k) / self.unit) as f32);
            let [low, high] = remedy.treatment.eligible.map(|x| x as f32);
            for (block, best) in row.chunks_exact_mut(LANES).enumerate() {
                let x = self.block(block);
                if x[LANES - 1] < low || x[0] > high {
                    continue;
                }
                let treated = self.onward(t, treat(remedy, x), remedy.rest);
                for i in 0..LANES {
                    let eligible = (low <= x[i]) & (x[i] <= high);
                    best[i] = if eligible { lesser(best[i], price + treated[i]) } else { best[i] };
                }
            }
        }
        row
    }

    fn forced_row(&self, t: usize, remedy: &Remedy, rest: usize) -> Row {
        let mut row = [0.0; POINTS];
        for (block, values) in row.chunks_exact_mut(LANES).enumerate() {
            values.copy_from_slice(&self.onward(t, treat(remedy, self.block(block)), rest));
        }
        row
    }

    /// All that follows once period `t`'s work has left deterioration `x`, with no more for `rest` periods.
    #[inline]
    fn onward<const N: usize>(&self, t: usize, mut x: [f32; N], rest: usize) -> [f32; N] {
        let [floor, linear, square] = self.floor;
        let (mut total, mut weight) = ([0.0; N], 1.0);
        for s in t..t + rest {
            let step = self.step(s);

            for i in 0..N {
                let next = lesser(greater(step.wear.next(x[i]), 0.0), self.worst);
                let over = greater(next - floor, 0.0);
                let targets = step.target[0] * next + if next > self.poor { step.target[1] } else { 0.0 };
                total[i] += weight * (step.per_point * x[i] + (linear + square * over) * over + targets);
                x[i] = next;
            }
            weight *= self.discount;
        }
        std::array::from_fn(|i| total[i] + weight * self.interpolate(t + rest, x[i]))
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
        Self { wear: stage.wear.to_f32(), per_point: money(stage.per_point), target: stage.target.map(money) }
    }
}

fn treat(remedy: &Remedy, x: [f32; LANES]) -> [f32; LANES] {
    let (keep, shift) = (remedy.effect.keep as f32, remedy.effect.shift as f32);
    x.map(|x| lesser(greater(keep * x + shift, 0.0), x))
}

// Unlike `f32::min` and `max`, which must mind NaN, these compile to one instruction.
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
