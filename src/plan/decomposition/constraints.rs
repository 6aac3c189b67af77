//! What ties the sections together: a row for each budget and each target in each period.
//!
//! Every row is in present value, so its price is a plain ratio. A budget's is its shadow price. A target's is
//! in multiples of what the dearest treatment costs.

use ndarray::Array2;
use smallvec::SmallVec;

use crate::plan::evaluate::{Aim, Trajectory, aims, misses};
use crate::plan::instance::{Instance, Run, State};
use crate::plan::section_dp::{RatingCharge, Step, TargetCharge};
use crate::plan::tuning::{MASTER, TARGETS};

/// Rows come in blocks of one for each period: first the accounts', then the targets'.
#[derive(Clone)]
pub struct Constraints<'a> {
    instance: &'a Instance<'a>,
    long_run: &'a [f64],
    near_periods: usize,
    aims: Vec<Aim>,
    /// The first period at whose end the targets hold.
    aimed_from: usize,
    /// The dearest treatment's cost for each lane-kilometre.
    unit: f64,
    /// By row: what a target's would hold if every road that it covers counted in full. A budget's has 0.
    wholes: Vec<f64>,
    pub limits: Vec<f64>,
}

/// What a schedule takes of one row.
#[derive(Clone, Copy)]
pub struct Use {
    pub row: usize,
    pub amount: f64,
}

pub type Uses = SmallVec<[Use; 7]>;

impl<'a> Constraints<'a> {
    /// `long_run` has each account's price in the long run.
    pub fn new(instance: &'a Instance<'a>, long_run: &'a [f64]) -> Self {
        let (periods, aims) = (instance.periods, aims(instance));
        let unit = instance.policy.catalogue.iter().map(|t| t.cost_per_lane_km).fold(0.0, f64::max);
        let aimed_from = if aims.is_empty() { periods } else { instance.policy.settings.target.first_period(periods) };
        let whole = |aim: Aim, t: usize| {
            if t >= aimed_from { instance.weights[t] * unit * aim.whole(instance, t + 1) } else { 0.0 }
        };
        let mut wholes = vec![0.0; instance.accounts.list.len() * periods];
        wholes.extend(aims.iter().flat_map(|&(aim, _)| (0..periods).map(move |t| whole(aim, t))));
        let money =
            instance.accounts.list.iter().flat_map(|account| {
                (0..periods).map(|t| account.limit[t] * instance.weights[t] / instance.price_level[t])
            });
        let levels = aims.iter().flat_map(|&(aim, level)| (0..periods).map(move |t| level * whole(aim, t)));
        let limits = money.chain(levels).collect();
        let aims = aims.into_iter().map(|(aim, _)| aim).collect();
        Self { instance, long_run, near_periods: instance.near_periods(), aims, aimed_from, unit, wholes, limits }
    }

    pub fn periods(&self) -> usize {
        self.instance.periods
    }

    pub fn near_periods(&self) -> usize {
        self.near_periods
    }

    /// How many times fewer solves and steps the master should take. Many budgets or far-off periods make each one slow.
    pub fn haste(&self) -> f64 {
        let by_rows = self.limits.len() as f64 / MASTER.usual_rows as f64;
        by_rows.max(self.periods() as f64 / self.near_periods as f64).min(MASTER.most_haste)
    }

    pub fn rows(&self) -> std::ops::Range<usize> {
        0..self.limits.len()
    }

    pub fn target_rows(&self) -> std::ops::Range<usize> {
        self.instance.accounts.list.len() * self.periods()..self.limits.len()
    }

    pub fn is_target(&self, row: usize) -> bool {
        row >= self.target_rows().start
    }

    /// Prices move in proportion to themselves plus this: a project's own cost, or a target's first price.
    pub fn footing(&self, row: usize) -> f64 {
        if self.is_target(row) { TARGETS.first_price } else { 1.0 }
    }

    /// Past this price a row is left overdrawn. Targets are soft. A far-off budget is kept by the rounding, and
    /// its price must not rise until it steers the present.
    pub fn most_price(&self, row: usize) -> f64 {
        match self.long_run.get(row / self.periods()) {
            None => TARGETS.most_price,
            Some(price) if row % self.periods() >= self.near_periods => MASTER.most_far_price * (1.0 + price),
            Some(_) => f64::INFINITY,
        }
    }

    /// Where money carries over, a row's price is at least this multiple of the next row's.
    pub fn carried(&self, row: usize) -> Option<f64> {
        let (instance, t) = (self.instance, row % self.periods());
        (instance.accounts.carry_over && !self.is_target(row) && t + 1 < self.periods())
            .then(|| instance.discount_after(t) * instance.price_level[t] / instance.price_level[t + 1])
    }

    /// Makes prices valid: a bound at any others would not be one.
    pub fn make_valid(&self, prices: &mut [f64]) {
        for row in self.rows().rev() {
            let least = self.carried(row).map_or(0.0, |factor| factor * prices[row + 1]);
            prices[row] = prices[row].min(self.most_price(row)).max(least);
        }
    }

    /// Each account at its long-run price throughout.
    pub fn level_prices(&self) -> Vec<f64> {
        let has_money = |row: usize| self.limits[row] > 0.0 || self.instance.accounts.carry_over;
        let price = |row: usize| self.long_run.get(row / self.periods()).filter(|_| has_money(row)).map_or(0.0, |&p| p);
        let mut prices: Vec<f64> = self.rows().map(price).collect();
        self.make_valid(&mut prices);
        prices
    }

