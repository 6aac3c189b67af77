//! An observation with its origin, and how several become one.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{Datelike, NaiveDate};

use super::series::Series;

/// The pieces of one survey of a section are within this many days of the first.
pub const SURVEY_DAYS: i64 = 90;

#[derive(Debug, Clone, PartialEq)]
pub struct Seen<T> {
    pub date: NaiveDate,
    pub value: T,
    pub import: u32,
    pub line: u32,
}

pub fn keep_last_of_each_date<T>(list: &mut Vec<Seen<T>>) {
    list.sort_by_key(|seen| seen.date);
    list.dedup_by(|later, kept| {
        let same = later.date == kept.date;
        if same {
            std::mem::swap(later, kept);
        }
        same
    });
}

/// Mileposts in miles do not divide evenly in kilometres, and 61.99999999997 should read 62.
pub fn tidy(value: f64) -> f64 {
    (value * 1e6).round() / 1e6
}

/// One observation of a road for each year of observations by direction: counts add up, and conditions average.
/// In a year with only some of the directions, the others are taken to be like them.
pub fn both_ways(directed: Vec<(String, Seen<f64>)>, series: Series) -> Vec<Seen<f64>> {
    let ways = directed.iter().map(|(way, _)| way).collect::<BTreeSet<_>>().len();
    if ways < 2 {
        return directed.into_iter().map(|(_, seen)| seen).collect();
    }
    let mut years: BTreeMap<i32, BTreeMap<String, Vec<Seen<f64>>>> = BTreeMap::new();
    for (way, seen) in directed {
        years.entry(seen.date.year()).or_default().entry(way).or_default().push(seen);
    }
    // A road has two ways, whatever they have been called over the years.
    let times = if series.is_count() { 2.0 } else { 1.0 };
    let one_year = |mut by_way: BTreeMap<String, Vec<Seen<f64>>>| {
        by_way.values_mut().for_each(keep_last_of_each_date);
        let mean = |all: &Vec<Seen<f64>>| all.iter().map(|seen| seen.value).sum::<f64>() / all.len() as f64;
        let value = tidy(times * by_way.values().map(mean).sum::<f64>() / by_way.len() as f64);
        Some(Seen { value, ..by_way.into_values().flatten().max_by_key(|seen| seen.date)? })
    };
    years.into_values().filter_map(one_year).collect()
}
