//! Results to standard output; progress and assumptions to standard error.

use std::io::{self, Write};
use std::sync::Mutex;

use crate::Progress;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

pub(crate) struct Terminal {
    bar: ProgressBar,
    /// The last line of progress, if that is told in lines and the bar stays hidden.
    told: Option<Mutex<String>>,
}

impl Terminal {
    pub(crate) fn new(in_lines: bool) -> Self {
        let style = ProgressStyle::with_template("{msg:24} {bar:32} {percent:>3} %  {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Self { bar: ProgressBar::hidden().with_style(style), told: in_lines.then(Mutex::default) }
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

    fn tell_progress(&self) {
        let Some(Ok(mut told)) = self.told.as_ref().map(Mutex::lock) else { return };
        let percent = (self.bar.position().saturating_mul(100)).checked_div(self.bar.length().unwrap_or(0));
        let line = format!("progress: {} % {}", percent.unwrap_or(0).min(100), self.bar.message());
        if *told != line {
            self.say(&line);
            *told = line;
        }
    }
}

impl Progress for Terminal {
    fn stage(&self, name: &str, steps: u64) {
        if self.told.is_none() {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.reset();
        self.bar.set_length(steps);
        self.bar.set_message(name.to_owned());
        self.tell_progress();
    }

    fn advance(&self, steps: u64) {
        self.bar.inc(steps);
        self.tell_progress();
    }

    fn note(&self, text: &str) {
        self.say(&format!("note: {text}"));
    }
}
