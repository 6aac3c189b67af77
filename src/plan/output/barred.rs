//! Why the planner had no say in a section's first period.

use super::measures;
use crate::domain::{Treatment, Work, significant, surface_of, years_between};
use crate::plan::books::Contract;
use crate::plan::books::first_year_open;
use crate::plan::instance::{Doubt, Instance, TreatmentSet};
use crate::plan::programme::{Reason, ReasonCode};

/// The reason of a section that a contract holds.
pub fn by_contract(instance: &Instance, n: usize) -> Option<Reason> {
    instance.sections[n].eligibility.committed(0)?;
    let (calendar, open_from) = (instance.calendar, first_year_open(instance.calendar, instance.as_of));
    let holds = |contract: &&Contract| {
        contract.holds_section && contract.first_period() <= 0 && contract.last_period() >= open_from
    };
    let sentence = |contract: &Contract| {
        let periods: Vec<i32> = contract.instalments.iter().map(|instalment| instalment.period).collect();
        let (name, years) = (contract.treatment, calendar.names(&periods));
        match contract.under_way {
            Some(_) => format!("The work log shows {name} under way, on the books of {years}."),
            None if contract.last_period() < 0 => {
                format!("The agency has committed to {name} in {years}, and it is not yet on record.")
            }
            None => format!("The agency has committed to {name} in {years}."),
        }
    };
    let sentences: Vec<String> = instance.contracts(n).iter().filter(holds).map(sentence).collect();
    Some(Reason::new(ReasonCode::Committed, sentences.join(" ")))
}

/// The rule that leaves a section nothing to choose from.
pub fn by_rule(instance: &Instance, n: usize) -> Reason {
    let (section, scale, year) = (&instance.sections[n], instance.scale, instance.period_name(0));
    let (model, eligibility) = (section.model, &section.eligibility);
    let suited = section.own_family().suited;
    let now = instance.first_state(n);
    let eligible =
        suited.keeping(|k| instance.options[k].suits(now.x) && instance.options[k].suits_measures(&now.measures));
    let surface = surface_of(&model.section, model.section.family(), &instance.policy.catalogue);
    let forbidden = eligibility.forbidden(0);
    if forbidden == TreatmentSet::ALL || (!eligible.is_empty() && eligible.without(forbidden).is_empty()) {
        let text = match eligibility.open_ban {
            Some(date) => format!("The agency has forbidden this work from {date}, until the ban is withdrawn."),
            None => format!("The agency has forbidden this work in {year}."),
        };
        Reason::new(ReasonCode::Forbidden, text)
    } else if let Some(day) = model.section.retires.filter(|_| eligibility.closed_from == 0) {
        Reason::new(ReasonCode::NotEligible, format!("It leaves the network on {day}."))
    } else if !instance.policy.catalogue.iter().any(|treatment| treatment.suits_surface(surface)) {
        Reason::new(ReasonCode::NotEligible, format!("No treatment is for its surface, {}.", surface.name()))
    } else if let Some(doubt) = Doubt::of(model, instance.policy, instance.as_of) {
        Reason::new(ReasonCode::NotSurveyed, format!("{}: survey it first.", described(doubt)))
    } else if instance.books.is_approved {
        Reason::new(ReasonCode::NotApproved, format!("The programme for {year} is approved, and adds no more work."))
    } else if let Some(text) = resting(instance, n, if eligible.is_empty() { suited } else { eligible }) {
        Reason::new(ReasonCode::TooSoon, text)
    } else if suited.is_empty() {
        let on_surface = instance.policy.catalogue.iter().any(|t| t.suits_family(model.section.family()));
        let on_surface = if on_surface { format!(" on {}", surface.name()) } else { String::new() };
        Reason::new(
            ReasonCode::NotEligible,
            format!("No treatment is for the family \"{}\"{on_surface}.", model.section.family()),
        )
    } else if eligible.is_empty() {
        let on_index =
            format!("No treatment is eligible at its {} of {}", scale.label, significant(scale.value(section.x), 3));
        let on_measures = measures::rule_out(instance, n, true).map(|text| format!(" with its other measures. {text}"));
        Reason::new(ReasonCode::NotEligible, on_index + on_measures.as_deref().unwrap_or("."))
    } else if let Some(text) = used_up(instance, n) {
        Reason::new(ReasonCode::NotEligible, text)
    } else {
        Reason::new(ReasonCode::TooSoon, "Any work now would come too soon before its committed project.".into())
    }
}

/// A treatment that would suit the section, had it not had it too often.
pub fn used_up(instance: &Instance, n: usize) -> Option<String> {
    let state = instance.first_state(n);
    let mut suited = instance.sections[n].own_family().suited.iter().map(|k| &instance.options[k]);
    let option = suited.find(|option| state.past.has_used_up(option) && option.treatment.suits_condition(state.x))?;
    Some(format!("It has had {} as often as is allowed between reconstructions.", option.treatment.name))
}

/// The recorded work that holds back all of the `wanted` treatments, and until when.
fn resting(instance: &Instance, n: usize, wanted: TreatmentSet) -> Option<String> {
    let (section, catalogue) = (&instance.sections[n], &instance.policy.catalogue);
    let next = wanted.iter().min_by_key(|&k| section.eligibility.free_from(k))?;
    let free_from = Some(section.eligibility.free_from(next)).filter(|&t| t > 0)?;
    let left = |work: &Work| {
        let rest =
            Treatment::find(catalogue, &work.treatment).map_or(0.0, |k| catalogue[k].rest_before(&catalogue[next]));
        rest - years_between(work.date, instance.as_of)
    };
    let work = section.model.past_work.iter().max_by(|a, b| left(a).total_cmp(&left(b)))?;
    let (name, open) = (&catalogue[next].name, instance.period_name(free_from));
    Some(format!("It had {} on {}, so it is not eligible for {name} until {open}.", work.treatment, work.date))
}

fn described(doubt: Doubt) -> String {
    match doubt {
        Doubt::NeverSurveyed => "It has never been surveyed, so its condition is only assumed".into(),
        Doubt::OldSurvey(date) => format!("Its last survey, of {date}, is too old to let a contract on"),
        Doubt::UnsurveyedWork(work) => format!("It had {} on {}, whose effect is not known", work.treatment, work.date),
    }
}
