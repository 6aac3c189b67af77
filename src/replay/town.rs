//! The synthetic town's map: an irregular grid of arterials, collectors and local streets.

use std::collections::{BTreeMap, HashMap};

use serde::Deserialize;

use super::luck::{Luck, Stream};
use crate::domain::{RelationKind, Section};

/// Open prairie, so that the town lies over no real one.
const CENTRE: [f64; 2] = [-101.35, 42.25];
const KM_PER_DEGREE: f64 = 111.2;
const NAMES: [&str; 24] = [
    "Main", "Oak", "Maple", "Church", "Cedar", "Elm", "Lincoln", "Walnut", "Willow", "Mill", "Birch", "Aspen",
    "Prairie", "Juniper", "Hickory", "Depot", "Linden", "Poplar", "Harvest", "Spruce", "Laurel", "Market", "Alder",
    "Chestnut",
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Arterial,
    Collector,
    Local,
}

impl Class {
    /// Lanes, the capacity of each, typical traffic, and how far out of town such a street runs.
    fn standard(self) -> (f64, f64, f64, f64) {
        match self {
            Self::Arterial => (4.0, 7_000.0, 16_000.0, 1.3),
            Self::Collector => (2.0, 6_000.0, 4_500.0, 1.1),
            Self::Local => (2.0, 2_500.0, 700.0, 1.0),
        }
    }

    pub fn speed_kmh(self) -> f64 {
        match self {
            Self::Arterial => 55.0,
            Self::Collector => 45.0,
            Self::Local => 30.0,
        }
    }
}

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

/// A block's place on the grid: which way its street runs, which street, and how far along it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Place {
    northward: bool,
    street: i32,
    step: i32,
}

impl Place {
    fn class(self) -> Class {
        match self.street.rem_euclid(6) {
            0 => Class::Arterial,
            3 => Class::Collector,
            _ => Class::Local,
        }
    }

    /// Grid coordinates, east and north, a share of the way along the block.
    fn at(self, share: f64) -> [f64; 2] {
        let (across, along) = (f64::from(self.street), f64::from(self.step) + share);
        if self.northward { [across, along] } else { [along, across] }
    }

    fn street_name(self) -> String {
        let number = self.street.unsigned_abs() as usize;
        if self.northward {
            let side = if self.street < 0 { "West" } else { "East" };
            return if number == 0 { "Central Avenue".into() } else { format!("{side} {} Avenue", ordinal(number)) };
        }
        let turn = self.street.rem_euclid(NAMES.len() as i32) as usize;
        let kind = match self.class() {
            Class::Arterial if turn > 0 => "Boulevard",
            Class::Collector => "Road",
            _ => "Street",
        };
        // The names come round again in a large town, with a number to tell them apart.
        match (self.street + 12).div_euclid(NAMES.len() as i32) {
            0 => format!("{} {kind}", NAMES[turn]),
            round => format!("{} {kind} {}{}", NAMES[turn], if round < 0 { 'S' } else { 'N' }, round.abs()),
        }
    }

    fn district(self) -> &'static str {
        match self.at(0.5) {
            [east, north] if north.abs() > east.abs() && north > 0.0 => "North",
            [east, north] if north.abs() > east.abs() => "South",
            [east, _] if east > 0.0 => "East",
            _ => "West",
        }
    }
}

fn ordinal(number: usize) -> String {
    let ending = match (number % 100, number % 10) {
        (11..=13, _) => "th",
        (_, 1) => "st",
        (_, 2) => "nd",
        (_, 3) => "rd",
        _ => "th",
    };
    format!("{number}{ending}")
}

/// Bends the grid, so that blocks differ in length and streets curve.
struct Terrain {
    phases: [f64; 6],
}

impl Terrain {
    fn km(&self, [east, north]: [f64; 2]) -> [f64; 2] {
        let p = self.phases;
        [
            0.30 * east + 0.07 * (1.3 * east + p[0]).sin() + 0.22 * (0.33 * north + p[1]).sin(),
            0.23 * north + 0.05 * (1.7 * north + p[2]).sin() + 0.17 * (0.41 * east + p[3]).sin(),
        ]
    }

    /// Distance from the centre in blocks, stretched so that the town's edge is lobed.
    fn remoteness(&self, [east, north]: [f64; 2]) -> f64 {
        let bearing = north.atan2(east);
        let lobes = 0.16 * (2.0 * bearing + self.phases[4]).sin() + 0.12 * (3.0 * bearing + self.phases[5]).sin();
        east.hypot(north) * (1.0 + lobes)
    }

    fn length_km(&self, place: Place) -> f64 {
        let [a, b, c] = [0.0, 0.5, 1.0].map(|share| self.km(place.at(share)));
        let metres = 1e3 * ((b[0] - a[0]).hypot(b[1] - a[1]) + (c[0] - b[0]).hypot(c[1] - b[1]));
        metres.round() / 1e3
    }

    fn line(&self, place: Place) -> [[f64; 2]; 3] {
        [0.0, 0.5, 1.0].map(|share| {
            let [east, north] = self.km(place.at(share));
            let longitude = CENTRE[0] + east / (KM_PER_DEGREE * CENTRE[1].to_radians().cos());
            [longitude, CENTRE[1] + north / KM_PER_DEGREE].map(|degrees| (degrees * 1e6).round() / 1e6)
        })
    }
}

impl Town {
    pub fn new(sections: usize, families: &BTreeMap<String, Family>, seed: u64) -> Self {
        let mut luck = Luck::new(seed, Stream::Layout);
        let terrain = Terrain { phases: std::array::from_fn(|_| luck.between(0.0, std::f64::consts::TAU)) };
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
                places.push((terrain.remoteness(place.at(0.5)) / place.class().standard().3, place));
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
    let (lanes, lane_capacity, traffic, _) = place.class().standard();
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
