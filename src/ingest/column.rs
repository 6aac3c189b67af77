//! The columns that pavecast knows, by their own names and by those that agencies commonly use.

use crate::domain::{KM_PER_MILE, M2_PER_YD2, MOST_MEASURES, Metric, Scale, Unit};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Column {
    SectionId,
    Name,
    Family,
    District,
    Surface,
    System,
    Direction,
    Replaces,
    Route,
    FromNode,
    ToNode,
    Retired,
    Geometry,
    Lanes,
    Capacity,
    HourlyLaneCapacity,
    HourlyCapacity,
    FreeFlowMinutes,
    FreeSpeed,
    Directed,
    Managed,
    Width,
    Area,
    RoadClass,
    FromStreet,
    ToStreet,
    Length,
    From,
    To,
    Date,
    ConditionDate,
    TrafficDate,
    WorkDate,
    LastImprovement,
    LastConstruction,
    /// The index, and then the measures beside it with their own dates.
    Condition,
    Measure1,
    Measure2,
    Measure3,
    Measure4,
    Measure1Date,
    Measure2Date,
    Measure3Date,
    Measure4Date,
    Aadt,
    Esal,
    Treatment,
    Cost,
    Intensity,
    Status,
    WorkOrder,
    OtherId,
    Relation,
    LambdaU,
    LambdaX,
    Trips,
    FromZone,
    ToZone,
    NodeId,
    ZoneId,
    Commitment,
    Until,
    DataItem,
    ValueNumeric,
    ValueDate,
}

impl Column {
    pub const COUNT: usize = Self::ValueDate as usize + 1;

    /// Each measure beside the index, with its date.
    const MEASURES: [[Self; 2]; MOST_MEASURES] = [
        [Self::Measure1, Self::Measure1Date],
        [Self::Measure2, Self::Measure2Date],
        [Self::Measure3, Self::Measure3Date],
        [Self::Measure4, Self::Measure4Date],
    ];

    /// The index and the measures.
    pub fn surveyed() -> impl Iterator<Item = Self> {
        [Self::Condition].into_iter().chain(Self::MEASURES.map(|[measure, _]| measure))
    }

    pub fn is_surveyed(self) -> bool {
        (Self::Condition as usize..=Self::Measure4 as usize).contains(&(self as usize))
    }

    /// The column that dates this measure alone.
    pub fn measure_date(self) -> Option<Self> {
        Self::MEASURES.iter().find(|[measure, _]| *measure == self).map(|&[_, date]| date)
    }

    pub fn is_survey_date(self) -> bool {
        self == Self::ConditionDate || Self::MEASURES.iter().any(|[_, date]| *date == self)
    }

    /// Observed on a date, and so may come as a column for each year.
    pub fn is_observed(self) -> bool {
        self.is_surveyed() || matches!(self, Self::Aadt | Self::Esal)
    }

    /// Means nothing in a table that names no work.
    pub fn is_of_work_log(self) -> bool {
        matches!(self, Self::Status | Self::WorkOrder)
    }

    /// Means nothing in a table of sections.
    pub fn is_of_demand(self) -> bool {
        (Self::Trips as usize..=Self::ZoneId as usize).contains(&(self as usize))
    }

    pub fn is_date(self) -> bool {
        use Column::*;
        matches!(self, Date | TrafficDate | WorkDate | Until | ValueDate | Retired)
            || self.is_survey_date()
            || self.is_last_work()
    }

    /// The year of some work, as HPMS gives it.
    pub fn is_last_work(self) -> bool {
        matches!(self, Self::LastImprovement | Self::LastConstruction)
    }

    /// May be named by a row of HPMS's long form.
    pub fn is_item(self) -> bool {
        self.is_observed() || self.is_last_work() || matches!(self, Self::Lanes | Self::Surface | Self::RoadClass)
    }

    /// Describes a stretch of a route, and so can be laid onto sections.
    pub fn lies_along_routes(self) -> bool {
        use Column::*;
        matches!(self, Name | Family | District | Surface | System | Lanes | Capacity)
    }

