//! Chooses a measure's form by a backtest within the history.
//!
//! Each form is fitted up to the end of an earlier year, and forecasts the surveys since. Only whole calendar years
//! count and the sample is fixed by id, so surveys that come in during a year cannot change the choice until it ends.

use chrono::{Datelike, NaiveDate};
use rayon::prelude::*;
use sha2::{Digest, Sha256};

use super::backtest::untreated_since;
use super::deterioration::Deterioration;
use super::form::{Choice, Form, Shape};
use super::statistics::{moments, quantile};
use super::subject::{Road, Subject};
use crate::domain::{Metric, Reading, number, significant, years_between};

/// The trial fits use no more sections than this, which keeps them cheap beside the fit itself.
const MOST_SECTIONS: usize = 1500;
/// With fewer sections to test on, the choice would be luck.
const LEAST_SECTIONS: usize = 40;
/// About this share of the repeat surveys is held out, in no more than so many years.
const HELD_SHARE: f64 = 0.35;
const YEARS_AHEAD: i32 = 5;
/// One shape displaces another if it cuts the error by this share, and by this many standard errors.
const TO_CHANGE_SHAPE: (f64, f64) = (0.01, 2.0);
/// Other measures need show less, since their priors hold them near no effect.
const TO_INFORM: (f64, f64) = (0.005, 1.0);

/// One form's squared errors, summed for each section tested.
struct Trial {
    form: Form,
    squares: Vec<f64>,
}

impl Trial {
    fn total(&self) -> f64 {
        self.squares.iter().sum()
    }

    /// The share of another's root mean square error that this saves.
    fn gain_on(&self, other: &Self) -> f64 {
        1.0 - (self.total() / other.total().max(1e-300)).sqrt()
    }

    /// By a paired test over sections, since one section's errors go together.
    fn displaces(&self, other: &Self, (least_gain, standard_errors): (f64, f64)) -> bool {
        let gains: Vec<f64> = other.squares.iter().zip(&self.squares).map(|(other, own)| other - own).collect();
        let (mean, variance) = moments(&gains).unwrap_or_default();
        self.gain_on(other) > least_gain && mean > standard_errors * (variance / gains.len() as f64).sqrt()
    }
}

/// The first stands unless the backtest speaks against it. Beside it is why.
fn shapes(subject: &Subject) -> (Vec<Shape>, &'static str) {
    let (mut shapes, why) = match subject.scale.metric() {
        Some(Metric::Cracking) => (vec![Shape::Curved, Shape::Straight], "cracking starts slowly and then spreads"),
        _ => (vec![Shape::Straight, Shape::Curved], "it is the simplest form"),
    };
    if (0..subject.families.names.len()).any(|family| subject.curve(family).is_some()) {
        shapes.insert(0, Shape::AgencyCurve);
        return (shapes, "the settings give it");
    }
    (shapes, why)
}

pub fn choose(subject: &Subject) -> Choice {
    let (shapes, why) = shapes(subject);
    let mut choice = Choice {
        measure: subject.scale.name.clone(),
        form: Form { shape: shapes[0], informed: false },
        reason: format!("{why}, and too few sections have repeat surveys to test another"),
        origin: None,
        forecasts: 0,
        trials: Vec::new(),
    };
    let Some(test) = Test::new(subject) else { return choice };
    let by_shape: Vec<Vec<Trial>> = shapes.par_iter().map(|&shape| test.trials(shape)).collect();
    let better = |held: usize, other: usize| {
        if by_shape[other][0].displaces(&by_shape[held][0], TO_CHANGE_SHAPE) { other } else { held }
    };
    let trials = &by_shape[(1..shapes.len()).fold(0, better)];
    let chosen = trials.get(1).filter(|informed| informed.displaces(&trials[0], TO_INFORM)).unwrap_or(&trials[0]);

    choice.forecasts = test.held_out.iter().map(Vec::len).sum();
    let rmse = |trial: &Trial| (trial.total() / choice.forecasts as f64).sqrt();
    let (first, all) = (&by_shape[0][0], by_shape.iter().map(|trials| &trials[0]).chain(trials.get(1)));
    let rivals = all.clone().filter(|trial| trial.form != chosen.form);
    let nearest = rivals.min_by(|a, b| a.total().total_cmp(&b.total())).unwrap_or(first);
    let (verdict, rival) = if chosen.form != first.form {
        ("it forecast better, by more than chance".into(), first)
    } else {
        (format!("{why}, and no other did clearly better"), nearest)
    };
    choice.reason = format!(
        "{verdict}. Fitted up to {}, its error on {} later surveys was {}, against {} for {}",
        test.known.as_of.year(),
        number(choice.forecasts as f64, 0),
        significant(rmse(chosen), 3),
        significant(rmse(rival), 3),
        rival.form.words(),
    );
    choice.trials = all.map(|trial| (trial.form, rmse(trial))).collect();
    Choice { form: chosen.form, origin: Some(test.known.as_of), ..choice }
}

