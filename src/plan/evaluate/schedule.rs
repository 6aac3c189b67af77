//! Which treatment each section gets in each period.

use ndarray::Array2;

use crate::plan::instance::{Instance, Road, Run};
use crate::plan::section_dp::Scheduled;

/// By period and section.
pub type Schedule = Array2<Option<u8>>;

/// The agency's commitments, and what `chosen` gives for each section.
pub fn schedule<P: AsRef<[Scheduled]>>(instance: &Instance, chosen: impl Fn(usize) -> P) -> Schedule {
    let mut schedule = Schedule::from_elem((instance.periods, instance.sections.len()), None);
    for (n, section) in instance.sections.iter().enumerate() {
        section.eligibility.acting().for_each(|(t, k)| schedule[[t, n]] = Some(k as u8));
        chosen(n).as_ref().iter().for_each(|project| schedule[[project.t(), n]] = Some(project.k() as u8));
    }
    schedule
}

/// A section's projects in order.
pub fn projects(schedule: &Schedule, n: usize) -> impl Iterator<Item = Scheduled> {
    (0..schedule.nrows()).filter_map(move |t| Some(Scheduled::new(t, schedule[[t, n]]?.into())))
}

/// The projects that the planner chose in period `t`, each as long as its road has it. Commitments are left out.
pub fn runs_in<'a>(instance: &'a Instance, schedule: &'a Schedule, t: usize) -> impl Iterator<Item = (&'a Road, Run)> {
    let chosen = move |n: usize| schedule[[t, n]].filter(|_| instance.sections[n].eligibility.committed(t).is_none());
    instance.network.roads.iter().flat_map(move |road| {
        let mut end = 0;
        road.sections.chunk_by(move |&a, &b| chosen(a) == chosen(b)).filter_map(move |alike| {
            end += alike.len();
            Some((road, instance.run(t, chosen(alike[0])?.into(), road, end - alike.len()..end)))
        })
    })
}

/// The same in every period.
pub fn runs<'a>(instance: &'a Instance, schedule: &'a Schedule) -> impl Iterator<Item = (&'a Road, Run)> {
    (0..instance.periods).flat_map(|t| runs_in(instance, schedule, t))
}

/// By period and section: what its chosen work costs at that period's prices, with its share of mobilisation.
/// Shares go by lane length, in whole cents, and the last section of a project takes what is left.
pub fn section_costs(instance: &Instance, schedule: &Schedule) -> Array2<f64> {
    let mut costs = Array2::zeros(schedule.dim());
    for (road, run) in runs(instance, schedule) {
        let lane_km = |n: usize| instance.sections[n].unit_costs.lane_km;
        let sections = run.sections(road);
        let mobilisation = instance.mobilisation(run.t(), run.k(), sections);
        let (whole, mut shared) = (sections.iter().map(|&n| lane_km(n)).sum::<f64>(), 0.0);
        for (i, &n) in sections.iter().enumerate() {
            let is_last = i + 1 == sections.len();
            let cents = if is_last {
                100.0 * mobilisation - shared
            } else {
                (100.0 * mobilisation * lane_km(n) / whole + 1e-6).floor()
            };
            shared += cents;
            costs[[run.t(), n]] = (instance.sections[n].work[run.k()] + cents / 100.0) * instance.price_level[run.t()];
        }
    }
    costs
}
