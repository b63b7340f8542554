//! Photographs the real editor, in the embedded host on a virtual screen.

use std::process::Command;

use anyhow::{Context, Result};

use crate::workspace;

pub fn run() -> Result<()> {
    let folder = workspace::root().join("docs/images");
    std::fs::create_dir_all(&folder)?;
    let mut command = Command::new("xvfb-run");
    command
        .args(["--auto-servernum", "--server-args=-screen 0 2300x1500x24"])
        .arg(workspace::cargo().get_program())
        .args([
            "test",
            "--package=klattice-tests",
            "--test=editor",
            "--",
            "--ignored",
            "screenshots",
        ])
        .env("KLATTICE_SCREENSHOTS", &folder)
        .current_dir(workspace::root());
    workspace::succeed(&mut command).context("this needs xvfb-run, xdotool and ImageMagick")?;
    println!("Wrote {}", folder.join("editor*.png").display());
    Ok(())
}
