//! A progress bar on standard error. It is hidden off a terminal, and cleared when dropped.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const STEPS: u64 = 100;

pub struct Bar(ProgressBar);

pub fn bar(message: &str) -> Bar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}% {elapsed}").expect("a valid template");
    Bar(ProgressBar::new(STEPS)
        .with_style(style)
        .with_message(message.to_owned())
        .with_finish(ProgressFinish::AndClear))
}

impl Bar {
    /// Shows the share done, from 0 to 1.
    pub fn set(&self, share: f64) {
        self.0.set_position((share * STEPS as f64) as u64);
    }
}
