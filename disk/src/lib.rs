//! Replaces a file whole or not at all.
//!
//! It takes two steps, since a command closes several outputs before it puts any in place.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

/// Leaves the old file, or the whole new one.
pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let target = resolved(path);
    let mut file = begin(&target)?;
    file.write_all(bytes)?;
    Ok(close(file, &target)?.persist(target)?)
}

/// The one name of a file, which need not exist. Replacing that leaves a symbolic link a link.
pub fn resolved(path: &Path) -> PathBuf {
    let in_folder = || Some(fs::canonicalize(folder_of(path)).ok()?.join(path.file_name()?));
    fs::canonicalize(path).ok().or_else(in_folder).unwrap_or_else(|| path.into())
}

/// The folder that a file is in.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A temporary file beside `target`, with its permissions.
pub fn begin(target: &Path) -> io::Result<NamedTempFile> {
    let folder = folder_of(target);
    let refuse = |reason: String| Err(io::Error::other(reason));
    let old = fs::metadata(target).ok();
    match &old {
        Some(old) if !old.is_file() => return refuse("it is no plain file".into()),
        Some(old) if old.permissions().readonly() => return refuse("it is read-only".into()),
        None if !folder.is_dir() => {
            return refuse(format!("there is no folder {}", folder.display()));
        }
        _ => (),
    }
    // Made as any other file is, since a temporary file's own permissions are private.
    let mut builder = tempfile::Builder::new();
    let file =
        builder.prefix(".klattice-").suffix(".part").make_in(folder, |it| File::create_new(it))?;
    // Some file systems have no permissions to keep.
    let _ = old.map(|old| file.as_file().set_permissions(old.permissions()));
    Ok(file)
}

/// Closes the file, which [`TempPath::persist`] then puts in the place of `target`.
pub fn close(file: NamedTempFile, target: &Path) -> io::Result<TempPath> {
    // A power cut must not cost the old file and the new one both.
    if target.exists() {
        file.as_file().sync_all()?;
    }
    Ok(file.into_temp_path())
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::{PermissionsExt, symlink};

    use super::*;

    #[test]
    fn links_and_permissions_stay_and_a_read_only_file_is_kept() {
        let folder = tempfile::tempdir().unwrap();
        let [file, link] = ["file", "link"].map(|name| folder.path().join(name));
        write(&file, b"old").unwrap();
        symlink(&file, &link).unwrap();
        let set_mode = |mode| fs::set_permissions(&file, PermissionsExt::from_mode(mode)).unwrap();
        set_mode(0o640);
        write(&link, b"new").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o640);
        set_mode(0o440);
        assert_eq!(write(&file, b"lost").unwrap_err().to_string(), "it is read-only");
        assert_eq!(fs::read(&file).unwrap(), b"new");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
    }
}
