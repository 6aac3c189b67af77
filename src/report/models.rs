//! The fitted coefficients, and how well the models forecast surveys that they had not seen.

use std::collections::BTreeSet;

use chrono::NaiveDate;
use serde::Serialize;
use utoipa::ToSchema;

use super::{Report, Stamp};
use crate::domain::Scale;
use crate::estimate::{BacktestRow, Choice, Coefficient, FamilyCurve, Model, Shape, Source};

#[derive(Debug, Serialize, ToSchema)]
pub struct Models<'a> {
    #[serde(flatten)]
    pub stamp: Stamp<'a>,
    pub coefficients: Vec<FittedCoefficient<'a>>,
    pub warnings: &'a [String],
    /// The index, then each measure beside it.
    pub measures: Vec<MeasureFit<'a>>,
}

/// The form of one measure's equation, and what it comes to for each family.
#[derive(Debug, Serialize, ToSchema)]
pub struct MeasureFit<'a> {
    /// Its `name`, `label`, `best`, `worst`, `good` and `poor`.
    #[schema(value_type = Object)]
    pub scale: &'a Scale,
    /// In words.
    pub form: String,
    pub reason: &'a str,
    /// The form chosen, and the others tried.
    pub forms: Vec<TriedForm<'a>>,
    /// For each `family`, lists of age and condition: the `fitted` curve, the `agency`'s, and some `surveys`.
    #[schema(value_type = Vec<Object>)]
    pub curves: Vec<&'a FamilyCurve>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct TriedForm<'a> {
    pub measure: &'a str,
    /// `straight`, `curved` or `agency_curve`.
    #[schema(value_type = String)]
    pub shape: Shape,
    /// The other measures set each section's pace.
    pub informed: bool,
    pub chosen: bool,
    /// The last day that the trial saw, and its error on so many later surveys. Null if there were too few.
    pub origin: Option<NaiveDate>,
    pub forecasts: usize,
    pub rmse: Option<f64>,
    /// Given for the one chosen.
    pub reason: Option<&'a str>,
}

impl<'a> TriedForm<'a> {
    pub fn all(choice: &'a Choice) -> Vec<Self> {
        let untried = choice.trials.is_empty().then_some((choice.form, None));
        let forms = choice.trials.iter().map(|&(form, rmse)| (form, Some(rmse))).chain(untried);
        let &Choice { ref measure, origin, forecasts, .. } = choice;
        let rows = forms.map(|(form, rmse)| {
            let (chosen, shape, informed) = (form == choice.form, form.shape, form.informed);
            let reason = chosen.then_some(choice.reason.as_str());
            Self { measure, shape, informed, chosen, origin, forecasts, rmse, reason }
        });
        rows.collect()
    }
}

fn measure_fits(model: &Model) -> Vec<MeasureFit<'_>> {
    let scales = [&model.scale].into_iter().chain(model.measures.iter().map(|measure| &measure.scale));
    let fits = scales.zip(&model.choices).map(|(scale, choice)| MeasureFit {
        scale,
        form: choice.form.words(),
        reason: &choice.reason,
        forms: TriedForm::all(choice),
        curves: model.curves.iter().filter(|curve| curve.measure == scale.name).collect(),
    });
    fits.collect()
}

#[derive(Debug, Serialize, ToSchema)]
pub struct FittedCoefficient<'a> {
    /// `deterioration`, `demand` or `treatment`. A measure's name follows, unless it is of the index.
    pub equation: &'a str,
    /// `network`, a family, or a treatment.
    pub group: &'a str,
    pub name: &'a str,
    pub value: f64,
    pub standard_error: f64,
    pub samples: usize,
    /// `data`, `prior` or `constraint`.
    #[schema(value_type = String)]
    pub decided_by: Source,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Backtest<'a> {
    #[serde(flatten)]
    pub stamp: Stamp<'a>,
    /// Over all origins, for each number of periods ahead. Empty if the history is too short to hold a survey out.
    pub pooled: Vec<ForecastError>,
    pub by_origin: &'a [ForecastError],
}

/// Root mean square errors in the units of the index, or of the measure asked for.
#[derive(Debug, PartialEq, Serialize, ToSchema)]
pub struct ForecastError {
    /// The last day that the fit saw; null where origins are pooled.
    pub origin: Option<NaiveDate>,
    pub periods_ahead: usize,
    pub forecasts: usize,
    pub rmse: f64,
    pub rmse_no_change: f64,
    pub rmse_family_fit: f64,
    /// The share of surveys inside the 90% interval.
    pub coverage: f64,
}

impl<'a> From<&'a Coefficient> for FittedCoefficient<'a> {
    fn from(coefficient: &'a Coefficient) -> Self {
        let &Coefficient { ref equation, ref group, ref name, value, standard_error, samples, decided_by, .. } =
            coefficient;
        Self { equation, group, name, value, standard_error, samples, decided_by }
    }
}

impl From<BacktestRow> for ForecastError {
    fn from(row: BacktestRow) -> Self {
        let BacktestRow { origin, periods_ahead, forecasts, rmse, rmse_no_change, rmse_family_fit, coverage, .. } = row;
        Self { origin: Some(origin), periods_ahead, forecasts, rmse, rmse_no_change, rmse_family_fit, coverage }
    }
}

impl Report {
    pub fn models(&self) -> Models<'_> {
        let model = &self.cycle.model;
        Models {
            stamp: self.stamp(),
            coefficients: model.coefficients.iter().map(FittedCoefficient::from).collect(),
            warnings: &model.warnings,
            measures: measure_fits(model),
        }
    }

    pub fn backtest<'a>(&'a self, by_origin: &'a [ForecastError]) -> Backtest<'a> {
        let distances: BTreeSet<_> = by_origin.iter().map(|row| row.periods_ahead).collect();
        let pooled = distances.into_iter().map(|periods_ahead| pool(by_origin, periods_ahead)).collect();
        Backtest { stamp: self.stamp(), pooled, by_origin }
    }
}

fn pool(by_origin: &[ForecastError], periods_ahead: usize) -> ForecastError {
    let rows = || by_origin.iter().filter(|row| row.periods_ahead == periods_ahead);
    let forecasts: usize = rows().map(|row| row.forecasts).sum();
    let mean = |of: fn(&ForecastError) -> f64| {
        rows().map(|row| of(row) * row.forecasts as f64).sum::<f64>() / forecasts as f64
    };
    ForecastError {
        origin: None,
        periods_ahead,
        forecasts,
        rmse: mean(|row| row.rmse.powi(2)).sqrt(),
        rmse_no_change: mean(|row| row.rmse_no_change.powi(2)).sqrt(),
        rmse_family_fit: mean(|row| row.rmse_family_fit.powi(2)).sqrt(),
        coverage: mean(|row| row.coverage),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pooling_weighs_squared_errors_by_their_number() {
        let row = |periods_ahead, forecasts, rmse: f64, coverage| {
            let (rmse_no_change, rmse_family_fit) = (2.0 * rmse, 3.0 * rmse);
            ForecastError { origin: None, periods_ahead, forecasts, rmse, rmse_no_change, rmse_family_fit, coverage }
        };
        // (5 * 1 + 3 * 9) / 8 = 4
        assert_eq!(pool(&[row(1, 5, 1.0, 1.0), row(2, 9, 7.0, 0.5), row(1, 3, 3.0, 0.0)], 1), row(1, 8, 2.0, 0.625));
    }
}
