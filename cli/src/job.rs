//! One input of a batch, and the way to its outputs.

use std::path::Path;

use anyhow::{Result, ensure};
use klattice_core::formats::audio::Decoder;
use klattice_core::formats::export::Format;

use crate::files::input;
use crate::files::output::{Finished, Naming, Output, STANDARD_OUTPUT};
use crate::files::protection::Protection;
use crate::progress::Bar;
pub use crate::progress::Report;

/// Errors from a job need not name the input: the batch adds that.
pub struct Job<'a> {
    pub input: &'a Path,
    pub output: &'a Path,
    pub format: Format,
    pub naming: Naming,
    pub protection: &'a Protection,
    pub bar: &'a Bar<'a>,
}

impl Job<'_> {
    /// The same job with another output, whose name the user did not type.
    pub fn writing_to<'b>(&'b self, output: &'b Path) -> Job<'b> {
        Job { output, naming: Naming::Derived, ..*self }
    }

    /// The input as a stream of mono blocks.
    pub fn open_audio(&self) -> Result<Decoder<'static>> {
        Ok(Decoder::open(input::open_seekable(self.input)?)?)
    }

    /// Starts the output. Nothing is at its path until [`Job::commit`].
    pub fn create(&self) -> Result<Output> {
        self.protection.create(self.output, self.naming)
    }

    /// Starts a second output, named as the first but for its extension.
    pub fn create_beside(&self, extension: &str) -> Result<Output> {
        ensure!(self.output != STANDARD_OUTPUT, "standard output takes only one file");
        self.writing_to(&self.output.with_extension(extension)).create()
    }

    /// Puts all of these outputs in place, or none.
    pub fn commit(&self, outputs: impl IntoIterator<Item = Finished>) -> Result<()> {
        self.protection.commit(outputs)
    }
}

impl Report for Job<'_> {
    fn tell(&self, kind: &str, text: &str) {
        self.bar.tell(kind, text);
    }

    fn progress(&self, done: f64) {
        self.bar.progress(done);
    }
}
