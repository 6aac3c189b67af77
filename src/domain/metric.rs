//! The four quantities that a survey van measures, and the units that each comes in.

const IN_MI_PER_M_KM: f64 = 63.36;
const MM_PER_INCH: f64 = 25.4;

/// The federal rule's word for what is measured. Its own units are inches a mile, inches and per cent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Metric {
    Roughness,
    Rutting,
    Cracking,
    Faulting,
}

/// A metric in one unit, by the name of its column.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Unit {
    pub name: &'static str,
    pub metric: Metric,
    /// How many of the federal rule's units one of these is.
    pub size: f64,
}

const UNITS: [Unit; 7] = [
    Unit { name: "iri_in_mi", metric: Metric::Roughness, size: 1.0 },
    Unit { name: "iri_m_km", metric: Metric::Roughness, size: IN_MI_PER_M_KM },
    Unit { name: "rut_in", metric: Metric::Rutting, size: 1.0 },
    Unit { name: "rut_mm", metric: Metric::Rutting, size: 1.0 / MM_PER_INCH },
    Unit { name: "cracking_pct", metric: Metric::Cracking, size: 1.0 },
    Unit { name: "faulting_in", metric: Metric::Faulting, size: 1.0 },
    Unit { name: "faulting_mm", metric: Metric::Faulting, size: 1.0 / MM_PER_INCH },
];

impl Unit {
    pub fn named(name: &str) -> Option<Self> {
        UNITS.into_iter().find(|unit| unit.name == name)
    }

    /// The same metric in its other unit.
    pub fn other(self) -> Option<Self> {
        UNITS.into_iter().find(|unit| unit.metric == self.metric && unit.name != self.name)
    }

    /// A value in this unit, given in `to`.
    pub fn convert(self, value: f64, to: Self) -> f64 {
        value * self.size / to.size
    }
}
