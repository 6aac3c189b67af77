//! Figures and lists as people read them.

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
