//! What a section still costs, from any period and state: a dynamic programme over its cells.
//!
//! For a proof it is a lower bound, and relaxes three things. A treatment is open to a whole cell if any of the cell is
//! in its range, each cell's cost is a line that lies under the true one, and uses are not counted. As a guide, each
//! line instead joins the values at the cell's edges. Rests are exact either way, and cost no further states, since
//! a resting road stays in its cell. It knows one scale only: other measures only add costs and close treatments,
//! so leaving them out is a relaxation too.

use super::cells::{Cells, Chord, Line, Place, along, share, under_both};
use super::problem::SectionProblem;
use super::stage::lesser;
use crate::plan::instance::{Past, TreatmentSet};
use crate::plan::tuning::Fit;

#[derive(Default)]
pub struct CostToGo {
    /// By family.
    layers: Vec<Layer>,
    /// The treatments that may come next: all of them, and then each set that may follow some work sooner.
    classes: Vec<TreatmentSet>,
    /// By treatment: the class that may follow it sooner.
    sooner_class: Vec<usize>,
    rows: usize,
    fit: Fit,
    /// Room for one treatment's costs.
    lines: Vec<Line>,
}

#[derive(Default)]
struct Layer {
    cells: Cells,
    /// By class, row and cell: the least cost, with all that the cell has waited, if the next work is of that class
    /// and no earlier than that row. In the first class it may also be no work at all.
    least: Vec<Line>,
}

/// Where in a layer to read the cost of a road that rests.
#[derive(Clone, Copy)]
struct Rest {
    now: usize,
    any: usize,
    sooner: usize,
}

impl CostToGo {
    pub fn solve(&mut self, problem: &SectionProblem, cells: usize, fit: Fit) {
        self.fit = fit;
        let (periods, options) = (problem.periods, problem.options);
        let work = (0..periods).flat_map(|t| problem.open[t].iter().chain(problem.forced(t)).map(move |k| (t, k)));
        self.rows = work.map(|(t, k)| t + options[k].min_interval).fold(periods, usize::max) + 1;
        self.classes.clear();
        self.classes.push(TreatmentSet::ALL);
        self.sooner_class.clear();
        for option in options {
            if !option.sooner.is_empty() && !self.classes.contains(&option.sooner) {
                self.classes.push(option.sooner);
            }
            self.sooner_class.push(self.classes.iter().position(|&class| class == option.sooner).unwrap_or(0));
        }
        let families = problem.section.families.len();
        self.layers.resize_with(families, Layer::default);
        for family in 0..families {
            self.layers[family].cells.lay(problem, family, self.rows, cells, fit);
            self.end(problem, family);
        }
        for t in (1..periods).rev() {
            (0..families).for_each(|family| self.choose(problem, family, t));
        }
    }

    /// For a period after the first.
    #[inline]
    pub fn place(&self, t: usize, past: Past, x: f64) -> Place {
        self.layers[past.family()].cells.place(t, x)
    }

    #[inline]
    pub fn at(&self, problem: &SectionProblem, t: usize, past: Past, place: Place) -> f64 {
        let rest = self.rest(problem, past.family(), t, past.last());
        along(self.layers[past.family()].resting(rest, place.cell), place.share)
    }

    /// As seen in period `t`, after a treatment and its period. A commitment cuts any rest short.
    #[inline]
    fn rest(&self, problem: &SectionProblem, family: usize, t: usize, last: Option<(usize, usize)>) -> Rest {
        let stride = self.layers[family].cells.stride;
        let Some((k, done)) = last else { return Rest { now: t * stride, any: t * stride, sooner: t * stride } };
        let forced = problem.section.eligibility.next_to_act(t.max(done + 1)).unwrap_or(usize::MAX);
        let row = |interval: usize| (done + interval).max(t).min(forced);
        let (option, class) = (&problem.options[k], self.sooner_class[k]);
        let (any, sooner) = (row(option.min_interval), row(option.sooner_interval));
        let sooner = if class > 0 && sooner < problem.periods { class * self.rows + sooner } else { any };
        Rest { now: t * stride, any: any * stride, sooner: sooner * stride }
    }

    /// The rows from the horizon on.
    fn end(&mut self, problem: &SectionProblem, family: usize) {
        let (Layer { cells, least }, terminal) = (&mut self.layers[family], problem.terminal_value);
        let (stride, mut weight) = (cells.stride, problem.terminal_weight);
        least.resize(least.len().max(self.classes.len() * self.rows * stride), [0.0; 2]);
        for row in problem.periods..self.rows {
            let edges = cells.edges(row);
            let mut at_top = terminal.at(family, edges[0], 0);
            for (cell, pair) in edges.windows(2).enumerate() {
                let at_bottom = terminal.at(family, pair[1], 0);
                let (mut line, waited) = ([at_top, at_bottom], cells.waited[row * stride + cell]);
                if self.fit == Fit::Under {
                    let mut chord = Chord::new([pair[0], pair[1]], line);
                    terminal.kinks(family, pair[1], pair[0]).for_each(|(x, value)| chord.stay_under(x, value));
                    line = cells.allowing_for_slip(row, cell, chord.line(cells.is_bent(row, cell)));
                }
                least[row * stride + cell] = [waited[0] + weight * line[0], waited[1] + weight * line[1]];
                at_top = at_bottom;
            }
            weight *= problem.discount;
        }
        for class in 1..self.classes.len() {
            least[(class * self.rows + problem.periods) * stride..][..stride].fill([f64::INFINITY; 2]);
        }
    }

