//! The last cycle's programme: a warm start, and hysteresis for the first period's work.

use ndarray::Array2;

use crate::plan::instance::Instance;
use crate::plan::programme::{BudgetUse, Programme, SectionPlan};
use crate::plan::tuning::MULTIPLIERS;

/// Work that the last cycle recommended for this same period, and what keeping to it adds to its benefit.
#[derive(Clone, Copy)]
pub struct PreviousProject {
    pub n: usize,
    pub k: usize,
    pub bonus: f64,
}

/// The last cycle's programme, lined up with this one's sections and periods.
pub struct PreviousProgramme<'a> {
    programme: &'a Programme,
    sections: Vec<Option<&'a SectionPlan>>,
    /// The periods gone by since.
    elapsed: usize,
}

impl<'a> PreviousProgramme<'a> {
    pub fn new(instance: &Instance, programme: &'a Programme) -> Option<Self> {
        let elapsed = -instance.calendar.index(instance.policy.calendar(programme.as_of).start(0));
        let find = |id: &str| {
            programme.sections.binary_search_by(|s| s.id.as_str().cmp(id)).ok().map(|i| &programme.sections[i])
        };
        let sections = instance.sections.iter().map(|section| find(section.id())).collect();
        (elapsed >= 0 && programme.summary.relaxed.is_some()).then_some(Self {
            programme,
            sections,
            elapsed: elapsed as usize,
        })
    }

    pub fn intensities(&self, instance: &Instance) -> Array2<f64> {
        let intensity = |(t, n): (usize, usize)| {
            self.sections[n].and_then(|s| self.shifted(&s.intensity, t)).map_or(0.0, f64::from)
        };
        Array2::from_shape_fn((instance.periods, instance.sections.len()), intensity)
    }

    pub fn shadow_prices(&self, instance: &Instance) -> Option<Vec<f64>> {
        let prices = &self.programme.summary.relaxed.as_ref()?.shadow_prices;
        (0..instance.periods).map(|t| self.shifted(prices, t)).collect()
    }

    pub fn projects(&self, instance: &Instance) -> Vec<PreviousProject> {
        let budgets = &self.programme.summary.budgets;
        let kept = |(n, section): (usize, &Option<&SectionPlan>)| {
            let project = section.filter(|_| self.elapsed == 0)?.now()?;
            let k = instance.options.iter().position(|option| option.treatment.name == project.treatment)?;
            let drawn = |b: &&BudgetUse| instance.accounts.of(n, k).any(|a| instance.accounts.list[a].name == b.name);
            let cutoff = 1.0 + budgets.iter().filter(drawn).map(|b| b.shadow_price[0]).fold(0.0, f64::max);
            Some(PreviousProject { n, k, bonus: MULTIPLIERS.switching_margin * cutoff * instance.sections[n].costs[k] })
        };
        self.sections.iter().enumerate().filter_map(kept).collect()
    }

    fn shifted<T: Copy>(&self, by_period: &[T], t: usize) -> Option<T> {
        by_period.get(t + self.elapsed).or(by_period.last()).copied()
    }
}
