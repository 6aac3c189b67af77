//! The warning about traffic counts on ids that have no road, which both `check` and a cycle give.

use super::words::listed;

/// A warning, if any of the `counted` ids are `stray`: they have traffic counts, and neither a survey nor a length.
pub fn counts_without_roads(stray: &[&str], counted: usize) -> Option<String> {
    let lead = if stray.len() == counted {
        "no traffic count belongs to a planned section"
    } else {
        "some traffic counts match no section"
    };
    let ids = listed(stray, 5);
    (!stray.is_empty())
        .then(|| format!("{lead}: the ids {ids} have no survey and no length, so their counts are not used"))
}
