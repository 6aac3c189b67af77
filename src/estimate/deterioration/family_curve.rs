//! Each family's curve of condition by age, over some of its surveys, for people to look at.

use super::Deterioration;
use super::family_law::FamilyLaw;
use super::panel::{Series, Survey, Verdict};
use crate::domain::Wear;
use crate::estimate::FamilyCurve;
use crate::estimate::armax::Filter;
use crate::estimate::statistics::mean;
use crate::estimate::subject::Subject;

/// A curve is drawn until the road has failed, or for this many years.
const OLDEST: f64 = 40.0;
/// About this many surveys are kept of each family.
const SURVEYS: usize = 300;

impl Deterioration {
    /// Of the families that have been surveyed.
    pub fn family_curves(&self, subject: &Subject) -> Vec<FamilyCurve> {
        let panel = &self.state.panel;
        let mut members = vec![Vec::new(); subject.families.names.len()];
        panel.series.iter().filter(|s| !s.surveys.is_empty()).for_each(|series| members[series.family].push(series));
        let curve = |(family, members): (usize, &Vec<&Series>)| {
            let mut by_traffic = members.clone();
            by_traffic.sort_by(|a, b| a.load.total_cmp(&b.load));
            let (typical, mut bends) = (by_traffic.get(members.len() / 2)?, Vec::new());
            let q = typical.load / typical.load_per_vehicle;
            let law = FamilyLaw::new(self, family, &mut bends).of_section(q, typical, &Filter::default(), 1.0);

            let table = subject.curve(family).into_iter().flat_map(|table| table.age.iter().zip(&table.condition));
            let agency: Vec<[f64; 2]> = table.map(|(&age, &value)| [age, value]).collect();
            let start = agency.first().map_or([0.0; 2], |&[age, value]| [age, subject.scale.deterioration(value)]);
            let path = path(start, law.wear(q, &bends), subject);
            Some(FamilyCurve {
                measure: subject.scale.name.clone(),
                family: subject.families.names[family].into(),
                sections: members.len(),
                surveys: self.slid_along(&path, members, subject),
                fitted: path.iter().map(|&[age, x]| [age, subject.scale.value(x)]).collect(),
                agency,
            })
        };
        members.iter().enumerate().filter_map(curve).collect()
    }

    /// Runs of two or more surveys without work, each placed so that its middle lies on the path.
    fn slid_along(&self, path: &[[f64; 2]], members: &[&Series], subject: &Subject) -> Vec<[f32; 2]> {
        let is_unbroken = |a: &Survey, b: &Survey| a.jobs_before == b.jobs_before && b.verdict != Verdict::Work;
        let runs = members.iter().flat_map(|series| series.surveys.chunk_by(is_unbroken)).filter(|run| run.len() > 1);
        let stride = runs.clone().map(<[Survey]>::len).sum::<usize>().div_ceil(SURVEYS).max(1);
        let (unit, [youngest, oldest]) = (self.state.panel.unit, [path[0][0], path[path.len() - 1][0]]);
        let mut points = Vec::new();
        for run in runs.step_by(stride) {
            let x = mean(run.iter().map(|survey| survey.x * unit)).unwrap_or_default();
            let Some(&[[young, from], [old, to]]) = path.windows(2).find(|pair| x < pair[1][1]) else { continue };
            let age = young + (old - young) * ((x - from) / (to - from)).clamp(0.0, 1.0);
            let middle = mean(run.iter().map(|survey| survey.time)).unwrap_or_default();
            let shift = (age - middle).max(youngest - run[0].time);
            let placed = run.iter().map(|survey| [survey.time + shift, subject.scale.value(survey.x * unit)]);
            points.extend(placed.filter(|point| point[0] <= oldest).map(|point| point.map(|value| value as f32)));
        }
        points.retain(|point| point.iter().all(|value| value.is_finite()));
        points
    }
}

/// Ages and deterioration, a year or a period apart.
fn path(start: [f64; 2], wear: Wear, subject: &Subject) -> Vec<[f64; 2]> {
    let (period, span) = (subject.context.period.years(), subject.scale.span());
    let periods = (1.0 / period).round().max(1.0);
    let next = |&[age, x]: &[f64; 2]| {
        let later = (0..periods as usize).fold(x, |x, _| wear.next(x).max(x));
        (age < OLDEST && x < span).then_some([age + periods * period, later])
    };
    std::iter::successors(Some(start), next).collect()
}
