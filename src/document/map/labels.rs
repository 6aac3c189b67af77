//! Projects' numbers and streets' names, placed greedily so that none covers another.

use std::collections::HashSet;

use maud::{Markup, html};

use super::frame::{Frame, Line, Point};
use crate::document::chart::rounded;

/// The side of the squares by which room is claimed.
const CELL: f64 = 3.0;
/// The mean width of a letter of a label, and half of a label's height.
const LETTER: f64 = 5.6;
const HALF_HEIGHT: f64 = 4.5;
/// How many of a road's lines are tried before its label is given up.
const TRIES: usize = 12;

pub struct Labels<'a> {
    frame: &'a Frame,
    taken: HashSet<[i32; 2]>,
}

impl<'a> Labels<'a> {
    pub fn new(frame: &'a Frame) -> Self {
        Self { frame, taken: HashSet::new() }
    }

    pub fn number(&mut self, number: usize, lines: &[&Line]) -> Option<Markup> {
        let half = number.to_string().len() as f64 * LETTER / 2.0 + 2.0;
        let beside = |(middle, angle)| [1.0, -1.0].map(|side| moved(middle, angle, [0.0, side * (half + 4.0)]));
        let [x, y] = spots(lines).flat_map(beside).find(|&at| self.claim(at, 0.0, half))?;
        Some(html! { text.number x=(rounded(x)) y=(rounded(y + 3.3)) { (number) } })
    }

    pub fn name(&mut self, name: &str, lines: &[&Line]) -> Option<Markup> {
        let half = name.chars().count() as f64 * LETTER / 2.0;
        let beside = |(middle, angle)| [-8.0, 8.0].map(|side| (moved(middle, angle, [0.0, side]), angle));
        let ([x, y], angle) = spots(lines).flat_map(beside).find(|&(at, angle)| self.claim(at, angle, half))?;
        let transform = format!("translate({} {})rotate({:.0})", rounded(x), rounded(y), angle.to_degrees());
        Some(html! { text.street y="3" transform=(transform) { (name) } })
    }

    /// Takes the room for a label, if it is free and on the map.
    pub fn claim(&mut self, centre: Point, angle: f64, half_length: f64) -> bool {
        let steps = |half: f64| (0..=half.ceil() as i32).map(move |n| 2.0 * f64::from(n) - half);
        let offsets = steps(half_length).flat_map(|along| steps(HALF_HEIGHT).map(move |across| [along, across]));
        let points = offsets.map(|offset| moved(centre, angle, offset));
        let cell = |point: Point| point.map(|value| (value / CELL) as i32);
        let is_free = points.clone().all(|point| self.frame.holds(point) && !self.taken.contains(&cell(point)));
        if is_free {
            self.taken.extend(points.map(cell));
        }
        is_free
    }
}

fn moved([x, y]: Point, angle: f64, [along, across]: Point) -> Point {
    let (sin, cos) = angle.sin_cos();
    [x + along * cos - across * sin, y + along * sin + across * cos]
}

pub fn length(line: &[Point]) -> f64 {
    line.windows(2).map(|pair| (pair[1][0] - pair[0][0]).hypot(pair[1][1] - pair[0][1])).sum()
}

/// The middles of the longest lines, each with the angle at which text along it is upright.
fn spots(lines: &[&Line]) -> impl Iterator<Item = (Point, f64)> {
    let mut lines = lines.to_vec();
    lines.sort_by_cached_key(|line| -(10.0 * length(line)) as i64);
    lines.into_iter().take(TRIES).filter_map(|line| {
        let ([x, y], [to_x, to_y]) = (*line.first()?, *line.last()?);
        let angle = if x == to_x && y == to_y { 0.0 } else { ((to_y - y) / (to_x - x)).atan() };
        Some((halfway(line).unwrap_or([x, y]), angle))
    })
}

fn halfway(line: &[Point]) -> Option<Point> {
    let mut left = length(line) / 2.0;
    line.windows(2).find_map(|pair| {
        let step = length(pair);
        left -= step;
        (left < 0.0).then(|| [0, 1].map(|axis| pair[1][axis] + (pair[1][axis] - pair[0][axis]) * left / step))
    })
}
