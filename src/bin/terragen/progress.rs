//! Progress and notes on stderr: a bar on a terminal, plain lines in a log.

use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use terragen::cli::Event;

/// Work that ends sooner than this needs no lines in a log.
const PATIENCE: Duration = Duration::from_secs(1);

pub struct Progress {
    bar: ProgressBar,
    started: Instant,
    quiet: bool,
}

impl Progress {
    pub fn new(quiet: bool) -> Self {
        let bar = if quiet || !std::io::stderr().is_terminal() {
            ProgressBar::hidden()
        } else {
            ProgressBar::new(0)
        };
        let style = ProgressStyle::with_template("{spinner} [{bar:24}] {elapsed:>3} {msg}")
            .expect("the template is valid");
        Self { bar: bar.with_style(style.progress_chars("=> ")), started: Instant::now(), quiet }
    }

    pub fn hear(&self, event: Event) {
        match event {
            Event::Planned(tasks) => {
                self.bar.inc_length(tasks as u64 + 1);
                if !self.bar.is_hidden() {
                    self.bar.enable_steady_tick(Duration::from_millis(100));
                }
            }
            Event::Started(task) => {
                self.bar.inc(1);
                self.bar.set_message(task.to_owned());
                if self.bar.is_hidden() && self.started.elapsed() > PATIENCE {
                    self.say(&format!("[{:5.1} s] {task}", self.started.elapsed().as_secs_f32()));
                }
            }
            Event::Finished => self.bar.finish_and_clear(),
            Event::Note(text) => self.say(&format!("note: {text}")),
            Event::Warning(text) => self.say(&format!("warning: {text}")),
        }
    }

    pub fn say(&self, line: &str) {
        if !self.quiet {
            // With stderr closed there is nobody to tell.
            self.bar.suspend(|| _ = writeln!(std::io::stderr(), "{line}"));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
