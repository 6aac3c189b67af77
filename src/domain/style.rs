//! How the agency writes its name, its money, its lengths and its years. No figure depends on any of it.

use serde::{Deserialize, Serialize};

use super::currency::Currency;
use super::distance::Distance;
use super::period::Period;
use super::scale::Scale;
use super::section::Section;
use super::setting::{Invalid, within};
use super::treatment_settings::TreatmentSettings;
use super::year_name::YearName;

/// `[display]`
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DisplaySettings {
    agency: Option<String>,
    currency: Option<String>,
    currency_after: bool,
    units: Option<Distance>,
    year_name: Option<YearName>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Style {
    pub agency: Option<String>,
    pub currency: Currency,
    pub year_name: Option<YearName>,
    units: Option<Distance>,
    /// Some other setting is in inches, yards or miles.
    has_us_units: bool,
}

impl DisplaySettings {
    /// `scales` are the index and the measures.
    pub fn style<'a>(
        self,
        treatments: &[TreatmentSettings],
        mut scales: impl Iterator<Item = &'a Scale>,
        period: Period,
    ) -> Result<Style, Invalid> {
        let agency = self.agency.map(|name| name.trim().to_owned()).filter(|name| !name.is_empty());
        within("display.agency", agency.as_ref().map_or(0, |name| name.chars().count()), 0..=200, "characters long")?;
        if self.year_name.is_some() && period.months != 12 {
            return Err(Invalid::new("display.year_name", "names whole years, so `plan.period_months` must be 12"));
        }
        // The default prices are in US dollars, and the agency's own could be in anything.
        let symbol = self.currency.as_deref().unwrap_or(if treatments.is_empty() { "$" } else { "" });
        let in_us_units = |t: &TreatmentSettings| t.cost_per_lane_mi.or(t.cost_per_yd2).or(t.min_length_mi).is_some();
        Ok(Style {
            agency,
            currency: Currency::new(symbol, self.currency_after)?,
            year_name: self.year_name,
            units: self.units,
            has_us_units: treatments.iter().any(in_us_units)
                || scales
                    .any(|scale| scale.name == "iri_in_mi" || scale.unit().is_some_and(|u| u.name.ends_with("_in"))),
        })
    }
}

impl Style {
    /// Unless it is set, the unit in which most mileposts, or else lengths, are round. Lengths that were measured
    /// from shapes are round in none, and then the other settings decide.
    pub fn distance<'a>(&self, sections: impl IntoIterator<Item = &'a Section>) -> Distance {
        self.units.unwrap_or_else(|| {
            let figures: Vec<f64> = sections.into_iter().filter_map(|own| own.to_km.or(own.length_km)).collect();
            match Distance::roundest(&figures) {
                (_, round) if self.has_us_units && 2 * round <= figures.len() => Distance::Miles,
                (unit, _) => unit,
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_inventory_decides_the_unit_unless_it_is_set_or_unclear() {
        let unit = |style: &Style, lengths: [f64; 3]| {
            style.distance(&lengths.map(|km| Section { length_km: Some(km), ..Section::default() }))
        };
        let (metres, tenths, drawn) =
            ([0.25, 1.2, 0.087], [0.160_934_4, 0.482_803_2, 0.3], [0.123_457, 0.7, 0.987_651]);
        let us = Style { has_us_units: true, ..Style::default() };
        let (km, miles) = (Distance::Kilometres, Distance::Miles);
        assert_eq!([metres, tenths, drawn].map(|lengths| unit(&Style::default(), lengths)), [km, miles, km]);
        assert_eq!([metres, tenths, drawn].map(|lengths| unit(&us, lengths)), [km, miles, miles]);
        assert_eq!(unit(&Style { units: Some(Distance::Feet), ..us }, metres), Distance::Feet);
    }
}
