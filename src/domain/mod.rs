//! The nouns of pavement management. Nothing here knows another module.

mod bend;
mod calendar;
mod catalogue;
mod commitment;
mod condition;
mod currency;
mod default_catalogue;
mod distance;
pub mod federal;
mod history;
mod metric;
mod period;
mod road_class;
mod roads;
mod scale;
mod section;
mod setting;
mod stray_counts;
mod street;
mod style;
mod surface;
mod treatment;
mod treatment_settings;
mod wear;
mod words;
mod year_name;

pub use bend::Bend;
pub use calendar::{Calendar, YearStart};
pub use catalogue::catalogue;
pub use commitment::{Amendment, Commitment, Order};
pub use condition::{ConditionSettings, MOST_MEASURES, measure_named};
pub use currency::Currency;
pub use distance::Distance;
pub use history::{
    Expense, History, JOB_GAP_DAYS, RENEWING_SHARE, Reading, Relation, RelationKind, SectionHistory, Traffic, Trips,
    Work,
};
pub use metric::{Metric, Unit};
pub use period::{Period, years_between};
pub use road_class::RoadClass;
pub use roads::roads;
pub use scale::{Band, Scale};
pub use section::{DAY_OVER_PEAK, KM_PER_MILE, M2_PER_YD2, Section};
pub use setting::{Invalid, within};
pub use stray_counts::counts_without_roads;
pub use street::{Sought, corner_key, street_key, street_of};
pub use style::{DisplaySettings, Style};
pub use surface::Surface;
pub use treatment::{Action, Effect, PricedBy, Treatment, is_routine, same_treatment, surface_of, treatment_key};
pub use treatment_settings::TreatmentSettings;
pub use wear::{BendShare, Wear, WearLaw, WearRate, WearStep};
pub use words::{capital, condition, counted, listed, number, percent, printable, significant};