    /// An attribute that a plan can do without, so that a fault in it is only a warning.
    pub fn is_detail(self) -> bool {
        (Self::Width as usize..=Self::ToStreet as usize).contains(&(self as usize))
    }

    /// Describes the section itself.
    pub fn is_attribute(self) -> bool {
        (Self::Name as usize..=Self::To as usize).contains(&(self as usize))
    }
}

/// One of pavecast's column names.
#[derive(Debug, Clone, PartialEq)]
pub struct Known {
    pub name: String,
    pub column: Column,
    /// Other names that are taken without a setting, folded, the likeliest first.
    pub aliases: Vec<String>,
    /// How a number may be followed in its cell, folded. Empty where the name fixes no unit.
    pub units: &'static [&'static str],
    /// Takes a number to the unit that is stored.
    pub factor: f64,
    /// The numbers that are data, in the column's own unit; None if it holds no numbers.
    pub range: Option<[f64; 2]>,
}

impl Known {
    pub fn unit(&self) -> Option<Unit> {
        Unit::named(&self.name)
    }
}

const DISTANCES: [(&[&str], f64); 4] = [
    (&["km", "kms", "kilometres", "kilometers"], 1.0),
    (&["m", "metres", "meters"], 0.001),
    (&["mi", "miles", "mile"], KM_PER_MILE),
    (&["ft", "feet"], 0.000_304_8),
];

const DATES: &str = "surveydate inspectiondate ratingdate countdate completiondate treatmentdate \
                     surveyyear inspectionyear year datayear yearrecord yearrecor begindate";

const ORDERS: &str = "workorderid workordernumber workorderno wo woid wonum wonumber orderid ordernumber orderno \
                      jobid jobnumber jobno";

/// In kilometres an hour.
const FREE_SPEEDS: [f64; 2] = [1.0, 250.0];

/// Name, column, aliases and range.
const PLAIN: [(&str, Column, &str, Option<[f64; 2]>); 48] = [
    ("section_id", Column::SectionId, "segmentid sectionnumber sectionno linkid section segment", None),
    ("name", Column::Name, "streetname roadname", None),
    ("family", Column::Family, "", None),
    ("district", Column::District, "", None),
    ("surface", Column::Surface, "surfacetype surfacety", None),
    ("system", Column::System, "", None),
    ("direction", Column::Direction, "dir traveldirection", None),
    ("replaces", Column::Replaces, "", None),
    ("route", Column::Route, "routeid", None),
    ("from_node", Column::FromNode, "fromnodeid onodeid", None),
    ("to_node", Column::ToNode, "tonodeid dnodeid", None),
    ("retired", Column::Retired, "", None),
    ("geometry", Column::Geometry, "wkt geom thegeom wkbgeometry", None),
    ("lanes", Column::Lanes, "throughlanes throughla numberoflanes numlanes", Some([0.5, 30.0])),
    ("capacity", Column::Capacity, "", Some([1.0, 1e7])),
    ("hourly_lane_capacity", Column::HourlyLaneCapacity, "", Some([10.0, 5_000.0])),
    ("hourly_capacity", Column::HourlyCapacity, "", Some([1.0, 1e9])),
    ("free_flow_minutes", Column::FreeFlowMinutes, "", Some([0.0, 1_440.0])),
    ("free_speed_kmh", Column::FreeSpeed, "freespeedkph", Some(FREE_SPEEDS)),
    ("directed", Column::Directed, "", None),
    ("managed", Column::Managed, "", None),
    ("date", Column::Date, DATES, None),
    ("condition_date", Column::ConditionDate, "", None),
    ("traffic_date", Column::TrafficDate, "aadtyear aadtdate", None),
    ("work_date", Column::WorkDate, "", None),
    ("year_last_improvement", Column::LastImprovement, "yearlastim yearlast", None),
    ("year_last_construction", Column::LastConstruction, "yearlastco yearlas1 yearlast1", None),
    ("aadt", Column::Aadt, "adt", Some([0.5, 900_000.0])),
    ("esal", Column::Esal, "esals", Some([0.5, 1e8])),
    ("treatment", Column::Treatment, "treatmenttype", None),
    ("cost", Column::Cost, "actualcost finalcost totalcost", Some([-1e15, 1e15])),
    ("intensity", Column::Intensity, "", Some([0.0, 1e6])),
    ("status", Column::Status, "workstatus workorderstatus wostatus orderstatus jobstatus projectstatus", None),
    ("work_order", Column::WorkOrder, ORDERS, None),
    ("other_id", Column::OtherId, "", None),
    ("relation", Column::Relation, "", None),
    ("lambda_u", Column::LambdaU, "", Some([-1e9, 1e9])),
    ("lambda_x", Column::LambdaX, "", Some([-1e9, 1e9])),
    ("trips", Column::Trips, "", Some([0.0, 1e6])),
    ("from_zone", Column::FromZone, "origtaz ozoneid fromzoneid originzone", None),
    ("to_zone", Column::ToZone, "desttaz dzoneid tozoneid destinationzone", None),
    ("node_id", Column::NodeId, "", None),
    ("zone_id", Column::ZoneId, "", None),
    ("commitment", Column::Commitment, "", None),
    ("until", Column::Until, "", None),
    ("data_item", Column::DataItem, "", None),
    ("value_numeric", Column::ValueNumeric, "", None),
    ("value_date", Column::ValueDate, "", None),
];

