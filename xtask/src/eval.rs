//! `cargo xtask eval`: accuracy and speed on a corpus of recordings, beside the peers'.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::platform::artifacts;
use crate::workspace::{cargo, root};

/// Scores Klattice on a corpus, and fails if accuracy has regressed
///
/// It runs the Python that the variable PYTHON names, or python3, which needs the packages in
/// eval/requirements.txt, and fasttrackpy for the peers. docs/dev/analysis.md describes the corpus.
#[derive(clap::Parser)]
#[command(bin_name = "cargo xtask eval")]
pub struct Args {
    /// The folder of recordings and reference labels
    corpus: PathBuf,
    /// The folder of singers, rooms and noises, for the sections that need it
    #[arg(long, value_name = "FOLDER")]
    voices: Option<PathBuf>,
    /// Skip the peers and the release build, for CI
    #[arg(long)]
    check: bool,
    /// Run only this section of eval/evaluate.py; may be repeated
    #[arg(long, value_name = "SECTION")]
    only: Vec<String>,
}

pub fn run(args: &Args) -> Result<()> {
    ensure!(args.corpus.is_dir(), "there is no folder {}", args.corpus.display());
    let profile = if args.check { "dev" } else { "release" };
    let klattice = build(["--bin", "klattice"], profile)?;
    let lanes = build(["--example", "lanes"], profile)?;
    let python = env::var_os("PYTHON").unwrap_or_else(|| "python3".into());
    let status = Command::new(&python)
        .args([&root().join("eval/evaluate.py"), &klattice, &lanes, &args.corpus])
        .args(args.voices.iter().flat_map(|folder| [Path::new("--voices"), folder]))
        .args(args.check.then_some("--check"))
        .args(args.only.iter().flat_map(|section| ["--only", section]))
        .status()
        .with_context(|| format!("cannot run {}; set PYTHON", python.display()))?;
    ensure!(status.success(), "the evaluation failed");
    Ok(())
}

/// Builds a program of the command or the core, and returns where it is.
fn build(target: [&str; 2], profile: &str) -> Result<PathBuf> {
    let mut build = cargo();
    // Naming both packages keeps their features, and so one build of the core, for both programs.
    build.args(["build", "--package", "klattice-cli", "--package", "klattice-core"]);
    let built = artifacts(build.args(target).args(["--profile", profile]))?;
    let program = built.into_iter().rfind(|it| it.0 == target[1]);
    Ok(program.with_context(|| format!("cargo did not say where {} is", target[1]))?.1)
}
