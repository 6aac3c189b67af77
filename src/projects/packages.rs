//! Bid packages: small projects of one treatment that lie near each other, let as one contract.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Project;
use crate::domain::{Invalid, Section, street_key, street_of, within};

const KM_A_DEGREE: f64 = 111.195;
/// A package is filled from so many of the projects that follow its first, which keeps the time linear.
const CANDIDATES: usize = 2_000;

/// `[projects]`
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    /// The most that a package may cost. There are none without it.
    pub contract_size: Option<f64>,
    /// How far from a package's first project the others may lie.
    pub neighbourhood_km: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { contract_size: None, neighbourhood_km: 3.0 }
    }
}

impl Settings {
    pub fn check(&self) -> Result<(), Invalid> {
        within("projects.contract_size", self.contract_size.unwrap_or(1.0), 0.001..=1e12, "")?;
        within("projects.neighbourhood_km", self.neighbourhood_km, 0.0..=20_000.0, "kilometres")
    }
}

/// What the files say of where a project is.
struct Site<'a> {
    project: usize,
    /// Longitude and latitude.
    middle: Option<[f64; 2]>,
    posts: Option<(&'a str, [f64; 2])>,
    /// Its street, its cross streets and its nodes.
    touches: Vec<String>,
}

impl<'a> Site<'a> {
    fn new(project: usize, sections: &[&'a Section]) -> Self {
        let ends: Vec<[f64; 2]> = sections.iter().filter_map(|section| section.line_ends).flatten().collect();
        let mean = |axis: usize| ends.iter().map(|end| end[axis]).sum::<f64>() / ends.len() as f64;
        let stretches = sections.iter().filter_map(|section| section.stretch());
        let stretch = stretches.reduce(|[a, b], [from, to]| [a.min(from), b.max(to)]);
        let mut touches = Vec::new();
        for section in sections {
            let corners = [&section.from_street, &section.to_street].into_iter().flatten().flat_map(|s| s.split('&'));
            touches.extend(section.name.as_deref().map(street_of).into_iter().chain(corners).map(street_key));
            touches.extend([&section.from_node, &section.to_node].into_iter().flatten().map(|node| format!("#{node}")));
        }
        touches.sort();
        touches.dedup();
        let posts = sections.first().and_then(|section| section.route.as_deref()).zip(stretch);
        Self { project, middle: (!ends.is_empty()).then(|| [0, 1].map(mean)), posts, touches }
    }

    /// In kilometres. Where nothing places them, the district is the neighbourhood, and those that touch come first.
    fn apart(&self, other: &Self, neighbourhood_km: f64) -> f64 {
        let touch = || self.touches.iter().any(|own| other.touches.binary_search(own).is_ok());
        match (self.middle.zip(other.middle), self.posts.zip(other.posts)) {
            (Some((a, b)), _) => KM_A_DEGREE * ((a[0] - b[0]) * a[1].to_radians().cos()).hypot(a[1] - b[1]),
            (_, Some(((route, a), (theirs, b)))) if route == theirs => (a[0] - b[1]).max(b[0] - a[1]).max(0.0),
            _ if touch() => neighbourhood_km / 2.0,
            (_, Some(_)) => f64::INFINITY,
            _ => neighbourhood_km,
        }
    }
}

/// Sweeps from west to east, or along each route. The first project left takes the nearest others that fit.
pub fn bundle(projects: &mut [Project], sections: &[&Section], settings: &Settings) {
    let Settings { contract_size: Some(size), neighbourhood_km } = *settings else { return };
    let mut groups: BTreeMap<_, Vec<Site>> = BTreeMap::new();
    for (p, project) in projects.iter().enumerate().filter(|(_, project)| !project.committed && project.cost < size) {
        let own: Vec<&Section> = project.sections.iter().map(|&n| sections[n]).collect();
        let district = own.first().and_then(|section| Some(section.district.as_ref()?.to_lowercase()));
        groups.entry((project.treatment.clone(), district)).or_default().push(Site::new(p, &own));
    }
    for mut sites in groups.into_values() {
        let place = |site: &Site| {
            (site.middle.map_or(f64::MAX, |[east, _]| east), site.posts.map(|(r, [km, _])| (r.to_owned(), km)))
        };
        sites.sort_by(|a, b| place(a).partial_cmp(&place(b)).unwrap_or(std::cmp::Ordering::Equal));
        for (s, first) in sites.iter().enumerate() {
            if projects[first.project].package.is_some() {
                continue;
            }
            let free = sites[s + 1..].iter().take(CANDIDATES).filter(|site| projects[site.project].package.is_none());
            let mut near: Vec<_> = free.map(|site| (first.apart(site, neighbourhood_km), site.project)).collect();
            near.retain(|&(km, _)| km <= neighbourhood_km);
            near.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (mut members, mut cost) = (vec![first.project], projects[first.project].cost);
            for (_, p) in near {
                if cost + projects[p].cost <= size {
                    members.push(p);
                    cost += projects[p].cost;
                }
            }
            // Named after its dearest project, so that it keeps its id while that one stays.
            let dearest = members.iter().map(|&p| &projects[p]).max_by(|a, b| a.cost.total_cmp(&b.cost));
            let id = dearest.filter(|_| members.len() > 1).map(|project| project.id.replacen('P', "B", 1));
            members.into_iter().for_each(|p| projects[p].package.clone_from(&id));
        }
    }
}

/// An approved programme is let in the packages that it was approved in.
pub fn keep(projects: &mut [Project], last: &[Project]) {
    let packages: BTreeMap<&String, &Option<String>> = last.iter().map(|own| (&own.id, &own.package)).collect();
    for project in projects {
        project.package = packages.get(&project.id).and_then(|&package| package.clone());
    }
}
