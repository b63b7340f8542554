//! Output files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf, is_separator};

use anyhow::{Context, Result, ensure};
use tempfile::{NamedTempFile, TempPath};

pub const STANDARD_OUTPUT: &str = "-";
const BUFFER_BYTES: usize = 1 << 16;

/// Where an output's name comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Naming {
    /// The user typed it, and so it may replace any file but an input.
    Typed,
    /// It replaces only what Klattice wrote, and nobody has changed since.
    Derived,
}

/// A buffered, temporary file that takes the output's place when it is committed.
///
/// Dropping it leaves what was there before. Its errors name the output.
pub struct Output {
    path: PathBuf,
    /// The file to replace. A device or a pipe has none: it is written to.
    target: Option<PathBuf>,
    naming: Naming,
    file: BufWriter<NamedTempFile>,
}

/// An [`Output`] that is complete and closed, and not yet in place.
pub struct Finished {
    pub path: PathBuf,
    pub target: Option<PathBuf>,
    pub naming: Naming,
    file: TempPath,
}

impl Output {
    pub(super) fn create(path: &Path, naming: Naming) -> Result<Self> {
        ensure!(!path.is_dir(), "it is a folder");
        let is_device = path == STANDARD_OUTPUT || (path.exists() && !path.is_file());
        let target = (!is_device).then(|| klattice_disk::resolved(path));
        let file = target.as_deref().map_or_else(NamedTempFile::new, klattice_disk::begin)?;
        let file = BufWriter::with_capacity(BUFFER_BYTES, file);
        Ok(Self { path: path.into(), target, naming, file })
    }

    /// A nameless file on the output's disk, since the system's temporary folder may be in memory.
    pub fn scratch_file(&self) -> Result<File> {
        let folder = klattice_disk::folder_of(self.file.get_ref().path());
        tempfile::tempfile_in(folder).with_context(|| cannot_write(&self.path))
    }

    pub fn finish(self) -> Result<Finished> {
        let Self { path, target, naming, file } = self;
        let close = || match &target {
            Some(target) => klattice_disk::close(file.into_inner()?, target),
            None => Ok(file.into_inner()?.into_temp_path()),
        };
        let file = close().with_context(|| cannot_write(&path))?;
        Ok(Finished { path, target, naming, file })
    }

    /// Writes all of it at once.
    pub fn finish_with(mut self, bytes: &[u8]) -> Result<Finished> {
        self.write_all(bytes)?;
        self.finish()
    }
}

impl Finished {
    pub fn temporary(&self) -> &Path {
        &self.file
    }

    pub fn put_in_place(self) -> Result<()> {
        let Self { path, target, file, .. } = self;
        let put = || -> io::Result<()> {
            if let Some(target) = target {
                return Ok(file.persist(target)?);
            }
            let mut file = File::open(&file)?;
            if path.as_path() == STANDARD_OUTPUT {
                return io::copy(&mut file, &mut io::stdout().lock()).and(io::stdout().flush());
            }
            io::copy(&mut file, &mut File::options().write(true).open(&path)?).map(drop)
        };
        put().with_context(|| cannot_write(&path))
    }
}

/// Prints a listing. A reader that stops early, such as `head`, is no failure.
pub fn print(text: &str) -> Result<()> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

/// Whether `-o` is a folder, or is written as one.
pub fn is_folder(path: &Path) -> bool {
    path.to_string_lossy().ends_with(is_separator) || path.is_dir()
}

/// Refuses an `-o` that is meant as a file, where a `rule` says that it is a folder.
pub fn check_folder(path: &Path, rule: &str) -> Result<()> {
    ensure!(path != STANDARD_OUTPUT, "{rule}, not standard output");
    let name = path.display();
    ensure!(!path.is_file(), "{name} is a file, but {rule}");
    // "run.2" and "f0_1.5" have no extension.
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    let has_extension = extension.starts_with(char::is_alphabetic);
    ensure!(
        is_folder(path) || !has_extension,
        "{name} is named like a file, but {rule}; for a folder of that name, end it with a slash"
    );
    Ok(())
}

pub fn make_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).with_context(|| format!("cannot make the folder {}", path.display()))
}

pub fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

fn naming<T>(path: &Path, result: io::Result<T>) -> io::Result<T> {
    result.map_err(|error| io::Error::new(error.kind(), format!("{}: {error}", cannot_write(path))))
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        naming(&self.path, self.file.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        naming(&self.path, self.file.flush())
    }
}

impl Seek for Output {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        naming(&self.path, self.file.seek(to))
    }
}
