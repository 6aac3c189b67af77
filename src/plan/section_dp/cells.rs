//! A section's conditions, cut into cells that move with its wear.
//!
//! Each period's edges are the last period's, worn. A road that is left alone therefore stays in its cell, at the same
//! place within it, and waiting loses no accuracy however long it lasts. Cells count from the worst condition down,
//! and new ones open below as the rest wear away from 0. Wear that is not straight keeps a road in its cell too, but
//! lets it slip a little within it, and a proof allows for that.

use super::problem::SectionProblem;
use super::stage::{Stage, greater, lesser};
use crate::plan::tuning::Fit;

/// A cost that is linear within a cell: its values at the worse edge and at the better one.
pub type Line = [f64; 2];

/// A place within a cell, from 0 at its worse edge to 1.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub cell: usize,
    pub share: f64,
}

/// For one family. Rows are the starts of periods, and go on past the horizon for as long as a rest can.
#[derive(Default)]
pub struct Cells {
    /// The most cells in any row.
    pub stride: usize,
    counts: Vec<usize>,
    edges: Vec<f64>,
    /// By row and cell: no more than the cost of waiting from when the cell opened.
    pub waited: Vec<Line>,
    /// By cell: the row from which wear has met an end of the scale in it. Places in it then mean nothing,
    /// so its lines must be level.
    bent_from: Vec<usize>,
    /// By row and cell: the most that a road's place can have changed since the cell opened. Empty if none can.
    slips: Vec<f64>,
}

impl Cells {
    /// About `count` cells over the conditions that the section can reach.
    pub fn lay(&mut self, problem: &SectionProblem, family: usize, rows: usize, count: usize, fit: Fit) {
        let periods = problem.periods;
        // No road is worse than if it were left alone, unless it came from a family that wears faster.
        let joins = problem.section.families.len() > 1;
        let top = if joins { problem.stage(0, family).worst } else { problem.start.x };
        let gap = |t: usize| if t == 0 { top } else { problem.stage(t - 1, family).next(0.0) };
        let (_, highest) = (0..periods).fold((top, top), |(x, highest), t| {
            let next = problem.stage(t, family).next(x);
            (next, highest.max(next))
        });
        let width = (highest / count as f64).max(f64::MIN_POSITIVE);
        // A long horizon must not open cells without end.
        let most = |t: usize| match t {
            0 => count,
            _ if t < problem.near_periods => (4 * count / problem.near_periods).max(1),
            _ => 1,
        };
        self.counts.clear();
        self.stride = 0;
        for t in 0..rows {
            let opened = if t < periods { (gap(t) / width).ceil() as usize } else { 0 };
            self.stride += opened.clamp((t == 0).into(), most(t));
            self.counts.push(self.stride);
        }
        self.edges.resize(self.edges.len().max(rows * (self.stride + 1)), 0.0);
        self.waited.resize(self.waited.len().max(rows * self.stride), [0.0; 2]);
        self.slips.clear();
        if fit == Fit::Under && problem.stage(0, family).wear.bend.is_some() {
            self.slips.resize(rows * self.stride, 0.0);
        }
        self.bent_from.clear();
        self.bent_from.resize(self.stride, usize::MAX);
        self.bent_from[0] = if joins { 0 } else { usize::MAX };
        self.edges[0] = top;
        self.open(0, 0);
        let mut later = problem.terminal_value.stage(family).weighted(problem.terminal_weight);
        for t in 0..rows - 1 {
            if t < periods {
                self.wear(t, problem.stage(t, family), fit);
            } else {
                self.wear(t, &later, fit);
                later = later.weighted(problem.discount);
            }
            if joins {
                self.edges[(t + 1) * (self.stride + 1)] = top;
            }
            self.open(t + 1, self.counts[t]);
        }
    }

    /// From the worst condition down; one more than the cells.
    #[inline]
    pub fn edges(&self, row: usize) -> &[f64] {
        &self.edges[row * (self.stride + 1)..][..=self.counts[row]]
    }

    /// The cells that hold roads as a period starts, before its work opens new ones.
    pub fn carried_into(&self, row: usize) -> usize {
        self.counts[row - 1]
    }

    #[inline]
    pub fn is_bent(&self, row: usize, cell: usize) -> bool {
        row >= self.bent_from[cell]
    }

    /// A line that stays under this one, wherever in its cell a road has slipped to by a row.
    #[inline]
    pub fn allowing_for_slip(&self, row: usize, cell: usize, line: Line) -> Line {
        self.slips.get(row * self.stride + cell).map_or(line, |&slip| slipped(line, slip))
    }

    /// For a condition at the start of a period after the first.
    #[inline]
    pub fn place(&self, row: usize, x: f64) -> Place {
        let edges = &self.edges(row)[..=self.carried_into(row)];
        let cell = edges[1..edges.len() - 1].partition_point(|&edge| edge > x);
        Place { cell, share: share(edges, cell, x) }
    }

