//! Cuts each road's work into projects.

use super::Project;
use crate::domain::{Section, roads};
use crate::plan::SectionPlan;

/// By period, and with no ids yet. `sections` are those of the plans.
pub fn runs(plans: &[SectionPlan], sections: &[&Section]) -> Vec<Project> {
    let mut all: Vec<Project> = Vec::new();
    for road in roads(sections) {
        // The projects that reach the section before.
        let mut open: Vec<usize> = Vec::new();
        for n in road {
            let mut reaching = Vec::new();
            for work in &plans[n].projects {
                let p = reaching.iter().chain(&open).copied().find(|&p: &usize| all[p].is_like(work));
                let p = p.unwrap_or_else(|| {
                    all.push(Project {
                        id: String::new(),
                        period: work.period,
                        treatment: work.treatment.clone(),
                        committed: work.committed,
                        sections: Vec::new(),
                        cost: 0.0,
                        package: None,
                    });
                    all.len() - 1
                });
                all[p].cost += work.cost;
                if all[p].sections.last() != Some(&n) {
                    all[p].sections.push(n);
                    reaching.push(p);
                }
            }
            open = reaching;
        }
    }
    all.sort_by_key(|project| project.period);
    all
}
