//! The budgets' prices, by a damped Newton ascent on the dual of a convex step.

use nalgebra::{DMatrix, DVector};

/// What all the facilities do at given prices.
pub struct Response {
    /// The sum of their subproblems' minima.
    pub value: f64,
    pub spend: DVector<f64>,
    /// The fall in each period's spending for a unit rise in each price.
    pub sensitivity: DMatrix<f64>,
}

/// Discounted prices, one for each period.
#[derive(Clone)]
pub struct Prices {
    pub values: Vec<f64>,
    /// The Levenberg-Marquardt weight, as an elasticity of spending to price.
    caution: f64,
}

const MOST_TRIALS: usize = 60;

impl Prices {
    pub fn new(values: Vec<f64>) -> Self {
        Self { values, caution: 0.3 }
    }

    /// Lets the next steps be nearly Newton's, as suits prices that are nearly right.
    pub fn trust(&mut self) {
        self.caution = 1e-3;
    }

    /// Moves the prices until every budget is kept, and spent if it has a price, to within the share `accuracy`.
    /// Returns the error that remains. The last call to `respond` is at the prices that it leaves.
    pub fn settle(
        &mut self,
        budget: &[f64],
        weights: &[f64],
        accuracy: f64,
        mut respond: impl FnMut(&[f64]) -> Response,
    ) -> f64 {
        let (limits, mut now) = (DVector::from_column_slice(budget), respond(&self.values));
        for _ in 0..MOST_TRIALS {
            let error = error(&self.values, &now, budget);
            if error <= accuracy {
                return error;
            }
            let excess = &now.spend - &limits;
            let step = self.newton_step(&now, &excess, budget, weights);
            let tried: Vec<_> = self.values.iter().zip(&step).map(|(price, step)| (price + step).max(0.0)).collect();
            let then = respond(&tried);
            let expected = step.dot(&excess) - 0.5 * step.dot(&(&now.sensitivity * &step));
            let gained = then.value - now.value - step.dot(&limits);
            // Where rounding hides the gain, the slopes at both ends still show it.
            let hidden = expected < 1e-11 * now.value.abs();
            let ratio = if hidden { 0.5 * step.dot(&(excess + &then.spend - &limits)) } else { gained } / expected;
            let factor = match ratio {
                0.75.. => 0.1,
                0.25.. => 1.0,
                _ => 8.0,
            };
            self.caution = (self.caution * factor).clamp(if factor > 1.0 { 1e-2 } else { 1e-6 }, 1e12);
            if ratio > 0.0 || self::error(&tried, &then, budget) <= accuracy {
                (self.values, now) = (tried, then);
            }
        }
        self.caution = 1.0;
        error(&self.values, &respond(&self.values), budget)
    }

    /// Maximises the damped quadratic model over prices that are not negative, by an active-set method.
    fn newton_step(&self, now: &Response, excess: &DVector<f64>, budget: &[f64], weights: &[f64]) -> DVector<f64> {
        let (periods, prices) = (budget.len(), &self.values);
        let mut matrix = now.sensitivity.clone();
        for t in 0..periods {
            let damping = self.caution * now.spend[t].max(budget[t]) / (weights[t] + prices[t]);
            matrix[(t, t)] = matrix[(t, t)].max(0.0) * (1.0 + 1e-9) + damping;
        }
        let mut step = DVector::zeros(periods);
        let mut free: Vec<_> = (0..periods).filter(|&t| budget[t] > 0.0 && prices[t] > 0.0).collect();
        for _ in 0..4 * periods {
            let slope = excess - &matrix * &step;
            let wanting = (0..periods).filter(|t| budget[*t] > 0.0 && slope[*t] > 0.0 && !free.contains(t));
            let (known, wanting) = (free.len(), wanting.collect::<Vec<_>>());
            if wanting.is_empty() && free.iter().all(|&t| slope[t].abs() <= 1e-12 * budget[t]) {
                break;
            }
            free.extend(wanting);
            if !advance(&matrix, excess, prices, &mut free, &mut step) && free.len() == known {
                break;
            }
        }
        step
    }
}

/// Moves `step` to the model's maximum over the `free` prices, fixing those that reach zero on the way.
/// Returns whether any did.
fn advance(
    matrix: &DMatrix<f64>,
    excess: &DVector<f64>,
    prices: &[f64],
    free: &mut Vec<usize>,
    step: &mut DVector<f64>,
) -> bool {
    let count = free.len();
    while let Some(factor) = matrix.select_rows(&*free).select_columns(&*free).cholesky() {
        let change = factor.solve(&(excess - matrix * &*step).select_rows(&*free));
        let room = |k: usize| (prices[free[k]] + step[free[k]]).max(0.0) / -change[k];
        let blocked = (0..free.len()).filter(|&k| change[k] < 0.0).map(|k| (room(k), k));
        let first = blocked.filter(|(room, _)| *room < 1.0).min_by(|a, b| a.0.total_cmp(&b.0));
        free.iter().zip(&change).for_each(|(&t, change)| step[t] += first.map_or(1.0, |(room, _)| room) * change);
        let Some((_, k)) = first else { break };
        let t = free.remove(k);
        step[t] = -prices[t];
    }
    free.len() < count
}

fn error(prices: &[f64], response: &Response, budget: &[f64]) -> f64 {
    let errors = (0..budget.len()).filter(|&t| budget[t] > 0.0).map(|t| {
        let excess = response.spend[t] / budget[t] - 1.0;
        if prices[t] > 0.0 { excess.abs() } else { excess }
    });
    errors.fold(0.0, f64::max)
}
