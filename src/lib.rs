//! pavecast plans pavement work from condition and traffic observations.
//!
//! Its interface is the command line, the HTTP API and the SQL views. The library
//! exposes only the entry point, so that everything behind it stays free to change.
//! `docs/architecture.md` maps the modules.

mod assembly;
mod cli;
mod config;
mod cycle;
mod daemon;
mod decide;
mod document;
mod domain;
mod estimate;
mod fault;
mod ingest;
mod plan;
mod progress;
mod projects;
mod refusal;
mod replay;
mod report;
mod season;
mod solve;
mod store;
mod traffic;
mod web;

pub use cli::main;
