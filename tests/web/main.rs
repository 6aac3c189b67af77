//! What operators see: the commands that report, the API, the exports and the page.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/daemon.rs"]
mod daemon;

mod agreement;
mod api;
mod browser;
mod commands;
mod document;
mod guards;
mod network;
mod server;
mod serving;
mod writes;
