//! The fitted models: their forms, curves and coefficients.

use chrono::NaiveDate;
use serde::Serialize;
use utoipa::ToSchema;

use super::{Report, Stamp};
use crate::domain::Scale;
use crate::estimate::{Choice, Coefficient, FamilyCurve, Model, Shape, Source};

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

impl<'a> From<&'a Coefficient> for FittedCoefficient<'a> {
    fn from(coefficient: &'a Coefficient) -> Self {
        let &Coefficient { ref equation, ref group, ref name, value, standard_error, samples, decided_by, .. } =
            coefficient;
        Self { equation, group, name, value, standard_error, samples, decided_by }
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
}
