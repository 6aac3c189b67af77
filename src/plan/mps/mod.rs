//! The choice of whole treatments, with traffic held, as an integer programme in free MPS.
//!
//! Each section sends one unit of flow through the graph of its legal schedules. Nothing is left out on the strength
//! of the planner's prices or bounds, so another solver's answer checks both.

mod projects;

use std::fmt::{self, Write};

use self::projects::Covers;
use super::decomposition::Held;
use super::error::Error;
use super::evaluate::{Aim, Schedule, Spending, aims, misses, schedule};
use super::inputs::Inputs;
use super::instance::{Instance, Run};
use super::policy::Method;
use super::programme::Programme;
use super::section_dp::{Arc, LongRun, Projects, Scheduled, arcs};
use crate::domain::number;

/// A file of a few hundred megabytes, and more than a general solver can finish.
const MOST_ARCS: usize = 2_000_000;

/// The problem that `programme` answers, with traffic as it is under that programme.
pub fn mps(inputs: Inputs, programme: &Programme) -> Result<String, Error> {
    if inputs.policy.settings.method == Method::Continuous {
        return Err(Error::NotExported("its method is \"continuous\", which chooses no whole treatments".into()));
    }
    let books = inputs.open_books();
    let instance = Instance::new(inputs, &books);
    let long_run = LongRun::new(&instance, inputs.progress)?;
    let held = Held::new(&instance, &long_run, &schedule_of(&instance, programme));
    let (pricing, spending) = (held.pricing(), Spending::new(&instance));
    let (no_prices, mut graphs, mut room) = (vec![0.0; held.constraints.rows().len()], Vec::new(), MOST_ARCS);
    for n in 0..instance.sections.len() {
        let Some(graph) = arcs(&pricing.problem(n, &no_prices, &spending), room) else {
            return Err(Error::NotExported(format!(
                "it needs over {} variables, and they ran out at section {} of {}. \
                 Plan fewer sections, or fewer periods: a section's schedules multiply with the horizon",
                number(MOST_ARCS as f64, 0),
                n + 1,
                instance.sections.len()
            )));
        };
        room -= graph.len();
        graphs.push(graph);
    }
    let covers = Covers::new(&instance, &graphs, room).ok_or_else(|| {
        Error::NotExported("its roads can be cut into too many projects. Plan fewer sections, or fewer periods".into())
    })?;
    Ok(File { instance: &instance, held: &held, graphs, covers }.to_string())
}

fn schedule_of(instance: &Instance, programme: &Programme) -> Schedule {
    let find = |name: &str| instance.options.iter().position(|option| option.treatment.name == name);
    let chosen = programme.sections.iter().map(|plan| {
        let own = plan.projects.iter().filter(|project| !project.committed);
        own.filter_map(|project| Some(Scheduled::new(project.period, find(&project.treatment)?))).collect()
    });
    let chosen: Vec<Projects> = chosen.collect();
    schedule(instance, |n| &chosen[n][..])
}

struct File<'a> {
    instance: &'a Instance<'a>,
    held: &'a Held<'a>,
    /// By section.
    graphs: Vec<Vec<Arc>>,
    covers: Covers,
}

impl fmt::Display for File<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let limits = self.limits();
        self.legend(out)?;
        writeln!(out, "NAME pavecast\nROWS\n N cost")?;
        limits.iter().try_for_each(|(name, _)| writeln!(out, " L {name}"))?;
        for (n, graph) in self.graphs.iter().enumerate() {
            let last = graph.iter().map(|arc| arc.from).max().unwrap_or(0);
            (0..=last).try_for_each(|node| writeln!(out, " E s{}_n{node}", n + 1))?;
        }
        self.covers.rows.iter().try_for_each(|row| writeln!(out, " {} {}", row.kind, row.name))?;
        writeln!(out, "COLUMNS\n constant cost {:e}\n MARKER 'MARKER' 'INTORG'", self.held.constant())?;
        self.each_arc(|name, n, arc| self.column(out, name, n, arc))?;
        for (name, variable) in &self.covers.variables {
            variable.entries.iter().try_for_each(|(row, value)| writeln!(out, " {name} {row} {value}"))?;
            if let Some(run) = variable.pays {
                writeln!(out, " {name} cost {:e}", self.instance.present_cost(run))?;
                self.charge(out, name, run)?;
            }
        }
        writeln!(out, " MARKER 'MARKER' 'INTEND'\nRHS")?;
        limits.iter().try_for_each(|(name, limit)| writeln!(out, " rhs {name} {limit:e}"))?;
        (1..=self.graphs.len()).try_for_each(|n| writeln!(out, " rhs s{n}_n0 1"))?;
        self.covers.rows.iter().filter(|row| row.is_one).try_for_each(|row| writeln!(out, " rhs {} 1", row.name))?;
        writeln!(out, "BOUNDS\n FX bounds constant 1")?;
        self.each_arc(|name, _, _| writeln!(out, " UP bounds {name} 1"))?;
        self.covers.variables.keys().try_for_each(|name| writeln!(out, " UP bounds {name} 1"))?;
        writeln!(out, "ENDATA")
    }
}