/// Every column name under an index and the measures beside it, that index first.
pub fn known_columns(scale: &Scale, measures: &[Scale]) -> Vec<Known> {
    let mut known = surveyed(Column::Condition, scale);
    for (measure, [column, date]) in measures.iter().zip(Column::MEASURES) {
        known.extend(surveyed(column, measure));
        let stems = bare_names(measure.metric());
        let aliases = stems.iter().flat_map(|stem| ["date", "d", "year"].map(|end| format!("{stem}{end}"))).collect();
        let name = format!("{}_date", measure.name);
        known.push(Known { name, column: date, aliases, units: &[], factor: 1.0, range: None });
    }
    known.extend(PLAIN.map(|(name, column, aliases, range)| Known {
        name: name.into(),
        column,
        aliases: words(aliases),
        units: &[],
        factor: 1.0,
        range,
    }));
    for date in known.iter_mut().filter(|known| known.column == Column::ConditionDate && scale.per_m_km().is_some()) {
        date.aliases = words("iridate irid iriyear");
    }
    known.push(Known {
        name: "free_speed_mph".into(),
        column: Column::FreeSpeed,
        aliases: Vec::new(),
        units: &["mph"],
        factor: KM_PER_MILE,
        range: Some(FREE_SPEEDS.map(|kmh| kmh / KM_PER_MILE)),
    });
    known.extend(distances(Column::Length, &["length", "sectionlength", "segmentlength", "len"], [1e-4, 1_000.0], ""));
    let (starts, ends) =
        ("beginpoint beginpoin beginmp beginmilepost frommp bmp", "endpoint endmp endmilepost tomp emp");
    known.extend(distances(Column::From, &["from", "begin", "start"], [-1_000.0, 20_000.0], starts));
    known.extend(distances(Column::To, &["to", "end"], [-1_000.0, 20_000.0], ends));
    known.extend(details());
    known
}

