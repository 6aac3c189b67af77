//! The plan at a glance.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use utoipa::ToSchema;

use super::{
    Course, Display, LedgerRow, NetworkCondition, Planned, Proof, Report, Selection, Span, Stamp, Totals, code, total,
};
use crate::domain::Scale;
use crate::plan::{ReasonCode, Summary};

#[derive(Debug, Serialize, ToSchema)]
pub struct Overview<'a> {
    #[serde(flatten)]
    pub stamp: Stamp<'a>,
    pub display: Display<'a>,
    /// The first period's programme is binding.
    pub approved: bool,
    pub scale: ScaleInfo<'a>,
    /// Those beside the index.
    pub measures: Vec<MeasureInfo<'a>>,
    pub period_months: u32,
    /// Of all planned sections.
    pub network_lane_km: f64,
    /// The first period's work.
    pub totals: Totals,
    /// What recorded work leaves of the first period's limit on the whole network, if there is one.
    pub budget: Option<f64>,
    /// The books of the first period, and of the one before while they are still open.
    pub ledger: Vec<LedgerRow<'a>>,
    /// The first period's work by treatment, in the catalogue's order, then any other that is committed.
    pub treatments: Vec<TreatmentTotals<'a>>,
    /// The number of sections with each reason for work or none.
    pub reasons: BTreeMap<String, usize>,
    /// On the planning date.
    pub present: NetworkCondition,
    pub plan: Course,
    pub do_nothing: Course,
    pub budgets: Vec<BudgetLine<'a>>,
    /// The share by which whole treatments raise the objective over the relaxed plan's; null unless the method is `optimise`.
    pub whole_treatment_gap: Option<f64>,
    /// How far the programme is proved to be from the best; null for a method that proves nothing.
    pub proof: Option<Proof>,
    pub families: BTreeSet<&'a str>,
    pub districts: BTreeSet<&'a str>,
    pub warnings: Vec<&'a str>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct ScaleInfo<'a> {
    pub label: &'a str,
    pub best: f64,
    pub worst: f64,
    /// The last value that is still good.
    pub good: f64,
    /// The last value that is not yet poor.
    pub poor: f64,
}

impl<'a> From<&'a Scale> for ScaleInfo<'a> {
    fn from(&Scale { ref label, best, worst, good, poor, .. }: &'a Scale) -> Self {
        Self { label, best, worst, good, poor }
    }
}

#[derive(Debug, Serialize, ToSchema)]
pub struct MeasureInfo<'a> {
    pub name: &'a str,
    pub scale: ScaleInfo<'a>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct TreatmentTotals<'a> {
    pub treatment: &'a str,
    pub category: &'a str,
    #[serde(flatten)]
    pub totals: Totals,
}

/// One limit on spending, with an entry for each period.
#[derive(Debug, Serialize, ToSchema)]
pub struct BudgetLine<'a> {
    /// `total`, `category NAME` or `district NAME`.
    pub name: &'a str,
    /// What recorded work leaves for the schedule.
    pub limit: &'a [f64],
    /// What the schedule takes, commitments included.
    pub spent: &'a [f64],
    /// What one more unit of money would save, beyond itself.
    pub shadow_price: &'a [f64],
}

impl Report {
    pub fn overview(&self) -> Overview<'_> {
        let (scale, summary) = (self.scale(), self.summary());
        let sections = || self.planned().map(|planned| &planned.model.section);
        let budgets = summary.budgets.iter().map(|budget| BudgetLine {
            name: &budget.name,
            limit: &budget.limit,
            spent: &budget.spent,
            shadow_price: &budget.shadow_price,
        });
        Overview {
            stamp: self.stamp(),
            display: self.display(),
            approved: self.cycle.is_approved(),
            scale: scale.into(),
            measures: (self.cycle.model.measures.iter())
                .map(|measure| MeasureInfo { name: &measure.scale.name, scale: (&measure.scale).into() })
                .collect(),
            period_months: self.cycle.model.period.months,
            network_lane_km: total(self.cycle.programme.sections.iter().map(|plan| plan.lane_km)),
            totals: self.totals(),
            budget: first_budget(summary),
            ledger: self.open_ledger(),
            treatments: self.treatment_totals(),
            reasons: self.reason_counts(),
            present: summary.present.into(),
            plan: self.course(&summary.outlook),
            do_nothing: self.course(&summary.do_nothing),
            budgets: budgets.collect(),
            whole_treatment_gap: whole_treatment_gap(summary),
            proof: Proof::of(summary, self.currency()),
            families: distinct(sections().map(|section| section.family())),
            districts: distinct(sections().filter_map(|section| section.district.as_deref())),
            warnings: self.warnings(),
        }
    }

    /// Of the first period's work on the whole network.
    pub fn totals(&self) -> Totals {
        Selection::default().totals(self, &self.planned().collect::<Vec<_>>(), Span::FirstPeriod)
    }

    fn treatment_totals(&self) -> Vec<TreatmentTotals<'_>> {
        let mut kinds: Vec<(&str, &str)> =
            self.cycle.policy.catalogue.iter().map(|t| (&*t.name, &*t.category)).collect();
        let mut sums = vec![Totals::default(); kinds.len()];
        for Planned { plan, .. } in self.planned() {
            for project in plan.first_period() {
                let place = kinds.iter().position(|(name, _)| *name == project.treatment).unwrap_or_else(|| {
                    kinds.push((&project.treatment, &project.category));
                    sums.push(Totals::default());
                    kinds.len() - 1
                });
                sums[place].sections += 1;
                sums[place].lane_km += plan.lane_km;
                sums[place].cost += project.cost;
            }
        }
        for ((name, _), sum) in kinds.iter().zip(&mut sums) {
            sum.projects = self.projects_in(Span::FirstPeriod).iter().filter(|own| own.treatment == *name).count();
        }
        kinds
            .into_iter()
            .zip(sums)
            .map(|((treatment, category), totals)| TreatmentTotals { treatment, category, totals })
            .collect()
    }

    fn reason_counts(&self) -> BTreeMap<String, usize> {
        let mut counts: Vec<(ReasonCode, usize)> = Vec::new();
        for plan in &self.cycle.programme.sections {
            match counts.iter_mut().find(|(reason, _)| *reason == plan.reason.code) {
                Some((_, count)) => *count += 1,
                None => counts.push((plan.reason.code, 1)),
            }
        }
        counts.into_iter().map(|(reason, count)| (code(reason), count)).collect()
    }
}

/// Inserts one by one, since collecting would first sort every repeat.
fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> BTreeSet<&'a str> {
    let mut set = BTreeSet::new();
    set.extend(names);
    set
}

/// What recorded work leaves of the first period's limit on the whole network.
pub(super) fn first_budget(summary: &Summary) -> Option<f64> {
    let total = summary.budgets.iter().find(|budget| budget.name == "total")?;
    total.limit.first().copied().filter(|limit| limit.is_finite())
}

pub(super) fn whole_treatment_gap(summary: &Summary) -> Option<f64> {
    let relaxed = summary.lower_bound.and(summary.relaxed.as_ref())?.objective;
    (relaxed > 0.0).then(|| summary.objective / relaxed - 1.0)
}
