//! The synthetic town's map: an irregular grid of arterials, collectors and local streets.

mod class;
mod place;
mod terrain;

pub use class::Class;

use std::collections::{BTreeMap, HashMap};

use serde::Deserialize;

use self::class::Standard;
use self::place::Place;
use self::terrain::Terrain;
use super::luck::{Luck, Stream};
use crate::domain::{RelationKind, Section};

/// A kind of pavement: its share of the town, and how it wears.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Family {
    pub share: f64,
    pub g_x: f64,
    pub lambda_q: f64,
    pub k_x: f64,
}

/// One section, with every attribute of `section` given.
#[derive(Debug, Clone)]
pub struct Block {
    pub section: Section,
    pub class: Class,
    pub lane_km: f64,
    pub capacity: f64,
    /// Vehicles a day when every road is new and open.
    pub usual_traffic: f64,
    /// Longitude and latitude.
    pub line: [[f64; 2]; 3],
}

#[derive(Debug, Clone)]
pub struct Town {
    /// Sorted by section id.
    pub blocks: Vec<Block>,
    /// Each related pair once, as places in `blocks`.
    pub relations: Vec<(usize, usize, RelationKind)>,
}

impl Town {
    pub fn new(sections: usize, families: &BTreeMap<String, Family>, seed: u64) -> Self {
        let mut luck = Luck::new(seed, Stream::Layout);
        let terrain = Terrain::new(&mut luck);
        let places = built_places(sections, &terrain, &mut luck);
        let edge = places.iter().map(|place| terrain.remoteness(place.at(0.5))).fold(1.0, f64::max);
        let digits = sections.to_string().len().max(4);
        let mut blocks = Vec::with_capacity(sections);
        for street in places.chunk_by(|a, b| (a.northward, a.street) == (b.northward, b.street)) {
            let (busy, mut family, mut from_km) = (luck.factor(0.25), pick(families, &mut luck), 0.0);
            for (number, &place) in street.iter().enumerate() {
                // Streets were paved a few blocks at a time.
                if luck.chance(0.3) {
                    family = pick(families, &mut luck);
                }
                if number > 0 && street[number - 1].step + 1 != place.step {
                    from_km += 0.25;
                }
                let central = 1.2 - 0.5 * terrain.remoteness(place.at(0.5)) / edge;
                let mut block = block(place, &terrain, from_km, busy * central * luck.factor(0.1));
                block.section.id = format!("{:0digits$}", blocks.len() + 1);
                block.section.name = Some(format!("{}, block {}", place.street_name(), number + 1));
                block.section.family = Some(family.into());
                from_km += terrain.length_km(place);
                blocks.push(block);
            }
        }
        Self { blocks, relations: relations(&places) }
    }

    pub fn lane_km(&self) -> f64 {
        self.blocks.iter().map(|block| block.lane_km).sum()
    }
}

/// The blocks nearest the centre, less some local ones for parks and dead ends, in street order.
fn built_places(sections: usize, terrain: &Terrain, luck: &mut Luck) -> Vec<Place> {
    let reach = (0.7 * (sections as f64).sqrt()) as i32 + 2;
    let mut places = Vec::new();
    for (northward, street) in [false, true].into_iter().flat_map(|way| (-reach..=reach).map(move |s| (way, s))) {
        for place in (-reach..reach).map(|step| Place { northward, street, step }) {
            if place.class() != Class::Local || !luck.chance(0.14) {
                places.push((terrain.remoteness(place.at(0.5)) / place.class().standard().reach, place));
            }
        }
    }
    places.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut places: Vec<Place> = places.into_iter().take(sections).map(|(_, place)| place).collect();
    places.sort();
    places
}

fn pick<'a>(families: &'a BTreeMap<String, Family>, luck: &mut Luck) -> &'a str {
    let mut left = luck.between(0.0, families.values().map(|family| family.share).sum());
    let mut picked = "";
    for (name, family) in families.iter().filter(|(_, family)| family.share > 0.0) {
        if left >= 0.0 {
            picked = name;
        }
        left -= family.share;
    }
    picked
}

fn block(place: Place, terrain: &Terrain, from_km: f64, busy: f64) -> Block {
    let Standard { lanes, lane_capacity, traffic, .. } = place.class().standard();
    let (length_km, capacity) = (terrain.length_km(place), lanes * lane_capacity);
    let node = |[east, north]: [f64; 2]| Some(format!("E{east}N{north}"));
    let to_the_metre = |km: f64| Some((km * 1e3).round() / 1e3);
    let section = Section {
        district: Some(place.district().into()),
        length_km: Some(length_km),
        lanes: Some(lanes),
        capacity: Some(capacity),
        route: Some(place.street_name()),
        from_km: to_the_metre(from_km),
        to_km: to_the_metre(from_km + length_km),
        from_node: node(place.at(0.0)),
        to_node: node(place.at(1.0)),
        ..Section::default()
    };
    let usual_traffic = (traffic * busy).min(0.9 * capacity);
    Block {
        section,
        class: place.class(),
        lane_km: lanes * length_km,
        capacity,
        usual_traffic,
        line: terrain.line(place),
    }
}

/// The next block along a street is a complement, and the same block of the next street a substitute.
fn relations(places: &[Place]) -> Vec<(usize, usize, RelationKind)> {
    let index: HashMap<Place, usize> = places.iter().copied().zip(0..).collect();
    let mut relations = Vec::new();
    for (n, &place) in places.iter().enumerate() {
        let onward = (Place { step: place.step + 1, ..place }, RelationKind::Complement);
        let beside = (Place { street: place.street + 1, ..place }, RelationKind::Substitute);
        relations.extend([onward, beside].iter().filter_map(|(other, kind)| Some((n, *index.get(other)?, *kind))));
    }
    relations
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::replay::Scenario;

    fn town(sections: usize) -> Town {
        Town::new(sections, &Scenario::load("town", &[""; 0]).unwrap().families, 7)
    }

    #[test]
    fn a_town_has_the_size_asked_for_and_sorted_ids() {
        for sections in [1, 2, 17, 300, 12_000] {
            let blocks = town(sections).blocks;
            assert_eq!(blocks.len(), sections);
            assert!(blocks.is_sorted_by(|a, b| a.section.id < b.section.id));
            let names: std::collections::HashSet<_> = blocks.iter().map(|block| &block.section.name).collect();
            assert_eq!(names.len(), sections);
        }
    }

    #[test]
    fn complements_meet_end_to_end_and_substitutes_do_not() {
        let town = town(300);
        for &(a, b, kind) in &town.relations {
            let (a, b) = (&town.blocks[a], &town.blocks[b]);
            let meet =
                [a.line[2] == b.line[0], a.section.to_node == b.section.from_node, a.section.route == b.section.route];
            assert_eq!(meet, [kind == RelationKind::Complement; 3]);
        }
        assert!(town.relations.len() > 300);
    }
}
