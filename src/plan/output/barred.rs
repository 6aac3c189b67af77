//! Why the planner had no say in a section's first period.

use crate::domain::significant;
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
    let eligible = eligibility.suited.keeping(|k| instance.options[k].treatment.suits_condition(section.x));
    let forbidden = eligibility.forbidden(0);
    if forbidden == TreatmentSet::ALL || (!eligible.is_empty() && eligible.without(forbidden).is_empty()) {
        let text = match eligibility.open_ban {
            Some(date) => format!("The agency has forbidden this work from {date}, until the ban is withdrawn."),
            None => format!("The agency has forbidden this work in {year}."),
        };
        Reason::new(ReasonCode::Forbidden, text)
    } else if let Some(day) = model.section.retires.filter(|_| eligibility.closed_from == 0) {
        Reason::new(ReasonCode::NotEligible, format!("It leaves the network on {day}."))
    } else if let Some(doubt) = Doubt::of(model, instance.policy, instance.as_of) {
        Reason::new(ReasonCode::NotSurveyed, format!("{}: survey it first.", described(doubt)))
    } else if let Some(work) = model.resting_after.as_ref().filter(|_| eligibility.free_from > 0) {
        let open = instance.period_name(eligibility.free_from);
        Reason::new(
            ReasonCode::TooSoon,
            format!("It had {} on {}, so it is not eligible again until {open}.", work.treatment, work.date),
        )
    } else if eligibility.suited.is_empty() {
        Reason::new(ReasonCode::NotEligible, format!("No treatment is for the family \"{}\".", model.section.family()))
    } else if eligible.is_empty() {
        let value = significant(scale.value(section.x), 3);
        Reason::new(ReasonCode::NotEligible, format!("No treatment is eligible at its {} of {value}.", scale.label))
    } else {
        Reason::new(ReasonCode::TooSoon, "Any work now would come too soon before its committed project.".into())
    }
}

fn described(doubt: Doubt) -> String {
    match doubt {
        Doubt::NeverSurveyed => "It has never been surveyed, so its condition is only assumed".into(),
        Doubt::OldSurvey(date) => format!("Its last survey, of {date}, is too old to let a contract on"),
        Doubt::UnsurveyedWork(work) => format!("It had {} on {}, whose effect is not known", work.treatment, work.date),
    }
}
