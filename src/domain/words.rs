//! Figures and lists as people read them.

use std::borrow::Cow;

use super::scale::Scale;

/// Rounded, with thousands separators.
pub fn number(value: f64, decimals: usize) -> String {
    let mut text = format!("{:.decimals$}", value.abs());
    let whole_digits = text.find('.').unwrap_or(text.len());
    for place in (3..whole_digits).step_by(3) {
        text.insert(whole_digits - place, ',');
    }
    if value < 0.0 && text.contains(|c| matches!(c, '1'..='9')) {
        text.insert(0, '-');
    }
    text
}

/// The first names, up to `most`, and a count of the rest.
pub fn listed(names: &[&str], most: usize) -> String {
    let rest = names.len().saturating_sub(most);
    let shown = names[..names.len() - rest].join(", ");
    if rest > 0 { format!("{shown} and {rest} more") } else { shown }
}

/// `amount` to so many significant figures.
pub fn significant(amount: f64, figures: i32) -> f64 {
    if !amount.is_normal() {
        return 0.0;
    }
    // Whole powers of ten are exact, and their reciprocals are not.
    match figures - 1 - amount.abs().log10().floor() as i32 {
        decimals @ 0.. => (amount * 10f64.powi(decimals)).round() / 10f64.powi(decimals),
        decimals => (amount / 10f64.powi(-decimals)).round() * 10f64.powi(-decimals),
    }
}

/// `1 section`, `2,400 sections`
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", number(count as f64, 0), if count == 1 { "" } else { "s" })
}

pub fn capital(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// Spells out the characters that would move the cursor, recolour the screen or reverse the line.
pub fn printable(text: &str) -> Cow<'_, str> {
    let commands = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(commands) {
        return text.into();
    }
    text.chars().map(|c| if commands(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

pub fn percent(share: f64) -> String {
    number(100.0 * share, 1) + "%"
}

/// A condition, to the precision that its scale deserves.
pub fn condition(scale: &Scale, value: f64) -> String {
    number(value, if scale.span() < 20.0 { 2 } else { 1 })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_people_write_them() {
        assert_eq!([54_000.000_000_01, 1_234_567.8, 0.0].map(|v| significant(v, 6)), [54_000.0, 1_234_570.0, 0.0]);
    }
}