impl File<'_> {
    fn legend(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "* Whole treatments, with traffic held. The objective is the cycle's, in present value.")?;
        writeln!(out, "* Variable s2_t3_k4_17 gives section 2 treatment 4 in period 3; k0 chooses no work.")?;
        writeln!(out, "* Row budget1_t3 is budget 1 in period 3, and with carry-over in all the periods up to it.")?;
        if !self.covers.variables.is_empty() {
            writeln!(
                out,
                "* Variable p2_5_t3_k4 is a project from section 2 to section 5, and pays the rest of its mobilisation."
            )?;
        }
        let Instance { sections, options, accounts, .. } = self.instance;
        let sections = sections.iter().zip(1..).map(|(section, n)| ("s", n, section.id()));
        let treatments = options.iter().zip(1..).map(|(option, k)| ("k", k, &*option.treatment.name));
        let budgets = accounts.list.iter().zip(1..).map(|(account, a)| ("budget", a, &*account.name));
        sections
            .chain(treatments)
            .chain(budgets)
            .try_for_each(|(kind, i, name)| writeln!(out, "* {kind}{i} is {name:?}"))
    }

    /// Budgets are in the money of their own period, and targets in lane-kilometres.
    fn limits(&self) -> Vec<(String, f64)> {
        let (accounts, mut limits) = (&self.instance.accounts, Vec::new());
        for (a, account) in accounts.list.iter().enumerate() {
            for t in 0..self.instance.periods {
                let first = if accounts.carry_over { 0 } else { t };
                limits.push((budget_row(a, t), account.limit[first..=t].iter().sum()));
            }
        }
        let levels = aims(self.instance);
        for miss in misses(self.instance, &self.held.trajectory) {
            let level: f64 = levels.iter().filter(|(aim, _)| *aim == miss.aim).map(|(_, level)| level).sum();
            let lane_km = miss.aim.whole(self.instance, miss.period + 1);
            limits.push((target_row(miss.aim, miss.period), (level + miss.by.max(0.0)) * lane_km));
        }
        limits
    }

    fn each_arc(&self, mut write: impl FnMut(&str, usize, &Arc) -> fmt::Result) -> fmt::Result {
        let mut name = String::new();
        for (n, graph) in self.graphs.iter().enumerate() {
            for (i, arc) in graph.iter().enumerate() {
                name.clear();
                write!(name, "s{}_t{}_k{}_{i}", n + 1, arc.t + 1, arc.chosen.map_or(0, |k| k + 1))?;
                write(&name, n, arc)?;
            }
        }
        Ok(())
    }

    fn charge(&self, out: &mut fmt::Formatter, name: &str, run: Run) -> fmt::Result {
        let instance = self.instance;
        let periods = run.t()..if instance.accounts.carry_over { instance.periods } else { run.t() + 1 };
        let mut rows =
            instance.accounts.of(run.n(), run.k()).flat_map(|a| periods.clone().map(move |t| budget_row(a, t)));
        rows.try_for_each(|row| writeln!(out, " {name} {row} {:e}", instance.cost(run)))
    }

    fn column(&self, out: &mut fmt::Formatter, name: &str, n: usize, arc: &Arc) -> fmt::Result {
        let instance = self.instance;
        writeln!(out, " {name} cost {:e} s{}_n{} 1", arc.cost, n + 1, arc.from)?;
        arc.to.iter().try_for_each(|node| writeln!(out, " {name} s{}_n{node} -1", n + 1))?;
        if let Some(k) = arc.chosen {
            self.charge(out, name, Run::alone(arc.t, n, k, instance.least_cost(arc.t, n, k)))?;
            self.covers.rows_of(n, arc).try_for_each(|row| writeln!(out, " {name} {row} 1"))?;
        }
        for (aim, _) in aims(instance) {
            let first = instance.policy.settings.target.first_period(instance.periods);
            for (t, end) in (arc.t..).zip(&arc.reached).filter(|&(t, _)| t >= first) {
                let amount = aim.lane_km(&instance.sections[n], t + 1) * aim.of(instance, n, end);
                if amount > 0.0 {
                    writeln!(out, " {name} {} {amount:e}", target_row(aim, t))?;
                }
            }
        }
        Ok(())
    }
}

fn budget_row(a: usize, t: usize) -> String {
    format!("budget{}_t{}", a + 1, t + 1)
}

fn target_row(aim: Aim, t: usize) -> String {
    let name = match aim {
        Aim::Average => "average".into(),
        Aim::SharePoor => "poor".into(),
        Aim::RatedPoor(system) => format!("{}_poor", system.key()),
        Aim::NotRatedGood(system) => format!("{}_not_good", system.key()),
    };
    format!("{name}_t{}", t + 1)
}
