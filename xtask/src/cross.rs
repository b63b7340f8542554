//! Checks the other systems from Debian, as far as they can be run there.

use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::package;
use crate::platform::{cross_folder, debian_cargo};
use crate::wine::Wine;
use crate::workspace::succeed;

const WINDOWS: &str = "x86_64-pc-windows-gnu";

#[derive(clap::Args)]
pub struct Args {
    /// What to check
    #[arg(default_values = ["windows", "macos", "arm"])]
    checks: Vec<Check>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Check {
    /// Run the tests under Wine
    Windows,
    /// Run clippy for Apple silicon
    Macos,
    /// Compare NEON with the reference under qemu
    Arm,
    /// Build the release archive for Windows, and play what is in it under Wine
    Archive,
}

pub fn run(args: &Args) -> Result<()> {
    args.checks.iter().try_for_each(|check| match check {
        Check::Windows => test_windows(),
        Check::Macos => lint_macos(),
        Check::Arm => compare_neon(),
        Check::Archive => play_archive(),
    })
}

/// The core has no code for any one system, and the other packages' tests run it.
fn windows_tests(wine: &Wine) -> Result<Command> {
    let mut tests = debian_cargo(WINDOWS, "test")?;
    wine.enter(&mut tests).args(["--workspace", "--exclude=xtask", "--exclude=klattice-core"]);
    Ok(tests)
}

fn test_windows() -> Result<()> {
    let wine = Wine::start()?;
    succeed(windows_tests(&wine)?.arg("--tests"))?;
    succeed(windows_tests(&wine)?.args(["--test=library", "--", "--ignored"]))
}

fn lint_macos() -> Result<()> {
    let mut clippy = debian_cargo("aarch64-apple-darwin", "clippy")?;
    succeed(clippy.args(["--workspace", "--all-targets", "--", "-Dwarnings"]))
}

fn compare_neon() -> Result<()> {
    let mut test = debian_cargo("aarch64-unknown-linux-gnu", "test")?;
    let runner = "qemu-aarch64 -L /usr/aarch64-linux-gnu";
    test.env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER", runner);
    test.args(["--package=klattice-core", "--test=synthesis"]);
    succeed(test.args(["--", "--nocapture", "every_simd_path"]))
}

fn play_archive() -> Result<()> {
    let archive = package::build(&WINDOWS.parse()?)?;
    let unpacked = tempfile::tempdir_in(cross_folder()?)?;
    succeed(Command::new("bsdtar").current_dir(&unpacked).arg("-xf").arg(&archive))?;
    let folder = unpacked.path().join(archive.file_stem().context("the archive has no name")?);

    let wine = Wine::start()?;
    let mut tests = windows_tests(&wine)?;
    tests.env("KLATTICE_BUNDLES", &folder);
    succeed(tests.args(["--test=library", "--", "--include-ignored"]))?;
    succeed(wine.command(folder.join("klattice.exe")).arg("--version"))?;
    let app = folder.join("klattice-app.exe");
    succeed(wine.command(&app).arg("--help"))?;
    let awareness = b"permonitorv2";
    let code = std::fs::read(app)?.to_ascii_lowercase();
    ensure!(code.windows(awareness.len()).any(|it| it == awareness), "the app is not DPI-aware");
    println!("Played {}", archive.display());
    Ok(())
}
