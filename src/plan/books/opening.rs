//! The books as they stand on the planning date.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use ndarray::ArrayView2;

use super::allotment::Allotment;
use super::chart::Chart;
use super::contract::Contract;
use super::jobs::{Paid, Papers, Settlement};
use super::ledger::{Entry, Ledger};
use super::mobilisation::Shares;
use super::notices::{self, Remarks};
use super::price_list::PriceList;
use super::records::Books;
use super::ties::Ties;
use crate::domain::{Calendar, Commitment, Section, Treatment, roads};
use crate::estimate::Model;
use crate::plan::policy::Policy;
use crate::plan::programme::LedgerLine;

pub struct OpenBooks<'a> {
    /// At the first period's prices, with its targets counted from that period.
    pub policy: Policy,
    pub calendar: Calendar,
    pub chart: Chart,
    /// In the order of their accounts.
    pub allotments: Vec<Allotment<'a>>,
    pub ledger: Ledger,
    /// Those that no record has met, by section and date.
    pub contracts: Vec<Contract<'a>>,
    pub met: Vec<Contract<'a>>,
    /// The sections where a job of the first period is going on, each with its treatment's place in the catalogue.
    pub going_on: Vec<(&'a str, usize)>,
    /// The first period's programme is approved, so no work is added to it.
    pub is_approved: bool,
    /// Places among the planned sections. Each is a road by itself if no treatment is let in runs.
    pub roads: Vec<Vec<usize>>,
    pub warnings: Vec<String>,
}

impl<'a> OpenBooks<'a> {
    pub fn new(model: &'a Model, policy: &'a Policy, commitments: &'a [Commitment], books: &'a Books) -> Self {
        let ties = Ties::new(policy, model.as_of, &books.ties);
        let (chart, allotments) = (Chart::new(policy), Allotment::all(ties));
        let planned: Vec<&Section> = model.sections.iter().map(|s| &s.section).filter(|s| s.is_planned()).collect();
        let mut open = Self {
            roads: if policy.catalogue.iter().any(Treatment::is_let_in_runs) {
                roads(&planned)
            } else {
                (0..planned.len()).map(|n| vec![n]).collect()
            },
            policy: ties.dated_policy(),
            calendar: ties.calendar,
            ledger: Ledger::new(&chart, &allotments, ties),
            chart,
            allotments,
            contracts: Vec::new(),
            met: Vec::new(),
            going_on: Vec::new(),
            is_approved: books.approves(ties.calendar),
            warnings: Vec::new(),
        };
        let joined = open.roads.iter().filter(|road| road.len() > 1);
        let joined: Vec<Vec<&Section>> = joined.map(|road| road.iter().map(|&n| planned[n]).collect()).collect();
        let shares = Shares::new(&joined, commitments, &books.expenses, policy, open.calendar);
        let mut remarks = Remarks::default();
        for (id, papers) in by_section(commitments, books) {
            let retired = || books.retired.binary_search_by(|section| section.id.as_str().cmp(id)).ok();
            let section =
                model.position(id).map(|n| &model.sections[n].section).or_else(|| Some(&books.retired[retired()?]));
            open.enter(section, &shares, &papers, model.as_of, &mut remarks);
        }
        open.warnings = [
            notices::on_budgets(&open.chart, &open.allotments, &open.ledger, open.calendar, policy.style.currency),
            remarks.sentences(),
        ]
        .concat();
        open
    }

    /// By account and then period, with `recommended` work by account and planned period.
    pub fn lines(&self, recommended: ArrayView2<f64>) -> Vec<LedgerLine> {
        self.chart.accounts().flat_map(|a| self.ledger.lines(&self.chart, a, Some(recommended))).collect()
    }

    fn enter(
        &mut self,
        section: Option<&Section>,
        shares: &Shares,
        papers: &Papers<'a>,
        as_of: NaiveDate,
        remarks: &mut Remarks,
    ) {
        let prices = PriceList { policy: &self.policy, calendar: self.calendar, section, shares };
        let settlement = Settlement::new(papers, prices, as_of);
        remarks.add(&settlement, prices, as_of);
        let Self { policy, chart, ledger, .. } = self;
        let district = section.and_then(|section| chart.district(section.district.as_ref()?));
        let mut post = |treatment: &str, t: i32, add: &dyn Fn(&mut Entry)| {
            let known = Treatment::find(&policy.catalogue, treatment);
            for a in chart.drawn_on(known.and_then(|k| chart.category(&policy.catalogue[k].category)), district) {
                ledger.entry(a, t).into_iter().for_each(add);
            }
        };
        for Paid { treatment, payment } in &settlement.paid {
            post(treatment, payment.period, &|entry| entry.spent += payment.amount);
        }
        for contract in &settlement.contracts {
            for instalment in &contract.instalments {
                post(contract.treatment, instalment.period, &|entry| entry.committed += instalment.left);
            }
        }
        self.going_on.extend(settlement.going_on);
        self.contracts.extend(settlement.contracts);
        self.met.extend(settlement.met);
    }
}

fn by_section<'a>(commitments: &'a [Commitment], books: &'a Books) -> BTreeMap<&'a str, Papers<'a>> {
    let mut papers: BTreeMap<&str, Papers> = BTreeMap::new();
    for commitment in commitments {
        papers.entry(&commitment.section_id).or_default().commitments.push(commitment);
    }
    for commitment in &books.withdrawn {
        papers.entry(&commitment.section_id).or_default().withdrawn.push(commitment);
    }
    for rows in books.expenses.chunk_by(|a, b| a.section_id == b.section_id) {
        papers.entry(&rows[0].section_id).or_default().expenses = rows;
    }
    papers
}
