//! One input of a batch, and the way to its outputs.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use klattice_core::formats::export::Format;
use klattice_core::formats::{self, audio::Decoder};

use crate::output::{Finished, Output, STANDARD_OUTPUT};
use crate::progress::Bar;
use crate::protection::{Naming, Protection};

/// The largest file that is read whole. Audio streams, and has no such limit.
const MAX_FILE_BYTES: u64 = 1 << 30;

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

    /// Tells of a choice that was made for the user.
    pub fn note(&self, text: &str) {
        self.bar.tell("note", text);
    }

    /// Tells that the result is probably not what was meant.
    pub fn warn(&self, text: &str) {
        self.bar.tell("warning", text);
    }

    /// The input as a stream of mono blocks.
    pub fn open_audio(&self) -> Result<Decoder<'static>> {
        Ok(Decoder::open(open(self.input)?)?)
    }

    /// Starts the output. Nothing is at its path until [`Job::commit`].
    pub fn create(&self) -> Result<Output> {
        Output::create(self.output, self.naming, self.protection)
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

    /// Says how much is done, from 0 to 1. It is cheap enough to call for every block.
    pub fn progress(&self, done: f64) {
        self.bar.set(done);
    }
}

/// The bytes of a grid, table, preset, MIDI or tuning file.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let too_large = "the file is past the size limit of 1 GiB";
    let file = open(path)?;
    let len = file.metadata().map_or(0, |metadata| metadata.len());
    ensure!(len <= MAX_FILE_BYTES, too_large);
    let mut bytes = Vec::with_capacity(len as usize);
    // A pipe states no length.
    file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).context("cannot read the file")?;
    ensure!(bytes.len() as u64 <= MAX_FILE_BYTES, too_large);
    Ok(bytes)
}

/// Reads a file that an option names. Errors name it.
pub fn parse<T>(path: &Path, parser: impl FnOnce(&[u8]) -> Result<T, formats::Error>) -> Result<T> {
    read(path).and_then(|bytes| Ok(parser(&bytes)?)).with_context(|| path.display().to_string())
}

fn open(path: &Path) -> Result<File> {
    ensure!(!path.is_dir(), "this is a folder; name the files in it");
    File::open(path).context("cannot open the file")
}
