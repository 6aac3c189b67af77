//! A simulated network that drives the real cycle.
