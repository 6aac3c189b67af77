//! The search's acceptance rule: keep the cheaper plan, for each connected component apart.

use ndarray::Array2;

use crate::solve::model::{Instance, simulate};

/// The best plan so far.
pub struct Incumbent<'a> {
    instance: &'a Instance<'a>,
    components: &'a [Vec<usize>],
    pub y: Array2<f64>,
    costs: Vec<f64>,
    /// The share of a component's cost that another plan must save.
    margin: f64,
}

impl<'a> Incumbent<'a> {
    pub fn new(instance: &'a Instance<'a>, components: &'a [Vec<usize>], y: Array2<f64>, margin: f64) -> Self {
        Self { instance, components, costs: facility_costs(instance, &y), y, margin }
    }

    /// Takes from `y` the components in which it is cheaper, and returns what that saves.
    pub fn accept_if_better(&mut self, y: &Array2<f64>) -> f64 {
        let (costs, mut saved) = (facility_costs(self.instance, y), 0.0);
        for component in self.components {
            let [old, new] = [&self.costs, &costs].map(|costs| component.iter().map(|&n| costs[n]).sum::<f64>());
            if new < old - self.margin * old.abs() {
                for &n in component {
                    self.y.column_mut(n).assign(&y.column(n));
                    self.costs[n] = costs[n];
                }
                saved += old - new;
            }
        }
        saved
    }
}

fn facility_costs(instance: &Instance, y: &Array2<f64>) -> Vec<f64> {
    let outcomes = simulate(instance, y);
    outcomes.columns().into_iter().map(|column| column.iter().map(|outcome| outcome.cost).sum()).collect()
}
