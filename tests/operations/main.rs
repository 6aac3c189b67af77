//! Running the real binary for real: as a daemon, under systemd, and through faults.

#[path = "../common/mod.rs"]
mod common;
#[path = "../common/daemon.rs"]
mod daemon;

mod commands;
mod database;
mod faults;
#[cfg(debug_assertions)]
mod injected;
mod known_failures;
mod network;
mod running;
mod systemd;
