//! The planned sections, laid out for the planner: what each may have, at what cost, and whose traffic it moves.

use std::collections::BTreeSet;

use super::floor::Floor;
use super::ledger::Accounts;
use super::rules::Rules;
use super::{Inputs, Policy, Prices};
use crate::domain::{Effect, RelationKind, Scale, Treatment};
use crate::estimate::{Model, SectionModel};

pub struct Network<'a> {
    pub policy: &'a Policy,
    pub scale: &'a Scale,
    pub periods: usize,
    pub discount: f64,
    /// Each period's prices as a multiple of today's.
    pub price_level: Vec<f64>,
    pub remedies: Vec<Remedy<'a>>,
    pub sites: Vec<Site<'a>>,
    pub accounts: Accounts,
    /// What the inputs ask that cannot be done.
    pub warnings: Vec<String>,
}

/// A catalogue treatment with its estimated effect.
#[derive(Clone)]
pub struct Remedy<'a> {
    pub treatment: &'a Treatment,
    pub effect: Effect,
    /// Periods from one in which it is done to the first that may have work again.
    pub rest: usize,
}

/// One planned section.
#[derive(Clone)]
pub struct Site<'a> {
    pub model: &'a SectionModel,
    pub prices: Prices,
    /// Each remedy's cost at today's prices.
    pub costs: Vec<f64>,
    pub floor: Floor,
    pub rules: Rules,
    pub x: f64,
    /// Deterioration stops here: a road cannot fail twice.
    pub worst: f64,
    /// The demand equation's constant, with no work and today's conditions taken into it.
    pub inflow: f64,
    pub pulls: Vec<Pull>,
}

/// How a site's state moves the traffic on site `on`, which may be itself.
#[derive(Clone, Copy)]
pub struct Pull {
    pub on: usize,
    pub kind: Option<RelationKind>,
    pub per_point: f64,
    /// Were all the site's capacity taken.
    pub per_taken: f64,
}

impl<'a> Network<'a> {
    pub fn new(inputs: Inputs<'a>) -> Self {
        let Inputs { model, policy, .. } = inputs;
        let periods = policy.settings.horizon;
        let remedies = Remedy::all(policy, model);
        let mut sites: Vec<Site> = model
            .sections
            .iter()
            .filter(|s| s.section.has_length())
            .map(|s| Site::new(s, policy, &model.scale))
            .collect();
        connect(&mut sites, model, policy.settings.traffic_responds);
        let mut warnings = super::rules::apply(&mut sites, &remedies, inputs);
        warnings.extend(unknown_names(policy, &sites));
        Self {
            policy,
            scale: &model.scale,
            periods,
            discount: policy.discount(),
            price_level: (0..periods).map(|t| policy.price_level(t)).collect(),
            accounts: Accounts::new(policy, &sites),
            remedies,
            sites,
            warnings,
        }
    }

    /// What remedy `k` costs on site `n` in period `t`, at that period's prices.
    pub fn cost(&self, t: usize, n: usize, k: usize) -> f64 {
        let agreed = self.sites[n].rules.committed(t).and_then(|c| c.cost);
        agreed.unwrap_or(self.sites[n].costs[k] * self.price_level[t])
    }

    pub fn lane_km(&self) -> f64 {
        self.sites.iter().map(|site| site.prices.lane_km).sum()
    }

    /// The most deterioration that is not yet poor.
    pub fn poor(&self) -> f64 {
        self.scale.deterioration(self.scale.poor)
    }

    /// About `size` sites that stand for the whole, with budgets to match and traffic that stays put.
    /// None if the network is hardly larger than that.
    pub fn sample(&self, size: usize) -> Option<Self> {
        let step = self.sites.len() / size;
        if step < 2 {
            return None;
        }
        // Evenly through districts, and within them from the best road to the worst.
        let mut order: Vec<usize> = (0..self.sites.len()).collect();
        let district = |n: usize| self.accounts.district(n);
        order.sort_by(|&a, &b| district(a).cmp(&district(b)).then(self.sites[a].x.total_cmp(&self.sites[b].x)));
        let chosen: Vec<usize> = order.into_iter().skip(step / 2).step_by(step).collect();
        Some(Self {
            sites: chosen.iter().map(|&n| Site { pulls: Vec::new(), ..self.sites[n].clone() }).collect(),
            accounts: self.accounts.share(&self.sites, &chosen),
            price_level: self.price_level.clone(),
            remedies: self.remedies.clone(),
            warnings: Vec::new(),
            ..*self
        })
    }
}

