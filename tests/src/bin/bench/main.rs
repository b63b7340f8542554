//! `cargo xtask bench`: measures speed at 48 kHz, beside Praat in the same run, on each SIMD path.

mod engine;
mod everything;
mod plugin;
mod praat;
mod take;

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Result, bail, ensure};
use klattice_core::grid::Grid;
use klattice_core::voices::SimdPath;
use klattice_tests::preset;

const RATE_HZ: f64 = 48_000.0;
const REPEATS: usize = 5;
const TURNS: usize = 5;

/// Prints the rows of one column.
struct Column {
    /// What Praat renders, if it is installed.
    praat_grid: Option<Grid>,
}

impl Column {
    fn figure(&self, name: &str, value: String) {
        println!("{name}\t{value}");
    }

    /// `speed` measures times real time, for each voice.
    fn speed(&self, name: &str, speed: impl FnMut() -> Result<f64>) -> Result<()> {
        let praat = || self.praat_grid.as_ref().map_or(Ok(0.0), praat::speed);
        let [speed, praat] = best_in_turns(speed, praat)?;
        let ratio = if praat > 0.0 { format!(" ({:.1})", speed / praat) } else { String::new() };
        self.figure(name, format!("{speed:.0}{ratio}"));
        Ok(())
    }
}

/// The highest of each of two speeds. They take turns, since a shared machine changes its pace
/// from one second to the next.
fn best_in_turns(
    mut one: impl FnMut() -> Result<f64>,
    mut other: impl FnMut() -> Result<f64>,
) -> Result<[f64; 2]> {
    (0..TURNS).try_fold([0.0f64; 2], |best, _| Ok([best[0].max(one()?), best[1].max(other()?)]))
}

fn main() -> Result<()> {
    let words = Vec::from_iter(std::env::args().skip(1));
    match Vec::from_iter(words.iter().map(String::as_str))[..] {
        [clap] => print_table(clap),
        [clap, "--take"] => take::measure(clap.as_ref()),
        [clap, "--size", ref voices @ ..] => take::measure_sizes(clap.as_ref(), voices),
        [clap, "--column"] => measure_column(clap.as_ref()),
        _ => bail!("run this as `cargo xtask bench`"),
    }
}

/// A process keeps the path that it starts with, so each column has a process of its own.
fn print_table(clap: &str) -> Result<()> {
    let mut lines =
        vec![format!("{:<62}", "At 48 kHz. Speeds are times real time (and times Praat)")];
    for path in SimdPath::available() {
        eprintln!("Measuring {}", path.name());
        let output = Command::new(std::env::current_exe()?)
            .args([clap, "--column"])
            .env("KLATTICE_SIMD", path.name())
            .stderr(Stdio::inherit())
            .output()?;
        ensure!(output.status.success(), "measuring {} failed", path.name());
        lines[0] += &format!("{:>15}", path.name());
        let text = String::from_utf8(output.stdout)?;
        for (row, (name, value)) in (1..).zip(text.lines().filter_map(|line| line.split_once('\t')))
        {
            if row == lines.len() {
                lines.push(format!("{name:<62}"));
            }
            lines[row] += &format!("{value:>15}");
        }
    }
    lines.iter().for_each(|line| println!("{}", line.trim_end()));
    Ok(())
}

fn measure_column(clap: &Path) -> Result<()> {
    let grid = everything::grid(10);
    let praat = praat::speed(&grid).inspect_err(|error| eprintln!("No ratios to Praat: {error:#}"));
    let column = Column { praat_grid: praat.is_ok().then(|| grid.clone()) };
    column.figure("Praat, everything on", praat.map_or("-".into(), |speed| format!("{speed:.1}")));
    let full_grid = preset("Full Grid")?;
    engine::measure(&column, &grid, &full_grid)?;
    plugin::measure(&column, clap, &full_grid)
}

/// The keys of a cluster around Praat's 120 Hz and upward.
fn keys(voices: u8) -> impl Iterator<Item = u8> {
    (0..voices).map(|voice| 45 + voice)
}
