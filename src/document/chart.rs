//! Charts as inline SVG. Lines differ in their dashes and bands in their darkness, so both survive a grey printer.

use maud::{Markup, html};

use crate::domain::{number, percent};
use crate::report::NetworkCondition;

/// The width of a printed page's text, so that one unit is about one pixel.
pub const WIDTH: f64 = 680.0;
const LINE_HEIGHT: f64 = 14.0;
/// The mean width of a letter, at the charts' size.
pub const LETTER: f64 = 6.4;

pub struct Series {
    pub name: String,
    /// A class in the style sheet.
    pub class: String,
    /// One for each label.
    pub values: Vec<f64>,
}

pub fn rounded(coordinate: f64) -> f64 {
    (10.0 * coordinate).round() / 10.0
}

/// The greatest of 1, 2 and 5 times a power of ten that is not over `amount`.
pub fn round_step(amount: f64) -> f64 {
    let power = 10f64.powf(amount.log10().floor());
    [5.0, 2.0].into_iter().find(|factor| factor * power <= amount).unwrap_or(1.0) * power
}

/// Lines over time, each named at its end. `unit` follows each figure on the axis, and one of shares starts at zero.
pub fn lines(title: &str, labels: &[String], series: &[Series], unit: &str) -> Markup {
    let (left, right, top, bottom) = (44.0, WIDTH - 150.0, 10.0, 160.0);
    let values = || series.iter().flat_map(|own| own.values.iter().copied());
    let (least, most) = (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max));
    let least = if unit == "%" { 0.0 } else { least };
    let step = round_step((most - least).max(0.05 * most.abs()).max(0.01) / 3.0);
    let first = (least / step).floor();
    let steps = ((most / step).ceil() - first).max(1.0);
    let x = |place: usize| rounded(left + (right - left) * place as f64 / (labels.len().max(2) - 1) as f64);
    let y = |value: f64| rounded(bottom - (bottom - top) * (value / step - first) / steps);
    let decimals = (-step.log10().floor()).max(0.0) as usize;
    let widest = labels.iter().map(|label| label.chars().count()).max().unwrap_or(0) as f64 * LETTER + 16.0;
    let every = ((widest / (x(1) - x(0))).ceil() as usize).max(if labels.len() > 15 { 5 } else { 1 });
    let ends: Vec<f64> = series.iter().map(|own| own.values.last().map_or(top, |&value| y(value))).collect();
    let points =
        |own: &Series| (0..).zip(&own.values).map(|(t, &value)| format!("{},{} ", x(t), y(value))).collect::<String>();
    html! {
        figure {
            figcaption { (title) }
            svg role="img" aria-label=(title) viewBox={ "0 0 " (WIDTH) " " (bottom + 24.0) } {
                @for value in (0..=steps as usize).map(|n| (first + n as f64) * step) {
                    path.grid d={ "M" (left) " " (y(value)) "H" (right) } {}
                    text x=(left - 6.0) y=(y(value) + 4.0) text-anchor="end" { (number(value, decimals)) (unit) }
                }
                @for (place, label) in labels.iter().enumerate().step_by(every) {
                    path.grid d={ "M" (x(place)) " " (top) "V" (bottom + 4.0) } {}
                    text x=(x(place)) y=(bottom + 18.0) text-anchor="middle" { (label) }
                }
                @for (own, end) in series.iter().zip(spread(&ends, bottom)) {
                    polyline class={ "line " (own.class) } points=(points(own)) {}
                    path class={ "line " (own.class) } d={ "M" (right + 8.0) " " (end) "h22" } {}
                    text x=(right + 34.0) y=(end + 4.0) { (own.name) }
                }
            }
        }
    }
}

/// Moves heights apart by a line of text, keeping their order, and none past `bottom`.
fn spread(heights: &[f64], bottom: f64) -> Vec<f64> {
    let mut order: Vec<usize> = (0..heights.len()).collect();
    order.sort_by(|&a, &b| heights[a].total_cmp(&heights[b]));
    let (mut spread, mut next) = (heights.to_vec(), f64::MIN);
    for (rank, &n) in order.iter().enumerate() {
        spread[n] = heights[n].min(bottom - LINE_HEIGHT * (order.len() - 1 - rank) as f64).max(next);
        next = spread[n] + LINE_HEIGHT;
    }
    spread
}

/// A bar of good, fair and poor for each named state of the network.
pub fn bands(title: &str, bars: &[(String, NetworkCondition)]) -> Markup {
    let (left, pitch) = (200.0, 26.0);
    let shares = |state: &NetworkCondition| [("good", state.good), ("fair", state.fair), ("poor", state.poor)];
    let in_words = |(name, state): &(String, NetworkCondition)| {
        format!("{name}: {}. ", shares(state).map(|(band, share)| format!("{} {band}", percent(share))).join(", "))
    };
    let pieces = |state: &NetworkCondition| {
        let mut x = left;
        shares(state).map(|(band, share)| {
            let width = (WIDTH - 1.0 - left) * share;
            x += width;
            let labels = [format!("{:.0}% {band}", 100.0 * share), format!("{:.0}%", 100.0 * share)];
            (band, x - width, width, labels.into_iter().find(|label| label.len() as f64 * LETTER + 4.0 < width))
        })
    };
    html! {
        figure {
            figcaption { (title) }
            svg role="img" aria-label=(bars.iter().map(in_words).collect::<String>())
                viewBox={ "0 0 " (WIDTH) " " (pitch * bars.len() as f64) } {
                @for (y, (name, state)) in (0..).map(|row| 2.0 + pitch * f64::from(row)).zip(bars) {
                    text x="0" y=(y + 15.0) { (name) }
                    @for (band, x, width, label) in pieces(state) {
                        g class=(band) {
                            rect x=(rounded(x)) y=(y) width=(rounded(width)) height="21" {}
                            @if let Some(label) = label {
                                text x=(rounded(x + width / 2.0)) y=(y + 15.0) text-anchor="middle" { (label) }
                            }
                        }
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_keep_their_order_and_a_line_apart() {
        assert_eq!(spread(&[52.0, 50.0, 159.0, 160.0], 160.0), [64.0, 50.0, 146.0, 160.0]);
    }
}
