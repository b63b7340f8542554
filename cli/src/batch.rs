//! Runs one piece of work for each input, on all cores.

use std::collections::HashMap;
use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf, is_separator};

use anyhow::{Context, Result, anyhow, bail, ensure};
use rayon::iter::{ParallelBridge, ParallelIterator};

use crate::job::Job;
use crate::output::{Protected, STANDARD_OUTPUT};
use crate::progress::Progress;

/// Calls `work` for each input. A failure is reported with the input's name and stops no other.
///
/// `output` is what `-o` said. Where it means a folder, outputs are named `STEM.extension`.
pub fn run(
    inputs: &[PathBuf],
    output: &Path,
    extension: &str,
    work: impl Fn(&Job) -> Result<()> + Sync,
) -> Result<()> {
    run_protecting(inputs, &[], output, extension, work)
}

/// As [`run`], for a command that also reads other files, which no output may replace either.
pub fn run_protecting(
    inputs: &[PathBuf],
    also_read: &[PathBuf],
    output: &Path,
    extension: &str,
    work: impl Fn(&Job) -> Result<()> + Sync,
) -> Result<()> {
    let outputs = plan(inputs, output, extension)?;
    let protected = Protected::new(inputs.iter().chain(also_read));
    let progress = Progress::new(inputs.len());
    let run_one = |input: &Path, output: &Path| {
        let bar = progress.start(input);
        let job = Job::new(input, output, &protected, &bar);
        let attempt = || protected.check(output).and_then(|()| work(&job));
        let result = catch_unwind(AssertUnwindSafe(attempt));
        let result = result.unwrap_or_else(|_| Err(anyhow!("stopped by a fault in Klattice")));
        result.with_context(|| input.display().to_string())
    };
    if let ([input], [output]) = (inputs, &outputs[..]) {
        return run_one(input, output);
    }
    let failures = (inputs.iter().zip(&outputs).par_bridge())
        .filter_map(|(input, output)| run_one(input, output).err())
        .map(|error| progress.suspend(|| crate::report(&error)))
        .count();
    ensure!(failures == 0, "{failures} of {} files failed", inputs.len());
    Ok(())
}

/// The output of each input. Makes the folder, if `output` means one.
fn plan(inputs: &[PathBuf], output: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let ends_in_slash = output.to_string_lossy().ends_with(is_separator);
    if inputs.len() == 1 && !ends_in_slash && !output.is_dir() {
        return Ok(vec![output.to_owned()]);
    }
    ensure!(output != STANDARD_OUTPUT, "with several inputs -o is a folder, not standard output");
    let mut outputs = Vec::new();
    let mut makers = HashMap::new();
    for input in inputs {
        let mut name = input.file_stem().unwrap_or(input.as_os_str()).to_owned();
        name.push(format!(".{extension}"));
        let path = output.join(&name);
        // Elsewhere, file names that differ only in letter case are usually one file.
        let key = if cfg!(target_os = "linux") { name } else { name.to_ascii_lowercase() };
        if let Some(other) = makers.insert(key, input) {
            let [other, input, path] = [other, input, &path].map(|path| path.display());
            bail!("{other} and {input} would both be written to {path}; rename one of them");
        }
        outputs.push(path);
    }
    let folder = output.display();
    ensure!(!output.is_file(), "{folder} is a file, but with several inputs -o is a folder");
    fs::create_dir_all(output).with_context(|| format!("cannot make the folder {folder}"))?;
    Ok(outputs)
}
