//! The checksums of the files that the command has written, which tell them from the user's own.
//!
//! They are kept in the user's data folder. A table has no place for a mark that its readers would
//! all ignore, and a list beside the outputs would be one more file among the stimuli.

use std::collections::HashSet;
use std::fs::{self, File};
use std::hash::Hasher;
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use twox_hash::XxHash64;

const BUFFER_BYTES: usize = 1 << 16;

/// As it was before this run first asked.
static CHECKSUMS: LazyLock<HashSet<u64>> = LazyLock::new(|| {
    let text = path().and_then(|path| fs::read_to_string(path).ok()).unwrap_or_default();
    text.lines().filter_map(|line| u64::from_str_radix(line, 16).ok()).collect()
});

fn path() -> Option<PathBuf> {
    Some(dirs::data_local_dir()?.join("Klattice").join("written.txt"))
}

/// Of the contents of `file`, under the name of `target`: a folder may move, but a file that the
/// user has renamed is one to keep.
pub fn checksum(file: &Path, target: &Path) -> io::Result<u64> {
    let mut hasher = XxHash64::default();
    hasher.write(target.file_name().unwrap_or_default().as_encoded_bytes());
    let mut reader = BufReader::with_capacity(BUFFER_BYTES, File::open(file)?);
    while let bytes @ [_, ..] = reader.fill_buf()? {
        let len = bytes.len();
        hasher.write(bytes);
        reader.consume(len);
    }
    Ok(hasher.finish())
}

/// Whether an earlier run wrote a file with this checksum.
pub fn contains(checksum: u64) -> bool {
    CHECKSUMS.contains(&checksum)
}

pub fn add(checksum: u64) -> io::Result<()> {
    let path = path().ok_or(io::ErrorKind::NotFound)?;
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    // One write, so that the lines of runs side by side do not mix.
    let line = format!("{checksum:016x}\n");
    File::options().append(true).create(true).open(path)?.write_all(line.as_bytes())
}
