//! Photographs the real editor, in the embedded host on a virtual screen.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::workspace;

#[derive(clap::Args)]
pub struct Args {
    /// The sentence to show. The manual's is arctic_a0074 by the speaker bdl of CMU ARCTIC
    sentence: PathBuf,
}

pub fn run(args: &Args) -> Result<()> {
    let sentence = args
        .sentence
        .canonicalize()
        .with_context(|| format!("cannot read {}", args.sentence.display()))?;
    let folder = workspace::root().join("docs/images");
    std::fs::create_dir_all(&folder)?;
    let mut command = Command::new("xvfb-run");
    command
        .args(["--auto-servernum", "--server-args=-screen 0 2300x1500x24"])
        .arg(workspace::cargo().get_program())
        .args(["test", "--workspace", "--test=editor", "--", "--ignored", "screenshots"])
        .env("KLATTICE_SCREENSHOTS", &folder)
        .env("KLATTICE_SENTENCE", sentence)
        .current_dir(workspace::root());
    workspace::succeed(&mut command)
        .context("this needs xvfb-run, xdotool, ImageMagick and SoX")?;
    println!("Wrote {}", folder.join("editor*.png").display());
    Ok(())
}
