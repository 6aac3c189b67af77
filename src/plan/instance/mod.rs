//! The fixed data of one run: what each section may have, at what cost, and whose traffic it moves.
//!
//! In the literature this is the problem instance. It is laid out once, by index, so that the methods
//! that search it work with numbers for periods, sections, treatments and accounts.

mod budgets;
mod commitments;
mod condition_floor;
mod doubt;
mod eligibility;
mod family;
mod measure;
mod network;
mod readiness;
mod road;
mod section;
mod state;
mod treatment_option;
mod treatment_set;
mod unit_costs;
mod unknown_names;

pub use budgets::Account;
pub use condition_floor::Floor;
pub use doubt::Doubt;
pub use readiness::Readiness;
pub use road::{Road, Run, Runs, SLACK_KM};
pub use section::PlannedSection;
pub use state::{Past, State};
pub use treatment_option::TreatmentOption;
pub use treatment_set::TreatmentSet;
pub use unit_costs::{Closure, UnitCosts};

use std::ops::Range;

use chrono::NaiveDate;

use self::budgets::Accounts;
use self::network::Network;
use self::unknown_names::unknown_names;
use crate::domain::{Calendar, Scale};
use crate::plan::books::{Contract, OpenBooks};
use crate::plan::inputs::Inputs;
use crate::plan::policy::Policy;
use crate::plan::tuning::FAR_WEIGHT;

pub struct Instance<'a> {
    /// At the first period's prices.
    pub policy: &'a Policy,
    pub books: &'a OpenBooks<'a>,
    pub scale: &'a Scale,
    /// Those beside the index.
    pub measures: Vec<Measure<'a>>,
    pub as_of: NaiveDate,
    pub calendar: Calendar,
    pub periods: usize,
    /// Over a whole period.
    pub discount: f64,
    /// What a unit of each period's real money is worth on the planning date, with one more for the horizon.
    pub weights: Vec<f64>,
    /// Each period's prices as a multiple of the first's.
    pub price_level: Vec<f64>,
    /// What commitments have still to pay in each period, at its prices.
    pub committed: Vec<f64>,
    pub options: Vec<TreatmentOption<'a>>,
    pub sections: Vec<PlannedSection<'a>>,
    pub network: Network,
    pub accounts: Accounts,
    /// Some section's work or wear moves traffic.
    pub traffic_responds: bool,
    /// What the inputs ask that cannot be done.
    pub warnings: Vec<String>,
}

pub struct Measure<'a> {
    pub scale: &'a Scale,
    /// The catalogue, as if nothing else were measured.
    pub options: Vec<TreatmentOption<'a>>,
}

impl<'a> Instance<'a> {
    pub fn new(inputs: Inputs<'a>, books: &'a OpenBooks<'a>) -> Self {
        let (model, policy) = (inputs.model, &books.policy);
        let (periods, first_length) = (policy.settings.horizon, policy.first_period_length(model.as_of));
        let options = TreatmentOption::all(policy, model);
        let planned = (0..model.sections.len()).filter(|&i| model.sections[i].section.is_planned());
        let mut sections: Vec<PlannedSection> =
            planned.map(|i| PlannedSection::new(model, i, policy, first_length)).collect();
        section::connect(&mut sections, model, policy);
        let mut warnings = commitments::apply(&mut sections, &options, inputs, books);
        sections.iter_mut().for_each(|section| section.find_families(policy, &model.scale));
        let network = Network::new(&books.roads, &mut sections, policy);
        for &(id, k) in &books.going_on {
            if let Ok(n) = sections.binary_search_by(|section| section.id().cmp(id)) {
                network.note_going_on(n, k, &mut sections);
            }
        }
        warnings.extend(unknown_names(policy, &sections));
        let mut committed = vec![0.0; periods];
        for instalment in books.contracts.iter().flat_map(|contract| &contract.instalments) {
            let place = usize::try_from(instalment.period).ok().and_then(|t| committed.get_mut(t));
            place.into_iter().for_each(|sum| *sum += instalment.left);
        }
        Self {
            policy,
            books,
            scale: &model.scale,
            measures: (model.measures.iter().enumerate())
                .map(|(m, measure)| Measure {
                    scale: &measure.scale,
                    options: options.iter().map(|option| option.on_measure(m)).collect(),
                })
                .collect(),
            as_of: model.as_of,
            calendar: books.calendar,
            periods,
            discount: policy.discount(),
            weights: (0..=periods as i32)
                .map(|t| if t == 0 { 1.0 } else { policy.discount().powf(first_length + f64::from(t - 1)) })
                .collect(),
            price_level: (0..periods as i32).map(|t| policy.price_level(t)).collect(),
            committed,
            accounts: Accounts::new(books, &sections),
            traffic_responds: sections.iter().flat_map(|s| &s.links).any(|l| l.per_point != 0.0 || l.per_taken != 0.0),
            options,
            sections,
            network,
            warnings,
        }
    }

    /// What treatment `k` closes of section `n`.
    pub fn closure(&self, n: usize, k: usize) -> Closure {
        self.sections[n].unit_costs.closure(self.options[k].treatment)
    }

