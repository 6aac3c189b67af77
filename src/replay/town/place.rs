//! A block's place on the grid, which gives it its class, its street's name and its district.

use super::class::Class;

const NAMES: [&str; 24] = [
    "Main", "Oak", "Maple", "Church", "Cedar", "Elm", "Lincoln", "Walnut", "Willow", "Mill", "Birch", "Aspen",
    "Prairie", "Juniper", "Hickory", "Depot", "Linden", "Poplar", "Harvest", "Spruce", "Laurel", "Market", "Alder",
    "Chestnut",
];

/// Which way its street runs, which street, and how far along it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub northward: bool,
    pub street: i32,
    pub step: i32,
}

impl Place {
    pub fn class(self) -> Class {
        match self.street.rem_euclid(6) {
            0 => Class::Arterial,
            3 => Class::Collector,
            _ => Class::Local,
        }
    }

    /// Grid coordinates, east and north, a share of the way along the block.
    pub fn at(self, share: f64) -> [f64; 2] {
        let (across, along) = (f64::from(self.street), f64::from(self.step) + share);
        if self.northward { [across, along] } else { [along, across] }
    }

    pub fn street_name(self) -> String {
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

    pub fn district(self) -> &'static str {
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
