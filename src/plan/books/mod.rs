//! The agency's books: what each budget year was given, and what it has spent and promised.
//!
//! This is encumbrance accounting. A commitment sets money aside in its own year, recorded work turns that into
//! spending, and only what neither has taken is there to plan with. Nothing here chooses work.

mod allotment;
mod chart;
mod contract;
mod jobs;
mod ledger;
mod mobilisation;
pub mod notices;
mod obligations;
mod opening;
mod price_list;
mod records;
mod ties;

pub use allotment::Allotment;
pub use chart::Chart;
pub use contract::{Contract, first_year_open};
pub use obligations::{Obligation, Obligations, Stage};
pub use opening::OpenBooks;
pub use records::Books;
pub use ties::{Tie, Ties};
