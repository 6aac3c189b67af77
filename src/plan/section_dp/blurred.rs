//! What a section's first action is worth when its far future is not known to the point.
//!
//! The exact search counts on catching the last day of an eligible range ten years on, which real wear will miss.
//! Here values are kept on a coarse, fixed grid of conditions. Interpolating on it blurs the far future about as
//! much as real wear is uncertain. Uses are not counted.

use super::problem::SectionProblem;
use super::stage::lesser;
use super::terminal_value::{POINTS, Row, UNKNOWN};

pub struct Blurred<'a> {
    problem: &'a SectionProblem<'a>,
    /// By period and family: the least cost with no rest, and then with each treatment done at once.
    rows: Vec<Row>,
}

impl<'a> Blurred<'a> {
    pub fn new(problem: &'a SectionProblem<'a>) -> Self {
        let (section, spacing) = (problem.section, problem.terminal_value.spacing);
        let rows = vec![[UNKNOWN; POINTS]; problem.periods * section.families.len() * (problem.options.len() + 1)];
        let (mut blurred, grid) = (Self { problem, rows }, std::array::from_fn::<_, POINTS, _>(|i| i as f64 * spacing));
        for (t, family) in (1..problem.periods).rev().flat_map(|t| (0..section.families.len()).map(move |f| (t, f))) {
            let mut least = [UNKNOWN; POINTS];
            blurred.after(t, family, problem.forced(t), &grid, &mut least);
            for k in problem.open[t].within(section.families[family].suited).iter() {
                // A value inside the range is read from the points on either side.
                let ([low, high], mut row) = (problem.range(t, k), [UNKNOWN; POINTS]);
                let near = grid.partition_point(|&x| x < low - spacing)..grid.partition_point(|&x| x <= high + spacing);
                blurred.after(t, family, Some(k), &grid[near.clone()], &mut row[near.clone()]);
                near.filter(|&i| low <= grid[i] && grid[i] <= high).for_each(|i| least[i] = lesser(least[i], row[i]));
                let place = blurred.place(t, family, Some(k));
                blurred.rows[place] = row;
            }
            let place = blurred.place(t, family, None);
            blurred.rows[place] = least;
        }
        blurred
    }

    /// All that the section costs if this is its first action, with prices and charges.
    pub fn cost_of(&self, action: Option<usize>) -> f64 {
        let mut cost = [UNKNOWN];
        self.after(0, 0, action, &[self.problem.start.x], &mut cost);
        cost[0]
    }

    /// The same from period `t`, for several conditions.
    fn after(&self, t: usize, family: usize, action: Option<usize>, conditions: &[f64], least: &mut [f64]) {
        let (problem, terminal) = (self.problem, self.problem.terminal_value);
        let option = action.map(|k| &problem.options[k]);
        let family = option.map_or(family, |option| problem.section.family_after(family, option.treatment));
        let (mut x, mut cost) = ([0.0; POINTS], [action.map_or(0.0, |k| problem.price(t, k)); POINTS]);
        let (x, cost) = (&mut x[..conditions.len()], &mut cost[..conditions.len()]);
        x.iter_mut()
            .zip(conditions)
            .for_each(|(x, &from)| *x = option.map_or(from, |option| option.effect.apply(from)));
        let rested = t + option.map_or(1, |option| option.min_interval);
        let end = rested.min(problem.periods).min(problem.section.eligibility.next_to_act(t + 1).unwrap_or(usize::MAX));
        for s in t..end {
            let sooner =
                option.filter(|option| s >= t + option.sooner_interval).map(|option| option.sooner).unwrap_or_default();
            for k in sooner.within(problem.open[s]).within(problem.section.families[family].suited).iter() {
                let ([low, high], row) = (problem.range(s, k), &self.rows[self.place(s, family, Some(k))]);
                for i in (0..x.len()).filter(|&i| low <= x[i] && x[i] <= high) {
                    least[i] = lesser(least[i], cost[i] + terminal.read(row, x[i]));
                }
            }
            let stage = problem.stage(s, family);
            for (x, cost) in x.iter_mut().zip(&mut *cost) {
                let next = stage.next(*x);
                (*cost, *x) = (*cost + stage.charged_cost(*x, next), next);
            }
        }
        for i in 0..x.len() {
            let ahead = if end == problem.periods {
                problem.terminal_weight * terminal.at(family, x[i], rested - end)
            } else {
                terminal.read(&self.rows[self.place(end, family, None)], x[i])
            };
            least[i] = lesser(least[i], cost[i] + ahead);
        }
    }

    fn place(&self, t: usize, family: usize, at_once: Option<usize>) -> usize {
        let SectionProblem { section, options, .. } = self.problem;
        (t * section.families.len() + family) * (options.len() + 1) + at_once.map_or(0, |k| k + 1)
    }
}