/// Widths in metres, areas in square metres, and the texts that go with them.
fn details() -> Vec<Known> {
    const SIZES: [(&str, &[&str], f64); 5] = [
        ("width_m", DISTANCES[1].0, 1.0),
        ("width_ft", DISTANCES[3].0, 0.3048),
        ("area_m2", &["m2", "sqm", "squaremetres", "squaremeters"], 1.0),
        ("area_ft2", &["ft2", "sqft", "sf", "squarefeet"], M2_PER_YD2 / 9.0),
        ("area_yd2", &["yd2", "sqyd", "sy", "squareyards"], M2_PER_YD2),
    ];
    const TEXTS: [(&str, Column, &str); 3] = [
        (
            "road_class",
            Column::RoadClass,
            "functionalclass functionalclassification funcclass fsystem streetclass class",
        ),
        ("from_street", Column::FromStreet, "fromst fromroad fromcrossstreet beginstreet startstreet from"),
        ("to_street", Column::ToStreet, "tost toroad tocrossstreet endstreet to"),
    ];
    let sizes = SIZES.map(|(name, units, factor)| {
        let (column, stems, range) = match name.starts_with("width") {
            true => (Column::Width, "width pavementwidth surfacewidth roadwidth", [0.5, 150.0]),
            false => (Column::Area, "area truearea pavementarea sectionarea", [0.1, 1e8]),
        };
        let aliases = stems.split(' ').flat_map(|stem| units.iter().map(move |unit| format!("{stem}{unit}"))).collect();
        Known { name: name.into(), column, aliases, units, factor, range: Some(range.map(|end| end / factor)) }
    });
    let texts = TEXTS.map(|(name, column, aliases)| Known {
        name: name.into(),
        column,
        aliases: words(aliases),
        units: &[],
        factor: 1.0,
        range: None,
    });
    sizes.into_iter().chain(texts).collect()
}

/// What a metric is called with no unit, folded.
pub fn bare_names(metric: Option<Metric>) -> &'static [&'static str] {
    match metric {
        Some(Metric::Roughness) => &["iri"],
        Some(Metric::Rutting) => &["rutting", "rut", "rutdepth"],
        Some(Metric::Cracking) => &["cracking", "crackingpercent"],
        Some(Metric::Faulting) => &["faulting", "fault"],
        None => &[],
    }
}

/// A scale in its own unit, and in any other that it comes in.
fn surveyed(column: Column, scale: &Scale) -> Vec<Known> {
    let known = |name: &str, range: [f64; 2]| {
        let (aliases, units): (&str, &[&str]) = match name {
            "iri_m_km" => ("irimperkm irimmm mrimkm", &["mkm", "mmm"]),
            "iri_in_mi" => ("iriinmile iriinpermile iriinchesmile iriinchespermile mriinmi", &["inmi", "inmile"]),
            "pci" => ("pavementconditionindex pciscore pcirating", &[]),
            "paser" => ("paserrating paserscore", &[]),
            "rut_mm" => ("ruttingmm rutdepthmm", &["mm"]),
            "rut_in" => ("ruttingin rutdepthin rutinches ruttinginches rutdepthinches", &["in", "inch", "inches"]),
            "cracking_pct" => ("crackpct crackpercent percentcracking crackingp", &["pct", "percent"]),
            "faulting_mm" => ("faultmm", &["mm"]),
            "faulting_in" => ("faultin faultinginches", &["in", "inch", "inches"]),
            _ => ("", &[]),
        };
        Known { name: name.into(), column, aliases: words(aliases), units, factor: 1.0, range: Some(range) }
    };
    let range = [scale.lowest, scale.highest];
    let other = scale.unit().and_then(|unit| Some((unit, unit.other()?)));
    let other = other.map(|(unit, other)| known(other.name, range.map(|end| unit.convert(end, other))));
    [known(&scale.name, range)].into_iter().chain(other).collect()
}

/// A distance in each unit. `mileposts` are further names for the one in miles.
fn distances(column: Column, stems: &[&str], range_km: [f64; 2], mileposts: &str) -> [Known; 4] {
    DISTANCES.map(|(units, factor)| {
        let spellings = |stem| units.iter().flat_map(move |unit| [format!("{stem}{unit}"), format!("{stem}in{unit}")]);
        let mut aliases: Vec<String> = stems.iter().flat_map(spellings).collect();
        if units[0] == "mi" {
            aliases.extend(words(mileposts));
        }
        let (name, range) = (format!("{}_{}", stems[0], units[0]), Some(range_km.map(|km| km / factor)));
        Known { name, column, aliases, units, factor, range }
    })
}

fn words(text: &str) -> Vec<String> {
    text.split_whitespace().map(Into::into).collect()
}
