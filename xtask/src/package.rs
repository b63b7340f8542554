//! Makes the archive that users download.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::process::Command;

use anyhow::Result;

use crate::bundle::{self, CLAP, VST3, cargo, copy_all, root, succeed};

pub fn run() -> Result<()> {
    let (bundled, target) = (bundle::release()?, bundle::target_folder()?);
    let name = format!("klattice-{}-{OS}-{ARCH}", env!("CARGO_PKG_VERSION"));
    let staging = tempfile::tempdir_in(&target)?;
    let folder = staging.path().join(&name);
    std::fs::create_dir(&folder)?;
    // Before the app is built: its feature links the library against the sound system.
    for bundle in [CLAP, VST3] {
        copy_all(&bundled.join(bundle), &folder.join(bundle))?;
    }
    succeed(cargo().args(["build", "--release", "--package", "klattice-cli"]))?;
    succeed(cargo().args([
        "build",
        "--release",
        "--package",
        "klattice-plugin",
        "--features",
        "standalone",
        "--bin",
        "klattice-app",
    ]))?;
    for program in ["klattice", "klattice-app"].map(|program| format!("{program}{EXE_SUFFIX}")) {
        copy_all(&target.join("release").join(&program), &folder.join(&program))?;
    }
    for text in ["README.md", "docs", "LICENSE-MIT", "LICENSE-APACHE"] {
        copy_all(&root().join(text), &folder.join(text))?;
    }
    collect_licences(&folder.join("third-party-licences"))?;

    // Every supported system has a `tar` that picks the format by the name.
    let archive = format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" });
    succeed(Command::new("tar").current_dir(staging.path()).args(["-caf", &archive, &name]))?;
    std::fs::rename(staging.path().join(&archive), target.join(&archive))?;
    println!("Wrote {}", target.join(archive).display());
    Ok(())
}

/// Copies the licence files of the bundled font and of every crate that is linked in.
fn collect_licences(folder: &std::path::Path) -> Result<()> {
    let linked = cargo()
        .args([
            "tree",
            "-p",
            "klattice-plugin",
            "-p",
            "klattice-cli",
            "--all-features",
            "--edges",
            "normal,no-proc-macro",
            "--prefix",
            "none",
        ])
        .output()?;
    let linked = String::from_utf8(linked.stdout)?;
    let metadata =
        cargo().args(["metadata", "--all-features", "--format-version", "1"]).output()?;
    let metadata: serde_json::Value = serde_json::from_slice(&metadata.stdout)?;
    let mut index = String::new();
    let mut sources = vec![("font".to_owned(), root().join("plugin/assets"))];
    for package in metadata["packages"]
        .as_array()
        .into_iter()
        .flatten()
        .filter(|package| !package["source"].is_null())
    {
        let [name, version, licence, manifest] = ["name", "version", "license", "manifest_path"]
            .map(|key| package[key].as_str().unwrap_or(""));
        if linked.lines().any(|line| line.split(' ').take(2).eq([name, &format!("v{version}")])) {
            index += &format!(
                "{name} {version}: {licence}; source at https://crates.io/crates/{name}/{version}\n"
            );
            sources.push((
                format!("{name}-{version}"),
                std::path::Path::new(manifest).with_file_name(""),
            ));
        }
    }
    for (name, source) in sources {
        for entry in std::fs::read_dir(source)? {
            let entry = entry?;
            let file = entry.file_name().to_string_lossy().to_uppercase();
            if ["LICEN", "COPYING", "NOTICE", "OFL"].iter().any(|word| file.contains(word)) {
                std::fs::create_dir_all(folder.join(&name))?;
                copy_all(&entry.path(), &folder.join(&name).join(entry.file_name()))?;
            }
        }
    }
    Ok(std::fs::write(folder.join("INDEX.txt"), index)?)
}
