//! Which files a run may replace or delete.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, ensure};

use super::ledger;
use super::output::{Finished, Naming, Output, cannot_write};

/// Stands between the outputs of one run and the files that are there.
pub struct Protection {
    /// Resolved, so that they are known under any name or link.
    inputs: HashSet<PathBuf>,
    written: Mutex<HashSet<PathBuf>>,
}

impl Protection {
    pub fn new(inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let inputs = inputs.into_iter().filter_map(|input| fs::canonicalize(input).ok());
        Self { inputs: inputs.collect(), written: Mutex::default() }
    }

    /// Jobs take turns at their outputs: Windows cannot replace a file that another job has open.
    fn take_turn(&self) -> MutexGuard<'_, HashSet<PathBuf>> {
        self.written.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Refuses an output that is an input.
    pub fn check(&self, output: &Path) -> Result<()> {
        let _turn = self.take_turn();
        let is_input = fs::canonicalize(output).is_ok_and(|real| self.inputs.contains(&real));
        let output = output.display();
        ensure!(!is_input, "the output {output} would overwrite an input; choose another -o");
        Ok(())
    }

    /// Starts an output that may be written.
    pub fn create(&self, path: &Path, naming: Naming) -> Result<Output> {
        self.check(path)?;
        let _turn = self.take_turn();
        Output::create(path, naming).with_context(|| cannot_write(path))
    }

    /// Puts outputs that belong together in place. If one is refused, none is.
    pub fn commit(&self, outputs: impl IntoIterator<Item = Finished>) -> Result<()> {
        let outputs: Vec<Finished> = outputs.into_iter().collect();
        let mut written = self.take_turn();
        let admit = |output: &Finished| {
            Self::admit(output, &mut written).context(cannot_write(&output.path))
        };
        let checksums = outputs.iter().map(admit).collect::<Result<Vec<_>>>()?;
        for (output, checksum) in outputs.into_iter().zip(checksums) {
            // With no record a later run only keeps more, so this is no reason to fail.
            let _ = checksum.map(ledger::add);
            output.put_in_place()?;
        }
        Ok(())
    }

    /// Deletes a file if an earlier run wrote it as it is. Returns whether it did.
    pub fn remove(&self, path: &Path) -> Result<bool> {
        let is_own = self.check(path).is_ok() && checksum_at(path).is_some_and(ledger::contains);
        if is_own {
            fs::remove_file(path).with_context(|| format!("cannot delete {}", path.display()))?;
        }
        Ok(is_own)
    }

    /// The checksum of an output that may be written. A device or a pipe has none.
    fn admit(output: &Finished, written: &mut HashSet<PathBuf>) -> Result<Option<u64>> {
        let checksum = |target| ledger::checksum(output.temporary(), target);
        let new = output.target.as_deref().map(checksum).transpose()?;
        if output.naming == Naming::Derived && output.path.symlink_metadata().is_ok() {
            let old = output.target.as_deref().and_then(checksum_at);
            ensure!(
                old.is_some_and(|old| Some(old) == new || ledger::contains(old)),
                "Klattice did not write the file that is there, or it has been changed since; \
                 move or delete it, or choose another -o"
            );
        }
        let is_first = output.target.clone().is_none_or(|target| written.insert(target));
        ensure!(is_first, "another output of this command has that name; rename one of the inputs");
        Ok(new)
    }
}

/// `None` for a link, and for whatever else is no plain file that can be read.
fn checksum_at(path: &Path) -> Option<u64> {
    path.symlink_metadata().ok().filter(fs::Metadata::is_file)?;
    ledger::checksum(path, path).ok()
}
