//! One section's problem, once everything that it shares with others has a price.

use smallvec::SmallVec;

use super::scheduled::Scheduled;
use super::stage::{RatingCharge, Stage};
use super::terminal_value::TerminalValue;
use crate::domain::Band;
use crate::plan::instance::{Instance, Measure, PlannedSection, State, TreatmentOption, TreatmentSet};

/// All money is in present value.
pub struct SectionProblem<'a> {
    pub section: &'a PlannedSection<'a>,
    pub options: &'a [TreatmentOption<'a>],
    pub periods: usize,
    pub(super) near_periods: usize,
    pub start: State,
    pub(super) terminal_value: &'a TerminalValue<'a>,
    pub(super) terminal_weight: f64,
    pub(super) discount: f64,
    /// By family and period.
    pub(super) stages: Vec<Stage<'a>>,
    pub(super) measures: &'a [Measure<'a>],
    /// By measure, family and period.
    pub(super) measure_stages: Vec<Stage<'a>>,
    /// By period. Empty if nothing is charged.
    pub rating_charges: Vec<RatingCharge>,
    /// The sections of the whole network, among which effort is shared.
    pub(super) network_size: usize,
    /// By period: what the rules and the money allow, whatever the state.
    pub(super) open: Vec<TreatmentSet>,
    /// The same of what it may have before it is due, with its neighbours.
    pub(super) early: Vec<TreatmentSet>,
    /// Work for which no condition is too good, since a bound takes it that the neighbours let it in.
    pub bridged: &'a [Scheduled],
    /// By period and treatment.
    pub(super) prices: Vec<f64>,
    /// Work after the first period must lie this many points inside its range, in case traffic moves.
    pub margin: f64,
}

/// A legal schedule's course.
pub struct Followed {
    /// Without the prices of its work, and without charges.
    pub cost: f64,
    /// The least margin by which its later work comes before the road is too worn for it.
    pub clearance: f64,
    /// For each project, the margin by which it is due. It is negative if that is early.
    pub due: SmallVec<[f64; 8]>,
}

impl<'a> SectionProblem<'a> {
    /// With no work on offer. `stage` takes a period and a family, and `of_measure` those and a measure.
    pub fn new(
        instance: &'a Instance<'a>,
        n: usize,
        terminal_value: &'a TerminalValue<'a>,
        stage: impl Fn(usize, usize) -> Stage<'a>,
        of_measure: impl Fn(usize, usize, usize) -> Stage<'a>,
    ) -> Self {
        let (section, periods) = (&instance.sections[n], instance.periods);
        let mut stages = Vec::with_capacity(section.families.len() * periods);
        (0..section.families.len()).for_each(|family| stages.extend((0..periods).map(|t| stage(t, family))));
        let mut measure_stages = Vec::with_capacity(section.measures.len() * stages.len());
        for (m, family) in (0..section.measures.len()).flat_map(|m| (0..section.families.len()).map(move |f| (m, f))) {
            measure_stages.extend((0..periods).map(|t| of_measure(t, family, m)));
        }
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
            measures: &instance.measures,
            measure_stages,
            rating_charges: Vec::new(),
            network_size: instance.sections.len(),
            open: Vec::new(),
            early: Vec::new(),
            bridged: &[],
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
        let suited = section.ever_suited();
        let open = |t: usize| section.eligibility.open(t, self.options).within(suited).keeping(|k| affords(t, k));
        self.open = (0..self.periods).map(open).collect();
        self.early = self.open.iter().map(|open| open.within(section.bridgeable)).collect();
        let mut worst = self.start.measures;
        for t in (0..self.periods).filter(|_| !section.measures.is_empty()) {
            self.open[t] = self.open[t].keeping(|k| self.options[k].is_reached_by(&worst));
            for (m, x) in worst.iter_mut().enumerate().take(section.measures.len()) {
                *x = self.worst_after(t, m, *x);
            }
        }
        for project in self.bridged {
            let (t, only) = (project.t(), TreatmentSet::only(project.k()));
            self.open[t] = self.open[t].with(self.early[t].within(only));
        }
        self.prices = vec![0.0; self.periods * kinds];
        for t in 0..self.periods {
            for k in self.open[t].with(self.early[t]).iter().chain(self.forced(t)) {
                self.prices[t * kinds + k] = price(t, k);
            }
        }
        self
    }

    #[inline]
    fn is_bridged(&self, t: usize, k: usize) -> bool {
        self.bridged.contains(&Scheduled::new(t, k))
    }

    #[inline]
    pub fn price(&self, t: usize, k: usize) -> f64 {
        self.prices[t * self.options.len() + k]
    }

