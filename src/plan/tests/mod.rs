//! Synthetic networks on the PCI scale, for the planner's tests.

mod aims;
mod bound;
mod continuous;
mod enumeration;
mod measures;
mod projects;
mod rules;
mod timing;

use chrono::NaiveDate;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::evaluate::{Schedule, Trajectory, audit};
use super::instance::Instance;
use super::least_budget::Least;
use super::policy::Budget;
use super::section_dp::{LongRun, TerminalValue};
use super::*;
use crate::domain::{self, Commitment, Order, RelationKind, Scale, Section, Work};
use crate::estimate::{FamilyWear, Link, Model, SectionModel};

struct Case {
    model: Model,
    policy: Policy,
    commitments: Vec<Commitment>,
    books: Books,
}

fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

/// Two lanes of asphalt, whatever their family, a kilometre long, that lose about two and a half points a year.
fn section(n: usize, x: f64, q: f64) -> SectionModel {
    SectionModel {
        section: Section {
            id: format!("{n:05}"),
            length_km: Some(1.0),
            lanes: Some(2.0),
            surface: Some("asphalt".into()),
            ..Section::default()
        },
        x,
        q,
        g_x: 1.02,
        lambda_q: 4e-5,
        k_x: 1.8,
        k_q: q,
        capacity: 1.6 * q,
        last_survey: NaiveDate::from_ymd_opt(2024, 7, 1),
        ..SectionModel::default()
    }
}

impl Case {
    fn of(sections: Vec<SectionModel>) -> Self {
        let scale = Scale::built_in("pci").unwrap();
        let catalogue = domain::catalogue(&[], &scale, &[]).unwrap();
        let policy = Policy::new(
            Settings { mobilisation: false, ..Settings::default() },
            Costs::default(),
            catalogue,
            &scale,
            &[],
        )
        .unwrap();
        let effects = policy.catalogue.iter().map(|t| t.effect).collect();
        let model = Model { sections, effects, ..Model::empty("2025-01-01".parse().unwrap(), policy.period(), scale) };
        Self { model, policy, commitments: Vec::new(), books: Books::default() }
    }

    /// Roads of all kinds, in pairs along a route and pairs side by side.
    fn random(count: usize, seed: u64) -> Self {
        let mut rng = rng(seed);
        let mut any = |n: usize| {
            let mut road = section(n, rng.random_range(0.0..75.0), 300.0 * rng.random_range(0.0..4.2f64).exp());
            (road.g_x, road.k_x) = (rng.random_range(1.0..1.04), rng.random_range(1.0..2.5));
            road.section.length_km = Some(rng.random_range(0.1..1.2));
            road.section.family = Some(["asphalt", "concrete"][rng.random_range(0..2)].into());
            road.section.district = Some(["north", "south"][rng.random_range(0..2)].into());
            road
        };
        let mut case = Self::of((0..count).map(&mut any).collect());
        for n in 0..count {
            case.link(n, n, None, 0.25);
            if n % 2 == 1 {
                case.relate(
                    n - 1,
                    n,
                    if n % 4 == 1 { RelationKind::Substitute } else { RelationKind::Complement },
                    0.15,
                );
            }
        }
        case
    }

    /// Closing `of` moves `share` of the lesser traffic, and its failure a third of that. Today's traffic stays put.
    fn link(&mut self, on: usize, of: usize, kind: Option<RelationKind>, share: f64) {
        let sections = &mut self.model.sections;
        let moved = share
            * sections[on].q.min(sections[of].q)
            * if kind == Some(RelationKind::Substitute) { -1.0 } else { 1.0 };
        let link = Link { on, of, kind, lambda_u: moved / sections[of].capacity, lambda_x: -moved / 300.0 };
        sections[on].k_q -= link.lambda_u * sections[of].capacity + link.lambda_x * sections[of].x;
        self.model.links.push(link);
    }

    fn relate(&mut self, a: usize, b: usize, kind: RelationKind, share: f64) {
        self.link(a, b, Some(kind), share);
        self.link(b, a, Some(kind), share);
    }

    fn lane_km(&self) -> f64 {
        self.model.sections.iter().map(|s| s.section.length_km.unwrap() * 2.0).sum()
    }

    /// About 5,000 a lane-kilometre keeps these roads as they are.
    fn with_budget(mut self, per_lane_km: f64) -> Self {
        self.policy.settings.budget = Some(Budget::Level(per_lane_km * self.lane_km()));
        self
    }

    fn with_horizon(mut self, horizon: usize) -> Self {
        self.policy.settings.horizon = horizon;
        self
    }

    /// Crack seals may be done twice, and a thin overlay makes a road composite: it wears faster, and takes no second.
    fn with_counts_and_families(mut self) -> Self {
        let catalogue = &mut self.policy.catalogue;
        (catalogue[0].max_uses, catalogue[0].min_years, catalogue[3].rebuilds) = (Some(2), 1.0, true);
        (catalogue[2].becomes, catalogue[2].families) = (Some("composite".into()), vec!["concrete".into()]);
        catalogue[2].min_years = 3.0;
        for section in &mut self.model.sections {
            let law = domain::WearLaw { g_x: 1.05, k_x: 3.5, ..section.law() };
            section.after_work = vec![FamilyWear { family: "composite".into(), law }];
            section.past_work.push(done("crack seal", "2015-06-01"));
        }
        self
    }

    fn order(&mut self, n: usize, period: usize, order: Order) {
        let date = NaiveDate::from_ymd_opt(2025 + period as i32, 7, 1).unwrap();
        self.commitments.push(Commitment::new(&self.model.sections[n].section.id, date, order));
    }

    fn inputs(&self) -> Inputs<'_> {
        let Self { model, policy, commitments, books } = self;
        Inputs { model, policy, commitments, books, previous: None, keeps_advice: false, progress: Default::default() }
    }

    fn plan(&self) -> Programme {
        let programme = plan(self.inputs()).unwrap();
        let solved = programme.summary.relaxed.is_some() || self.policy.settings.method != Method::Optimise;
        assert!(solved || programme.sections.is_empty(), "{:?}", programme.summary.warnings);
        programme
    }
}

fn commit(treatment: &str) -> Order {
    Order::Committed { treatment: treatment.into(), cost: None, until: None }
}

fn done(treatment: &str, date: &str) -> Work {
    Work { date: date.parse().unwrap(), treatment: treatment.into(), cost: None, intensity: None }
}

fn long_run<'a>(instance: &Instance<'a>) -> LongRun<'a> {
    LongRun::new(instance, Default::default()).unwrap()
}

fn treatments_now(programme: &Programme) -> Vec<Option<&str>> {
    programme.sections.iter().map(|s| s.now().map(|project| project.treatment.as_str())).collect()
}

/// The share of the first period's spending in `a` that buys something else in `b`.
fn moved(a: &Programme, b: &Programme) -> f64 {
    let changed = a
        .sections
        .iter()
        .zip(treatments_now(b))
        .filter_map(|(s, other)| s.now().filter(|p| Some(&*p.treatment) != other));
    changed.map(|project| project.cost).sum::<f64>() / a.summary.outlook[0].agency_cost
}

fn warns(programme: &Programme, words: &str) -> bool {
    programme.summary.warnings.iter().any(|warning| warning.contains(words))
}
