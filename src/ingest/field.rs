//! The things that a record can say, and their names in the store.

/// What a record says about its section. In the order of the names, since the store sorts by those.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Field {
    Aadt,
    AreaM2,
    Capacity,
    Commitment,
    Condition,
    Directed,
    Direction,
    District,
    Esal,
    Family,
    FreeFlowMinutes,
    FreeSpeedKmh,
    FromKm,
    FromNode,
    FromStreet,
    Geometry,
    HourlyCapacity,
    Lanes,
    LengthKm,
    /// The section is in an inventory that says nothing else about it.
    Listed,
    Managed,
    Name,
    Relation,
    Replaces,
    Retired,
    RoadClass,
    Route,
    /// The length of its line, which stands in where none is given.
    ShapeKm,
    /// An HPMS reading makes a section of the road that it covers. The tag is `MADE_ID` unless the settings gave the id.
    Stretch,
    Surface,
    System,
    ToKm,
    ToNode,
    ToStreet,
    /// From the node in the section's place to the node in the tag.
    Trips,
    WidthM,
    Work,
    /// The zone of the node in the section's place.
    Zone,
    /// As `Trips`, between zones.
    ZoneTrips,
}

impl Field {
    pub const ALL: [(Self, &str); 39] = [
        (Self::Aadt, "aadt"),
        (Self::AreaM2, "area_m2"),
        (Self::Capacity, "capacity"),
        (Self::Commitment, "commitment"),
        (Self::Condition, "condition"),
        (Self::Directed, "directed"),
        (Self::Direction, "direction"),
        (Self::District, "district"),
        (Self::Esal, "esal"),
        (Self::Family, "family"),
        (Self::FreeFlowMinutes, "free_flow_minutes"),
        (Self::FreeSpeedKmh, "free_speed_kmh"),
        (Self::FromKm, "from_km"),
        (Self::FromNode, "from_node"),
        (Self::FromStreet, "from_street"),
        (Self::Geometry, "geometry"),
        (Self::HourlyCapacity, "hourly_capacity"),
        (Self::Lanes, "lanes"),
        (Self::LengthKm, "length_km"),
        (Self::Listed, "listed"),
        (Self::Managed, "managed"),
        (Self::Name, "name"),
        (Self::Relation, "relation"),
        (Self::Replaces, "replaces"),
        (Self::Retired, "retired"),
        (Self::RoadClass, "road_class"),
        (Self::Route, "route"),
        (Self::ShapeKm, "shape_km"),
        (Self::Stretch, "stretch"),
        (Self::Surface, "surface"),
        (Self::System, "system"),
        (Self::ToKm, "to_km"),
        (Self::ToNode, "to_node"),
        (Self::ToStreet, "to_street"),
        (Self::Trips, "trips"),
        (Self::WidthM, "width_m"),
        (Self::Work, "work"),
        (Self::Zone, "zone"),
        (Self::ZoneTrips, "zone_trips"),
    ];

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn named(name: &[u8]) -> Option<Self> {
        Self::ALL.iter().find(|(_, known)| known.as_bytes() == name).map(|&(field, _)| field)
    }

    /// It is of nodes or zones, and of no section.
    pub fn is_of_demand(self) -> bool {
        matches!(self, Self::Trips | Self::Zone | Self::ZoneTrips)
    }

    /// It is a reading or a count, of which two can have a mean.
    pub fn is_measured(self) -> bool {
        matches!(self, Self::Condition | Self::Aadt | Self::Esal | Self::Trips | Self::ZoneTrips)
    }

    /// The kind of data that it belongs to, as users know it.
    pub fn kind(self) -> &'static str {
        match self {
            Self::Condition => "condition",
            Self::Aadt | Self::Esal => "traffic",
            Self::Work => "work",
            Self::Relation => "relations",
            Self::Commitment => "commitments",
            Self::Trips | Self::ZoneTrips => "trips",
            Self::Zone => "nodes",
            _ => "sections",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_sort_as_their_names_do() {
        assert!(Field::ALL.windows(2).all(|pair| pair[0].0 < pair[1].0 && pair[0].1 < pair[1].1));
        assert!(Field::ALL.iter().all(|&(field, name)| field.name() == name));
    }
}
