//! Summaries of a sample. Each is None for an empty one.

pub fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// The mean and the variance about it.
pub fn moments(values: &[f64]) -> Option<(f64, f64)> {
    let centre = mean(values.iter().copied())?;
    Some((centre, mean(values.iter().map(|value| (value - centre).powi(2)))?))
}

/// Reorders the values.
pub fn quantile(values: &mut [f64], share: f64) -> Option<f64> {
    let place = (values.len().checked_sub(1)? as f64 * share).round() as usize;
    Some(*values.select_nth_unstable_by(place, f64::total_cmp).1)
}

/// Scales weights so that their sum is the effective size of the sample, which keeps standard errors true.
pub fn effective_scale(weights: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, squares) = weights.into_iter().fold((0.0, 0.0), |(sum, squares), w| (sum + w, squares + w * w));
    if squares > 0.0 { sum / squares } else { 1.0 }
}

/// The mean of the middle half: as deaf to strays as a median, and it does not jump on whole-number ratings.
pub fn midmean(values: &mut [f64]) -> Option<f64> {
    values.sort_unstable_by(f64::total_cmp);
    let quarter = values.len() / 4;
    mean(values[quarter..values.len() - quarter].iter().copied())
}