    /// Section `n` on the planning date.
    pub fn first_state(&self, n: usize) -> State {
        let section = &self.sections[n];
        let measures = std::array::from_fn(|m| section.measures.get(m).map_or(0.0, |measure| measure.x));
        State { x: section.x, measures, past: Past::recorded(section, &self.options, &self.policy.catalogue) }
    }

    /// What the rules let the planner choose for section `n` in period `t`.
    pub fn choices(&self, t: usize, n: usize, state: State) -> TreatmentSet {
        let section = &self.sections[n];
        let allowed = state.past.allowed(t, section, &self.options);
        let eligible =
            allowed.keeping(|k| self.options[k].suits(state.x) && self.options[k].suits_measures(&state.measures));
        if eligible.is_empty() { eligible } else { eligible.within(section.eligibility.open(t, &self.options)) }
    }

    /// The same with what its neighbours' work could let it have, by readiness.
    pub fn choices_with_neighbours(&self, t: usize, n: usize, state: State) -> [TreatmentSet; 3] {
        let section = &self.sections[n];
        let sets = section.by_readiness(state.past.allowed(t, section, &self.options), &self.options, &state, 0.0);
        let open = || section.eligibility.open(t, &self.options);
        sets.map(|set| if set.is_empty() { set } else { set.within(open()) })
    }

    /// Section `n`'s state once treatment `k` is done in period `t`.
    #[inline]
    pub fn treated(&self, t: usize, n: usize, k: usize, state: State) -> State {
        state.after(t, k, &self.sections[n], &self.options)
    }

    /// What a project on a run of sections pays once. One that carries on a job next to it has that job's crew.
    #[inline]
    pub fn mobilisation(&self, t: usize, k: usize, run: &[usize]) -> f64 {
        let carries_on = t == 0 && run.iter().any(|&n| self.sections[n].going_on_beside.contains(k));
        if carries_on { 0.0 } else { self.options[k].treatment.mobilisation }
    }

    /// The least that any project on section `n`'s road pays.
    #[inline]
    pub fn least_mobilisation(&self, t: usize, n: usize, k: usize) -> f64 {
        let may_carry_on = t == 0 && self.sections[n].going_on_along.contains(k);
        if may_carry_on { 0.0 } else { self.options[k].treatment.mobilisation }
    }

    /// Treatment `k` on some of a road's places.
    pub fn run(&self, t: usize, k: usize, road: &Road, places: Range<usize>) -> Run {
        let run = &road.sections[places.clone()];
        let work: f64 = run.iter().map(|&n| self.sections[n].work[k]).sum();
        Run::new(t, k, road, places, work + self.mobilisation(t, k, run))
    }

    /// No project that takes in section `n` costs less than this.
    #[inline]
    pub fn run_alone(&self, t: usize, n: usize, k: usize) -> Run {
        Run::alone(t, n, k, self.sections[n].work[k] + self.least_mobilisation(t, n, k))
    }

    /// The least that treatment `k` can cost section `n`, which is when its whole road shares the mobilisation.
    #[inline]
    pub fn least_cost(&self, t: usize, n: usize, k: usize) -> f64 {
        self.sections[n].work[k] + self.sections[n].share_of_road * self.least_mobilisation(t, n, k)
    }

    /// What a project costs at the prices of its period.
    #[inline]
    pub fn cost(&self, run: Run) -> f64 {
        run.cost * self.price_level[run.t()]
    }

    /// The same on the planning date.
    #[inline]
    pub fn present_cost(&self, run: Run) -> f64 {
        run.cost * self.weights[run.t()]
    }

    /// What a unit of real money in the next period is worth in period `t`.
    pub fn discount_after(&self, t: usize) -> f64 {
        if t == 0 { self.weights[1] } else { self.discount }
    }

    /// The periods that discounting has not yet made slight.
    pub fn near_periods(&self) -> usize {
        self.weights[..self.periods].partition_point(|&weight| weight >= FAR_WEIGHT)
    }

    /// A period as people name it, such as `2026/27`.
    pub fn period_name(&self, t: usize) -> String {
        self.calendar.name(t as i32)
    }

    /// An amount as the agency writes it.
    pub fn money(&self, amount: f64) -> String {
        self.policy.style.currency.write(amount)
    }

    /// A section's contracts that no record has met, by date.
    pub fn contracts(&self, n: usize) -> &'a [Contract<'a>] {
        let (all, id) = (&self.books.contracts, self.sections[n].id());
        &all[all.partition_point(|c| c.section_id < id)..all.partition_point(|c| c.section_id <= id)]
    }

    /// The most deterioration that is not yet poor.
    pub fn poor(&self) -> f64 {
        self.scale.deterioration(self.scale.poor)
    }

    /// About `size` sections that stand for the whole. All of them, if the network is hardly larger than that.
    pub fn sample(&self, size: usize) -> Vec<usize> {
        let (mut order, step) = (Vec::from_iter(0..self.sections.len()), self.sections.len() / size);
        if step < 2 {
            return order;
        }
        // Evenly through districts, and within them from the best road to the worst.
        let district = |n: usize| self.accounts.district(n);
        order.sort_by(|&a, &b| district(a).cmp(&district(b)).then(self.sections[a].x.total_cmp(&self.sections[b].x)));
        order.into_iter().skip(step / 2).step_by(step).collect()
    }
}