    /// By account and period.
    pub fn shadow_prices(&self, prices: &[f64]) -> Array2<f64> {
        let periods = self.periods();
        Array2::from_shape_fn((self.instance.accounts.list.len(), periods), |(a, t)| prices[a * periods + t])
    }

    /// The limits with each target a little tighter, since whole treatments do not land exactly.
    pub fn limits_with_margin(&self, margin: f64) -> Vec<f64> {
        self.rows().map(|row| (self.limits[row] - margin * self.wholes[row]).max(0.0)).collect()
    }

    /// The part of some limits that falls to the `chosen` sections, by lane length.
    pub fn share_of(&self, limits: &[f64], chosen: &[usize]) -> Vec<f64> {
        let instance = self.instance;
        let by_account = instance.accounts.shares(&instance.sections, chosen);
        let of_aim = |aim: &Aim| {
            let covered: f64 = chosen.iter().map(|&n| aim.lane_km(&instance.sections[n], 0)).sum();
            covered / (aim.whole(instance, 0) + f64::MIN_POSITIVE)
        };
        let shares: Vec<f64> = by_account.into_iter().chain(self.aims.iter().map(of_aim)).collect();
        self.rows().map(|row| limits[row] * shares[row / self.periods()]).collect()
    }

    /// With each target that a trajectory misses moved out to what it reaches.
    pub fn met_by(&self, trajectory: &Trajectory) -> Self {
        let mut limits = self.limits.clone();
        for miss in misses(self.instance, trajectory).into_iter().filter(|miss| miss.by > 0.0) {
            let block = self.aims.iter().take_while(|&&aim| aim != miss.aim).count();
            let row = self.target_rows().start + block * self.periods() + miss.period;
            limits[row] += miss.by * self.wholes[row];
        }
        Self { limits, ..self.clone() }
    }

    /// What missed targets cost a schedule that takes `used` of each row.
    pub fn penalty(&self, used: &[f64]) -> f64 {
        self.target_rows().map(|row| self.miss(row, used[row])).sum()
    }

    /// What further `uses` would add to that.
    pub fn penalty_with(&self, used: &[f64], uses: &[Use]) -> f64 {
        let added = |u: &Use| self.miss(u.row, used[u.row] + u.amount) - self.miss(u.row, used[u.row]);
        uses.iter().filter(|u| self.is_target(u.row)).map(added).sum()
    }

    /// Any miss costs as much as the margin, so that meeting a target beats nearly meeting it.
    fn miss(&self, row: usize, used: f64) -> f64 {
        // A target must be met by more than the rounding of a running sum.
        let over = used * (1.0 + 1e-10) - self.limits[row];
        if over > 0.0 { (over + TARGETS.margin * self.wholes[row]) * TARGETS.most_price } else { 0.0 }
    }

    /// What section `n` is charged at the end of period `t`.
    pub fn charge(&self, prices: &[f64], t: usize, n: usize) -> TargetCharge {
        let mut charge = TargetCharge::default();
        for (aim, row) in self.aimed(t) {
            let price = prices[row] * self.weight(aim, t, n);
            match aim {
                Aim::Average => charge.per_point = price / self.instance.scale.span(),
                Aim::SharePoor => charge.steps[0] = Step { past: self.instance.poor(), charge: price },
                Aim::RatedPoor(_) | Aim::NotRatedGood(_) => {}
            }
        }
        charge
    }

    /// The same for its federal rating, by period. Empty if that is charged nothing.
    pub fn rating_charges(&self, prices: &[f64], n: usize) -> Vec<RatingCharge> {
        let in_period = |t: usize| {
            let mut charge = RatingCharge::default();
            for (aim, row) in self.aimed(t) {
                match aim {
                    Aim::RatedPoor(_) => charge.if_poor += prices[row] * self.weight(aim, t, n),
                    Aim::NotRatedGood(_) => charge.unless_good += prices[row] * self.weight(aim, t, n),
                    Aim::Average | Aim::SharePoor => {}
                }
            }
            charge
        };
        let is_charged = (self.aimed_from..self.periods()).any(|t| in_period(t) != RatingCharge::default());
        (0..if is_charged { self.periods() } else { 0 }).map(in_period).collect()
    }

    /// The price of a unit of a project's cost: its present value, and what its budgets charge for it.
    pub fn rate(&self, prices: &[f64], t: usize, n: usize, k: usize) -> f64 {
        let instance = self.instance;
        instance.weights[t] * instance.accounts.cutoff(n, k, |a| prices[a * instance.periods + t])
    }

    pub fn spending(&self, run: Run) -> impl Iterator<Item = Use> {
        let amount = self.instance.present_cost(run);
        self.instance.accounts.of(run.n(), run.k()).map(move |a| Use { row: a * self.periods() + run.t(), amount })
    }

    /// What section `n` takes of the targets by ending period `t` in a state.
    pub fn ending(&self, t: usize, n: usize, state: &State) -> impl Iterator<Item = Use> {
        let used = move |(aim, row): (Aim, usize)| Use {
            row,
            amount: self.weight(aim, t, n) * aim.of(self.instance, n, state),
        };
        self.aimed(t).map(used).filter(|used| used.amount > 0.0)
    }

    /// The targets that hold at the end of period `t`, with their rows.
    fn aimed(&self, t: usize) -> impl Iterator<Item = (Aim, usize)> {
        let aims = if t >= self.aimed_from { &self.aims[..] } else { &[] };
        aims.iter().copied().zip((self.target_rows().start + t..).step_by(self.periods()))
    }

    fn weight(&self, aim: Aim, t: usize, n: usize) -> f64 {
        self.instance.weights[t] * self.unit * aim.lane_km(&self.instance.sections[n], t + 1)
    }
}