    /// Fills in row `t` from the later ones.
    fn choose(&mut self, problem: &SectionProblem, family: usize, t: usize) {
        let (rows, Layer { cells, least }) = (self.rows, &mut self.layers[family]);
        let (stride, count, forced) = (cells.stride, cells.carried_into(t), problem.forced(t));
        for from in (0..self.classes.len()).map(|class| (class * rows + t) * stride) {
            match forced {
                Some(_) => least[from..from + count].fill([f64::INFINITY; 2]),
                None => least.copy_within(from + stride..from + stride + count, from),
            }
        }
        let mut lines = std::mem::take(&mut self.lines);
        for k in problem.open[t].within(problem.section.families[family].suited).iter().chain(forced) {
            let range = if forced.is_some() { [f64::MIN, f64::MAX] } else { problem.range(t, k) };
            let first = self.treat(problem, family, t, k, range, &mut lines);
            for class in (0..self.classes.len()).filter(|&class| forced.is_some() || self.classes[class].contains(k)) {
                let row = &mut self.layers[family].least[(class * rows + t) * stride + first..];
                row.iter_mut().zip(&lines).for_each(|(least, &line)| *least = under_both(*least, line));
            }
        }
        self.lines = lines;
    }

    /// The cost of treatment `k` in each cell that reaches into `range`. Returns the first of those cells.
    fn treat(
        &self,
        problem: &SectionProblem,
        family: usize,
        t: usize,
        k: usize,
        [low, high]: [f64; 2],
        lines: &mut Vec<Line>,
    ) -> usize {
        let (option, from) = (&problem.options[k], &self.layers[family].cells);
        let edges = &from.edges(t)[..=from.carried_into(t)];
        let first = edges[1..].partition_point(|&edge| edge > high);
        let end = edges[..edges.len() - 1].partition_point(|&edge| edge >= low);
        let family = problem.section.family_after(family, option.treatment);
        let (to, rest) = (&self.layers[family], self.rest(problem, family, t, Some((k, t))));
        let (effect, price, landing) = (option.effect, problem.price(t, k), to.cells.edges(t));
        let (mut top, last) = (effect.apply(edges[first]), landing.len() - 2);
        let mut cell = landing[1..=last].partition_point(|&edge| edge > top);
        let mut line = to.resting(rest, cell);
        let mut at_top = along(line, share(landing, cell, top));
        lines.clear();
        for i in first..end {
            let bottom = effect.apply(edges[i + 1]);
            let mut cost = [at_top; 2];
            if bottom < top {
                let crossed = cell;
                while cell < last && landing[cell + 1] > bottom {
                    cell += 1;
                }
                let mut above = line;
                line = to.resting(rest, cell);
                let at_bottom = along(line, share(landing, cell, bottom));
                cost[1] = at_bottom;
                if self.fit == Fit::Under {
                    let mut chord = Chord::new([top, bottom], cost);
                    for (j, &edge) in (crossed + 1..).zip(&landing[crossed + 1..=cell]) {
                        let below = if j == cell { line } else { to.resting(rest, j) };
                        chord.stay_under(edge, lesser(above[1], below[0]));
                        above = below;
                    }
                    cost = chord.line(from.is_bent(t, i) || effect.bends_between(edges[i + 1], edges[i]));
                    cost = from.allowing_for_slip(t, i, cost);
                }
                (top, at_top) = (bottom, at_bottom);
            }
            let waited = from.waited[t * from.stride + i];
            lines.push([waited[0] + price + cost[0], waited[1] + price + cost[1]]);
        }
        if self.fit == Fit::Through && first < end {
            lines[0][0] += if edges[first] > high { f64::INFINITY } else { 0.0 };
            lines[end - first - 1][1] += if edges[end] < low { f64::INFINITY } else { 0.0 };
        }
        first
    }
}

impl Layer {
    #[inline]
    fn resting(&self, rest: Rest, cell: usize) -> Line {
        let least = under_both(self.least[rest.any + cell], self.least[rest.sooner + cell]);
        let waited = self.cells.waited[rest.now + cell];
        [least[0] - waited[0], least[1] - waited[1]]
    }
}
