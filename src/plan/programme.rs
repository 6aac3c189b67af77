//! What planning yields. Conditions are in the configured index, periods count from 0, and money
//! is at the prices of its own period unless it is called a present value.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::domain::federal::Tally;
use crate::domain::{Band, Calendar, Period, RelationKind, Scale};
use crate::solve;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Programme {
    pub as_of: NaiveDate,
    /// None in a programme whose periods were counted from its planning date.
    #[serde(default)]
    pub calendar: Option<Calendar>,
    /// Each planned section, sorted by id.
    pub sections: Vec<SectionPlan>,
    pub summary: Summary,
}

impl Programme {
    /// None if the section is not planned.
    pub fn plan_of(&self, section_id: &str) -> Option<&SectionPlan> {
        self.sections.binary_search_by(|plan| plan.id.as_str().cmp(section_id)).ok().map(|n| &self.sections[n])
    }

    pub fn calendar(&self, period: Period) -> Calendar {
        self.calendar.unwrap_or(Calendar::starting(self.as_of, period))
    }
}

/// All of a programme that does not grow with the network.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    /// The network on the planning date.
    pub present: Condition,
    pub outlook: Vec<Outlook>,
    pub do_nothing: Vec<Outlook>,
    pub budgets: Vec<BudgetUse>,
    /// By account, then period.
    #[serde(default)]
    pub ledger: Vec<LedgerLine>,
    /// The present value of everything that the plan minimises, soft limits and terminal cost included.
    pub objective: f64,
    /// None for the baseline methods, which solve nothing.
    pub relaxed: Option<QpResult>,
    /// None for a method that proves nothing.
    #[serde(default)]
    pub lower_bound: Option<LowerBound>,
    /// True too if there are none.
    pub targets_met: bool,
    /// Missed floors and targets, commitments over budget, and the like, as sentences.
    pub warnings: Vec<String>,
}

impl Summary {
    pub(super) const CUT_SHORT: &str =
        "The time limit ended the search early: the programme keeps every rule, but a cheaper one is likely.";

    pub fn was_cut_short(&self) -> bool {
        self.warnings.iter().any(|warning| warning == Self::CUT_SHORT)
    }

    /// The overall budget's line of the ledger in period `t`.
    pub fn total_line(&self, t: i32) -> Option<&LedgerLine> {
        self.ledger.iter().find(|line| line.budget == "total" && line.period == t)
    }

    /// What the first period has spent already, which its outlook leaves out.
    pub fn spent_already(&self) -> f64 {
        self.total_line(0).map_or(0.0, |line| line.spent)
    }
}

/// No programme that keeps the rules has an objective under `value`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct LowerBound {
    pub value: f64,
    /// Traffic responds to the plan, and the bound takes it as it is under this programme.
    pub traffic_held: bool,
    /// Projects may take in sections that are better than their range, and the bound allows only those that this
    /// programme does.
    #[serde(default)]
    pub bridges_held: bool,
    /// Targets are set, so the bound is on the programmes that meet them, or miss them by no more than this one.
    pub targets_held: bool,
    /// The present value of the money that the budgets leave to plan with. None if there is no limit.
    pub budget: Option<f64>,
}

/// The quadratic programme's own result, in which a section may mix several schedules.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct QpResult {
    pub status: solve::Status,
    /// Comparable with the programme's objective, but for the continuous method, where it is the problem file's.
    pub objective: f64,
    pub residual: f64,
    pub iterations: usize,
    pub seconds: f64,
}

/// Weighted by lane length; the shares run from 0 to 1.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Condition {
    pub average: f64,
    pub good: f64,
    pub fair: f64,
    pub poor: f64,
}

impl Condition {
    /// Each road is a deterioration and a lane length.
    pub fn of(scale: &Scale, roads: Vec<(f64, f64)>) -> Self {
        let (mut condition, lane_km) = (Self::default(), roads.iter().map(|(_, lane_km)| lane_km).sum::<f64>());
        for (x, weight) in roads {
            let (value, share) = (scale.value(x), weight / lane_km);
            condition.average += share * value;
            *match scale.band(value) {
                Band::Good => &mut condition.good,
                Band::Fair => &mut condition.fair,
                Band::Poor => &mut condition.poor,
            } += share;
        }
        condition
    }
}

/// One period of the network's future.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Outlook {
    pub start: NaiveDate,
    /// Spent on projects.
    pub agency_cost: f64,
    /// Routine patching, which no budget here covers.
    pub upkeep_cost: f64,
    /// Running costs over those of new pavement, work-zone delay, queues and lost trips.
    pub user_cost: f64,
    /// At the end of the period.
    pub condition: Condition,
    /// The same in each measure, by its name, and by the federal rating.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub measures: Vec<(String, Condition)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub federal: Vec<Tally>,
    /// What it would cost to treat every section that is poor at the end of the period.
    pub backlog: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct BudgetUse {
    /// `total`, `category NAME` or `district NAME`.
    pub name: String,
    /// What recorded work leaves for the schedule.
    pub limit: Vec<f64>,
    /// What the schedule takes, commitments included.
    pub spent: Vec<f64>,
    /// What one more unit of money would save, beyond itself.
    pub shadow_price: Vec<f64>,
}

/// One budget in one period.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct LedgerLine {
    pub budget: String,
    /// Negative before the first period of the plan.
    pub period: i32,
    /// None where no budget is set.
    pub allotted: Option<f64>,
    /// What the period before left; negative if it was overspent.
    pub carried_in: f64,
    pub spent: f64,
    pub committed: f64,
    pub recommended: f64,
    pub left: Option<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SectionPlan {
    pub id: String,
    pub lane_km: f64,
    /// On the planning date, then at the end of each period.
    pub condition: Vec<f32>,
    /// For each period: the index points that its work wins back.
    pub intensity: Vec<f32>,
    /// By period. Only commitments share one, and then the dearest comes first.
    pub projects: Vec<Project>,
    pub reason: Reason,
    /// The present value lost if the first period's project waits one period, and other work gets its money.
    pub delay_cost: Option<f64>,
    pub timed_with: Vec<Timing>,
}

impl SectionPlan {
    /// The first period's projects.
    pub fn first_period(&self) -> &[Project] {
        &self.projects[..self.projects.partition_point(|project| project.period == 0)]
    }

    /// The first period's main project.
    pub fn now(&self) -> Option<&Project> {
        self.first_period().first()
    }

    /// Of all the first period's projects.
    pub fn cost_now(&self) -> f64 {
        // `sum` would give -0 where there is no work.
        self.first_period().iter().fold(0.0, |sum, project| sum + project.cost)
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Project {
    pub period: usize,
    pub treatment: String,
    pub category: String,
    pub cost: f64,
    pub committed: bool,
}

/// Why the first period holds this work, or none.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Reason {
    pub code: ReasonCode,
    /// One or two sentences for an engineer.
    pub text: String,
}

impl Reason {
    pub(super) fn new(code: ReasonCode, text: String) -> Self {
        Self { code, text }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ReasonCode {
    Committed,
    BestNow,
    Ranked,
    Forbidden,
    NotSurveyed,
    NotEligible,
    TooSoon,
    NoMoney,
    BetterLater,
    WaitingForParallelRoute,
    NotWorthIt,
    /// It would wait by itself, and is done for the sake of the project around it.
    WithNeighbours,
    /// Its work would pay, but too little of its road is ready for a project.
    WaitingForNeighbours,
    NotApproved,
}

/// How this section's next project stands to a related section's nearest one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Timing {
    pub other_id: String,
    pub kind: RelationKind,
    pub period: usize,
    pub other_period: usize,
}
