//! The budgets' shadow prices, from the multipliers that a descent ends with.

use super::iteration::Descent;
use crate::solve::problem::Step;

impl Descent<'_> {
    /// For each period, the cost saved by one more unit of its budget, both in that period's money.
    pub fn shadow_prices(&mut self, step: Step) -> Vec<f64> {
        let instance = self.linearisation.packed.instance;
        let mut multipliers = self.budget_multipliers.values.clone();
        let zero_budget: Vec<_> = (0..instance.periods()).filter(|&t| instance.zero_budget[t]).collect();
        if step == Step::Whole {
            self.linearise();
        }
        if !zero_budget.is_empty() {
            // The steps hold work at zero there without a multiplier: the first unit would go where it saves most.
            let gradient = self.linearisation.gradient(&self.last);
            for t in zero_budget {
                let slopes = instance.facilities.iter().zip(gradient.row(t));
                let candidates = slopes.filter(|(facility, _)| facility.spec.w > 0.0 && facility.y_max > 0.0);
                multipliers[t] = candidates.map(|(facility, slope)| -slope / facility.spec.w).fold(0.0, f64::max);
            }
        }
        // A descent that diverged after its best plan has no prices to speak of.
        let prices = multipliers.iter().zip(&instance.discounts).map(|(multiplier, discount)| multiplier / discount);
        prices.map(|price| if price.is_finite() { price } else { 0.0 }).collect()
    }
}
