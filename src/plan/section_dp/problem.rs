//! One section's problem, once everything that it shares with others has a price.

use smallvec::SmallVec;

use super::stage::Stage;
use super::terminal_value::TerminalValue;
use crate::plan::instance::{Instance, PlannedSection, State, TreatmentOption, TreatmentSet};

/// Treatment `k` in period `t`. There are at most 200 periods and 64 treatments.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Scheduled {
    t: u8,
    k: u8,
}

/// What the planner chooses for one section, by rising period. Commitments go without saying.
pub type Projects = SmallVec<[Scheduled; 8]>;

impl Scheduled {
    pub fn new(t: usize, k: usize) -> Self {
        Self { t: t as u8, k: k as u8 }
    }

    pub fn t(self) -> usize {
        self.t.into()
    }

    pub fn k(self) -> usize {
        self.k.into()
    }
}

/// All money is in present value.
pub struct SectionProblem<'a> {
    pub section: &'a PlannedSection<'a>,
    pub options: &'a [TreatmentOption<'a>],
    pub periods: usize,
    pub(super) near_periods: usize,
    pub start: State,
    pub(super) terminal_value: &'a TerminalValue,
    pub(super) terminal_weight: f64,
    pub(super) discount: f64,
    /// By family and period.
    stages: Vec<Stage>,
    /// By period: what the rules and the money allow, whatever the state.
    pub(super) open: Vec<TreatmentSet>,
    /// By period and treatment.
    prices: Vec<f64>,
    /// Work after the first period must lie this many points inside its range, in case traffic moves.
    pub margin: f64,
}

/// A legal schedule's course.
pub struct Followed {
    /// Without the prices of its work, and without charges.
    pub cost: f64,
    /// The least margin by which its later work is eligible.
    pub clearance: f64,
}

impl<'a> SectionProblem<'a> {
    /// With no work on offer. `stage` takes a period and a family.
    pub fn new(
        instance: &'a Instance<'a>,
        n: usize,
        terminal_value: &'a TerminalValue,
        stage: impl Fn(usize, usize) -> Stage,
    ) -> Self {
        let (section, periods) = (&instance.sections[n], instance.periods);
        let mut stages = Vec::with_capacity(section.families.len() * periods);
        (0..section.families.len()).for_each(|family| stages.extend((0..periods).map(|t| stage(t, family))));
        Self {
            section,
            options: &instance.options,
            periods,
            near_periods: instance.near_periods(),
            start: instance.first_state(n),
            terminal_value,
            terminal_weight: instance.weights[periods],
            discount: instance.discount,
            stages,
            open: Vec::new(),
            prices: Vec::new(),
            margin: 0.0,
        }
    }

    /// Opens the work that the rules allow and `affords` accepts. Both functions take a period and a treatment.
    pub fn offering(
        mut self,
        affords: impl Fn(usize, usize) -> bool,
        mut price: impl FnMut(usize, usize) -> f64,
    ) -> Self {
        let (section, kinds) = (self.section, self.options.len());
        let suited = section.families.iter().fold(TreatmentSet::NONE, |set, family| set.with(family.suited));
        let open = |t: usize| section.eligibility.open(t, self.options).within(suited).keeping(|k| affords(t, k));
        self.open = (0..self.periods).map(open).collect();
        self.prices = vec![0.0; self.periods * kinds];
        for t in 0..self.periods {
            for k in self.open[t].iter().chain(self.forced(t)) {
                self.prices[t * kinds + k] = price(t, k);
            }
        }
        self
    }

    #[inline]
    pub fn price(&self, t: usize, k: usize) -> f64 {
        self.prices[t * self.options.len() + k]
    }

    #[inline]
    pub fn stage(&self, t: usize, family: usize) -> &Stage {
        &self.stages[family * self.periods + t]
    }

    /// The treatment that a commitment has act in period `t`.
    #[inline]
    pub fn forced(&self, t: usize) -> Option<usize> {
        self.section.eligibility.committed(t)?.option
    }

    /// The least and the most deterioration at which treatment `k` may be chosen in period `t`.
    #[inline]
    pub(super) fn range(&self, t: usize, k: usize) -> [f64; 2] {
        let [low, high] = self.options[k].treatment.eligible;
        let margin = if t == 0 { 0.0 } else { self.margin };
        [low + margin, high - margin]
    }

    /// Everything that may be done in period `t`. `None` is no work.
    #[inline]
    pub fn actions(&self, t: usize, state: State) -> impl Iterator<Item = Option<usize>> + use<> {
        let in_range = |k: usize| {
            let [low, high] = self.range(t, k);
            low <= state.x && state.x <= high
        };
        let choices = state.past.allowed(t, self.section, self.options).within(self.open[t]).keeping(in_range);
        [self.forced(t)].into_iter().chain(choices.iter().map(Some))
    }

    /// The state once period `t`'s work is done.
    #[inline]
    pub fn treated(&self, t: usize, state: State, action: Option<usize>) -> State {
        action.map_or(state, |k| state.after(t, k, self.section, self.options))
    }

    /// Period `t`'s cost with prices and charges, and the state that it leaves.
    #[inline]
    pub fn step(&self, t: usize, state: State, action: Option<usize>) -> (f64, State) {
        let State { x, past } = self.treated(t, state, action);
        let stage = self.stage(t, past.family());
        let next = stage.next(x);
        (stage.charged_cost(x, next) + action.map_or(0.0, |k| self.price(t, k)), State { x: next, past })
    }

    /// The cost of all that follows the horizon.
    pub fn end(&self, state: State) -> f64 {
        let barred = state.past.free_from(self.options).saturating_sub(self.periods);
        self.terminal_weight * self.terminal_value.at(state.past.family(), state.x, barred)
    }

    /// Follows a schedule that the search once found, and tells `reached` how each period ends.
    /// None if a change of traffic has since moved one of its treatments out of range.
    pub fn follow(&self, projects: &[Scheduled], mut reached: impl FnMut(usize, f64)) -> Option<Followed> {
        let (mut state, mut projects) = (self.start, projects.iter().peekable());
        let (mut cost, mut clearance) = (0.0, f64::INFINITY);
        for t in 0..self.periods {
            let chosen = projects.next_if(|project| project.t() == t).map(|project| project.k());
            if let Some([low, high]) = chosen.filter(|_| t > 0).map(|k| self.options[k].treatment.eligible) {
                clearance = clearance.min(state.x - low).min(high - state.x);
            }
            let State { x, past } = self.treated(t, state, chosen.or_else(|| self.forced(t)));
            let stage = self.stage(t, past.family());
            state = State { x: stage.next(x), past };
            cost += stage.cost(x, state.x);
            reached(t, state.x);
        }
        (clearance >= 0.0).then(|| Followed { cost: cost + self.end(state), clearance })
    }
}
