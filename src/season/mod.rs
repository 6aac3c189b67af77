//! The season's calendar: a start week for each of the year's projects.
//!
//! Each project's delay alone, and each pair's extra delay when they are open together, make a quadratic cost of the
//! start weeks. That is a quadratic semi-assignment problem with one renewable resource, the crews, and it is
//! searched by simulated annealing. Where that is quick, the best few calendars are then judged week by week.
//!
//! | File | Holds |
//! |---|---|
//! | `settings` | What the agency sets |
//! | `project` | The year's projects, with their lengths in weeks |
//! | `calendar` | The calendar that users see |
//! | `weeks` | The season's dates, and the weeks that each project may have |
//! | `timetable` | Start weeks under the crews' limit, and calendars that ignore traffic |
//! | `delay` | What closures cost road users, alone and together |
//! | `pairs` | What two projects add to their own delays |
//! | `solved` | Closures that earlier cycles solved |
//! | `anneal` | The search |
//! | `choose` | Which calendar is advised |

mod anneal;
mod calendar;
mod choose;
mod delay;
mod pairs;
mod project;
mod settings;
mod solved;
#[cfg(test)]
mod tests;
mod timetable;
mod weeks;

pub use calendar::{Booking, Delay, Season, Standing};
pub use choose::{Inputs, plan};
pub use project::projects;
pub use settings::{Method, Settings};
pub use solved::{Changes, Solved};
