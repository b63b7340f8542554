//! `cargo xtask eval`: accuracy and speed on a corpus of recordings, beside the peers'.

use std::env;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::bundle::{cargo, root};

/// Scores Klattice on a corpus, and fails if accuracy has regressed
///
/// It runs the Python that the variable PYTHON names, or python3, which needs the packages in
/// eval/requirements.txt. docs/analysis.md describes the corpus.
#[derive(clap::Parser)]
#[command(bin_name = "cargo xtask eval")]
pub struct Args {
    /// The folder of recordings and reference labels
    corpus: PathBuf,
    /// Skip the peers and the release build, for CI
    #[arg(long)]
    check: bool,
    /// Run only this section of eval/evaluate.py; may be repeated
    #[arg(long, value_name = "SECTION")]
    only: Vec<String>,
}

pub fn run(args: &Args) -> Result<()> {
    ensure!(args.corpus.is_dir(), "there is no folder {}", args.corpus.display());
    let klattice = build_command(if args.check { "dev" } else { "release" })?;
    let python = env::var_os("PYTHON").unwrap_or_else(|| "python3".into());
    let status = Command::new(&python)
        .args([&root().join("eval/evaluate.py"), &klattice, &args.corpus])
        .args(args.check.then_some("--check"))
        .args(args.only.iter().flat_map(|section| ["--only", section]))
        .status()
        .with_context(|| format!("cannot run {}; set PYTHON", python.display()))?;
    ensure!(status.success(), "the evaluation failed");
    Ok(())
}

/// Builds `klattice`, and returns where it is.
fn build_command(profile: &str) -> Result<PathBuf> {
    let output = cargo()
        .args(["build", "--package", "klattice-cli", "--profile", profile])
        .arg("--message-format=json-render-diagnostics")
        .stderr(Stdio::inherit())
        .output()
        .context("cannot run cargo")?;
    ensure!(output.status.success(), "the klattice command did not build");
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
    (messages.flatten())
        .find_map(|message: serde_json::Value| message["executable"].as_str().map(PathBuf::from))
        .context("cargo did not say where the klattice command is")
}
