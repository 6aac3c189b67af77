//! The estimator against histories whose truth is known.

mod demand;
mod recovery;
mod sanity;
mod state;
mod synthetic;

use chrono::NaiveDate;

use super::{Coefficient, Context, Model, Settings, estimate};
use crate::domain::{History, Period, Reading, Scale, Section, SectionHistory, Traffic, Treatment, Work, catalogue};

/// Owns what a `Context` borrows.
struct Setup {
    scale: Scale,
    period: Period,
    catalogue: Vec<Treatment>,
    settings: Settings,
}

impl Setup {
    fn new(index: &str) -> Self {
        let scale = Scale::built_in(index).unwrap();
        let catalogue = catalogue(&[], &scale, &[]).unwrap();
        Self { scale, period: Period { months: 12 }, catalogue, settings: Settings::default() }
    }

    fn context(&self) -> Context<'_> {
        Context {
            network: None,
            default_lanes: 2.0,
            scale: &self.scale,
            measures: &[],
            period: self.period,
            catalogue: &self.catalogue,
            settings: &self.settings,
        }
    }

    fn fit(&self, history: &History) -> Model {
        estimate(history, self.context())
    }
}

fn fit(history: &History) -> Model {
    Setup::new("pci").fit(history)
}

fn july(year: i32) -> NaiveDate {
    NaiveDate::from_ymd_opt(year, 7, 1).unwrap()
}

fn history(as_of: NaiveDate, sections: Vec<SectionHistory>) -> History {
    History { as_of, sections, ..History::default() }
}

fn section(id: &str, surveys: &[(i32, f64)]) -> SectionHistory {
    SectionHistory {
        section: Section { id: id.into(), ..Section::default() },
        condition: surveys.iter().map(|&(year, value)| Reading { date: july(year), value }).collect(),
        ..SectionHistory::default()
    }
}

fn count(date: NaiveDate, aadt: f64) -> Traffic {
    Traffic { date, aadt: Some(aadt), esal: None }
}

fn work(date: NaiveDate, treatment: &str) -> Work {
    Work { date, treatment: treatment.into(), cost: None, intensity: None }
}

/// By `equation/group/name`.
fn coefficient<'a>(model: &'a Model, path: &str) -> &'a Coefficient {
    let found = model.coefficients.iter().find(|c| format!("{}/{}/{}", c.equation, c.group, c.name) == path);
    found.unwrap_or_else(|| panic!("no coefficient {path}"))
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}
