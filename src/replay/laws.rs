//! How the town's roads truly wear, mend and share traffic. Nothing here comes from the estimator.

use std::collections::BTreeMap;

use super::luck::{Luck, Stream};
use super::scenario::{Change, Demand, Scenario};
use super::town::Town;
use crate::domain::{Effect, Invalid, RelationKind, Treatment, WearLaw, within};

/// One section's deterioration equation.
#[derive(Debug, Clone, Copy)]
pub struct Pavement {
    pub g_x: f64,
    pub lambda_q: f64,
    pub k_x: f64,
}

impl Pavement {
    pub fn law(self) -> WearLaw {
        WearLaw { g_x: self.g_x, lambda_q: self.lambda_q, k_x: self.k_x, bend: None }
    }
}

/// The vehicles a day that section `on` gains when section `of` is wholly closed, and when it has failed.
#[derive(Debug, Clone, Copy)]
pub struct Diversion {
    pub on: usize,
    pub of: usize,
    pub kind: Option<RelationKind>,
    pub closed: f64,
    pub failed: f64,
}

/// The laws of one regime.
#[derive(Debug, Clone)]
pub struct Laws {
    pub pavements: Vec<Pavement>,
    /// In the catalogue's order.
    pub effects: Vec<Effect>,
    /// Sorted by `on`.
    pub diversions: Vec<Diversion>,
    /// The deterioration of a failed pavement, which is as far as wear goes.
    pub span: f64,
    s_shaped: bool,
}

impl Laws {
    pub fn new(
        scenario: &Scenario,
        town: &Town,
        catalogue: &[Treatment],
        span: f64,
        seed: u64,
    ) -> Result<Self, Invalid> {
        let mut luck = Luck::new(seed, Stream::Pavements);
        let pavements = town.blocks.iter().map(|block| {
            let family = scenario.families[block.section.family()];
            let k_x = family.k_x * luck.factor(scenario.wear.section_spread);
            Pavement { g_x: family.g_x, lambda_q: family.lambda_q, k_x }
        });
        let mut laws = Self {
            pavements: pavements.collect(),
            effects: catalogue.iter().map(|treatment| treatment.effect).collect(),
            diversions: diversions(&scenario.traffic, town),
            span,
            s_shaped: scenario.wear.s_shaped,
        };
        laws.achieve("work.achieved", &scenario.work.achieved, catalogue)?;
        Ok(laws)
    }

    pub fn changed(&self, change: &Change, catalogue: &[Treatment]) -> Result<Self, Invalid> {
        let mut laws = self.clone();
        for pavement in &mut laws.pavements {
            pavement.k_x *= change.wear;
            pavement.lambda_q *= change.wear;
        }
        laws.achieve("change.achieved", &change.achieved, catalogue)?;
        Ok(laws)
    }

    /// Makes treatments win back a share of what the catalogue promises.
    fn achieve(&mut self, key: &str, shares: &BTreeMap<String, f64>, catalogue: &[Treatment]) -> Result<(), Invalid> {
        for (name, &share) in shares {
            let key = format!("{key}.{name}");
            within(&key, share, 0.0..=2.0, "")?;
            let Some(k) = Treatment::find(catalogue, name) else {
                return Err(Invalid::new(
                    key,
                    "must name a treatment of the catalogue; `achieved = {}` clears the list",
                ));
            };
            let promised = catalogue[k].effect;
            self.effects[k] = Effect { keep: 1.0 - share * (1.0 - promised.keep), shift: share * promised.shift };
        }
        Ok(())
    }

    /// Section `n`'s deterioration a year on, with `shock` points of chance added.
    pub fn worn(&self, n: usize, x: f64, q: f64, shock: f64) -> f64 {
        (x + self.wear(n, x, q) + shock).clamp(0.0, self.span)
    }

    /// The points that it loses in a year, but for chance.
    pub fn wear(&self, n: usize, x: f64, q: f64) -> f64 {
        let Pavement { g_x, lambda_q, k_x } = self.pavements[n];
        let straight = |x: f64| (g_x - 1.0) * x + lambda_q * q + k_x;
        if self.s_shaped {
            // Logistic wear, which agrees with the straight law a fifth of the way to failure.
            let pace = |share: f64| 0.3 + 4.0 * share * (1.0 - share);
            straight(0.2 * self.span) * pace(x / self.span) / pace(0.2)
        } else {
            straight(x)
        }
    }
}

fn diversions(demand: &Demand, town: &Town) -> Vec<Diversion> {
    if !demand.responds || demand.equilibrium {
        return Vec::new();
    }
    let own = (0..town.blocks.len()).map(|n| (n, n, None));
    let cross = town.relations.iter().flat_map(|&(a, b, kind)| [(a, b, Some(kind)), (b, a, Some(kind))]);
    let pairs: Vec<(usize, usize, Option<RelationKind>)> = own.chain(cross).collect();
    let mut partners = vec![[0.0; 3]; town.blocks.len()];
    let slot = |kind: Option<RelationKind>| kind.map_or(0, |kind| kind as usize + 1);
    pairs.iter().for_each(|&(on, _, kind)| partners[on][slot(kind)] += 1.0);
    let diversion = |(on, of, kind): (usize, usize, Option<RelationKind>)| {
        let (response, sign) = match kind {
            None => (demand.own, -1.0),
            Some(RelationKind::Complement) => (demand.complement, -1.0),
            Some(RelationKind::Substitute) => (demand.substitute, 1.0),
        };
        // Two roads can share no more traffic than the quieter one carries, and a road divides its share among its partners.
        let quieter = town.blocks[on].usual_traffic.min(town.blocks[of].usual_traffic);
        let shared = sign * quieter / f64::max(partners[on][slot(kind)], partners[of][slot(kind)]);
        Diversion { on, of, kind, closed: shared * response.closure, failed: shared * response.condition }
    };
    let mut diversions: Vec<Diversion> = pairs.into_iter().map(diversion).collect();
    diversions.sort_by_key(|diversion| (diversion.on, diversion.of));
    diversions
}
