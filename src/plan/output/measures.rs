//! What the measures beside the index have to do with a section's advice, in words.

use crate::domain::significant;
use crate::plan::instance::Instance;

/// A measure that would pass its floor within so many years is taken as a ground for work that lowers it.
const NEAR_YEARS: f64 = 3.0;

/// The measures that call for treatment `k` on section `n`, and what it does to each.
pub fn call_for(instance: &Instance, n: usize, k: usize) -> Option<String> {
    let (section, option) = (&instance.sections[n], &instance.options[k]);
    let periods = (NEAR_YEARS / instance.policy.period().years()).ceil() as usize;
    let sentence = |m: usize| {
        let (own, action, scale) = (&section.measures[m], option.measures[m], instance.measures[m].scale);
        let left = action.effect.apply(own.x);
        let soon = (0..periods).fold(own.x, |x, t| section.next_measure(t, 0, m, x, section.model.q));
        let [now, limit, after] = [own.x, own.floor.x, left].map(|x| significant(scale.value(x), 3));
        let standing = if left >= own.x {
            return None;
        } else if own.x > own.floor.x {
            format!("is past its limit of {limit}")
        } else if soon > own.floor.x {
            format!("would soon pass its limit of {limit}")
        } else if action.eligible[0] > 0.0 {
            "calls for it".into()
        } else {
            return None;
        };
        Some(format!("{} at {now} {standing}, and {} leaves {after}.", scale.label, option.treatment.name))
    };
    (0..instance.measures.len()).filter_map(sentence).reduce(|a, b| format!("{a} {b}"))
}

/// The treatments that suit section `n`'s index, and that a measure rules out. A remedy for distress that
/// the section does not have goes without saying, unless `all` is set.
pub fn rule_out(instance: &Instance, n: usize, all: bool) -> Option<String> {
    let (section, options) = (&instance.sections[n], &instance.options);
    let suited = section.own_family().suited.keeping(|k| options[k].suits(section.x));
    let sentence = |m: usize| {
        let (own, scale) = (&section.measures[m], instance.measures[m].scale);
        let bars = |&k: &usize| {
            let [low, high] = options[k].measures[m].eligible;
            own.x > high || (all && own.x < low)
        };
        let names = suited.iter().filter(bars).map(|k| options[k].treatment.name.clone());
        let names = names.reduce(|a, b| format!("{a} or {b}"))?;
        Some(if own.is_surveyed() {
            format!("{} at {} does not suit {names}.", scale.label, significant(scale.value(own.x), 3))
        } else {
            format!("It has no survey of {}, which {names} needs.", scale.label)
        })
    };
    (0..instance.measures.len()).filter_map(sentence).reduce(|a, b| format!("{a} {b}"))
}
