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
    let [klattice, lanes] = build(profile)?;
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

/// Builds the command and the core's example `lanes`, and returns where they are.
fn build(profile: &str) -> Result<[PathBuf; 2]> {
    // Built together and in the whole workspace, they have the tests' features and reuse their core.
    let targets = ["--workspace", "--bin", "klattice", "--example", "lanes"];
    let built = artifacts(cargo().arg("build").args(targets).args(["--profile", profile]))?;
    let find = |name: &str| {
        let program = built.iter().rfind(|it| it.0 == name).map(|it| it.1.clone());
        program.with_context(|| format!("cargo did not say where {name} is"))
    };
    Ok([find("klattice")?, find("lanes")?])
}
