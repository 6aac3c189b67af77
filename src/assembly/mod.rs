//! Makes a network's history of its records: sections from inventories, observations laid along routes and passed on
//! through splits and mergers, and jobs from the rows of work logs.

mod assemble;
mod cuts;
mod former;
mod inheritance;
mod jobs;
mod orders;
mod pieces;
mod route;
mod seen;
mod series;
mod sourced;
mod stored;
mod succession;
mod trips;
mod zeros;

pub use assemble::Assembly;
pub use jobs::Taken;
pub use seen::Seen;
pub use sourced::Sourced;
pub use stored::Stored;
pub use zeros::set_aside_zeros;
