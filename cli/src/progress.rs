//! Progress bars, on a terminal and once the work has proved long.

use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

const QUIET_TIME: Duration = Duration::from_millis(400);
const STEPS: u64 = 1000;

/// The bars of one batch: one for the count of files, and one for each long file.
pub struct Progress {
    bars: MultiProgress,
    started: Instant,
    files: u64,
    files_done: AtomicU64,
    files_bar: OnceLock<ProgressBar>,
}

impl Progress {
    pub fn new(files: usize) -> Self {
        Self {
            bars: MultiProgress::new(),
            started: Instant::now(),
            files: files as u64,
            files_done: AtomicU64::new(0),
            files_bar: OnceLock::new(),
        }
    }

    /// The bar of one file. Dropping it counts the file as done.
    pub fn start<'a>(&'a self, input: &'a Path) -> Bar<'a> {
        Bar { progress: self, input, started: Instant::now(), bar: OnceLock::new() }
    }

    /// Takes the bars off the screen while `print` runs.
    pub fn suspend(&self, print: impl FnOnce()) {
        self.bars.suspend(print);
    }

    fn add(&self, len: u64, label: &str) -> ProgressBar {
        let template = format!("[{{bar:30}}] {label} {{eta:>3}} left  {{wide_msg}}");
        let style = ProgressStyle::with_template(&template).expect("the template is valid");
        let bar = self.bars.add(ProgressBar::new(len));
        bar.with_style(style.progress_chars("=> ")).with_finish(ProgressFinish::AndClear)
    }
}

pub struct Bar<'a> {
    progress: &'a Progress,
    input: &'a Path,
    started: Instant,
    bar: OnceLock<ProgressBar>,
}

/// Where a piece of work says how it is going.
pub trait Report: Sync {
    /// `kind` is "note" or "warning".
    fn tell(&self, kind: &str, text: &str);

    /// Says how much is done, from 0 to 1. It is cheap enough to call for every block.
    fn progress(&self, _done: f64) {}

    /// Tells of a choice that was made for the user.
    fn note(&self, text: &str) {
        self.tell("note", text);
    }

    /// Tells that the result is probably not what was meant.
    fn warn(&self, text: &str) {
        self.tell("warning", text);
    }
}

/// A file that an option names.
impl Report for &Path {
    fn tell(&self, kind: &str, text: &str) {
        eprintln!("{kind}: {}: {text}", self.display());
    }
}

impl Report for Bar<'_> {
    fn tell(&self, kind: &str, text: &str) {
        self.progress.suspend(|| eprintln!("{kind}: {}: {text}", self.input.display()));
    }

    fn progress(&self, done: f64) {
        if self.bar.get().is_some() || self.started.elapsed() > QUIET_TIME {
            let name = || self.input.display().to_string();
            let add = || self.progress.add(STEPS, "{percent:>3}%").with_message(name());
            self.bar.get_or_init(add).set_position((done * STEPS as f64) as u64);
        }
    }
}

impl Drop for Bar<'_> {
    fn drop(&mut self) {
        let progress = self.progress;
        let done = progress.files_done.fetch_add(1, Ordering::Relaxed) + 1;
        if progress.files > 1 && progress.started.elapsed() > QUIET_TIME {
            let add = || progress.add(progress.files, "{pos}/{len} files");
            progress.files_bar.get_or_init(add).set_position(done);
        }
    }
}
