//! What the agency wants of the whole network.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::domain::federal::System;
use crate::domain::{Invalid, Metric, Scale, within};

/// `[plan.target]`: soft aims for the whole network, weighted by lane length.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Target {
    pub average: Option<f64>,
    /// From 0 to 1.
    pub share_poor: Option<f64>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub federal: BTreeMap<System, FederalTarget>,
    /// They hold from the end of this period on, counting from 1 when they were first seen. Unless set, it is the fifth.
    pub by_period: Option<usize>,
    /// The same as a budget year, by the calendar year in which it starts.
    pub by_year: Option<i32>,
}

/// Shares of one system by the federal rating, from 0 to 1: the least that is good, and the most that is poor.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FederalTarget {
    pub good: Option<f64>,
    pub poor: Option<f64>,
}

impl Target {
    pub const USUAL_PERIOD: usize = 5;

    pub fn is_set(&self) -> bool {
        self.average.is_some() || self.share_poor.is_some() || !self.federal.is_empty()
    }

    /// The first period, from 0, at whose end the targets hold, once the books have dated `by_period`.
    pub fn first_period(&self, horizon: usize) -> usize {
        self.by_period.unwrap_or(Self::USUAL_PERIOD).min(horizon) - 1
    }

    pub(super) fn check(&self, scale: &Scale, measures: &[Scale], horizon: usize) -> Result<(), Invalid> {
        let Self { average, share_poor, by_period, by_year, ref federal } = *self;
        if by_period.is_some() && by_year.is_some() {
            return Err(Invalid::new("plan.target.by_year", "takes the place of `by_period`; give only one of them"));
        }
        within("plan.target.by_year", by_year.unwrap_or(2000), 1900..=2400, "")?;
        average.into_iter().try_for_each(|average| scale.spans("plan.target.average", average))?;
        within("plan.target.share_poor", share_poor.unwrap_or(0.0), 0.0..=1.0, "(0.1 is 10%)")?;
        let has = |metric: Metric| measures.iter().chain([scale]).any(|scale| scale.metric() == Some(metric));
        for (system, &FederalTarget { good, poor }) in federal {
            let key = format!("plan.target.federal.{}", system.key());
            if !(has(Metric::Roughness) && has(Metric::Cracking)) {
                return Err(Invalid::new(key, "needs IRI and cracking_pct, as the index or in `condition.measures`"));
            } else if good.or(poor).is_none() {
                return Err(Invalid::new(key, "needs `good` or `poor`"));
            }
            within(&format!("{key}.good"), good.unwrap_or(0.0), 0.0..=1.0, "(0.1 is 10%)")?;
            within(&format!("{key}.poor"), poor.unwrap_or(0.0), 0.0..=1.0, "(0.1 is 10%)")?;
        }
        within("plan.target.by_period", by_period.unwrap_or(1), 1..=horizon, "(the horizon)")
    }
}
