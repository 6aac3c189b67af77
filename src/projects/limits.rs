//! Where a project lies, in the words that a person would use.

use crate::domain::{Distance, Section, corner_key, street_key, street_of};

#[derive(Debug, Clone, PartialEq)]
pub struct Limits {
    /// The street or the route, with its direction.
    pub road: String,
    /// From and to: cross streets, mileposts or nodes. None if the files have none of them.
    pub ends: Option<[String; 2]>,
    /// The lower milepost first.
    pub stretch_km: Option<[f64; 2]>,
    by_ids: Option<String>,
}

impl Limits {
    /// Of sections in order along a road.
    pub fn of(sections: &[&Section], unit: Distance) -> Self {
        let stretches: Option<Vec<[f64; 2]>> = sections.iter().map(|section| section.stretch()).collect();
        let stretch_km = stretches
            .filter(|all| all.iter().filter(|[from, _]| *from == 0.0).count() < 2)
            .and_then(|all| all.into_iter().reduce(|[a, b], [from, to]| [a.min(from), b.max(to)]));
        let street = street(sections);
        let corners = outer_ends(sections, |s| [&s.from_street, &s.to_street], corner_key);
        let corners = corners.map(|ends| ends.map(|end| cross_street(end, street.unwrap_or_default())));
        let nodes = || outer_ends(sections, |s| [&s.from_node, &s.to_node], |node| Some(node.into()));
        let ends = corners
            .or_else(|| Some(stretch_km?.map(|km| unit.post(km))))
            .or_else(|| Some(nodes()?.map(|node| format!("node {node}"))));
        let ids = match sections {
            [first, .., last] => format!("sections {} to {}", first.id, last.id),
            _ => sections.iter().map(|only| format!("section {}", only.id)).collect(),
        };
        let Some(road) = street.or_else(|| sections.first()?.route.as_deref()) else {
            return Self { road: format!("S{}", &ids[ids.len().min(1)..]), ends, stretch_km, by_ids: None };
        };
        let direction = sections[0].direction.as_ref().filter(|&direction| !road.ends_with(direction));
        let road = direction.map_or_else(|| road.into(), |direction| format!("{road} {direction}"));
        Self { road, ends, stretch_km, by_ids: Some(ids) }
    }

    /// Such as `Elm St, Oak Ave to Ash St`.
    pub fn name(&self) -> String {
        match (&self.ends, &self.by_ids) {
            (Some([from, to]), _) => format!("{}, {from} to {to}", self.road),
            (None, Some(ids)) => format!("{}, {ids}", self.road),
            (None, None) => self.road.clone(),
        }
    }
}

/// The street that all are on. Mileposts belong to the route, so a name stands for that only beside cross streets.
fn street<'a>(sections: &[&'a Section]) -> Option<&'a str> {
    let (first, rest) = sections.split_first()?;
    let street = first.name.as_deref().map(street_of).filter(|street| !street.is_empty())?;
    let is_on_it = |section: &&Section| {
        section.name.as_deref().map(street_of).is_some_and(|own| own == street || street_key(own) == street_key(street))
    };
    let is_numbered = |route: &str| route.chars().all(|c| !c.is_alphabetic());
    let by_route = first.from_street.is_none() && first.route.as_deref().is_some_and(|route| !is_numbered(route));
    (!by_route && rest.iter().all(is_on_it)).then_some(street)
}

/// The ends of the first and last sections that they do not share with the next, whichever way each is written.
fn outer_ends<'a>(
    sections: &[&'a Section],
    ends: fn(&'a Section) -> [&'a Option<String>; 2],
    key: fn(&str) -> Option<String>,
) -> Option<[&'a str; 2]> {
    let outer = |own: &'a Section, next: Option<&&'a Section>, usual: usize| {
        let is_shared = |end: &Option<String>| {
            let (end, theirs) = (end.as_deref().and_then(key), next.into_iter().flat_map(|next| ends(next)).flatten());
            end.is_some() && theirs.into_iter().any(|other| key(other) == end)
        };
        let own = ends(own);
        own[if is_shared(own[usual]) && !is_shared(own[1 - usual]) { 1 - usual } else { usual }].as_deref()
    };
    let before_last = sections.len().checked_sub(2).map(|n| &sections[n]);
    Some([outer(sections.first()?, sections.get(1), 0)?, outer(sections.last()?, before_last, 1)?])
}

/// `Oak Ave`, from a corner such as `Elm St & Oak Ave` on `E Elm St`.
fn cross_street(corner: &str, street: &str) -> String {
    let own = format!(" {}", street_key(street));
    let is_other = |part: &&str| !own.ends_with(&format!(" {}", street_key(part)));
    let others: Vec<&str> = corner.split('&').map(str::trim).filter(is_other).collect();
    if others.is_empty() { corner.into() } else { others.join(" & ") }
}
