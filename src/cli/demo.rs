//! `pavecast demo`

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use chrono::Local;

use super::output::{self, Cell, counted};
use crate::daemon::{self, Notice};
use crate::domain::Currency;
use crate::plan::SectionPlan;
use crate::projects::Project;
use crate::replay::Demo;
use crate::store::Cycle;

const EXAMPLES: &str = "\
Examples:
  pavecast demo         in a scratch folder, removed when you stop it
  pavecast demo town    in the new folder `town`, which is kept";

const ROWS_SHOWN: usize = 10;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A new or empty folder to use and keep
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
}

pub fn run(args: Args, _config: &Path) -> anyhow::Result<()> {
    let scratch;
    let folder = match &args.folder {
        Some(folder) => folder,
        None => {
            scratch = tempfile::Builder::new().prefix("pavecast-demo-").tempdir()?;
            scratch.path()
        }
    };
    let demo = Demo::write(&std::path::absolute(folder)?, Local::now().date_naive())?;
    let config = demo.config.clone();
    let guide = Mutex::new(Guide { demo, page: None, last: None });
    daemon::run(&config, move |notice| {
        if let Err(error) = guide.lock().unwrap_or_else(PoisonError::into_inner).tell(notice) {
            tracing::warn!("cannot print the demonstration's news: {error:#}");
        }
    })
}

/// One section's line in a table.
struct Advice {
    section_id: String,
    name: String,
    condition: f64,
    was: Option<String>,
    treatment: Option<String>,
    cost: f64,
}

/// Tells the user what the daemon has done, and what to try next.
struct Guide {
    demo: Demo,
    page: Option<String>,
    /// The treatments that the last cycle advised, by section.
    last: Option<BTreeMap<String, String>>,
}

impl Guide {
    fn tell(&mut self, notice: Notice) -> anyhow::Result<()> {
        match notice {
            Notice::Listening(address) => self.page = Some(format!("http://{address}/")),
            Notice::Cycle(cycle) => {
                let advice = advice(cycle, self.last.as_ref());
                let treated = advice.iter().filter_map(|a| Some((a.section_id.clone(), a.treatment.clone()?)));
                match self.last.replace(treated.collect()) {
                    None => self.welcome(cycle, advice)?,
                    Some(_) => changes(cycle, advice)?,
                }
            }
        }
        Ok(())
    }

    fn welcome(&self, cycle: &Cycle, advice: Vec<Advice>) -> anyhow::Result<()> {
        let (sections, average) = (advice.len(), cycle.programme.summary.present.average);
        let index = &cycle.model.scale.label;
        output::text(format!("\nA synthetic town of {sections} sections, with an average {index} of {average:.0}.\n"))?;
        output::text(format!("{} The largest:\n\n", headline(cycle)))?;
        largest(cycle)?;
        let [config, inbox, survey] = [&self.demo.config, &self.demo.inbox, &self.demo.survey].map(|p| p.display());
        let page = self.page.as_deref().unwrap_or("not served");
        let token = &self.demo.token;
        let section = advice.first().map_or("0001", |advice| &advice.section_id);
        output::text(format!(
            "\nPage:   {page}\nEditor: {page}#/?token={token}\nInbox:  {inbox}\n\n\
             In another terminal, drop in a survey made after a flood, or ask why:\n  \
             cp '{survey}' '{inbox}'\n  pavecast --config '{config}' explain {section}\n\nCtrl-C stops the demo.\n"
        ))
    }
}

/// Every planned section, dearest work first.
fn advice(cycle: &Cycle, last: Option<&BTreeMap<String, String>>) -> Vec<Advice> {
    let row = |plan: &SectionPlan| Advice {
        section_id: plan.id.clone(),
        name: cycle
            .model
            .position(&plan.id)
            .and_then(|n| cycle.model.sections[n].section.name.clone())
            .unwrap_or_default(),
        condition: plan.condition[0].into(),
        was: last.and_then(|last| last.get(&plan.id).cloned()),
        treatment: plan.now().map(|project| project.treatment.clone()),
        cost: plan.cost_now(),
    };
    let mut advice: Vec<Advice> = cycle.programme.sections.iter().map(row).collect();
    advice.sort_by(|a, b| b.cost.total_cmp(&a.cost));
    advice
}

fn headline(cycle: &Cycle) -> String {
    let info = &cycle.info;
    format!(
        "Cycle {} recommends {} in {}, for {}.",
        info.id,
        counted(info.projects, "project"),
        cycle.calendar().name(0),
        cycle.policy.style.currency.write(info.spending)
    )
}

fn changes(cycle: &Cycle, mut advice: Vec<Advice>) -> anyhow::Result<()> {
    advice.retain(|advice| advice.was != advice.treatment);
    output::text(format!("\n{} Sections whose advice changed: {}.\n\n", headline(cycle), advice.len()))?;
    table(&advice, cycle.policy.style.currency)
}

fn largest(cycle: &Cycle) -> anyhow::Result<()> {
    let Cycle { model, programme, projects, .. } = cycle;
    let mut largest: Vec<&Project> = projects.in_period(0).iter().collect();
    largest.sort_by(|a, b| b.cost.total_cmp(&a.cost));
    let row = |project: &Project| {
        let [id, name, treatment] =
            [&project.id, &project.limits(model, (programme, projects)).name(), &project.treatment].map(Cell::words);
        vec![id, name, treatment, Cell::money(cycle.policy.style.currency, project.cost)]
    };
    let header = ["project", "where", "treatment", "cost"];
    output::text(output::table(&header, largest.into_iter().take(ROWS_SHOWN).map(row)))
}

fn table(advice: &[Advice], currency: Currency) -> anyhow::Result<()> {
    let row = |a: &Advice| {
        let [was, now] = [&a.was, &a.treatment].map(|treatment| treatment.as_deref().unwrap_or("nothing"));
        let treatment = format!("{was} → {now}");
        let [id, name, treatment] = [&a.section_id, &a.name, &treatment].map(Cell::words);
        vec![id, name, Cell::number(a.condition, 0), treatment, Cell::money(currency, a.cost)]
    };
    let header = ["section", "name", "condition", "treatment", "cost"];
    output::text(output::table(&header, advice.iter().take(ROWS_SHOWN).map(row)))
}
