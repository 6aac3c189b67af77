//! How the sections' end nodes are read: which are junctions, and which way traffic runs between them.

use foldhash::HashSet;

use crate::domain::Section;

/// A node where more sections meet is a placeholder such as 0, and no junction.
pub const MOST_ARMS: usize = 16;

/// The nodes that a section runs from and to.
pub fn ends(section: &Section) -> Option<[&str; 2]> {
    Some([section.from_node.as_deref()?, section.to_node.as_deref()?])
}

/// For each section of a network, whether it carries traffic only from its start to its end.
///
/// Where most of those that do not say have a twin the other way, each way of a street is a section.
pub fn one_way<'a>(network: impl Iterator<Item = &'a Section> + Clone) -> Vec<bool> {
    let unsaid: HashSet<[&str; 2]> = network
        .clone()
        .filter(|section| section.carriageway.directed.is_none())
        .filter_map(ends)
        .filter(|[a, b]| a != b)
        .collect();
    let are_twinned = 2 * unsaid.iter().filter(|[a, b]| unsaid.contains(&[*b, *a])).count() > unsaid.len();
    network.map(|section| section.carriageway.directed.unwrap_or(are_twinned)).collect()
}
