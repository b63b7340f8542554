//! Puts the bundles in the user's plugin folders.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::bundle::{self, CLAP, VST3};
use crate::workspace::copy_all;

/// The per-user folders that the CLAP and VST3 specifications name.
fn folders() -> Result<[PathBuf; 2]> {
    if cfg!(windows) {
        let local =
            PathBuf::from(std::env::var_os("LOCALAPPDATA").context("LOCALAPPDATA is not set")?);
        return Ok(
            ["CLAP", "VST3"].map(|format| local.join("Programs").join("Common").join(format))
        );
    }
    let home = std::env::home_dir().context("cannot find your home folder")?;
    Ok(if cfg!(target_os = "macos") {
        ["CLAP", "VST3"].map(|format| home.join("Library/Audio/Plug-Ins").join(format))
    } else {
        [".clap", ".vst3"].map(|folder| home.join(folder))
    })
}

pub fn run() -> Result<()> {
    let bundled = bundle::release()?;
    for (name, folder) in [CLAP, VST3].into_iter().zip(folders()?) {
        replace(&bundled.join(name), &folder, name)
            .with_context(|| format!("cannot install into {}", folder.display()))?;
        println!("Installed {}", folder.join(name).display());
    }
    println!("Rescan plugins in your DAW to find Klattice and Klattice FX.");
    Ok(())
}

/// Swaps the new bundle in by renaming: a running host keeps the old one, and a failure loses nothing.
fn replace(bundle: &Path, folder: &Path, name: &str) -> Result<()> {
    std::fs::create_dir_all(folder)?;
    let staging = tempfile::Builder::new().prefix(".klattice-").tempdir_in(folder)?;
    let [new, old, installed] =
        [staging.path().join("new"), staging.path().join("old"), folder.join(name)];
    copy_all(bundle, &new)?;
    if installed.symlink_metadata().is_ok() {
        std::fs::rename(&installed, &old)?;
    }
    Ok(std::fs::rename(&new, &installed)
        .inspect_err(|_| drop(std::fs::rename(&old, &installed)))?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_bundle_replaces_the_old_and_a_failure_keeps_it() {
        let scratch = tempfile::tempdir().unwrap();
        let (bundle, plugins) = (scratch.path().join("bundle"), scratch.path().join("plugins"));
        for file in ["first", "second"] {
            let _ = std::fs::remove_dir_all(&bundle);
            std::fs::create_dir(&bundle).unwrap();
            std::fs::write(bundle.join(file), "").unwrap();
            replace(&bundle, &plugins, VST3).unwrap();
        }
        assert!(replace(&scratch.path().join("missing"), &plugins, VST3).is_err());
        assert!(
            plugins.join(VST3).join("second").exists()
                && !plugins.join(VST3).join("first").exists()
        );
        assert_eq!(std::fs::read_dir(&plugins).unwrap().count(), 1);
    }
}