impl<'a> Remedy<'a> {
    fn all(policy: &'a Policy, model: &Model) -> Vec<Self> {
        let remedy = |(treatment, &effect): (&'a Treatment, &Effect)| Self {
            treatment,
            effect,
            rest: ((treatment.min_years / policy.period().years() - 1e-9).ceil() as usize).max(1),
        };
        policy.catalogue.iter().zip(&model.effects).map(remedy).collect()
    }
}

impl<'a> Site<'a> {
    fn new(model: &'a SectionModel, policy: &Policy, scale: &Scale) -> Self {
        let prices = Prices::new(policy, scale, model);
        let costs: Vec<f64> = policy.catalogue.iter().map(|t| prices.treatment(t)).collect();
        let dearest = costs.iter().copied().fold(0.0, f64::max);
        let x = scale.deterioration(scale.value(model.x)).max(0.0);
        Self {
            model,
            prices,
            costs,
            floor: Floor::new(policy, scale, model.section.family(), dearest),
            rules: Rules::new(policy, model.section.family()),
            x,
            worst: scale.span().max(x),
            inflow: model.k_q,
            pulls: Vec::new(),
        }
    }

    pub fn id(&self) -> &'a str {
        &self.model.section.id
    }

    /// The deterioration at the end of a period that starts, after any work, at `x`.
    pub fn next(&self, x: f64, q: f64) -> f64 {
        self.model.wear(q).next(x).clamp(0.0, self.worst)
    }

    /// The next period's traffic after `q`, with no work and today's conditions.
    pub fn next_traffic(&self, q: f64) -> f64 {
        self.model.g_q * q + self.inflow
    }
}

/// Sections that are not planned keep today's state, so their links are constants.
fn connect(sites: &mut [Site], model: &Model, responds: bool) {
    let mut next = 0..;
    let place: Vec<Option<usize>> =
        model.sections.iter().map(|s| if s.section.has_length() { next.next() } else { None }).collect();
    for link in &model.links {
        let (Some(on), source) = (place[link.on], &model.sections[link.of]) else { continue };
        sites[on].inflow += link.lambda_x * source.x + link.lambda_u * source.capacity;
        if let Some(of) = place[link.of].filter(|_| responds) {
            let per_taken = -link.lambda_u * source.capacity;
            sites[of].pulls.push(Pull { on, kind: link.kind, per_point: link.lambda_x, per_taken });
        }
    }
}

/// A misspelt district or family would otherwise be a rule that silently does nothing.
fn unknown_names(policy: &Policy, sites: &[Site]) -> Vec<String> {
    let sections = || sites.iter().map(|site| &site.model.section);
    let families: BTreeSet<&str> = sections().map(|s| s.family()).collect();
    let districts: BTreeSet<&str> = sections().filter_map(|s| s.district.as_deref()).collect();
    let settings = &policy.settings;
    let named = (settings.district_budget.keys().map(|name| ("plan.district_budget", "district", name, &districts)))
        .chain(settings.family_floor.keys().map(|name| ("plan.family_floor", "family", name, &families)))
        .chain(
            policy.catalogue.iter().flat_map(|t| &t.families).map(|name| ("A treatment", "family", name, &families)),
        );
    let unknown: BTreeSet<String> = named
        .filter(|(_, _, name, known)| !known.iter().any(|k| k.eq_ignore_ascii_case(name)))
        .map(|(place, kind, name, _)| format!("{place} names the {kind} \"{name}\", which no planned section has."))
        .collect();
    unknown.into_iter().collect()
}
