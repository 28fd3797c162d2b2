//! Results to standard output; progress and assumptions to standard error.

use std::io::{self, Write};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use shoalwatch::Progress;

pub(crate) struct Terminal {
    bar: ProgressBar,
}

impl Terminal {
    pub(crate) fn new() -> Self {
        let style = ProgressStyle::with_template("{msg:24} {bar:32} {percent:>3} %  {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Self { bar: ProgressBar::hidden().with_style(style) }
    }

    /// Takes the progress bar off the screen.
    pub(crate) fn clear(&self) {
        self.bar.finish_and_clear();
    }

    /// A line of the result.
    pub(crate) fn print(&self, text: impl std::fmt::Display) -> io::Result<()> {
        self.clear();
        writeln!(io::stdout(), "{text}")
    }

    /// A line beside the result.
    pub(crate) fn say(&self, text: &str) {
        // With standard error closed there is no one left to tell.
        let _ = self.bar.suspend(|| writeln!(io::stderr(), "{text}"));
    }
}

impl Progress for Terminal {
    fn stage(&self, name: &str, steps: u64) {
        self.bar.set_draw_target(ProgressDrawTarget::stderr());
        self.bar.reset();
        self.bar.set_length(steps);
        self.bar.set_message(name.to_owned());
    }

    fn advance(&self, steps: u64) {
        self.bar.inc(steps);
    }

    fn note(&self, text: &str) {
        self.say(&format!("note: {text}"));
    }
}
