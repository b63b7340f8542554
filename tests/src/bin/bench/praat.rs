//! Times the `praat` program on a grid.

use std::process::Command;

use anyhow::{Context, Result, ensure};
use klattice_core::formats::klattgrid::{self, Form};
use klattice_core::grid::Grid;

use super::RATE_HZ;

const REPEATS: usize = 3;

/// Times real time, at Praat's best. Only its "To Sound (special)" is timed.
pub fn speed(grid: &Grid) -> Result<f64> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("voice.KlattGrid"), klattgrid::write(grid, Form::Binary))?;
    let ranges = "1, 99, ".repeat(8);
    let script = format!(
        r#"grid = Read from file: "voice.KlattGrid"
least = 1e9
for run to {REPEATS}
    selectObject: grid
    stopwatch
    To Sound (special): 0, 0, {RATE_HZ}, "no", "yes", "yes", "yes", "yes", "yes", "Powers in tiers", "yes", "yes", "yes", "Cascade", {ranges}"yes"
    seconds = stopwatch
    least = min (least, seconds)
    Remove
endfor
writeInfoLine: least
"#
    );
    let path = folder.path().join("time.praat");
    std::fs::write(&path, script)?;
    let output = Command::new("praat")
        .args(["--no-pref-files", "--run"])
        .arg(path)
        .output()
        .context("praat is not on the PATH")?;
    ensure!(output.status.success(), "praat failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(grid.duration_s() / String::from_utf8(output.stdout)?.trim().parse::<f64>()?)
}
