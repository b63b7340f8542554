//! Builds the plugin bundles, and knows where cargo puts things.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

const PLUGIN: &str = "klattice-plugin";
pub const CLAP: &str = "Klattice.clap";
pub const VST3: &str = "Klattice.vst3";

#[derive(clap::Args)]
pub struct Args {
    /// The package to bundle
    #[arg(default_value = PLUGIN)]
    package: String,
    /// Passed on to `cargo build`, such as --release
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    cargo: Vec<String>,
}

/// The folder of this workspace. The bundler's own guess is wrong in a nested work tree.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is inside the workspace")
}

/// A cargo command that runs in the workspace.
pub fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(root());
    command
}

pub fn succeed(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}

pub fn target_folder() -> Result<PathBuf> {
    let output = cargo().args(["metadata", "--no-deps", "--format-version", "1"]).output()?;
    let metadata: serde_json::Value =
        serde_json::from_slice(&output.stdout).context("cargo metadata failed")?;
    Ok(metadata["target_directory"].as_str().context("cargo names no target folder")?.into())
}

pub fn run(args: &Args) -> Result<()> {
    let (target, caller) = (target_folder()?, std::env::current_dir()?);
    succeed(cargo().args(["build", "--package", &args.package]).args(&args.cargo))?;
    // The bundler reads `bundler.toml` from the current folder.
    std::env::set_current_dir(root())?;
    let bundled = nice_plug_xtask::bundle(&target, &args.package, &args.cargo, false);
    std::env::set_current_dir(caller)?;
    bundled
}

/// Builds the release bundles, and returns the folder that holds them.
pub fn release() -> Result<PathBuf> {
    run(&Args { package: PLUGIN.into(), cargo: vec!["--release".into()] })?;
    Ok(target_folder()?.join("bundled"))
}

/// Copies a file, or a folder with all that is in it.
pub fn copy_all(from: &Path, to: &Path) -> Result<()> {
    if !from.is_dir() {
        return std::fs::copy(from, to)
            .map(drop)
            .with_context(|| format!("cannot copy {} to {}", from.display(), to.display()));
    }
    std::fs::create_dir_all(to)?;
    for entry in std::fs::read_dir(from)? {
        let entry = entry?;
        copy_all(&entry.path(), &to.join(entry.file_name()))?;
    }
    Ok(())
}