    /// Cuts what lies below the first `from` cells of a row.
    fn open(&mut self, row: usize, from: usize) {
        let (count, edges) = (self.counts[row], &mut self.edges[row * (self.stride + 1)..]);
        for cell in from..count {
            edges[cell + 1] = edges[from] * ((count - cell - 1) as f64 / (count - from) as f64);
        }
        self.waited[row * self.stride..][from..count].fill([0.0; 2]);
    }

    fn wear(&mut self, t: usize, stage: &Stage, fit: Fit) {
        let (count, stride) = (self.counts[t], self.stride);
        let (edges, worn) = self.edges[t * (stride + 1)..].split_at_mut(stride + 1);
        let (waited, longer) = self.waited[t * stride..].split_at_mut(stride);
        let (edges, worn) = (&edges[..=count], &mut worn[..=count]);
        for (worn, &x) in worn.iter_mut().zip(edges) {
            *worn = stage.next(x);
        }
        let cost = |x: f64, next: f64| stage.cost(x, next) + stage.charge.per_point * next;
        let mut at_top = cost(edges[0], worn[0]);
        for cell in 0..count {
            let (high, low) = (worn[cell], worn[cell + 1]);
            let at_bottom = cost(edges[cell + 1], low);
            if (high == stage.worst || low == 0.0) && high > low {
                self.bent_from[cell] = self.bent_from[cell].min(t + 1);
            }
            let poor = stage.charge.stepped(low);
            let mut line = if fit == Fit::Through {
                [at_top + stage.charge.stepped(high), at_bottom + poor]
            } else if t + 1 >= self.bent_from[cell] {
                [at_bottom + poor; 2]
            } else {
                // The floor's penalty is convex, so it sags under its chord by at most this.
                let (floor, width) = (stage.floor, high - low);
                let kink = if low < floor.x { floor.linear } else { 0.0 };
                let sag = if high > floor.x { (floor.square * width + kink) * width / 4.0 } else { 0.0 };
                [at_top - sag + poor, at_bottom - sag + poor]
            };
            if !self.slips.is_empty() {
                let more = if high > low { stage.wear.sag(edges[cell + 1], edges[cell]) / (high - low) } else { 0.0 };
                let slip = self.slips[t * stride + cell] + more;
                self.slips[(t + 1) * stride + cell] = slip;
                line = slipped(line, slip);
            }
            longer[cell] = [waited[cell][0] + line[0], waited[cell][1] + line[1]];
            at_top = at_bottom;
        }
    }
}

/// Past half a cell, a level line at the lower end loses less.
#[inline]
fn slipped([a, b]: Line, slip: f64) -> Line {
    if slip < 0.5 { [a, b].map(|end| end - slip * (a - b).abs()) } else { [lesser(a, b); 2] }
}

#[inline]
pub fn share(edges: &[f64], cell: usize, x: f64) -> f64 {
    let width = edges[cell] - edges[cell + 1];
    if width > 0.0 { lesser(greater((edges[cell] - x) / width, 0.0), 1.0) } else { 0.0 }
}

#[inline]
pub fn along(line: Line, share: f64) -> f64 {
    line[0] + share * (line[1] - line[0])
}

/// The chord under both, since the lesser of two lines is concave.
#[inline]
pub fn under_both(a: Line, b: Line) -> Line {
    [lesser(a[0], b[0]), lesser(a[1], b[1])]
}

/// Builds a line under a piecewise linear cost, from its values at the two ends and at each break between them.
///
/// The line turns about its lower end. Were it lowered whole, a jump would push it under every value that it stands
/// for, and that error would grow from period to period.
pub struct Chord {
    /// Which end is the lower, where it is, and the value there.
    pivot: usize,
    x: f64,
    value: f64,
    width: f64,
    /// From there to the other end.
    rise: f64,
    least: f64,
}

impl Chord {
    #[inline]
    pub fn new(xs: [f64; 2], ends: Line) -> Self {
        let pivot = usize::from(ends[1] <= ends[0]);
        let value = ends[pivot];
        Self { pivot, x: xs[pivot], value, width: xs[0] - xs[1], rise: ends[1 - pivot] - value, least: value }
    }

    #[inline]
    pub fn stay_under(&mut self, x: f64, value: f64) {
        let (rise, run) = ((value - self.value) * self.width, (x - self.x).abs());
        if rise < self.rise * run {
            self.rise = if rise > 0.0 { rise / run } else { 0.0 };
        }
        self.least = lesser(self.least, value);
    }

    #[inline]
    pub fn line(self, level: bool) -> Line {
        let mut line = [self.least; 2];
        line[1 - self.pivot] += if level { 0.0 } else { self.rise };
        line
    }
}