struct Test<'a> {
    known: Subject<'a>,
    /// For each of its roads.
    held_out: Vec<Vec<Reading>>,
}

impl<'a> Test<'a> {
    fn new(subject: &Subject<'a>) -> Option<Self> {
        let year_end = |year: i32| NaiveDate::from_ymd_opt(year, 12, 31);
        let whole = subject.until(year_end(subject.as_of.succ_opt()?.year() - 1)?, &subject.roads);
        let roads = sample(whole.roads);
        let repeats = roads.iter().flat_map(|road| &road.readings[1..]);
        let mut years: Vec<f64> = repeats.map(|reading| reading.date.year().into()).collect();
        let (first, last) = (quantile(&mut years, 0.0)? as i32, quantile(&mut years, 1.0)? as i32);
        let origin = year_end((quantile(&mut years, 1.0 - HELD_SHARE)? as i32 - 1).max(first).min(last - 1))?;
        let known = subject.until(origin, &roads);
        let later = |(road, past): (&Road, &Road)| {
            let surveys = untreated_since(road.readings, past.readings.len(), road.work, subject.scale);
            surveys.take_while(|survey| years_between(origin, survey.date) <= f64::from(YEARS_AHEAD)).collect()
        };
        let held_out: Vec<Vec<Reading>> = roads.iter().zip(&known.roads).map(later).collect();
        let tested = held_out.iter().filter(|surveys| !surveys.is_empty()).count();
        let taught = known.roads.iter().filter(|road| road.readings.len() > 1).count();
        (tested.min(taught) >= LEAST_SECTIONS).then_some(Self { known, held_out })
    }

    /// The shape alone, and then informed by the other measures if there are any.
    fn trials(&self, shape: Shape) -> Vec<Trial> {
        let mut fit = Deterioration::fit(&self.known, shape);
        let tested = || self.held_out.iter().enumerate().filter(|(_, surveys)| !surveys.is_empty());
        let roads: Vec<(usize, f64)> = tested().map(|(i, _)| (i, self.known.roads[i].volume.latest())).collect();
        let trial = |informed: bool| {
            fit.fit_long_range(&self.known, informed);
            let mut bends = Vec::new();
            let model = fit.describe(&self.known, &roads, &mut bends);
            let squares = |((state, &(_, q)), (_, surveys)): ((&Option<_>, _), (_, &Vec<Reading>))| {
                let Some(state) = state else { return 0.0 };
                let course = model.course(state, q, &bends, self.known.as_of, self.known.context.period);
                surveys.iter().map(|survey| (survey.value - course.expected(survey.date)).powi(2)).sum()
            };
            let squares = model.sections.iter().zip(&roads).zip(tested()).map(squares).collect();
            Trial { form: Form { shape, informed }, squares }
        };
        [false].into_iter().chain(self.known.others().next().map(|_| true)).map(trial).collect()
    }
}

/// The roads with repeat surveys, or as many as are wanted by a hash of their ids, in the inventory's order.
fn sample(mut roads: Vec<Road>) -> Vec<Road> {
    roads.retain(|road| road.readings.len() > 1);
    if roads.len() > MOST_SECTIONS {
        roads.sort_by_cached_key(|road| <[u8; 32]>::from(Sha256::digest(&road.history.section.id)));
        roads.truncate(MOST_SECTIONS);
        roads.sort_by_key(|road| &road.history.section.id);
    }
    roads
}
