//! The fit as the user sees it: per period, in index points and vehicles a day.

use super::Deterioration;
use super::parameters::{
    H, H_DOUBT, HUMP, KNEE, LATER_LAGS, NEW, POOR, SCATTER, SECTIONS, SURVEY_SHARE, TILT, TRAFFIC, noise,
};
use crate::domain::{WearRate, WearStep};
use crate::estimate::armax::Figure;
use crate::estimate::subject::Subject;
use crate::estimate::{Coefficient, Measure, NETWORK};

const EQUATION: &str = "deterioration";

impl Deterioration {
    pub fn coefficients(&self, subject: &Subject) -> Vec<Coefficient> {
        let mut rows = self.of_group(None, NETWORK);
        rows.extend(self.shared(subject));
        for (family, name) in subject.families.names.iter().enumerate() {
            rows.extend(self.of_group(Some(family), name));
        }
        for (treatment, name) in self.treatments.iter().zip(&self.state.panel.treatments) {
            rows.extend(treatment.coefficients(name, self.state.panel.unit, subject.scale));
        }
        if subject.measure != Measure::Index {
            rows.iter_mut().for_each(|row| row.equation = format!("{} {}", row.equation, subject.scale.name));
        }
        rows
    }

    fn of_group(&self, group: Option<usize>, name: &str) -> Vec<Coefficient> {
        let (panel, fit) = (&self.state.panel, &self.state.fit);
        let of_rates =
            |j: usize, of: &dyn Fn(&[f64]) -> f64| fit.figure(group, &[j], |p| of(&self.long_range.corrected(p)));
        let step = |p: &[f64]| WearRate::unit(p[POOR] - p[NEW]).over(panel.period);
        let points = |p: &[f64]| step(p).drift * panel.unit;
        // The years' doubt about the network's rate falls on both ends of the line, as the noise scale does.
        let (doubt, tilt) = (self.state.years.rate_variance().sqrt(), fit.values(None)[TILT]);
        let widened = |figure: Figure, by: f64| Figure { standard_error: figure.standard_error.hypot(by), ..figure };
        let g_x = widened(of_rates(POOR, &|p| step(p).growth), 2.0 * tilt * doubt * panel.period);
        let k_x = of_rates(NEW, &|p| p[NEW] * points(p));
        let figures = [
            ("g_x", g_x),
            ("lambda_q", fit.figure(group, &[TRAFFIC], |p| p[TRAFFIC] * points(p) / panel.load_unit)),
            ("k_x", widened(k_x, (1.0 - tilt) * doubt * points(fit.values(group)))),
            ("survey_sd", fit.figure(group, &[SCATTER, SURVEY_SHARE], |p| noise(p).1.sqrt() * panel.unit)),
            (
                "process_sd",
                fit.figure(group, &[SCATTER, SURVEY_SHARE], |p| (noise(p).0 * panel.period).sqrt() * panel.unit),
            ),
        ];
        let bend = |(what, j): (&'static str, usize)| (what, of_rates(j, &|p| p[j] * panel.period * panel.unit));
        let bends = [("hump", HUMP), ("knee", KNEE)].into_iter().filter(|_| !panel.curves.is_empty()).map(bend);
        figures.into_iter().chain(bends).map(|(what, figure)| Coefficient::new(EQUATION, name, what, figure)).collect()
    }

    fn shared(&self, subject: &Subject) -> Vec<Coefficient> {
        let context = subject.context;
        let (panel, fit) = (&self.state.panel, &self.state.fit);
        let row = |name: &str, figure| Coefficient::new(EQUATION, NETWORK, name, figure);
        let lag = |lag: usize| match lag {
            1 => fit.figure(None, &[SURVEY_SHARE], |p| theta_1(p, panel.period)),
            _ => fit.figure(None, &[LATER_LAGS + lag - 2], |p| p[LATER_LAGS + lag - 2]),
        };
        let mut rows: Vec<_> =
            (1..=context.settings.moving_average_order).map(|j| row(&format!("theta_{j}"), lag(j))).collect();

        let jobs = panel.series.iter().flat_map(|series| (1..series.surveys.len()).flat_map(|i| series.jobs_up_to(i)));
        let samples = jobs.filter(|job| job.intensity.is_some()).count();
        let h = fit.figure(None, &[H], |p| p[H]);
        let standard_error = if samples == 0 { H_DOUBT } else { h.standard_error };
        rows.extend((subject.measure == Measure::Index).then(|| row("h", Figure { samples, standard_error, ..h })));
        rows.push(row("noise_tilt", fit.figure(None, &[TILT], |p| p[TILT])));
        // The square root has no slope at 0, so its error is the reach of one standard error of the variance.
        let variance = fit.figure(None, &[SECTIONS], |p| p[SECTIONS]);
        let [value, upper] = [0.0, variance.standard_error]
            .map(|added| (variance.value.max(0.0) + added).sqrt() * panel.period * panel.unit);
        rows.push(row("section_sd", Figure { value, standard_error: upper - value, ..variance }));
        rows.extend(self.long_range.figures(subject).into_iter().map(|(name, figure)| row(&name, figure)));
        rows
    }
}

/// The lag-1 coefficient for surveys one period apart: the invertible moving average with the same
/// autocorrelation as the process and survey noise together.
fn theta_1(p: &[f64], period: f64) -> f64 {
    let (process, survey, [persistence, ..]) = noise(p);
    let WearStep { growth: g, drift: gain } = WearRate::unit(p[POOR] - p[NEW]).over(period);
    let correlation = -g * survey / (process * gain * (g + 1.0) / 2.0 + (1.0 + g * g) * survey);
    persistence + 2.0 * correlation / (1.0 + (1.0 - 4.0 * correlation * correlation).max(0.0).sqrt())
}
