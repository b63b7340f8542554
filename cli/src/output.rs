//! Output files that appear whole or not at all.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf, is_separator};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

pub const STANDARD_OUTPUT: &str = "-";
const BUFFER_BYTES: usize = 1 << 16;

/// The files that no output may replace, under whatever name or link.
pub struct Protected(HashSet<PathBuf>);

impl Protected {
    pub fn new(inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        Self(inputs.into_iter().filter_map(|input| fs::canonicalize(input).ok()).collect())
    }

    pub fn check(&self, output: &Path) -> Result<()> {
        let is_input = fs::canonicalize(output).is_ok_and(|real| self.0.contains(&real));
        let output = output.display();
        ensure!(!is_input, "the output {output} would overwrite an input; choose another -o");
        Ok(())
    }
}

/// A buffered, temporary file that takes the output's place on [`Output::commit`].
///
/// Dropping it leaves what was there before. Its errors name the output.
pub struct Output {
    path: PathBuf,
    /// The file to replace. A device or a pipe has none: it is written to.
    target: Option<PathBuf>,
    file: BufWriter<NamedTempFile>,
}

impl Output {
    pub fn create(path: &Path, protected: &Protected) -> Result<Self> {
        protected.check(path)?;
        Self::start(path).with_context(|| cannot_write(path))
    }

    fn start(path: &Path) -> Result<Self> {
        let old = fs::metadata(path).ok();
        ensure!(!path.is_dir(), "it is a folder");
        let is_device = path == STANDARD_OUTPUT || old.as_ref().is_some_and(|old| !old.is_file());
        // Resolved, so that a symbolic link is written through and stays a link.
        let target = (!is_device).then(|| fs::canonicalize(path).unwrap_or_else(|_| path.into()));
        let folder = folder_for(target.as_deref());
        ensure!(folder.is_dir(), "there is no folder {}", folder.display());
        // Made as any other file is, since a temporary file's own permissions are private.
        let create =
            |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
        let mut builder = tempfile::Builder::new();
        let file = builder.prefix(".klattice-").suffix(".part").make_in(folder, create)?;
        if let Some(old) = old.filter(|old| old.is_file()) {
            ensure!(!old.permissions().readonly(), "it is read-only");
            // Some file systems have no permissions to keep.
            let _ = file.as_file().set_permissions(old.permissions());
        }
        Ok(Self { path: path.into(), target, file: BufWriter::with_capacity(BUFFER_BYTES, file) })
    }

    /// A nameless file on the output's disk, since the system's temporary folder may be in memory.
    pub fn scratch_file(&self) -> Result<File> {
        let folder = folder_for(self.target.as_deref());
        tempfile::tempfile_in(folder).with_context(|| cannot_write(&self.path))
    }

    pub fn commit(self) -> Result<()> {
        let Self { path, target, file } = self;
        let finish = || -> io::Result<()> {
            let mut file = file.into_inner()?;
            if let Some(target) = target {
                return Ok(file.persist(target).map(drop)?);
            }
            file.rewind()?;
            if path.as_path() == STANDARD_OUTPUT {
                return io::copy(&mut file, &mut io::stdout().lock()).and(io::stdout().flush());
            }
            io::copy(&mut file, &mut File::options().write(true).open(&path)?).map(drop)
        };
        finish().with_context(|| cannot_write(&path))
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

fn folder_for(target: Option<&Path>) -> PathBuf {
    match target.and_then(Path::parent) {
        Some(folder) if folder.as_os_str().is_empty() => ".".into(),
        Some(folder) => folder.into(),
        None => std::env::temp_dir(),
    }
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
