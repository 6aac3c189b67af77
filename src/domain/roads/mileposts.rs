//! Neighbours by their mileposts.

use super::{Joint, Road};
use crate::domain::section::Section;

/// Mileposts this close are one. Some inventories start a section a thousandth of a mile after the last has ended.
const SLACK_KM: f64 = 0.005;

#[derive(Clone, Copy)]
struct Post {
    road: Road,
    km: f64,
    section: usize,
    is_upper: bool,
}

pub fn joints(sections: &[&Section], roads: &[Road]) -> Vec<Joint> {
    let mut posts = Vec::new();
    for (section, &road) in roads.iter().enumerate().filter(|(_, road)| road.street.is_some()) {
        let ends = sections[section].stretch().into_iter().flatten().zip([false, true]);
        posts.extend(ends.map(|(km, is_upper)| Post { road, km, section, is_upper }));
    }
    // At one milepost, what ends there comes before what starts.
    posts.sort_by(|a, b| a.road.cmp(&b.road).then(a.km.total_cmp(&b.km)).then(b.is_upper.cmp(&a.is_upper)));
    let km = |post: &Post| sections[post.section].stretch().map_or(0.0, |[from, to]| to - from);
    let coincide = |a: &Post, b: &Post| a.road == b.road && b.km - a.km <= SLACK_KM.min(km(a).min(km(b)) / 3.0);
    let mut joints = Vec::new();
    for place in posts.chunk_by(coincide) {
        if place.len() <= 2 {
            joints.extend(joint(place));
            continue;
        }
        // The two sides of a divided road may be told apart only by the way that their mileposts run.
        let descends = |post: &Post| sections[post.section].from_km > sections[post.section].to_km;
        let (down, up): (Vec<Post>, Vec<Post>) = place.iter().copied().partition(descends);
        joints.extend(joint(&up).into_iter().chain(joint(&down)));
    }
    joints
}

fn joint(posts: &[Post]) -> Option<Joint> {
    let [a, b] = posts else { return None };
    (a.is_upper != b.is_upper).then(|| [a, b].map(|post| (post.section, post.is_upper)))
}

/// Whether mileposts alone say if two sections of a road meet. They do not where each section's start at 0.
pub fn place_both(a: &Section, b: &Section) -> bool {
    a.stretch().zip(b.stretch()).is_some_and(|([a, _], [b, _])| a != 0.0 || b != 0.0)
}
