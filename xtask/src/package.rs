//! Makes the archive that users download.

use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use crate::bundle;
use crate::licences;
use crate::platform::{Platform, System};
use crate::workspace::{copy_all, root, succeed, target_folder};

/// One build for both programs, so that they share the core.
const PROGRAMS: [&str; 5] = [
    "--release",
    "--package=klattice-cli",
    "--package=klattice-plugin",
    "--features=klattice-plugin/standalone",
    "--bins",
];

#[derive(clap::Args)]
pub struct Args {
    /// A Rust target such as x86_64-pc-windows-gnu, or universal-apple-darwin [default: this machine]
    #[arg(long, value_name = "TRIPLE")]
    target: Option<Platform>,
}

pub fn run(args: &Args) -> Result<()> {
    let archive = build(&args.target.clone().unwrap_or_else(Platform::native))?;
    println!("Wrote {}", archive.display());
    Ok(())
}

/// Builds the archive, and returns where it is.
pub fn build(platform: &Platform) -> Result<PathBuf> {
    let (target, is_windows) = (target_folder()?, platform.system == System::Windows);
    let name = format!("klattice-{}-{}", env!("CARGO_PKG_VERSION"), platform.name());
    std::fs::create_dir_all(&target)?;
    let staging = tempfile::tempdir_in(&target)?;
    let folder = staging.path().join(&name);
    // Apart from the app, whose feature would link the plugin against the sound system.
    bundle::build(platform, &["--release"], &folder)?;
    for program in ["klattice", "klattice-app"] {
        let path = folder.join(program).with_extension(if is_windows { "exe" } else { "" });
        platform.build(&PROGRAMS, program, &path)?;
        if platform.system == System::MacOs {
            bundle::sign(&path)?;
        }
    }
    for text in ["README.md", "CHANGELOG.md", "docs", "LICENSE-MIT", "LICENSE-APACHE"] {
        copy_all(&root().join(text), &folder.join(text))?;
    }
    licences::collect(platform, &folder.join("third-party-licences"))?;

    // It picks the format by the name. Linux's own `tar` cannot write a zip file.
    let tar = if is_windows && cfg!(target_os = "linux") { "bsdtar" } else { "tar" };
    let archive = format!("{name}.{}", if is_windows { "zip" } else { "tar.gz" });
    succeed(Command::new(tar).current_dir(staging.path()).args(["-caf", &archive, &name]))?;
    std::fs::rename(staging.path().join(&archive), target.join(&archive))?;
    Ok(target.join(archive))
}