    #[inline]
    pub fn stage(&self, t: usize, family: usize) -> &Stage<'a> {
        &self.stages[family * self.periods + t]
    }

    /// By family and period.
    #[inline]
    pub(super) fn measure_stages(&self, m: usize) -> &[Stage<'a>] {
        &self.measure_stages[m * self.stages.len()..][..self.stages.len()]
    }

    /// The most that measure `m` can wear to in period `t`, in any family.
    pub(super) fn worst_after(&self, t: usize, m: usize, x: f64) -> f64 {
        self.measure_stages(m)[t..].iter().step_by(self.periods).map(|stage| stage.next(x)).fold(0.0, f64::max)
    }

    /// The treatment that a commitment has act in period `t`.
    #[inline]
    pub fn forced(&self, t: usize) -> Option<usize> {
        self.section.eligibility.committed(t)?.option
    }

    /// The least and the most deterioration at which treatment `k` may be chosen in period `t`.
    #[inline]
    pub(super) fn range(&self, t: usize, k: usize) -> [f64; 2] {
        let [low, high] = self.options[k].eligible;
        let margin = if t == 0 { 0.0 } else { self.margin };
        [if self.is_bridged(t, k) { f64::MIN } else { low + margin }, high - margin]
    }

    /// Everything that may be done in period `t`. `None` is no work.
    #[inline]
    pub fn actions(&self, t: usize, state: &State) -> impl Iterator<Item = Option<usize>> + use<> {
        let margin = if t == 0 { 0.0 } else { self.margin };
        let in_range = |k: usize| {
            let [better, worse] = self.section.clearances(&self.options[k], state);
            worse >= margin && (better >= margin || self.is_bridged(t, k))
        };
        let choices = state.past.allowed(t, self.section, self.options).within(self.open[t]).keeping(in_range);
        [self.forced(t)].into_iter().chain(choices.iter().map(Some))
    }

    /// What it could have in period `t` with its neighbours, by readiness.
    #[inline]
    pub fn choices_with_neighbours(&self, t: usize, state: &State) -> [TreatmentSet; 3] {
        let among = state.past.allowed(t, self.section, self.options).within(self.open[t].with(self.early[t]));
        self.section.by_readiness(among, self.options, state, if t == 0 { 0.0 } else { self.margin })
    }

    /// The state once period `t`'s work is done.
    #[inline]
    pub fn treated(&self, t: usize, state: State, action: Option<usize>) -> State {
        action.map_or(state, |k| state.after(t, k, self.section, self.options))
    }

    /// Period `t`'s cost with prices and charges, and the state that it leaves.
    #[inline]
    pub fn step(&self, t: usize, state: State, action: Option<usize>) -> (f64, State) {
        let mut state = self.treated(t, state, action);
        let (x, stage) = (state.x, self.stage(t, state.past.family()));
        state.x = stage.next(x);
        let mut cost = stage.charged_cost(x, state.x) + action.map_or(0.0, |k| self.price(t, k));
        if !self.measures.is_empty() {
            cost += self.wear_measures(t, &mut state) + self.rating_charge(t, &state);
        }
        (cost, state)
    }

    /// Takes a state's measures to the end of period `t`, and returns what their floors charge.
    #[inline]
    fn wear_measures(&self, t: usize, state: &mut State) -> f64 {
        let (mut cost, place) = (0.0, state.past.family() * self.periods + t);
        for (m, x) in state.measures.iter_mut().enumerate().take(self.measures.len()) {
            let stage = &self.measure_stages(m)[place];
            *x = stage.next(*x);
            cost += stage.floor.penalty(*x);
        }
        cost
    }

    fn rating_charge(&self, t: usize, state: &State) -> f64 {
        let Some((charge, rating)) = self.rating_charges.get(t).zip(self.section.rating.as_ref()) else { return 0.0 };
        match rating.band(|place| state.on_scale(place)) {
            Band::Good => 0.0,
            Band::Fair => charge.unless_good,
            Band::Poor => charge.unless_good + charge.if_poor,
        }
    }

    /// The cost of all that follows the horizon.
    pub fn end(&self, state: State) -> f64 {
        let barred = state.past.free_from(self.options).saturating_sub(self.periods);
        self.terminal_weight * self.terminal_value.of(&state, barred)
    }

    /// Follows a schedule that the search once found, and tells `reached` how each period ends.
    /// None if a change of traffic has since left the road too worn for one of its treatments.
    pub fn follow(&self, projects: &[Scheduled], mut reached: impl FnMut(usize, &State)) -> Option<Followed> {
        let (mut state, mut projects) = (self.start, projects.iter().peekable());
        let (mut cost, mut clearance, mut due) = (0.0, f64::INFINITY, SmallVec::new());
        for t in 0..self.periods {
            let chosen = projects.next_if(|project| project.t() == t).map(|project| project.k());
            if let Some(k) = chosen {
                let [better, worse] = self.section.clearances(&self.options[k], &state);
                clearance = if t == 0 { clearance } else { clearance.min(worse) };
                due.push(if self.is_bridged(t, k) { f64::INFINITY } else { better });
            }
            state = self.treated(t, state, chosen.or_else(|| self.forced(t)));
            let (x, stage) = (state.x, self.stage(t, state.past.family()));
            state.x = stage.next(x);
            cost += stage.cost(x, state.x) + self.wear_measures(t, &mut state);
            reached(t, &state);
        }
        (clearance >= 0.0).then(|| Followed { cost: cost + self.end(state), clearance, due })
    }
}
