//! Reads files, and never more of one than its kind may have: a pipe or a device need not end.

use std::fs::File;
use std::io::{Cursor, Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use klattice_core::formats::audio::{self, Audio};
use klattice_core::formats::{self, import};

const STANDARD_INPUT: &str = "-";
const MAX_PIPED_BYTES: u64 = 1 << 30;
const UNREADABLE: &str = "cannot read the file";

pub fn open(path: &Path) -> Result<File> {
    if path == STANDARD_INPUT {
        return spooled(std::io::stdin().lock());
    }
    ensure!(!path.is_dir(), "this is a folder; name the files in it");
    File::open(path).context("cannot open the file")
}

/// A decoder has to seek, and a pipe cannot.
pub fn open_seekable(path: &Path) -> Result<File> {
    let mut file = open(path)?;
    if file.rewind().is_ok() { Ok(file) } else { spooled(file) }
}

fn spooled(pipe: impl Read) -> Result<File> {
    let mut file = tempfile::tempfile().context("cannot make a temporary file")?;
    let mut pipe = pipe.take(MAX_PIPED_BYTES + 1);
    std::io::copy(&mut pipe, &mut file).context(UNREADABLE)?;
    ensure!(pipe.limit() > 0, "a pipe may bring 1 GiB at most; save it as a file");
    file.rewind().context(UNREADABLE)?;
    Ok(file)
}

/// Stops one byte past `max_bytes`, which is enough for the file's reader to refuse it.
pub fn read(path: &Path, max_bytes: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path)?.take(max_bytes as u64 + 1).read_to_end(&mut bytes).context(UNREADABLE)?;
    Ok(bytes)
}

/// Reads a file that an option names. Errors name it.
pub fn parse<T>(
    path: &Path,
    max_bytes: usize,
    parser: impl FnOnce(&[u8]) -> Result<T, formats::Error>,
) -> Result<T> {
    let parsed = read(path, max_bytes).and_then(|bytes| Ok(parser(&bytes)?));
    parsed.with_context(|| path.display().to_string())
}

/// A file that may be large, of which only the start has been read.
pub struct Started {
    file: File,
    pub start: Vec<u8>,
}

impl Started {
    pub fn open(path: &Path) -> Result<Self> {
        let (file, mut start) = (open(path)?, Vec::new());
        (&file).take(import::START_BYTES as u64).read_to_end(&mut start).context(UNREADABLE)?;
        Ok(Self { file, start })
    }

    /// The bytes of a grid or a table.
    pub fn grid_bytes(self) -> Result<Vec<u8>> {
        import::check_start(&self.start)?;
        self.read_whole()
    }

    /// A recording, up to soon after `duration_s`.
    pub fn read_audio(mut self, duration_s: f64) -> Result<Audio> {
        Ok(match self.file.rewind() {
            Ok(()) => audio::read_start(self.file, duration_s)?,
            // The decoder has to seek, and a pipe cannot.
            Err(_) => audio::read_start(Cursor::new(self.read_whole()?), duration_s)?,
        })
    }

    fn read_whole(self) -> Result<Vec<u8>> {
        let Self { file, start: mut bytes } = self;
        let too_large = "the file is past the size limit of 1 GiB";
        let no_room = "the file is too large for the memory";
        // A pipe states no length.
        let len = file.metadata().map_or(0, |metadata| metadata.len());
        ensure!(len <= import::MAX_BYTES as u64, too_large);
        bytes
            .try_reserve_exact((len as usize).saturating_sub(bytes.len()))
            .ok()
            .context(no_room)?;
        let rest = (import::MAX_BYTES + 1 - bytes.len()) as u64;
        file.take(rest).read_to_end(&mut bytes).map_err(|error| {
            let is_memory = error.kind() == std::io::ErrorKind::OutOfMemory;
            anyhow::Error::new(error).context(if is_memory { no_room } else { UNREADABLE })
        })?;
        ensure!(bytes.len() <= import::MAX_BYTES, too_large);
        Ok(bytes)
    }
}
