//! Runs one piece of work for each input, on all cores.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use klattice_core::formats::export::Format;
use rayon::iter::{ParallelBridge, ParallelIterator};

use crate::files::output::{self, Naming};
use crate::files::protection::Protection;
use crate::job::Job;
use crate::progress::Progress;

/// Calls `work` for each input. A failure is reported with the input's name and stops no other.
///
/// `output` is what `-o` said, and its extension chooses among the `offered` formats. Where it means
/// a folder, each output has its input's stem and the first format. No output replaces an input, or
/// a file that is `also_read`.
pub fn run(
    inputs: &[PathBuf],
    also_read: &[PathBuf],
    output: &Path,
    offered: &[Format],
    work: impl Fn(&Job) -> Result<()> + Sync,
) -> Result<()> {
    let is_file = inputs.len() == 1 && !output::is_folder(output);
    let is_typed = is_file && !may_be_expanded(output, &inputs[0]);
    let naming = if is_typed { Naming::Typed } else { Naming::Derived };
    let (outputs, format) = if is_file {
        let extension = output.extension().map(|extension| extension.to_string_lossy());
        let format = Format::choose(extension.as_deref(), offered);
        (vec![output.to_owned()], format.with_context(|| output::cannot_write(output))?)
    } else {
        (plan_folder(inputs, output, offered[0].extensions()[0])?, offered[0])
    };
    let protection = &Protection::new(inputs.iter().chain(also_read));
    let progress = Progress::new(inputs.len());
    let run_one = |input: &Path, output: &Path| {
        let bar = progress.start(input);
        let job = Job { input, output, format, naming, protection, bar: &bar };
        let attempt = || protection.check(output).and_then(|()| work(&job));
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

/// Whether the command line is what a shell makes of `-o *.wav` when there are two such files.
fn may_be_expanded(output: &Path, input: &Path) -> bool {
    let words: Vec<PathBuf> = std::env::args_os().map(PathBuf::from).collect();
    output.extension() == input.extension()
        && words.array_windows().any(|[first, second]| first == output && second == input)
}

/// The output of each input in a folder, which is made.
fn plan_folder(inputs: &[PathBuf], output: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    output::check_folder(output, "with several inputs -o is a folder")?;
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
    output::make_folder(output)?;
    Ok(outputs)
}
