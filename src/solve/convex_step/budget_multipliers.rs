//! The budgets' Lagrange multipliers, by damped Newton (Levenberg-Marquardt) ascent on the dual of a convex step.

use nalgebra::{DMatrix, DVector};

use super::settings::DUAL_NEWTON;

/// The dual function at given multipliers: its value and what makes up its gradient and Hessian.
pub struct DualEvaluation {
    /// The sum of the subproblems' minima.
    pub value: f64,
    /// Less the budgets, this is the gradient.
    pub spend: DVector<f64>,
    /// The negated Hessian: the fall in each period's spending for a unit rise in each multiplier.
    pub sensitivity: DMatrix<f64>,
}

#[derive(Clone)]
pub struct BudgetMultipliers {
    /// One for each period, discounted.
    pub values: Vec<f64>,
    /// The Levenberg-Marquardt weight, as an elasticity of spending to the price of money.
    damping: f64,
}

impl BudgetMultipliers {
    pub fn new(values: Vec<f64>) -> Self {
        Self { values, damping: DUAL_NEWTON.first_damping }
    }

    /// Lets the next steps be nearly Newton's, as suits multipliers that are nearly right.
    pub fn use_warm_damping(&mut self) {
        self.damping = DUAL_NEWTON.warm_damping;
    }

    /// Moves the multipliers until every budget is kept, and spent if its multiplier is positive, to within the share
    /// `accuracy`. Returns the error that remains. The last call to `evaluate` is at the multipliers that it leaves.
    pub fn maximise_dual(
        &mut self,
        budget: &[f64],
        discounts: &[f64],
        accuracy: f64,
        mut evaluate: impl FnMut(&[f64]) -> DualEvaluation,
    ) -> f64 {
        let (limits, mut now) = (DVector::from_column_slice(budget), evaluate(&self.values));
        for _ in 0..DUAL_NEWTON.most_trials {
            let error = budget_error(&self.values, &now, budget);
            if error <= accuracy {
                return error;
            }
            let excess = &now.spend - &limits;
            let step = self.newton_step(&now, &excess, budget, discounts);
            let tried: Vec<_> = self.values.iter().zip(&step).map(|(value, step)| (value + step).max(0.0)).collect();
            let then = evaluate(&tried);
            let expected = step.dot(&excess) - 0.5 * step.dot(&(&now.sensitivity * &step));
            let gained = then.value - now.value - step.dot(&limits);
            // Where rounding hides the gain, the slopes at both ends still show it.
            let hidden = expected < DUAL_NEWTON.least_visible_gain * now.value.abs();
            let ratio = if hidden { 0.5 * step.dot(&(excess + &then.spend - &limits)) } else { gained } / expected;
            self.adapt_damping(ratio);
            if ratio > 0.0 || budget_error(&tried, &then, budget) <= accuracy {
                (self.values, now) = (tried, then);
            }
        }
        self.damping = DUAL_NEWTON.reset_damping;
        budget_error(&self.values, &evaluate(&self.values), budget)
    }

    /// `ratio` is a step's gain over the gain that the quadratic model expected.
    fn adapt_damping(&mut self, ratio: f64) {
        let (factor, least) = if ratio >= DUAL_NEWTON.good_ratio {
            (DUAL_NEWTON.damping_decay, DUAL_NEWTON.least_damping)
        } else if ratio >= DUAL_NEWTON.poor_ratio {
            (1.0, DUAL_NEWTON.least_damping)
        } else {
            (DUAL_NEWTON.damping_growth, DUAL_NEWTON.least_damping_after_poor_step)
        };
        self.damping = (self.damping * factor).clamp(least, DUAL_NEWTON.most_damping);
    }

    /// Maximises the damped quadratic model over multipliers that are not negative, by an active-set method.
    fn newton_step(
        &self,
        now: &DualEvaluation,
        excess: &DVector<f64>,
        budget: &[f64],
        discounts: &[f64],
    ) -> DVector<f64> {
        let (periods, multipliers) = (budget.len(), &self.values);
        let mut matrix = now.sensitivity.clone();
        for t in 0..periods {
            let damping = self.damping * now.spend[t].max(budget[t]) / (discounts[t] + multipliers[t]);
            matrix[(t, t)] = matrix[(t, t)].max(0.0) * (1.0 + DUAL_NEWTON.regularisation) + damping;
        }
        let mut step = DVector::zeros(periods);
        let mut free: Vec<_> = (0..periods).filter(|&t| budget[t] > 0.0 && multipliers[t] > 0.0).collect();
        for _ in 0..DUAL_NEWTON.active_set_rounds * periods {
            let slope = excess - &matrix * &step;
            let entering = (0..periods).filter(|t| budget[*t] > 0.0 && slope[*t] > 0.0 && !free.contains(t));
            let (known, entering) = (free.len(), entering.collect::<Vec<_>>());
            if entering.is_empty() && free.iter().all(|&t| slope[t].abs() <= DUAL_NEWTON.model_tolerance * budget[t]) {
                break;
            }
            free.extend(entering);
            if !maximise_over_free(&matrix, excess, multipliers, &mut free, &mut step) && free.len() == known {
                break;
            }
        }
        step
    }
}

/// Moves `step` to the model's maximum over the `free` multipliers, fixing those that reach zero on the way.
/// Returns whether any did.
fn maximise_over_free(
    matrix: &DMatrix<f64>,
    excess: &DVector<f64>,
    multipliers: &[f64],
    free: &mut Vec<usize>,
    step: &mut DVector<f64>,
) -> bool {
    let count = free.len();
    while let Some(factor) = matrix.select_rows(&*free).select_columns(&*free).cholesky() {
        let change = factor.solve(&(excess - matrix * &*step).select_rows(&*free));
        let room = |k: usize| (multipliers[free[k]] + step[free[k]]).max(0.0) / -change[k];
        let blocked = (0..free.len()).filter(|&k| change[k] < 0.0).map(|k| (room(k), k));
        let first = blocked.filter(|(room, _)| *room < 1.0).min_by(|a, b| a.0.total_cmp(&b.0));
        free.iter().zip(&change).for_each(|(&t, change)| step[t] += first.map_or(1.0, |(room, _)| room) * change);
        let Some((_, k)) = first else { break };
        let t = free.remove(k);
        step[t] = -multipliers[t];
    }
    free.len() < count
}

/// The worst share by which a budget is overspent, or is left unspent though its multiplier is positive.
fn budget_error(multipliers: &[f64], dual: &DualEvaluation, budget: &[f64]) -> f64 {
    let errors = (0..budget.len()).filter(|&t| budget[t] > 0.0).map(|t| {
        let excess = dual.spend[t] / budget[t] - 1.0;
        if multipliers[t] > 0.0 { excess.abs() } else { excess }
    });
    errors.fold(0.0, f64::max)
}
